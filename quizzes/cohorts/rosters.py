"""Reads a class list: a plain one, Moodle's, or Canvas's gradebook. Nothing here touches the database."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from classifier.errors import DataError
from classifier.tables import Row, key, read_table
from quizzes.cohorts.levels import parse_level

MAX_LEARNERS = 5_000
MAX_LENGTH = 100
COLUMNS = {
    "name": ("name", "fullname", "studentname", "learnername", "student", "learner", "participant", "displayname"),
    "first": ("firstname", "first", "givenname", "givennames", "forename", "forenames"),
    "last": ("lastname", "last", "surname", "familyname"),
    "email": ("email", "emailaddress", "mail", "studentemail"),
    "level": ("level", "traininglevel", "stage", "trainingstage"),
    "group": ("group",),
    "role": ("role", "position"),
    "id": ("id", "studentid", "idnumber", "studentnumber", "studentno", "learnerid"),
    "username": ("username", "login"),
    "sis_id": ("sisuserid",),
    "sis_login": ("sisloginid",),
    "section": ("section",),
}
CANVAS = {"Student": "name", "ID": "id", "SIS User ID": "sis_id", "SIS Login ID": "sis_login", "Section": "section"}
SUFFIX = re.compile(r"(?i)(jr|sr|ii|iii|iv|md|m\.d|do|phd|mbbs|rn)\.?")
ROUNDED = re.compile(r"(?i)\d([.,]\d+)?e\+\d+")


@dataclass(frozen=True)
class Entry:
    row: int
    name: str
    email: str = ""
    level: str = ""
    student_id: str = ""
    username: str = ""
    canvas: dict[str, str] = field(default_factory=dict)

    @property
    def keys(self) -> set[tuple[str, str]]:
        """What tells one learner from another: their name, when there is nothing better."""
        given = {"email": self.email, "ID": self.student_id, "username": self.username}
        return {(kind, value.casefold()) for kind, value in given.items() if value} or {("name", self.name.casefold())}


@dataclass
class Roster:
    entries: list[Entry] = field(default_factory=list)
    problems: list[tuple[int, str]] = field(default_factory=list)
    unknown_levels: dict[str, list[int]] = field(default_factory=dict)
    """Each way of writing a level that needs asking about, and its rows."""


def _enough(fields: set[str]) -> bool:
    return bool(fields & {"name", "email", "username"}) or {"first", "last"} <= fields


def _name(row: Row, fields: frozenset[str]) -> str:
    if "name" in fields and len(fields & {"first", "last"}) == 1:  # "Name" beside "Surname" is the other half
        first, last = row["first"] or row["name"], row["last"] or row["name"]
        return row["name"] if first in last or last in first else f"{first} {last}"
    if row["first"] or row["last"]:
        return f"{row['first']} {row['last']}".strip()
    last, *rest = (part.strip() for part in row["name"].split(","))
    if not rest or SUFFIX.fullmatch(rest[0]):
        return row["name"]
    return " ".join(filter(None, (rest[0], last, *rest[1:])))


def _not_a_learner(row: Row) -> bool:
    """Canvas's rows of settings, and its test student."""
    return not row["id"] or (key(row["name"]) in ("studenttest", "teststudent") and not row["sis_id"])


def _entry(row: Row, fields: frozenset[str], level: str, *, canvas: bool) -> Entry:
    if row.fault:
        raise DataError(row.fault)
    email = re.sub(r"^(?:mailto:|.*<)|>$", "", row["email"].lower())
    try:
        if email:
            validate_email(email)
    except ValidationError:
        raise DataError(f"{row['email']!r} is not an email address.") from None
    if ROUNDED.fullmatch(row["id"]):
        raise DataError(
            f"A spreadsheet has rounded the ID to {row['id']}. Format that column as text and enter it again."
        )
    username = row["sis_login"] or row["username"]
    if not key(name := _name(row, fields) or email or username):
        raise DataError("It has no name, email or username.")
    if max(map(len, (name, email, row["id"], row["sis_id"], username))) > MAX_LENGTH:
        raise DataError(f"It has a value of over {MAX_LENGTH} characters.")
    cells = {title: row[source] for title, source in CANVAS.items()} if canvas else {}
    return Entry(row.number, name, email, level, row["id"], username, cells)


def read_roster(data: bytes, levels: Mapping[str, str], answers: Mapping[str, str] | None = None) -> Roster:
    """`levels` gives each level's name by slug. `answers` gives the slug, or "", for what had to be asked about."""
    table = read_table(data, COLUMNS, _enough, "a column of names, emails or usernames")
    if len(table.rows) > MAX_LEARNERS:
        raise DataError(f"The roster is too long: {len(table.rows):,} rows, and the limit is {MAX_LEARNERS:,}.")
    canvas = {"name", "id"} <= table.fields and bool(table.fields & {"sis_id", "sis_login"})
    level_column = next((name for name in ("level", "group", "role") if name in table.fields), "")
    roster = Roster()
    seen: dict[tuple[str, str], Entry] = {}
    for row in table.rows:
        if canvas and _not_a_learner(row):
            if row["sis_id"] or (row["sis_login"] and not row["id"]):
                roster.problems.append((row.number, "It has no Canvas ID, so its grade could not be returned."))
            continue
        written = row[level_column]
        level = (answers or {}).get(written, parse_level(written, levels)) if written else ""
        try:
            entry = _entry(row, table.fields, level or "", canvas=canvas)
        except DataError as error:
            roster.problems.append((row.number, str(error)))
            continue
        if shared := sorted(entry.keys & seen.keys()):
            twin = seen[shared[0]]
            same = shared[0][0] != "name" and (twin.name.casefold(), twin.level) == (entry.name.casefold(), entry.level)
            ask = "so it is read once." if same else "but may be someone else. Correct one of them, or remove it."
            roster.problems.append((row.number, f"It has the {shared[0][0]} of row {twin.row}, {ask}"))
            continue
        seen |= dict.fromkeys(entry.keys, entry)
        roster.entries.append(entry)
        if level is None:
            roster.unknown_levels.setdefault(written, []).append(row.number)
    return roster
