import uuid

from django.db import models

from quizzes.jobs.models import Job
from quizzes.sounds.models import SiteModel


class Retraining(models.Model):
    """One run of training on the library, and how its model compares with the one that was in use."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")
    steps = models.PositiveIntegerField(null=True, help_text="Empty for the usual number.")
    labels = models.JSONField(help_text="Each clip's label and marks at the start, so that a resumed run is the same.")
    left_out = models.JSONField(default=dict, help_text="How many clips were not used, by reason.")
    model = models.OneToOneField(SiteModel, null=True, on_delete=models.SET_NULL, related_name="retraining")
    comparison = models.JSONField(default=dict)
    adopted_at = models.DateTimeField(null=True, help_text="Emptied when the owner goes back from it.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Retraining of {self.created_at:%Y-%m-%d %H:%M} UTC"

    @property
    def in_use(self) -> bool:
        return bool(self.model and self.model.in_use)

    @property
    def running(self) -> bool:
        return bool(self.job and self.job.active)
