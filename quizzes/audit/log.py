"""Writes the log. Call `record` in the transaction of the change, so that neither is stored without the other."""

from typing import TYPE_CHECKING

from quizzes.audit.models import Change
from quizzes.audit.models import Kind as Kind

if TYPE_CHECKING:
    from quizzes.cohorts.models import Cohort, Seat
    from quizzes.people.models import User

ERASED = "Someone who deleted their data"


def record(
    kind: Kind, text: str, *, by: "User | None", about: "User | Seat | None" = None, cohort: "Cohort | None" = None
) -> None:
    """For example: `record(Kind.ROSTER, "Removed from the cohort.", by=educator, about=seat, cohort=cohort)`.

    `by` is None for a command or a job. Keep a learner's name, email and ID out of `text`, and pass them as `about`,
    which `forget` can erase.
    """
    Change.objects.create(
        kind=kind,
        text=text,
        by=by,
        by_name=str(by or ""),
        person_id=getattr(about, "learner_id", about.pk) if about else None,
        person_name=str(about or ""),
        cohort_name=str(cohort or ""),
    )


def follow(*, guest: "User", into: "User") -> None:
    """A guest's lines go with their results, so that deleting the account still erases their name."""
    Change.objects.filter(person=guest).update(person=into)
    Change.objects.filter(by=guest).update(by=into)


def forget(user: "User") -> None:
    """Takes a user's name out of the log. It stays on what they changed for other people, which they answer for."""
    Change.objects.filter(person=user, by=user).update(by_name=ERASED)
    Change.objects.filter(person=user).update(person_name=ERASED)
