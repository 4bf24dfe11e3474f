"""Gives people their seats: from a roster, by the cohort's code, or by a personal link."""

import secrets
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.utils import timezone

from classifier.words import as_typed, words_of
from quizzes.audit import log
from quizzes.cohorts.duplicates import merge as merge
from quizzes.cohorts.models import CODE_LETTERS, Cohort, Seat, identity_key, without_zeros
from quizzes.cohorts.rosters import Entry, Roster
from quizzes.common import sql
from quizzes.common.errors import Conflict
from quizzes.people.models import Level, User

NUMBERS = ("student_id", "username")


@dataclass
class Plan:
    """What a roster would do to a cohort."""

    rows: list[tuple[Entry, Seat, str]] = field(default_factory=list)
    """Each with "new", "changed" or "unchanged"."""
    problems: list[tuple[int, str]] = field(default_factory=list)
    likely_matches: int = 0
    """How many of the problems are IDs that differ from a seat's only in their leading zeros."""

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


def _plainly_another(entry: Entry, seat: Seat) -> bool:
    emails_differ = entry.email and seat.email and entry.email != seat.email.lower()
    return bool(emails_differ) and not set(words_of(entry.name)) & set(words_of(seat.name))


def _zeros_differ(values: dict[str, Any], seat: Seat) -> list[str]:
    """The fields that are the seat's own but for leading zeros, which a spreadsheet drops."""
    pairs = ((name, values[name], getattr(seat, name)) for name in NUMBERS)
    return [
        name for name, new, old in pairs if new.isdecimal() and new != old and without_zeros(new) == without_zeros(old)
    ]


def _about_zeros(values: dict[str, Any], seat: Seat) -> str:
    name = _zeros_differ(values, seat)[0]
    return (
        f"It is a likely match for {seat.name}, whose ID is {getattr(seat, name)} and not {values[name]}. "
        "Spreadsheets drop leading zeros: format that column as text, or import the file as it was exported."
    )


def plan(cohort: Cohort, roster: Roster, *, same_people: bool = False) -> Plan:
    """An empty cell never wipes what a seat has. `same_people` accepts the likely matches, and keeps their zeros."""
    seats, names, numbers = defaultdict(set), defaultdict(set), defaultdict(set)
    for seat in cohort.seats.all():
        names[seat.name.casefold()].add(seat)
        for name in NUMBERS:
            numbers[name, without_zeros(getattr(seat, name))].add(seat)
        for known in seat.keys | _canvas_key(seat.canvas):
            seats[known].add(seat)
    result, taken = Plan(problems=list(roster.problems)), set[Seat]()
    for entry in roster.entries:
        values = _values(entry)
        given = Seat(**values).keys | _canvas_key(entry.canvas)
        found = {seat for value in given for seat in seats.get(value, ())}
        near = {seat for name in NUMBERS if values[name] for seat in numbers[name, without_zeros(values[name])]}
        if likely := [one for one in found or near if _zeros_differ(values, one) and not _plainly_another(entry, one)]:
            longest = {
                name: max(values[name], getattr(likely[0], name), key=len) for name in _zeros_differ(values, likely[0])
            }
            gives_zeros_back = found and all(values[name] == value for name, value in longest.items())
            if not (same_people or gives_zeros_back):
                result.likely_matches += 1
                result.problems.append((entry.row, _about_zeros(values, likely[0])))
                continue
            found, values = found or set(likely), values | longest
            if entry.canvas:
                values["canvas"] = entry.canvas | {
                    "SIS User ID": values["student_id"],
                    "SIS Login ID": values["username"],
                }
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


@transaction.atomic
def enrol(*, cohort: Cohort, roster: Roster, same_people: bool = False, by: User | None = None) -> Plan:
    sql.lock(cohort)
    done = plan(cohort, roster, same_people=same_people)
    for _, seat, outcome in done.rows:
        if outcome != "unchanged":
            seat.save()
            text = "Added from a roster." if outcome == "new" else "Details changed by a roster."
            log.record(log.Kind.ROSTER, text, by=by, about=seat, cohort=cohort)
    return done


def _sit(seat: Seat, learner: User, level: Level | None) -> Seat:
    """The roster's level stands; the learner's own only fills a gap."""
    if seat.cohort.archived_at:
        raise Conflict("archived", "This has been archived, so nobody can join it. Ask your educator.")
    text = "Took their seat on the roster." if seat.pk else "Joined, and is not on a roster."
    seat.learner, seat.level, seat.joined_at = learner, seat.level or level, timezone.now()
    seat.save()
    learner.level = learner.level or seat.level
    learner.name = learner.name or ("" if seat.cohort.is_study else seat.name)
    learner.save(update_fields=["level", "name"])
    if not seat.cohort.is_study:  # a time could match a pseudonym to a person
        log.record(log.Kind.ROSTER, text, by=learner, about=seat, cohort=seat.cohort)
    return seat


@transaction.atomic
def join(*, cohort: Cohort, learner: User, level: Level | None, name: str = "", known_as: str = "") -> Seat:
    """Takes the roster's seat that `known_as` or the account's email names, or else a new one."""
    sql.lock(cohort)
    if seat := cohort.seats.filter(learner=learner).first():
        return seat
    if cohort.joining == Cohort.Joining.CLOSED:
        raise Conflict("closed", "This is closed to new people. Ask your educator.")
    if cohort.is_study:
        return _sit(_participant(cohort, learner), learner, level)
    known_as = as_typed(known_as)
    said = {identity_key(one) for one in (known_as, learner.email) if one}
    # Plain values, since a whole hall joins at once and each holds the lock meanwhile.
    rows = cohort.seats.order_by().values_list("pk", "email", "student_id", "username") if said else ()
    found = [row[0] for row in rows if not said.isdisjoint(map(identity_key, row[1:]))]
    matches = list(cohort.seats.filter(pk__in=found)) if found else []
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
    sql.lock(seat.cohort)
    if Seat.objects.filter(pk=seat.pk).exclude(learner=None).exists():
        raise Conflict("seat_taken", "This link has just been used by someone else.")
    if other := seat.cohort.seats.filter(learner=learner).first():
        raise Conflict(
            "already_in", f"You are already in this cohort as {other.name}. On a shared device, sign out first."
        )
    return _sit(seat, learner, level)
