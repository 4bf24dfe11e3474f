"""Writes the message of an invitation or a reminder."""

from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.urls import reverse

from quizzes.invitations.models import Mail


def _closing(mail: Mail) -> str:
    if not (assessment := mail.assessment):
        return ""
    extra = assessment.extra_times.filter(seat=mail.seat.pk).first()
    if not (closing := assessment.closing(extra.minutes if extra else 0)):
        return ""
    local = closing.astimezone(ZoneInfo(assessment.time_zone))
    return f"{local:%A} {local.day} {local:%B %Y at %H:%M} ({assessment.time_zone})"


def message_for(mail: Mail) -> EmailMessage:
    """A personal link is a key, so it goes only to an address that an educator gave, and not to one that was typed.

    A learner of an LMS is sent there, since a seat that was taken by a link would return no grades.
    """
    seat, in_lms = mail.seat, hasattr(mail.seat, "lms_member")
    personal = seat.listed and not in_lms and not (seat.learner and seat.learner.has_account)
    path = reverse("personal-link", args=[seat.token]) if personal else reverse("assignments")
    link = "" if in_lms else settings.AUSCULT_URL + path
    context = {"mail": mail, "personal": personal, "link": link, "closing": _closing(mail)}
    subject = f"Reminder: {mail.assessment}, in {seat.cohort}" if mail.assessment else f"Join {seat.cohort} on Auscult"
    return EmailMessage(
        subject=" ".join(subject.split()),
        body=render_to_string("invitations/mail.txt", context),
        to=[mail.address],
        reply_to=[mail.by.email] if mail.by and mail.by.email else [],
        headers={"Auto-Submitted": "auto-generated"},
    )
