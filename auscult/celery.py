import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auscult.settings")

app = Celery("auscult")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # the current app is per thread, and requests run in many
