from django.db import models

from quizzes.people.models import User


class SchoolAccount(models.Model):
    """Ties a user to the provider's own identifier for them. Their email may change, and may be given to another."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="school_accounts")
    issuer = models.CharField(max_length=1024)
    subject = models.CharField(max_length=256)
    email = models.EmailField(blank=True, help_text="As last verified by the provider. Its user cannot edit it.")
    school_id = models.CharField(max_length=100, blank=True, help_text="The value of AUSCULT_SSO_ID_CLAIM.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_per_school_account"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_school_account_per_user"),
        ]

    def __str__(self) -> str:
        return self.email or self.subject
