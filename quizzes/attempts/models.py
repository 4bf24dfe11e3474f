import uuid

from django.db import models

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from classifier.findings import CLASSES, family_of
from quizzes.people.models import Level, User
from quizzes.sounds.models import Clip, Prediction


class Attempt(models.Model):
    """One learner's run through a set of questions."""

    class Kind(models.TextChoices):
        QUIZ = "quiz", "Quiz"
        ADAPTIVE = "adaptive", "Practice round"
        CLEAR = "clear", "Clear sounds"
        TYPICAL = "typical", "Typical sounds"
        SUBTLE = "subtle", "Subtle sounds"
        ADVANCED = "advanced", "Advanced sounds"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    learner = models.ForeignKey(User, on_delete=models.CASCADE, related_name="attempts")
    kind = models.CharField(max_length=12, choices=Kind)
    level = models.ForeignKey(
        Level, on_delete=models.PROTECT, related_name="+", help_text="The learner's, at the start."
    )
    dataset = models.CharField(max_length=30)
    options = models.JSONField(help_text="The labels to choose from.")
    started_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def source(self) -> Dataset:
        return DATASETS[self.dataset]


class Question(models.Model):
    """Its random id is all that a learner sees of the clip until they answer."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    attempt = models.ForeignKey(Attempt, on_delete=models.CASCADE, related_name="questions")
    number = models.PositiveSmallIntegerField()
    clip = models.ForeignKey(Clip, on_delete=models.PROTECT, related_name="questions")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["attempt", "number"], name="questions_are_numbered_once")]

    def __str__(self) -> str:
        return f"Question {self.number}"


class Answer(models.Model):
    """Frozen: it keeps the label, the training level and the prediction of its time."""

    class Confidence(models.TextChoices):
        GUESS = "guess", "Guessing"
        LIKELY = "likely", "Fairly sure"
        CERTAIN = "certain", "Certain"

    class Output(models.TextChoices):
        HEADPHONES = "headphones"
        SPEAKER = "speaker"

    question = models.OneToOneField(Question, primary_key=True, on_delete=models.CASCADE)
    choice = models.CharField(max_length=20)
    label = models.CharField(max_length=20, help_text="The reference label.")
    level = models.ForeignKey(Level, on_delete=models.PROTECT, related_name="+")
    prediction = models.ForeignKey(Prediction, on_delete=models.PROTECT, related_name="+")
    repeated = models.BooleanField(default=False, help_text="The learner had answered this clip before.")
    confidence = models.CharField(max_length=10, choices=Confidence, blank=True)
    output = models.CharField(max_length=10, choices=Output, default=Output.HEADPHONES)
    seconds = models.FloatField(null=True, help_text="From first play to answer, by the learner's device.")
    answered_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.choice} for {self.label}"

    @property
    def correct(self) -> bool:
        return self.choice == self.label

    @property
    def ai_correct(self) -> bool | None:
        """None for a sound outside the AI's four classes."""
        family = family_of(self.label)
        return self.prediction.label == family if family in CLASSES else None
