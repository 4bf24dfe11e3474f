import uuid
from datetime import timedelta

from django.db import models
from django.utils import timezone

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from quizzes.common.ids import time_ordered_id
from quizzes.people.models import Level, User
from quizzes.sounds.models import Clip, Prediction

GRACE = timedelta(seconds=3)
"""For an answer that was on its way when the time ran out."""
AIDS = ("picture", "ai")


class Attempt(models.Model):
    """One learner's run through a set of questions."""

    class Kind(models.TextChoices):
        QUIZ = "quiz", "Quiz"
        ADAPTIVE = "adaptive", "Practice round"
        CLEAR = "clear", "Clear sounds"
        TYPICAL = "typical", "Typical sounds"
        SUBTLE = "subtle", "Subtle sounds"
        ADVANCED = "advanced", "Advanced sounds"
        DRILL = "drill", "Drill"
        UNIT = "unit", "Course unit"
        PLACEMENT = "placement", "Placement"
        ASSESSMENT = "assessment", "Assessment"
        PREVIEW = "preview", "Preview"

    class Feedback(models.TextChoices):
        EACH = "each", "After each answer"
        END = "end", "At the end"
        CLOSED = "closed", "After closing"

    SET_BY_EDUCATORS = (Kind.ASSESSMENT, Kind.PREVIEW)
    OF_THE_COURSE = (Kind.UNIT, Kind.PLACEMENT)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    learner = models.ForeignKey(User, on_delete=models.CASCADE, related_name="attempts")
    kind = models.CharField(max_length=12, choices=Kind)
    level = models.ForeignKey(
        Level, on_delete=models.PROTECT, related_name="+", help_text="The learner's, at the start."
    )
    dataset = models.CharField(max_length=30)
    options = models.JSONField(help_text="The labels to choose from.")
    title = models.CharField(max_length=100, blank=True)
    deadline = models.DateTimeField(null=True)
    plays_allowed = models.PositiveSmallIntegerField(null=True, help_text="For each clip.")
    feedback = models.CharField(max_length=10, choices=Feedback, default=Feedback.EACH)
    closes_at = models.DateTimeField(null=True, help_text="When the last learner's time ends.")
    aids = models.JSONField(default=list, help_text="The second looks that follow each answer, in order.")
    any_clip = models.BooleanField(
        default=False, help_text="Drawn by release 0.1.0, which took thinly evidenced clips too, and so was harder."
    )
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, help_text="When the last question was answered.")

    def __str__(self) -> str:
        return self.title or self.get_kind_display()

    @property
    def is_set(self) -> bool:
        return self.kind in self.SET_BY_EDUCATORS

    @property
    def seconds_left(self) -> float | None:
        return max((self.deadline - timezone.now()).total_seconds(), 0) if self.deadline else None

    @property
    def over(self) -> bool:
        """Running out of time is never stored, so that extra time given afterwards opens the attempt again."""
        return bool(self.finished_at or (self.deadline and timezone.now() > self.deadline + GRACE))

    @property
    def result_shown(self) -> bool:
        waits = self.feedback == self.Feedback.CLOSED and (
            not self.closes_at or timezone.now() <= self.closes_at + GRACE
        )
        return self.over and not waits

    @property
    def source(self) -> Dataset:
        return DATASETS[self.dataset]


class Question(models.Model):
    """Its random id is all that a learner sees of the clip until they answer."""

    id = models.UUIDField(primary_key=True, default=time_ordered_id)
    attempt = models.ForeignKey(Attempt, on_delete=models.CASCADE, related_name="questions")
    number = models.PositiveSmallIntegerField()
    clip = models.ForeignKey(Clip, on_delete=models.PROTECT, related_name="questions")
    label = models.CharField(max_length=20, help_text="The reference label. Only a logged regrade changes it.")
    prediction = models.ForeignKey(Prediction, on_delete=models.PROTECT, related_name="+")
    dropped = models.BooleanField(default=False, help_text="Taken out of the score by a regrade.")
    credited = models.BooleanField(default=False, help_text="Dropped, and then counted as right whatever was said.")
    plays = models.PositiveSmallIntegerField(default=0, help_text="Counted only where they are limited.")
    played_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["attempt", "number"], name="questions_are_numbered_once")]

    def __str__(self) -> str:
        return f"Question {self.number}"

    @property
    def given(self) -> "Answer | None":
        return getattr(self, "answer", None)

    @property
    def next_aid(self) -> str | None:
        """The second look that is due."""
        return (
            next((aid for aid in self.attempt.aids if aid not in self.given.second_looks), None) if self.given else None
        )

    @property
    def done(self) -> bool:
        return bool(self.given) and not self.next_aid

    @property
    def revealed(self) -> bool:
        """The one rule for whether its learner may know anything of the label."""
        at_once = self.attempt.feedback == Attempt.Feedback.EACH and self.done
        return bool(self.given) and (at_once or self.attempt.result_shown)

    @property
    def correct(self) -> bool:
        return bool(self.given and self.given.choice == self.label)

    @property
    def ai_correct(self) -> bool | None:
        return self.prediction.agrees_with(self.label)


class Answer(models.Model):
    """Frozen, with its question and attempt: they keep the label, the prediction and the level of its time."""

    class Confidence(models.TextChoices):
        GUESS = "guess", "Guessing"
        LIKELY = "likely", "Fairly sure"
        CERTAIN = "certain", "Certain"

    class Output(models.TextChoices):
        HEADPHONES = "headphones"
        SPEAKER = "speaker"

    question = models.OneToOneField(Question, primary_key=True, on_delete=models.CASCADE)
    choice = models.CharField(max_length=20)
    second_looks = models.JSONField(default=dict, help_text="The choice after each aid, apart from the unaided one.")
    repeated = models.BooleanField(default=False, help_text="The learner had answered this clip before.")
    confidence = models.CharField(max_length=10, choices=Confidence, blank=True)
    output = models.CharField(max_length=10, choices=Output, default=Output.HEADPHONES)
    seconds = models.FloatField(null=True, help_text="From first play to answer, by the learner's device.")
    answered_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.choice
