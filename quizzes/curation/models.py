import uuid

from django.db import models

from classifier.findings import Origin, family_of
from quizzes.jobs.models import Job
from quizzes.people.models import User
from quizzes.sounds.models import Clip, opaque_name


class Batch(models.Model):
    """One upload of an educator's sounds."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="batches")
    origin = models.CharField(max_length=10, choices=[(one.value, one.capitalize()) for one in Origin])
    device = models.CharField(max_length=100, blank=True)
    reserved = models.BooleanField()
    archive = models.FileField(upload_to=opaque_name, help_text="The files as sent; deleted once all have been read.")
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")
    results = models.JSONField(default=list, help_text="For each file: its name, its outcome, a message and its clip.")
    manifests = models.JSONField(default=list, help_text="How each manifest was read.")
    choices = models.JSONField(default=dict, help_text="By manifest: the columns and encoding that its owner chose.")
    in_review = models.BooleanField(default=False, help_text="Its manifests are shown, and nothing is imported yet.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Upload of {self.created_at:%d %b %Y, %H:%M} UTC"


class Edit(models.Model):
    """A change to a clip's label, marks or review. Past answers keep the label of their time."""

    clip = models.ForeignKey(Clip, on_delete=models.CASCADE, related_name="edits")
    by = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    before = models.JSONField()
    after = models.JSONField()
    panel_note = models.TextField(blank=True, help_text="What a reading panel did. Empty for an educator's edit.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at", "-pk"]

    def __str__(self) -> str:
        return f"Edit of clip {self.clip_id}"

    @property
    def relabels(self) -> bool:
        """Whether it changed the answer, and not just the marks or the kind of crackles."""
        return not self.before["label"] or family_of(self.before["label"]) != family_of(self.after["label"])
