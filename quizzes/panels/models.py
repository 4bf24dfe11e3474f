import secrets
import uuid

from django.db import models

from classifier.findings import Finding
from quizzes.people.models import User
from quizzes.sounds.models import Clip

FINDINGS = [finding.value for finding in Finding if finding.family is finding]
"""What a reader can name. Physicians agree too poorly on fine against coarse crackles for a panel to settle that."""
MIN_READERS, MAX_READERS = 2, 12
MAX_CLIPS = 2_000


def new_secret() -> str:
    return secrets.token_urlsafe(18)


class PanelQuerySet(models.QuerySet["Panel"]):
    def seen_by(self, educator: User) -> "PanelQuerySet":
        """Their own and the imported ones. The site's owner also takes over those whose educator has left."""
        return self.filter(
            models.Q(owner=educator) | (models.Q(owner=None) if educator.is_owner else ~models.Q(school=""))
        )


class Panel(models.Model):
    """Some clips, and the clinicians who read them."""

    class Rule(models.TextChoices):
        ALL = "all", "All of its readers agree"
        MAJORITY = "majority", "More than half of its readers agree"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    title = models.CharField(max_length=100)
    owner = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="panels")
    rule = models.CharField(max_length=10, choices=Rule, default=Rule.ALL)
    simulated = models.BooleanField(default=False)
    ai_doubted = models.BooleanField(default=False, help_text="Its clips were picked because the AI doubted them.")
    school = models.CharField(max_length=100, blank=True, help_text="Whose readings they are, if they were imported.")
    fingerprint = models.CharField(max_length=64, blank=True, help_text="Of imported readings, to know them again.")
    applied_at = models.DateTimeField(null=True, help_text="Since when its outcomes count: it was closed, or trusted.")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = PanelQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(fields=["fingerprint"], condition=~models.Q(fingerprint=""), name="imported_once")
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def is_open(self) -> bool:
        """Whether its readers are still reading."""
        return not self.school and not self.applied_at


class PanelClip(models.Model):
    panel = models.ForeignKey(Panel, on_delete=models.CASCADE, related_name="clips")
    clip = models.ForeignKey(Clip, on_delete=models.PROTECT, related_name="panel_clips")
    published = models.CharField(max_length=20, blank=True, help_text="The label that the clip came with.")
    contested = models.BooleanField(default=False, help_text="Its readers had not agreed when the reading closed.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["panel", "clip"], name="a_panel_has_a_clip_once")]

    def __str__(self) -> str:
        return f"Clip {self.clip_id}"


class Reader(models.Model):
    """A clinician on one panel. They need no account, since their link is their key."""

    panel = models.ForeignKey(Panel, on_delete=models.CASCADE, related_name="readers")
    name = models.CharField(max_length=100)
    adjudicates = models.BooleanField(default=False)
    token = models.CharField(max_length=30, unique=True, default=new_secret, help_text="The secret of their link.")
    seed = models.CharField(max_length=30, default=new_secret, help_text="Sets their order, and is never shown.")

    class Meta:
        ordering = ["adjudicates", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["panel"], condition=models.Q(adjudicates=True), name="one_adjudicator")
        ]

    def __str__(self) -> str:
        return self.name


class Reading(models.Model):
    """What one reader heard in one clip."""

    reader = models.ForeignKey(Reader, on_delete=models.CASCADE, related_name="readings")
    panel_clip = models.ForeignKey(PanelClip, on_delete=models.CASCADE, related_name="readings")
    findings = models.JSONField(help_text="In the order of `FINDINGS`. None at all means “cannot tell”.")
    marks = models.JSONField(default=list)
    seconds = models.FloatField(null=True, help_text="How long it first took, by the reader's device.")
    read_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["reader", "panel_clip"], name="one_reading_each")]

    def __str__(self) -> str:
        return in_words(self.findings)


def in_words(findings: list[str]) -> str:
    return " and ".join(Finding(one).display for one in findings).capitalize() or "Cannot tell"
