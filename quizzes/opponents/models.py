import uuid

from django.db import models

from classifier.methods.names import DESCRIPTIONS
from quizzes.assessments.models import Assessment
from quizzes.jobs.models import Job
from quizzes.people.models import User
from quizzes.sounds.models import opaque_name


class Opponent(models.Model):
    """A model file that `auscult train` wrote."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="opponents")
    name = models.CharField(max_length=60)
    method = models.CharField(max_length=40)
    version = models.CharField(max_length=40)
    patients = models.PositiveIntegerField(help_text="How many it was trained on.")
    file = models.FileField(upload_to=opaque_name)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return self.name

    @property
    def description(self) -> str:
        return DESCRIPTIONS.get(self.method, self.method)


class Entry(models.Model):
    """One model's answers to one study's clips. They stand apart from the predictions that learners see."""

    assessment = models.ForeignKey(Assessment, on_delete=models.CASCADE, related_name="entries")
    opponent = models.ForeignKey(Opponent, on_delete=models.PROTECT, related_name="entries")
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")
    answers = models.JSONField(default=dict, help_text="By clip: the label, and the probability of abnormal.")
    heard_in_training = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["assessment", "opponent"], name="entered_once")]

    def __str__(self) -> str:
        return f"Entry {self.pk}"
