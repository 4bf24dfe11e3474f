"""Gives a verified school account the roster seats that name it."""

from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Q

from quizzes.audit import log
from quizzes.cohorts import duplicates, enrolling
from quizzes.cohorts.models import Cohort, Seat, new_token
from quizzes.people.models import User


@dataclass
class Seating:
    taken: list[Seat] = field(default_factory=list)
    needing_level: list[Seat] = field(default_factory=list)
    """Left free, because neither the roster nor the learner has given a training level."""
    held_by_others: list[Seat] = field(default_factory=list)


def on_rosters(email: str, school_id: str) -> list[Seat]:
    """An ID counts only where the row's email does not say that it is someone else's."""
    named = Q(pk__in=[])
    if email:
        named |= Q(email__iexact=email) | Q(email="", username__iexact=email)
    if school_id:
        named |= Q(email="") & (Q(student_id__iexact=school_id) | Q(username__iexact=school_id))
    listed = Seat.objects.filter(named, listed=True, cohort__consent="", cohort__archived_at=None)
    return list(listed.exclude(learner=None, cohort__joining=Cohort.Joining.CLOSED).select_related("cohort"))


def _take_from_guest(seat: Seat, guest: User, user: User) -> None:
    """The row's results are the row's grade, whoever sat them, so they move with it."""
    duplicates.move_results(cohort=seat.cohort, source=guest, to=user)
    seat.learner, seat.level, seat.token = user, seat.level or guest.level, new_token()
    seat.save()
    text = "A school account took over their seat from a guest, with its results."
    log.record(log.Kind.ROSTER, text, by=user, about=seat, cohort=seat.cohort)


@transaction.atomic
def _take(listed: Seat, user: User, seating: Seating) -> None:
    Cohort.objects.select_for_update().get(pk=listed.cohort_id)
    seat, own = Seat.objects.filter(pk=listed.pk).first(), user.seats.filter(cohort=listed.cohort_id).first()
    if not seat or (own and own.listed):
        return
    if seat.learner and seat.learner.has_account:
        seating.held_by_others.append(seat)
        return
    if own:  # they joined with the code before the roster came
        duplicates.merge(joined=own, listed=seat, by=user)
    elif seat.learner:
        _take_from_guest(seat, seat.learner, user)
    elif seat.level or user.level:
        enrolling.claim(seat=seat, learner=user, level=user.level)
    else:
        seating.needing_level.append(seat)
        return
    seating.taken.append(seat)


def take_seats(user: User) -> Seating:
    """Safe to repeat, as it must be: a roster may be imported long after its learners signed in."""
    seating = Seating()
    for account in user.school_accounts.all():
        for seat in on_rosters(account.email, account.school_id):
            if seat.learner_id != user.pk:
                _take(seat, user, seating)
    return seating
