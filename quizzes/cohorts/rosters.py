"""Reads a class list, typed by hand or exported by an LMS. Nothing here touches the database."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from classifier import tables
from classifier.errors import DataError
from classifier.tables import Choices, Reading, Row, Table
from classifier.words import as_typed, key, words_of
from quizzes.cohorts import roster_columns
from quizzes.cohorts.levels import parse_level

MAX_LEARNERS = 5_000
MAX_LENGTH = 100
CANVAS = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")
IDENTIFIERS = ("email", "id", "username", "canvas_id")
SUFFIX = re.compile(r"(?i)(jr|sr|ii|iii|iv|md|m\.d|do|phd|mbbs|rn)\.?")
ROUNDED = re.compile(r"(?i)\d([.,]\d+)?e\+\d+")
FAMILY_NAME_FIRST = re.compile(r"[가-힣\u3040-\u9fff]+")
NOT_GIVEN = {"", "-", "–", "n/a", "#n/a", "none", "null", "?", "tbd"}


@dataclass(frozen=True)
class Entry:
    row: int
    name: str
    email: str = ""
    level: str = ""
    student_id: str = ""
    username: str = ""
    canvas: dict[str, str] = field(default_factory=dict)
    """Canvas's cells by its own titles. In its gradebook, `student_id` is Canvas's ID and the school's is here."""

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
    reading: Reading = field(default_factory=Reading)


def _joined(first: str, last: str) -> str:
    if first and last and FAMILY_NAME_FIRST.fullmatch(first + last):
        return last + first
    return f"{first} {last}".strip()


def _name(row: Row, fields: frozenset[str]) -> str:
    first, last, whole = row["first"], f"{row['last']} {row['second_last']}".strip(), row["name"]
    if "name" in fields and len(fields & {"first", "last"}) == 1:  # "Name" beside "Surname" is the other half
        half = first or last
        if half and whole.casefold() != half.casefold() and not set(words_of(half)) < set(words_of(whole)):
            return _joined(first or whole, last or whole)
    elif first or last:
        return _joined(first, last)
    last, *rest = (part.strip() for part in whole.split(","))
    if not rest or SUFFIX.fullmatch(rest[0]):
        return whole
    return " ".join(filter(None, (rest[0], last, *rest[1:])))


def _identifier(row: Row, field: str) -> str:
    """Brightspace puts # before each, and a spreadsheet may put .0 after a number."""
    cell = re.sub(r"^#(?=\w|$)|^(\d+)\.0$", r"\1", as_typed(row[field]))
    return "" if cell.casefold() in NOT_GIVEN else cell


def _why_no_learner(row: Row, fields: frozenset[str], levels: Mapping[str, str]) -> str:
    name, words = _name(row, fields), set(words_of(_name(row, fields)))
    identified = any(row[one] for one in IDENTIFIERS)
    if "canvas_id" in fields and not row["id"]:
        if not identified:
            return "It holds Canvas's settings."
        if words == {"test", "student"} or re.fullmatch(r"[0-9a-f]{40}", row["username"]):
            return "It is Canvas's test student."
    if key(row["level"]) in roster_columns.STAFF and not parse_level(row["level"], levels):
        return f"{name[:60]!r} is listed as {row['level']!r}, and not as a learner."
    if row["username"].endswith("_previewuser"):
        return "It is Blackboard's preview user."
    heading = re.search(r"[:\d]", name) or words & {"group", "section", "team", "gruppe", "groupe", "grupo"}
    if heading and fields.intersection(IDENTIFIERS) and sum(map(bool, row.cells.values())) == 1:
        return f"{name[:60]!r} looks like a heading or a note, and has no email or ID."
    return ""


def _entry(row: Row, table: Table, level: str) -> Entry:
    if row.fault:
        raise DataError(row.fault)
    written, student_id, username, canvas_id = (_identifier(row, field) for field in IDENTIFIERS)
    shown_name, _, email = written.removesuffix(">").rpartition("<")
    email = email.lower().removeprefix("mailto:").rstrip(";,")
    try:
        if email:
            validate_email(email)
    except ValidationError:
        raise DataError(f"{row['email']!r} is not an email address.") from None
    if rounded := next(filter(ROUNDED.fullmatch, (student_id, username, canvas_id)), ""):
        raise DataError(
            f"A spreadsheet has rounded the ID to {rounded}. Format that column as text and enter it again."
        )
    if "canvas_id" in table.fields and not canvas_id:
        raise DataError("It has no Canvas ID, so its grade could not be returned.")
    name = _name(row, table.fields) or shown_name.strip(' "') or email or username
    if not key(name := name or (student_id if table.fields.isdisjoint({"name", "first", "last"}) else "")):
        raise DataError("It has no name, email or username.")
    if max(map(len, (name, email, student_id, username, canvas_id))) > MAX_LENGTH:
        raise DataError(f"It has a value of over {MAX_LENGTH} characters.")
    if not canvas_id:
        return Entry(row.number, name, email, level, student_id, username)
    sortable = row["name"] or f"{row['last']}, {row['first']}"
    cells = dict(zip(CANVAS, (sortable, canvas_id, student_id, username, row["section"]), strict=True))
    in_gradebook = key(table.reading.header_of("canvas_id")) == "id"
    return Entry(row.number, name, email, level, canvas_id if in_gradebook else student_id, username, cells)


def read_roster(
    data: bytes, levels: Mapping[str, str], answers: Mapping[str, str] | None = None, choices: Choices | None = None
) -> Roster:
    """`levels` gives each level's name by slug. `answers` gives the slug, or "", for what had to be asked about."""
    table = tables.read(data, roster_columns.layout(levels), choices)
    if len(table.rows) > MAX_LEARNERS:
        raise DataError(f"The roster is too long: {len(table.rows):,} rows, and the limit is {MAX_LEARNERS:,}.")
    roster = Roster(reading=table.reading)
    if table.fields.isdisjoint({"name", "first", "last"}) and not any("<" in row["email"] for row in table.rows):
        roster.reading.warnings.append("No column of names was found, so each learner is shown by their email or ID.")
    if len(table.fields & {"name", "first", "last"}) == 1 and "name" not in table.fields:
        roster.reading.warnings.append("Only one half of each name was found.")
    if len(table.rows) > 1 and all(row["id"] == str(number) for number, row in enumerate(table.rows, 1)):
        roster.reading.warnings.append("The IDs run 1, 2, 3. If they only count the rows, ignore that column.")
    in_years = "pgy" in words_of(table.reading.header_of("level"))
    seen: dict[tuple[str, str], Entry] = {}
    for row in table.rows:
        if not row.fault and (why := _why_no_learner(row, table.fields, levels)):
            roster.reading.passed_over.append((row.number, why))
            continue
        written = f"PGY-{row['level']}" if in_years and row["level"].isdecimal() else row["level"]
        level = "" if written.casefold() in NOT_GIVEN else (answers or {}).get(written, parse_level(written, levels))
        try:
            entry = _entry(row, table, level or "")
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
    roster.reading.passed_over.sort()
    return roster
