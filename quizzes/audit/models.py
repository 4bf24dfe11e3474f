from django.conf import settings
from django.db import models


class Kind(models.TextChoices):
    GRADE = "grade", "Grades"
    ROLE = "role", "Roles"
    ROSTER = "roster", "Rosters"
    COHORT = "cohort", "Cohorts"


class Change(models.Model):
    """One line of the log. It copies the names that it shows, so that it outlasts a deleted cohort or educator."""

    kind = models.CharField(max_length=10, choices=Kind)
    text = models.TextField(help_text="What changed. It names no learner, since it stays when they delete their data.")
    by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    by_name = models.CharField(max_length=254, blank=True, help_text="Empty if the site or a command did it.")
    person = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    person_name = models.CharField(max_length=254, blank=True, help_text="Whom it concerns.")
    cohort_name = models.CharField(max_length=100, blank=True)
    made_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text
