"""Queues mail for a worker to send, and finds what has not gone."""

from uuid import uuid4

from django.db import transaction
from django.db.models import F, QuerySet

from quizzes.assessments.models import Assessment
from quizzes.cohorts.models import Cohort
from quizzes.invitations import recipients
from quizzes.invitations.models import Mail
from quizzes.jobs import queue
from quizzes.jobs.models import ACTIVE, Job
from quizzes.people.models import User

SEND = "invitations.send"


def _new_job(by: User) -> Job:
    """Always a new one: a job that is already running may have looked for its mail for the last time."""
    return queue.enqueue(SEND, subject=uuid4().hex, owner=by)


@transaction.atomic
def post(*, cohort: Cohort, assessment: Assessment | None, note: str, by: User) -> int:
    """Invites, or with an assessment reminds, whoever is due. Returns how many that is."""
    Cohort.objects.select_for_update().get(pk=cohort.pk)  # a double click, or a colleague at the same moment
    if due := recipients.audience(cohort, assessment).due:
        shared = {"assessment": assessment, "note": note, "by": by, "job": _new_job(by)}
        Mail.objects.bulk_create(
            Mail(seat=seat, occasion=recipients.occasion(seat, assessment), address=seat.email, **shared)
            for seat in due
        )
    return len(due)


def unsent(cohort: Cohort) -> QuerySet[Mail]:
    """What no job is still working on. Mail to an address that has since been corrected is no longer a problem."""
    mails = Mail.objects.filter(seat__cohort=cohort, address=F("seat__email"))
    return mails.exclude(state=Mail.State.SENT).exclude(job__state__in=ACTIVE)


@transaction.atomic
def retry(*, cohort: Cohort, in_doubt: bool, by: User) -> int:
    """Mail that may have arrived goes again only with `in_doubt`, which is the educator's own choice."""
    Cohort.objects.select_for_update().get(pk=cohort.pk)
    mails = unsent(cohort)
    mails = mails.filter(state=Mail.State.SENDING) if in_doubt else mails.exclude(state=Mail.State.SENDING)
    if not (chosen := list(mails.values_list("pk", flat=True))):
        return 0
    return Mail.objects.filter(pk__in=chosen).update(state=Mail.State.WAITING, reason="", job=_new_job(by))
