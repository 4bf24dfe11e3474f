import uuid

from django.db import models

from quizzes.people.models import User

ACTIVE = ("queued", "running")


class Job(models.Model):
    """One run of a Celery task. This row, not the broker, is the record of what is left to do."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    task = models.CharField(max_length=100)
    subject = models.CharField(max_length=100, blank=True, help_text="The id of what the task works on.")
    owner = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    stage = models.CharField(max_length=100, blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    message = models.TextField(blank=True)
    worker = models.CharField(max_length=32, blank=True)
    seen_at = models.DateTimeField(null=True, help_text="When it was last sent, or its worker last heard from.")
    tries = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["task", "subject"], condition=models.Q(state__in=ACTIVE), name="one_active_job"
            )
        ]

    def __str__(self) -> str:
        return f"{self.task} ({self.state})"

    @property
    def active(self) -> bool:
        return self.state in ACTIVE
