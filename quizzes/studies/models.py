from django.db import models

from quizzes.cohorts.models import Cohort, Seat


class Design(models.Model):
    """It is fixed once any test of its study is published. A study with none has no questions and no arms."""

    class Intervention(models.TextChoices):
        AI = "ai", "With and without the AI's opinion"
        COURSE = "course", "With and without the course, between a pre-test and a post-test"

    cohort = models.OneToOneField(Cohort, primary_key=True, on_delete=models.CASCADE, related_name="design")
    questions = models.JSONField(default=list, help_text="Each has a `text`, and `options` unless it takes a number.")
    intervention = models.CharField(max_length=10, choices=Intervention, blank=True)
    block = models.JSONField(default=list, help_text="The arms that are left in the present block, in no order.")
    allocated = models.JSONField(default=list, help_text="How many each arm got, with those who withdrew later.")
    simulated = models.BooleanField(default=False, help_text="Its participants are programs, or people acting a part.")

    def __str__(self) -> str:
        return f"Design of {self.cohort}"

    @property
    def arm_names(self) -> tuple[str, str]:
        what = "AI" if self.intervention == self.Intervention.AI else "course"
        return f"Without the {what}", f"With the {what}"


class Participant(models.Model):
    class Arm(models.IntegerChoices):
        CONTROL = 0
        INTERVENTION = 1

    seat = models.OneToOneField(Seat, primary_key=True, on_delete=models.CASCADE, related_name="participant")
    replies = models.JSONField(null=True, help_text="One for each of the study's questions; null where none was given.")
    arm = models.PositiveSmallIntegerField(choices=Arm, null=True)

    def __str__(self) -> str:
        return str(self.seat)
