"""Gives people their seats: from a roster, by the cohort's code, or by a personal link."""

import secrets
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.utils import timezone

from quizzes.cohorts.models import CODE_LETTERS, Cohort, Seat
from quizzes.cohorts.rosters import Entry, Roster
from quizzes.common.errors import Conflict
from quizzes.people.models import Level, User


@dataclass
class Plan:
    """What a roster would do to a cohort."""

    rows: list[tuple[Entry, Seat, str]] = field(default_factory=list)
    """Each with "new", "changed" or "unchanged"."""
    problems: list[tuple[int, str]] = field(default_factory=list)

    def count(self, outcome: str) -> int:
        return sum(one == outcome for _, _, one in self.rows)


def _values(entry: Entry) -> dict[str, Any]:
    values = {name: getattr(entry, name) for name in ("name", "email", "student_id", "username", "canvas")}
    return values | ({"student_id": entry.canvas["SIS User ID"]} if entry.canvas else {})


def _canvas_key(cells: dict[str, str]) -> set[str]:
    """Canvas numbers its users itself, so its ID must never be taken for the school's."""
    return {f"canvas {cells['ID']}"} if cells else set()


def _may_be_another(entry: Entry, seat: Seat) -> bool:
    """Two lists may both number from 1, so an ID alone does not put a new name on a seat and its grades."""
    pairs = ((entry.email, seat.email), (entry.username, seat.username), (entry.name, seat.name))
    compared = [ours.casefold() == theirs.casefold() for ours, theirs in pairs if ours and theirs]
    if any(compared) or _canvas_key(entry.canvas) & _canvas_key(seat.canvas):
        return False
    return len(compared) > 1 or not set(entry.name.casefold().split()) & set(seat.name.casefold().split())


def plan(cohort: Cohort, roster: Roster) -> Plan:
    """An empty cell never wipes what a seat has."""
    seats, names = defaultdict(set), defaultdict(set)
    for seat in cohort.seats.all():
        names[seat.name.casefold()].add(seat)
        for known in seat.keys | _canvas_key(seat.canvas):
            seats[known].add(seat)
    result, taken = Plan(problems=list(roster.problems)), set[Seat]()
    for entry in roster.entries:
        values = _values(entry)
        given = Seat(**values).keys | _canvas_key(entry.canvas)
        found = {seat for value in given for seat in seats.get(value, ())}
        # A name is enough only when one side has nothing better, such as someone who joined with the code.
        found = found or {seat for seat in names[entry.name.casefold()] if not (given and seat.keys)} - taken
        if len(found) > 1 or found & taken or any(_may_be_another(entry, seat) for seat in found):
            who = " and ".join(sorted(seat.name for seat in found))
            result.problems.append(
                (entry.row, f"It cannot be told apart from {who} in the cohort. Check the name, email and ID of both.")
            )
            continue
        taken |= found
        seat = found.pop() if found else Seat(cohort=cohort)
        changes = {
            name: value
            for name, value in (values | {"level_id": entry.level, "listed": True}).items()
            if value and getattr(seat, name) != value
        }
        for name, value in changes.items():
            setattr(seat, name, value)
        result.rows.append((entry, seat, "new" if not seat.pk else "changed" if changes else "unchanged"))
    result.problems.sort()
    return result


def _lock(cohort: Cohort) -> None:
    Cohort.objects.select_for_update().get(pk=cohort.pk)


@transaction.atomic
def enrol(*, cohort: Cohort, roster: Roster) -> Plan:
    _lock(cohort)
    done = plan(cohort, roster)
    for _, seat, outcome in done.rows:
        if outcome != "unchanged":
            seat.save()
    return done


def _sit(seat: Seat, learner: User, level: Level | None) -> Seat:
    """The roster's level stands; the learner's own only fills a gap."""
    seat.learner, seat.level, seat.joined_at = learner, seat.level or level, timezone.now()
    seat.save()
    learner.level = learner.level or seat.level
    learner.name = learner.name or ("" if seat.cohort.is_study else seat.name)
    learner.save(update_fields=["level", "name"])
    return seat


@transaction.atomic
def join(*, cohort: Cohort, learner: User, level: Level | None, name: str = "", known_as: str = "") -> Seat:
    """Takes the roster's seat that `known_as` or the account's email names, or else a new one."""
    _lock(cohort)
    if seat := cohort.seats.filter(learner=learner).first():
        return seat
    if cohort.joining == Cohort.Joining.CLOSED:
        raise Conflict("closed", "This is closed to new people. Ask your educator.")
    if cohort.is_study:
        return _sit(_participant(cohort, learner), learner, level)
    said = {one.casefold() for one in (known_as, learner.email) if one}
    # Plain values, since a whole hall joins at once and each holds the lock meanwhile.
    rows = cohort.seats.values_list("pk", "email", "student_id", "username") if said else ()
    matches = list(cohort.seats.filter(pk__in=[pk for pk, *keys in rows if said & set(map(str.casefold, keys))]))
    if free := [seat for seat in matches if not seat.learner_id]:
        return _sit(free[0], learner, level)
    if matches:
        raise Conflict(
            "seat_taken",
            "Someone has joined with that email or ID. If it was you, sign in or ask for your personal link.",
        )
    if cohort.joining == Cohort.Joining.ROSTER:
        raise Conflict(
            "not_on_roster", "That email or ID is not on this cohort's roster. Check it, or ask your educator."
        )
    email, student_id = (known_as.lower(), "") if "@" in known_as else (learner.email or "", known_as)
    return _sit(Seat(cohort=cohort, name=name or str(learner), email=email, student_id=student_id), learner, level)


def _participant(study: Cohort, learner: User) -> Seat:
    """A pseudonym. Where the study's educators teach this learner, the level that they set stands."""
    taught = learner.seats.filter(cohort__educators__in=study.educators.all(), cohort__consent="").exclude(level=None)
    known = taught.order_by("-joined_at").first()
    pseudonym = "P-" + "".join(secrets.choice(CODE_LETTERS) for _ in range(6))
    return Seat(cohort=study, name=pseudonym, level=known.level if known else None)


@transaction.atomic
def claim(*, seat: Seat, learner: User, level: Level | None) -> Seat:
    _lock(seat.cohort)
    if Seat.objects.filter(pk=seat.pk).exclude(learner=None).exists():
        raise Conflict("seat_taken", "This link has just been used by someone else.")
    if other := seat.cohort.seats.filter(learner=learner).first():
        raise Conflict(
            "already_in", f"You are already in this cohort as {other.name}. On a shared device, sign out first."
        )
    return _sit(seat, learner, level)


@transaction.atomic
def merge(*, joined: Seat, listed: Seat) -> None:
    """Someone who joined without being recognised takes their place on the roster."""
    joined.extra_times.exclude(assessment__in=listed.extra_times.values("assessment")).update(seat=listed)
    joined.delete()
    listed.learner, listed.joined_at, listed.level = joined.learner, joined.joined_at, listed.level or joined.level
    listed.save()
