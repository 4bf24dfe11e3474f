from django.db import models

from quizzes.people.models import User


class Revision(models.Model):
    """A site's own wording of a lesson. Rows are only added, and the latest is in force."""

    lesson = models.CharField(max_length=20)
    changes = models.JSONField(help_text="Only the passages that differ, so that the others follow new releases.")
    author = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="lesson_revisions")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Revision {self.pk} of {self.lesson}"


class Signature(models.Model):
    """A clinician's word that they have reviewed one exact text. It goes with their account."""

    lesson = models.CharField(max_length=20)
    version = models.CharField(max_length=64, help_text="A digest of the text, and of its place among the revisions.")
    signer = models.ForeignKey(User, on_delete=models.CASCADE, related_name="lesson_signatures")
    name = models.CharField(max_length=100)
    role = models.CharField(max_length=100)
    signed_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lesson", "version", "signer"], name="one_signature_each")]

    def __str__(self) -> str:
        return f"{self.name}, {self.role}"
