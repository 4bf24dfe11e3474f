import uuid
from pathlib import PurePath

from django.db import models

from classifier.acoustics import Acoustics
from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset, age_band
from classifier.evidence import WELL_EVIDENCED, Evidence, evidence_of, is_textbook
from classifier.findings import CLASSES, MIXED, Event, Finding, display, family_of
from quizzes.people.models import User
from quizzes.sounds.panel_review import PanelReview

CLASS_CHOICES = [(finding.value, finding.display) for finding in CLASSES]
LABEL_CHOICES = [(str(label), display(label)) for label in (*Finding, MIXED)]


def opaque_name(instance: models.Model, filename: str) -> str:
    """Stored names say nothing of what a file holds."""
    name = uuid.uuid4().hex
    return f"{instance._meta.model_name}s/{name[:2]}/{name}{PurePath(filename).suffix}"


class Recording(models.Model):
    """A whole recording, as its publisher labelled it."""

    dataset = models.CharField(max_length=30)
    take = models.CharField(max_length=200, unique=True, help_text="The same for each filter of one recording.")
    digest = models.CharField(max_length=64, unique=True, help_text="Of the decoded samples.")
    patient = models.CharField(max_length=50, blank=True)
    label = models.CharField(max_length=20, help_text="A finding's family, or mixed.")
    findings = models.JSONField()
    events = models.JSONField(default=list)
    device = models.CharField(max_length=100, blank=True)
    site = models.CharField(max_length=50, blank=True)
    age = models.FloatField(null=True)
    sex = models.CharField(max_length=10, blank=True)
    diagnosis = models.CharField(max_length=100, blank=True)
    breaths = models.JSONField(default=list, help_text="Inspirations and expirations, where someone marked them.")
    heard_in = models.CharField(max_length=12, blank=True, help_text="The phase of an untimed finding, or both.")
    owner = models.ForeignKey(
        User, null=True, on_delete=models.SET_NULL, related_name="+", help_text="Who uploaded it."
    )
    reserved = models.BooleanField(default=False, help_text="Its patient is kept for assessments.")
    audio = models.FileField(upload_to=opaque_name)
    imported_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.take

    @property
    def source(self) -> Dataset:
        return DATASETS[self.dataset]

    @property
    def age_band(self) -> str:
        return age_band(self.age)


class Playable(models.Model):
    """Sound that is ready for a page."""

    audio = models.FileField(upload_to=opaque_name)
    speaker_audio = models.FileField(upload_to=opaque_name)
    seconds = models.FloatField(default=0)
    spectrogram = models.FileField(upload_to=opaque_name)
    top_hz = models.PositiveIntegerField(default=0, help_text="The frequency at the spectrogram's upper edge.")
    waveform = models.JSONField(default=list)

    class Meta:
        abstract = True

    def delete_files(self) -> None:
        for file in (self.audio, self.speaker_audio, self.spectrogram):
            file.delete(save=False)


class ClipQuerySet(models.QuerySet["Clip"]):
    def curated_by(self, educator: User) -> "ClipQuerySet":
        """All that are ready, but for what other educators keep for their own assessments."""
        shared = models.Q(recording__owner=None) | models.Q(recording__reserved=False)
        return self.filter(shared | models.Q(recording__owner=educator), prediction__isnull=False)


class Clip(Playable):
    """The stretch of a recording that quizzes play."""

    recording = models.OneToOneField(Recording, on_delete=models.CASCADE)
    start = models.FloatField(help_text="Seconds into the recording.")
    label = models.CharField(
        max_length=20, choices=LABEL_CHOICES, blank=True, help_text="A family, mixed, or none yet."
    )
    detail = models.CharField(max_length=20, blank=True, help_text="The finest label that is sure of this stretch.")
    events = models.JSONField(default=list)
    breaths = models.JSONField(default=list)
    acoustics = models.JSONField(default=dict, help_text="Its tones, pops and breathing, as measured.")
    evidence = models.PositiveSmallIntegerField(
        choices=[(one.value, one.display) for one in Evidence], default=Evidence.LABELLED.value
    )
    review = models.JSONField(default=dict, help_text="The `PanelReview` that stands, if a panel has read it.")
    textbook = models.BooleanField(default=True, help_text="It measures as its lesson describes the sound.")
    outdated = models.BooleanField(default=False, help_text="Cut by an earlier release, and yet to be measured.")
    salience = models.FloatField(default=0, help_text="How plainly the signal shows its finding.")
    prior = models.FloatField(default=0, help_text="Difficulty in logits, from its rank by salience among its like.")
    shift = models.FloatField(default=0, help_text="What learners' first answers have added to that.")
    first_answers = models.PositiveIntegerField(default=0)
    edited = models.BooleanField(default=False, help_text="An educator has changed its label or marks.")
    retired = models.BooleanField(default=False, help_text="Kept for past results, and offered no more.")
    prediction = models.ForeignKey(
        "Prediction", null=True, on_delete=models.SET_NULL, related_name="+", help_text="That of the model in use."
    )

    objects = ClipQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Clip {self.pk}"

    @property
    def name(self) -> str:
        return display(self.detail or self.label)

    @property
    def difficulty(self) -> float:
        return self.prior + self.shift

    @property
    def marks(self) -> list[Event]:
        return [Event.from_dict(event) for event in self.events]

    @property
    def measured(self) -> Acoustics | None:
        return Acoustics.from_dict(self.acoustics) if self.acoustics else None

    @property
    def measured_tones(self) -> Acoustics | None:
        """Without the pops, which are many and slow to read."""
        return Acoustics.from_dict(self.acoustics | {"pops": ()}) if self.acoustics else None

    @property
    def thin(self) -> bool:
        return self.evidence < WELL_EVIDENCED and not self.disputed

    @property
    def confirmed(self) -> bool:
        return self.evidence == Evidence.CONFIRMED

    @property
    def disputed(self) -> bool:
        return self.evidence == Evidence.DISPUTED

    @property
    def panel_review(self) -> PanelReview | None:
        return PanelReview(**self.review) if self.review else None

    def weigh_evidence(self) -> None:
        """After any change of its label, marks, measurements or review. It computes no audio."""
        measured = self.measured
        if review := self.panel_review:
            self.evidence = Evidence.CONFIRMED if review.findings else Evidence.DISPUTED
        else:
            self.evidence = evidence_of(self.label, self.marks, measured)
        if measured:
            self.textbook = is_textbook(self.detail, self.marks, measured)


class Prediction(models.Model):
    """One model's opinion of a clip, or of an upload. Never changed, since answers point at it."""

    clip = models.ForeignKey(Clip, null=True, on_delete=models.CASCADE, related_name="predictions")
    model_version = models.CharField(max_length=40)
    label = models.CharField(max_length=10, choices=CLASS_CHOICES)
    probabilities = models.JSONField()
    uncertain = models.BooleanField()
    findings = models.JSONField(help_text="Every abnormal finding heard; two or more mean a mixed sound.")
    unusable = models.CharField(max_length=20, blank=True, help_text="What was heard in place of breathing.")
    unfamiliar = models.BooleanField(default=False, help_text="The sound is unlike those that the model trained on.")
    events = models.JSONField()
    timeline = models.JSONField()
    heard_in_training = models.BooleanField(help_text="The model may have trained on this sound's source.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["clip", "model_version"], name="one_prediction_per_model")]

    def __str__(self) -> str:
        return f"{self.label} ({self.model_version})"

    def agrees_with(self, label: str) -> bool | None:
        """None for a sound outside the AI's four classes."""
        family = family_of(label)
        return self.label == family if family in CLASSES else None


class SiteModel(models.Model):
    """A model that was retrained on this library. While none is in use, `AUSCULT_MODEL` is."""

    version = models.CharField(max_length=40)
    file = models.FileField(upload_to=opaque_name)
    figures = models.JSONField(default=dict, help_text="What the model page shows while it is in use.")
    in_use = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["in_use"], condition=models.Q(in_use=True), name="one_model_in_use")
        ]

    def __str__(self) -> str:
        return self.version


class Problem(models.Model):
    """A learner's report that something is wrong with a clip."""

    clip = models.ForeignKey(Clip, on_delete=models.CASCADE, related_name="problems")
    reporter = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="problems")
    note = models.CharField(max_length=500, blank=True)
    open = models.BooleanField(default=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["clip", "reporter"], condition=models.Q(open=True), name="one_open_report")
        ]

    def __str__(self) -> str:
        return f"Problem with clip {self.clip_id}"
