"""Hands queued mail to the mail server, each at most once.

A mail is marked before it is handed over. If the worker or the connection dies just then, nobody can know whether it
went, so it stays marked for the educator to decide, and a job that runs again passes it by.
"""

import smtplib
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.mail import get_connection

from classifier.errors import InputError
from classifier.progress import Progress, tracked
from quizzes.cohorts.models import Seat
from quizzes.invitations import recipients, wording
from quizzes.invitations.models import Mail
from quizzes.jobs.models import Job

PER_CONNECTION = 20
"""Servers limit how many messages one connection may carry, and some to as few as this."""
CLOSING = 421
"""The server's answer when it will take nothing more for now."""


def _said(code: int, words: bytes | str) -> str:
    return " ".join(f"{code} {words.decode(errors='replace') if isinstance(words, bytes) else words}".split())[:250]


def _stopped(error: OSError) -> InputError:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        cause = "refused the user or password in AUSCULT_MAIL_URL"
    elif isinstance(error, smtplib.SMTPSenderRefused):
        cause = f"refused to send from {settings.DEFAULT_FROM_EMAIL} ({_said(error.smtp_code, error.smtp_error)})"
    elif isinstance(error, smtplib.SMTPResponseException):
        cause = f"stopped taking mail ({_said(error.smtp_code, error.smtp_error)})"
    else:
        cause = f"could not be reached ({error.strerror or error})"
    return InputError(f"The mail server {cause}.")


def _still_due(mail: Mail) -> bool:
    seats = Seat.objects.filter(pk=mail.seat_id, email=mail.address)
    return any(
        recipients.occasion(seat, mail.assessment) == mail.occasion
        for seat in recipients.concerned(seats, mail.assessment)
    )


def _deliver(pk: int, job: Job, connection: Any) -> None:
    row = Mail.objects.filter(pk=pk)
    waiting = row.filter(state=Mail.State.WAITING, job=job)
    if not (mail := waiting.first()):
        return
    if not _still_due(mail):  # they have joined or finished meanwhile
        waiting.delete()
        return
    message = wording.message_for(mail)
    connection.open()
    if not waiting.update(state=Mail.State.SENDING):
        return
    try:
        try:
            connection.send_messages([message])
        except smtplib.SMTPRecipientsRefused as error:
            raise smtplib.SMTPResponseException(*next(iter(error.recipients.values()))) from error
    except smtplib.SMTPResponseException as error:
        if error.smtp_code == CLOSING or isinstance(error, smtplib.SMTPSenderRefused):
            row.update(state=Mail.State.WAITING)
            raise
        row.update(state=Mail.State.REFUSED, reason=f"The mail server said: {_said(error.smtp_code, error.smtp_error)}")
    except ValueError:
        row.update(state=Mail.State.REFUSED, reason="Mail cannot be sent to an address written like that.")
    else:
        row.update(state=Mail.State.SENT)


def send(job: Job, progress: Progress) -> str:
    """A fault of the server ends the job, and the rest of its mail waits. A refused address stops only its own."""
    if not settings.EMAIL_HOST:
        raise InputError("The worker has no mail server. Give it the site's AUSCULT_MAIL_URL.")
    connection = get_connection()
    waiting = list(Mail.objects.filter(job=job, state=Mail.State.WAITING).values_list("pk", flat=True))
    try:
        for number, pk in enumerate(tracked(waiting, "Sending", progress), 1):
            _deliver(pk, job, connection)
            if number % PER_CONNECTION == 0:
                connection.close()
    except OSError as error:
        raise _stopped(error) from error
    finally:
        with suppress(OSError):
            connection.close()
    return ""
