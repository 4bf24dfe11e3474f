import uuid

from django.db import models

from quizzes.attempts.models import Attempt
from quizzes.cohorts.models import Cohort
from quizzes.sounds.models import Clip


class Run(models.Model):
    """One try at a unit. It belongs to its attempt, and so follows its learner."""

    attempt = models.OneToOneField(Attempt, primary_key=True, on_delete=models.CASCADE)
    unit = models.CharField(max_length=30)

    def __str__(self) -> str:
        return self.unit


class Pointing(models.Model):
    """A question that names the finding, and asks when it is heard. It enters no score."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    attempt = models.ForeignKey(Attempt, on_delete=models.CASCADE, related_name="pointings")
    number = models.PositiveSmallIntegerField()
    clip = models.ForeignKey(Clip, on_delete=models.CASCADE, related_name="+")
    label = models.CharField(max_length=20)
    events = models.JSONField(help_text="The clip's marks when it was asked.")
    taps = models.JSONField(null=True, help_text="Seconds into the clip. Null until it is answered.")

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return f"Point to the {self.label}"


class Assignment(models.Model):
    """The course is set for this cohort, whose educators can then see where each learner is."""

    cohort = models.OneToOneField(Cohort, primary_key=True, on_delete=models.CASCADE, related_name="course")
    set_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return str(self.cohort)
