"""Who is due an invitation or a reminder."""

from dataclasses import dataclass

from django.db.models import QuerySet

from quizzes.assessments import grading
from quizzes.assessments.models import Assessment
from quizzes.cohorts.models import Cohort, Seat
from quizzes.invitations.models import Mail


@dataclass(frozen=True)
class Audience:
    """Those who have not joined, or with an assessment those who have not finished it."""

    assessment: Assessment | None
    due: list[Seat]
    mailed: list[Seat]
    without_address: list[Seat]


def occasion(seat: Seat, assessment: Assessment | None) -> str:
    return str(assessment.pk) if assessment else seat.token


def concerned(seats: QuerySet[Seat], assessment: Assessment | None) -> list[Seat]:
    """Someone who deleted their data is not written to."""
    seats = seats.filter(cohort__archived_at=None).exclude(erased=True, learner=None)
    if not assessment:
        return list(seats.filter(learner=None))
    return [row.seat for row in grading.standings(assessment, seats) if row.state == "open" and not row.best]


def audience(cohort: Cohort, assessment: Assessment | None = None) -> Audience:
    mails = Mail.objects.filter(seat__cohort=cohort, assessment=assessment)
    written, found = set(mails.values_list("seat", "occasion", "address")), Audience(assessment, [], [], [])
    for seat in concerned(cohort.seats.all(), assessment):
        if not seat.email:
            found.without_address.append(seat)
        elif (seat.pk, occasion(seat, assessment), seat.email) in written:
            found.mailed.append(seat)
        else:
            found.due.append(seat)
    return found
