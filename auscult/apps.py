from django.apps import AppConfig


class AuscultConfig(AppConfig):
    name = "auscult"

    def ready(self) -> None:
        import auscult.celery  # noqa: F401  (tasks must find this app, not Celery's default one)
