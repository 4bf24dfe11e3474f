from typing import Any

from django.apps import AppConfig
from django.db import transaction
from django.db.models.signals import post_delete


def _leave_nothing(instance: Any, **details: Any) -> None:
    if instance.prediction:
        instance.prediction.delete()
    transaction.on_commit(instance.delete_files)


class UploadsConfig(AppConfig):
    name = "quizzes.uploads"

    def ready(self) -> None:
        # A signal, because deleting an account reaches uploads only by cascade.
        post_delete.connect(_leave_nothing, sender=self.get_model("Upload"))
