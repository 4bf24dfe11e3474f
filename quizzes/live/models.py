import uuid

from django.db import models

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from quizzes.cohorts.models import Cohort, new_code
from quizzes.people.models import User
from quizzes.sounds.models import CLASS_CHOICES, Clip, Prediction


class Room(models.Model):
    """One live session. All of it is in the database, so a restart of the server loses nothing."""

    class Sound(models.TextChoices):
        SPEAKERS = "speakers", "The room's speakers"
        HEADPHONES = "headphones", "Each learner's headphones"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    code = models.CharField(max_length=8, unique=True, default=new_code)
    host = models.ForeignKey(User, on_delete=models.CASCADE, related_name="rooms")
    cohort = models.ForeignKey(Cohort, null=True, blank=True, on_delete=models.CASCADE, related_name="rooms")
    title = models.CharField(max_length=100, default="Live listening")
    dataset = models.CharField(max_length=30)
    sound = models.CharField("play clips through", max_length=10, choices=Sound, default=Sound.SPEAKERS)
    number = models.PositiveSmallIntegerField(default=0, help_text="Of the round on the screen; 0 before the first.")
    ended = models.BooleanField(default=False)
    version = models.PositiveIntegerField(default=0, help_text="It rises with each step.")
    state = models.JSONField(default=dict, help_text="What every phone is told, written once for each step.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]
        verbose_name = "live session"

    def __str__(self) -> str:
        return self.title

    @property
    def source(self) -> Dataset:
        return DATASETS[self.dataset]

    @property
    def spaced_code(self) -> str:
        return f"{self.code[:4]}-{self.code[4:]}"

    @property
    def current(self) -> "Round | None":
        return self.rounds.select_related("clip__recording", "prediction").filter(number=self.number).first()


class Round(models.Model):
    """One clip of a session, with the label and the prediction that it had when it was played."""

    class Phase(models.TextChoices):
        PLANNED = "planned"
        VOTING = "voting"
        SPLIT = "split"
        REVEALED = "revealed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    room = models.ForeignKey(Room, on_delete=models.CASCADE, related_name="rounds")
    number = models.PositiveSmallIntegerField()
    clip = models.ForeignKey(Clip, on_delete=models.PROTECT, related_name="+")
    label = models.CharField(max_length=20, choices=CLASS_CHOICES)
    prediction = models.ForeignKey(Prediction, on_delete=models.PROTECT, related_name="+")
    phase = models.CharField(max_length=10, choices=Phase, default=Phase.PLANNED)
    ballot = models.PositiveSmallIntegerField(default=1, help_text="2 once the class has been asked to vote again.")

    class Meta:
        ordering = ["number"]
        verbose_name = "clip of a live session"
        verbose_name_plural = "clips of live sessions"

    def __str__(self) -> str:
        return f"Clip {self.number}"


class Vote(models.Model):
    round = models.ForeignKey(Round, on_delete=models.CASCADE, related_name="votes")
    ballot = models.PositiveSmallIntegerField()
    voter = models.CharField(max_length=40, help_text="A seat, or a digest that differs in each session.")
    learner = models.ForeignKey(User, null=True, on_delete=models.CASCADE, related_name="votes")
    choice = models.CharField(max_length=20, choices=CLASS_CHOICES)

    class Meta:
        verbose_name = "live vote"
        constraints = [models.UniqueConstraint(fields=["round", "ballot", "voter"], name="one_vote_each")]

    def __str__(self) -> str:
        return self.choice
