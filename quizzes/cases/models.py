import uuid

from django.db import models
from django.urls import reverse

from quizzes.cohorts.models import Cohort
from quizzes.people.models import User
from quizzes.sounds.models import Clip


class Kind(models.TextChoices):
    REAL = "real", "Real patient"
    TEACHING = "teaching", "Fictional"
    WRITTEN = "written", "Fictional, by an educator"


class Case(models.Model):
    """A case that an educator wrote. Real and teaching cases have no row: they are read from the library."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    author = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="written_cases")
    title = models.CharField(max_length=100)
    history = models.TextField(max_length=2000)
    answer = models.CharField(max_length=100)
    others = models.TextField(max_length=600, help_text="The wrong answers, one on each line.")
    explanation = models.TextField(max_length=2000)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.title

    @property
    def key(self) -> str:
        return f"{Kind.WRITTEN}-{self.pk.hex}"


class Placement(models.Model):
    """The clip that an educator's case plays at one site."""

    case = models.ForeignKey(Case, on_delete=models.CASCADE, related_name="placements")
    site = models.CharField(max_length=50)
    clip = models.ForeignKey(Clip, on_delete=models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["case", "site"], name="one_clip_per_site")]

    def __str__(self) -> str:
        return self.site


class Assignment(models.Model):
    """A case, set for a cohort."""

    cohort = models.ForeignKey(Cohort, on_delete=models.CASCADE, related_name="case_assignments")
    key = models.CharField(max_length=50)
    set_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["set_at", "pk"]
        constraints = [models.UniqueConstraint(fields=["cohort", "key"], name="a_case_is_set_once")]

    def __str__(self) -> str:
        return self.key


class Work(models.Model):
    """One learner's go at a case. It keeps the case's words, so that no later edit changes a result."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    learner = models.ForeignKey(User, on_delete=models.CASCADE, related_name="case_works")
    key = models.CharField(max_length=50)
    kind = models.CharField(max_length=10, choices=Kind)
    origin = models.CharField(max_length=10, help_text="Of its sounds.")
    title = models.CharField(max_length=100)
    history = models.TextField()
    options = models.JSONField()
    answer = models.CharField(max_length=100)
    explanation = models.TextField()
    conclusion = models.CharField(max_length=100, blank=True, help_text="The option that the learner chose.")
    started_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["started_at"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("case-work", args=[self.pk])

    @property
    def right(self) -> bool:
        return self.conclusion == self.answer

    @property
    def score(self) -> tuple[int, int]:
        """The sites named rightly, and those named."""
        named = [stop for stop in self.stops.all() if stop.choice]
        return sum(stop.right for stop in named), len(named)


class Stop(models.Model):
    """A site at which the stethoscope stops. Its address says nothing of its clip."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    work = models.ForeignKey(Work, on_delete=models.CASCADE, related_name="stops")
    number = models.PositiveSmallIntegerField()
    site = models.CharField(max_length=50)
    clip = models.ForeignKey(Clip, null=True, on_delete=models.SET_NULL, related_name="+")
    label = models.CharField(max_length=20, help_text="The clip's family when the work began.")
    detail = models.CharField(max_length=20, help_text="Its finest label then.")
    choice = models.CharField(max_length=20, blank=True)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return self.site

    @property
    def right(self) -> bool:
        return self.choice == self.label
