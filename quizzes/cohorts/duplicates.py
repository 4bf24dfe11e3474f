"""Finds seats that are probably one person, and makes them one."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from django.db import transaction

from classifier.words import words_of
from quizzes.audit import log
from quizzes.cohorts.models import Cohort, Seat, without_zeros
from quizzes.common.errors import Conflict
from quizzes.people.models import User

SAME_ID = "The same ID, but for its leading zeros."
SAME_NAME = "The same name."
LIKE_NAME = "Their names differ by one letter."
LIKE_EMAIL = "Their emails are nearly the same."
MAX_ALIKE = 8
"""More seats than this with one likeness are a pattern, such as numbered names, and not a slip."""
SHORTEST_MISSPELT = 7


class Duplicate(NamedTuple):
    kept: Seat
    other: Seat
    reason: str

    @property
    def both_joined(self) -> bool:
        return bool(self.kept.learner_id and self.other.learner_id)


def _one_letter_off(text: str) -> set[str]:
    """Two texts share one of these when a letter was added, dropped, changed or swapped."""
    spots = (at for at, letter in enumerate(text) if not letter.isdigit()) if len(text) >= SHORTEST_MISSPELT else ()
    return {text, *(text[:at] + text[at + 1 :] for at in spots)}


def _likenesses(seat: Seat) -> Iterator[tuple[str, str]]:
    """The surest first."""
    words = words_of(seat.name)
    if seat.student_id:
        yield SAME_ID, without_zeros(seat.student_id)
    yield SAME_NAME, " ".join(sorted(words))
    if len(words) > 2:  # without middle names
        yield SAME_NAME, " ".join(sorted((words[0], words[-1])))
    mailbox = seat.email.casefold().partition("@")[0]
    # A learner may give the first part of their email, their username, or their ID with the school's domain.
    for login in filter(None, {mailbox, seat.username.casefold().partition("@")[0], seat.student_id.casefold()}):
        yield LIKE_EMAIL, login
    yield from ((LIKE_EMAIL, spelling) for spelling in _one_letter_off(mailbox) if spelling)
    yield from ((LIKE_NAME, spelling) for spelling in _one_letter_off("".join(words)))


def likely_duplicates(cohort: Cohort) -> list[Duplicate]:
    """Two rows of a roster are two people, unless a spreadsheet's habit with zeros doubled one."""
    seats = [] if cohort.is_study else list(cohort.seats.all())
    alike: dict[tuple[str, str], list[Seat]] = defaultdict(list)
    for seat in seats:
        for likeness in dict.fromkeys(_likenesses(seat)):
            alike[likeness].append(seat)
    found: dict[tuple[int, int], Duplicate] = {}
    order = (SAME_ID, SAME_NAME, LIKE_EMAIL, LIKE_NAME)
    for (reason, _), group in sorted(alike.items(), key=lambda item: order.index(item[0][0])):
        for pair in combinations(group, 2) if len(group) <= MAX_ALIKE else ():
            kept, other = sorted(pair, key=lambda seat: (not seat.listed, -seat.listed * len(seat.student_id), seat.pk))
            settled = other.pk in kept.distinct_from or kept.pk in other.distinct_from
            if not settled and (reason == SAME_ID or not other.listed):
                found.setdefault((kept.pk, other.pk), Duplicate(kept, other, reason))
    return list(found.values())


def keep_apart(*, one: Seat, other: Seat) -> None:
    one.distinct_from = [*one.distinct_from, other.pk]
    one.save(update_fields=["distinct_from"])


def move_results(*, cohort: Cohort, source: User, to: User) -> None:
    """Those that the cohort's educators see. Practice stays with `source`."""
    source.attempts.filter(sitting__assessment__cohort=cohort).update(learner=to)
    source.case_works.filter(key__in=cohort.case_assignments.values("key")).update(learner=to)


@transaction.atomic
def merge(*, joined: Seat, listed: Seat, by: User | None = None) -> None:
    """`listed` stays, with the results of both. The later to join keeps access, as theirs is the device in use."""
    Cohort.objects.select_for_update().get(pk=listed.cohort_id)
    seats = list(Seat.objects.filter(pk__in=(joined.pk, listed.pk), cohort=listed.cohort_id).order_by("joined_at"))
    if len(seats) != 2:
        raise Conflict("already_merged", "One of those two is no longer in the cohort.")
    if all(hasattr(seat, "lms_member") for seat in seats):
        raise Conflict("two_people", "The LMS knows these as two people, and would part them again. Correct it there.")
    if hasattr(joined, "lms_member"):
        joined.lms_member.seat = listed
        joined.lms_member.save(update_fields=["seat"])
    taken = sorted(
        (seat for seat in seats if seat.learner), key=lambda seat: bool(seat.learner and seat.learner.has_account)
    )
    if taken:
        listed.learner, listed.joined_at = taken[-1].learner, taken[-1].joined_at
    if len(taken) == 2 and taken[0].learner and listed.learner:
        move_results(cohort=listed.cohort, source=taken[0].learner, to=listed.learner)
    joined.extra_times.exclude(assessment__in=listed.extra_times.values("assessment")).update(seat=listed)
    listed.level = listed.level or joined.level
    if joined.listed or not listed.listed:  # what a learner typed must not pass for the school's record
        for name in ("email", "student_id", "username", "canvas"):
            setattr(listed, name, getattr(listed, name) or getattr(joined, name))
    log.record(log.Kind.ROSTER, "Merged into another row, and removed.", by=by, about=joined, cohort=listed.cohort)
    joined.delete()
    listed.save()
    log.record(log.Kind.GRADE, "Received the results of a merged row.", by=by, about=listed, cohort=listed.cohort)
