import uuid
from datetime import datetime, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from quizzes.attempts.models import Attempt
from quizzes.cohorts.models import Cohort
from quizzes.people.models import User
from quizzes.sounds.models import CLASS_CHOICES, Clip, Prediction

CREDITED = "credited"
TOO_FAST_SECONDS = 1
"""Under half of one breath. A faster answer is flagged, unless a study sets its own limit."""


def _between(low: int, high: int) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(low), MaxValueValidator(high)]


class Assessment(models.Model):
    """A study is an assessment whose cohort holds consenting, pseudonymous participants."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    cohort = models.ForeignKey(Cohort, on_delete=models.PROTECT, related_name="assessments")
    title = models.CharField(max_length=100)
    dataset = models.CharField(max_length=30)
    time_zone = models.CharField(max_length=60, default="UTC")
    opens_at = models.DateTimeField("opens", null=True, blank=True)
    closes_at = models.DateTimeField("closes", null=True, blank=True)
    minutes = models.PositiveSmallIntegerField(
        "time limit, minutes", null=True, blank=True, validators=_between(1, 600)
    )
    attempts = models.PositiveSmallIntegerField(default=1, validators=_between(1, 20))
    plays = models.PositiveSmallIntegerField("plays per clip", null=True, blank=True, validators=_between(1, 20))
    pass_mark = models.PositiveSmallIntegerField("pass mark, %", null=True, blank=True, validators=_between(1, 100))
    feedback = models.CharField(max_length=10, choices=Attempt.Feedback, default=Attempt.Feedback.END)
    aids = models.JSONField(default=list, blank=True)
    confirmed_only = models.BooleanField("only clips that a reading panel has confirmed", default=False)
    drawn_from = models.CharField(max_length=10, blank=True, help_text="The difficulty band, or `any`.")
    skip_unplayed = models.BooleanField("leave out answers to clips that were not played", default=False)
    least_seconds = models.FloatField(
        "leave out answers faster than, seconds", null=True, blank=True, validators=_between(0, 8)
    )
    pre_test = models.OneToOneField("self", null=True, on_delete=models.SET_NULL, related_name="post_test")
    created_at = models.DateTimeField(auto_now_add=True)
    published_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["created_at"]
        constraints = [
            models.CheckConstraint(
                condition=Q(closes_at__gte=F("opens_at")),
                name="closes_after_opening",
                violation_error_message="It must close after it opens.",
            )
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def source(self) -> Dataset:
        return DATASETS[self.dataset]

    @property
    def waits_for_post_test(self) -> bool:
        """In a randomised study, a pre-test's feedback would teach both arms, and show both the AI's opinions."""
        design = getattr(self.cohort, "design", None) if self.cohort.is_study else None
        return bool(design and design.intervention) and hasattr(self, "post_test")

    @property
    def feedback_time(self) -> str:
        return "after the post-test's closing" if self.waits_for_post_test else self.get_feedback_display().lower()

    def closing(self, extra_minutes: int) -> datetime | None:
        return self.closes_at + timedelta(minutes=extra_minutes) if self.closes_at else None

    def state_for(self, extra_minutes: int) -> str:
        now, closing = timezone.now(), self.closing(extra_minutes)
        if not self.published_at:
            return "draft"
        if self.cohort.archived_at:
            return "closed"
        if self.opens_at and now < self.opens_at:
            return "scheduled"
        return "closed" if closing and now >= closing else "open"

    @property
    def state(self) -> str:
        return self.state_for(0)


class Item(models.Model):
    """A clip of an assessment, with the label and the prediction that it had on publishing."""

    assessment = models.ForeignKey(Assessment, on_delete=models.CASCADE, related_name="items")
    clip = models.ForeignKey(Clip, on_delete=models.PROTECT, related_name="items")
    label = models.CharField(max_length=20, choices=CLASS_CHOICES)
    prediction = models.ForeignKey(Prediction, on_delete=models.PROTECT, related_name="+")
    dropped = models.BooleanField(default=False)
    credited = models.BooleanField(default=False, help_text="Dropped from the statistics, and right for everyone.")
    by_ear = models.BooleanField(null=True, help_text="Picked by an educator, and not drawn. Null if not recorded.")
    in_practice = models.BooleanField(null=True, help_text="Open to learners before publishing. Null if not recorded.")
    reference = models.JSONField(default=dict, help_text="How its label came about. Empty if not recorded.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["assessment", "clip"], name="each_clip_once")]

    def __str__(self) -> str:
        return f"Clip {self.clip_id}"

    @property
    def counts_as(self) -> str:
        """In the words of a `Regrade`."""
        return CREDITED if self.credited else "" if self.dropped else self.label


class Sitting(models.Model):
    assessment = models.ForeignKey(Assessment, on_delete=models.PROTECT, related_name="sittings")
    attempt = models.OneToOneField(Attempt, on_delete=models.CASCADE)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Sitting {self.pk}"


class ExtraTime(models.Model):
    """Added to the time limit and to the closing time alike."""

    assessment = models.ForeignKey(Assessment, on_delete=models.CASCADE, related_name="extra_times")
    seat = models.ForeignKey("cohorts.Seat", on_delete=models.CASCADE, related_name="extra_times")
    minutes = models.PositiveSmallIntegerField(validators=_between(0, 10_080))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["assessment", "seat"], name="one_extra_time_each")]

    def __str__(self) -> str:
        return f"{self.minutes} minutes"


class Regrade(models.Model):
    """The log of changes to an assessment's key. An empty label means dropped, and `CREDITED` right for everyone."""

    item = models.ForeignKey(Item, on_delete=models.CASCADE, related_name="regrades")
    by = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    before = models.CharField(max_length=20, blank=True)
    after = models.CharField(max_length=20, blank=True)
    reason = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.item}: {self.before or 'dropped'} to {self.after or 'dropped'}"
