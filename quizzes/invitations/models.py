from django.db import models

from quizzes.assessments.models import Assessment
from quizzes.cohorts.models import Seat
from quizzes.jobs.models import Job
from quizzes.people.models import User


class Mail(models.Model):
    """One invitation or reminder. Its row exists before it is sent, and the constraint makes sure of one each."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending", "Handed to the server, which has not answered"
        SENT = "sent"
        REFUSED = "refused"

    seat = models.ForeignKey(Seat, on_delete=models.CASCADE, related_name="mails")
    assessment = models.ForeignKey(
        Assessment, null=True, on_delete=models.CASCADE, related_name="reminders", help_text="None for an invitation."
    )
    occasion = models.CharField(
        max_length=36, help_text="The assessment's id, or the seat's token, so that a new link can be sent too."
    )
    address = models.EmailField()
    note = models.TextField(blank=True, help_text="The educator's own words.")
    by = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    reason = models.CharField(max_length=300, blank=True, help_text="Why it was refused.")

    class Meta:
        verbose_name, verbose_name_plural = "record of a mail", "records of mail"
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["seat", "occasion", "address"], name="each_mail_once")]

    def __str__(self) -> str:
        return f"Reminder of “{self.assessment}”" if self.assessment_id else "Invitation"
