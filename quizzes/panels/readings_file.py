"""The file in which readings travel between sites: a table with a row for each reading. docs/panels.md describes it."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from classifier import tables
from classifier.errors import DataError, InputError
from classifier.findings import Event, Finding
from classifier.labels import parse_findings
from classifier.limits import CLIP_SECONDS
from classifier.words import as_typed
from quizzes.common.sheets import as_csv
from quizzes.panels import readings
from quizzes.panels.models import MAX_CLIPS, MAX_READERS, Panel

FORMAT = "1"
ABOUT = ("format", "school", "panel", "rule", "ai_doubted", "simulated")
COLUMNS = (*ABOUT, "digest", "start", "seconds", "readings", "reader", "findings", "marks")
ADJUDICATOR, CANNOT_TELL = "adjudicator", "cannot tell"
YES_NO = {"yes": True, "true": True, "y": True, "1": True, "no": False, "false": False, "n": False, "0": False}
NUMBER = r"\d{1,5}(?:[.,]\d{1,17})?"
MARK = re.compile(rf"(\D+?)\s*({NUMBER})\s*-\s*({NUMBER})")


class Stretch(NamedTuple):
    """What was heard: some seconds of the recording whose samples have this digest."""

    digest: str
    start: float
    seconds: float


class Heard(NamedTuple):
    findings: list[str]
    marks: list[Event]


class About(NamedTuple):
    school: str
    title: str
    rule: str
    ai_doubted: bool
    simulated: bool


@dataclass(frozen=True)
class ReadingsFile:
    about: About
    clips: Mapping[Stretch, Mapping[str, Heard]]
    """By reader, who is a number or `ADJUDICATOR`."""
    notes: tuple[str, ...] = ()
    """What was passed over or guessed while the table was read."""


def write(file: ReadingsFile) -> bytes:
    school, title, rule, *flags = file.about
    about = (FORMAT, school, title, rule, *("yes" if flag else "no" for flag in flags))
    rows = [
        (
            *about,
            stretch.digest,
            f"{stretch.start:.2f}",
            f"{stretch.seconds:.2f}",
            len(by_reader),
            reader,
            " + ".join(findings) or CANNOT_TELL,
            " + ".join(f"{mark.finding} {mark.start:g}-{mark.end:g}" for mark in marks),
        )
        for stretch, by_reader in sorted(file.clips.items())
        for reader, (findings, marks) in sorted(by_reader.items())
    ]
    return as_csv([COLUMNS, *rows])


def _number(text: str, column: str) -> float:
    if not re.fullmatch(NUMBER, text := as_typed(text)):
        raise DataError(f"{text[:40]!r} under {column} is not a plain number, such as 2 or 1.5.")
    return float(text.replace(",", "."))


def _whole(text: str, column: str, most: int) -> int:
    if (number := _number(text, column)) not in range(1, most + 1):
        raise DataError(f"{text!r} under {column} is not a whole number from 1 to {most}.")
    return int(number)


def _about(row: tables.Row) -> About:
    if not re.fullmatch(r"0*1([.,]0+)?", row["format"]):
        raise DataError(f"Its format is {row['format'][:40]!r}, and this release reads format {FORMAT}.")
    for column in ("school", "panel"):
        if not 0 < len(row[column]) <= 100:
            raise DataError(f"The {column} needs a name of 1 to 100 characters.")
    for column, allowed in (("rule", Panel.Rule.values), ("ai_doubted", [*YES_NO]), ("simulated", [*YES_NO])):
        if row[column].lower() not in allowed:
            wanted = "all or majority" if column == "rule" else "yes or no"
            raise DataError(f"{row[column][:40]!r} under {column} is not {wanted}.")
    flags = YES_NO[row["ai_doubted"].lower()], YES_NO[row["simulated"].lower()]
    return About(row["school"], row["panel"], row["rule"].lower(), *flags)


def _stretch(row: tables.Row) -> Stretch:
    if not re.fullmatch("[0-9a-f]{64}", digest := row["digest"].lower()):
        raise DataError(f"{digest[:70]!r} is not a digest of 64 letters and digits.")
    start, seconds = _number(row["start"], "start"), _number(row["seconds"], "seconds")
    if not 0 < seconds <= CLIP_SECONDS + readings.ROUNDING_SECONDS:
        raise DataError(f"A clip lasts up to {CLIP_SECONDS:.0f} seconds, and not {row['seconds']}.")
    return Stretch(digest, start, seconds)


def _families(text: str) -> list[str]:
    if not (found := parse_findings(text)):
        raise DataError(f"{text[:60]!r} is not a finding, nor “{CANNOT_TELL}”.")
    return readings.in_order({finding.family for finding in found})


def _mark(text: str) -> Event:
    if not (match := MARK.fullmatch(text.strip())) or len(named := _families(match[1])) > 1:
        raise DataError(f"{text.strip()[:60]!r} is not a mark, such as “wheezes 1.2-2.5”.")
    return Event(_number(match[2], "marks"), _number(match[3], "marks"), Finding(named[0]))


def _heard(row: tables.Row, seconds: float) -> Heard:
    findings = [] if tables.key(row["findings"]) == tables.key(CANNOT_TELL) else _families(row["findings"])
    marks = sorted(_mark(text) for text in as_typed(row["marks"]).split("+") if text.strip())
    readings.check(findings, marks, seconds)
    return Heard(findings, marks)


def _lacking(found: set[str]) -> str:
    missing = [column for column in COLUMNS if column not in found]
    return f"the columns of a file of readings; it lacks {', '.join(missing)}" if missing else ""


def read(data: bytes) -> ReadingsFile:
    """One bad or missing row refuses the whole file, since losing a dissenting reading could confirm a clip."""
    roles = [tables.Role(column, column, frozenset({tables.key(column)}), exact=True) for column in COLUMNS]
    table = tables.read(data, tables.Layout(roles, _lacking))
    about, promised = None, {}
    clips: dict[Stretch, dict[str, Heard]] = defaultdict(dict)
    for row in table.rows:
        try:
            if row.fault:
                raise DataError(row.fault)
            if (about := about or _about(row)) != _about(row):
                raise DataError("Its school, panel or settings differ from the first row's. A file holds one panel.")
            stretch, reader = _stretch(row), row["reader"].lower()
            reader = reader if reader == ADJUDICATOR else str(_whole(reader, "reader", MAX_READERS))
            if reader in clips[stretch]:
                raise DataError(f"Reader {reader} has read this clip in an earlier row.")
            clips[stretch][reader] = _heard(row, stretch.seconds)
            promised[row.number] = stretch, _whole(row["readings"], "readings", MAX_READERS + 1)
        except InputError as error:
            raise DataError(f"Row {row.number}: {error} Nothing was imported.") from error
    if not about:
        raise DataError("The file has no readings under its header.")
    if len(clips) > MAX_CLIPS:
        raise DataError(f"The file has {len(clips):,} clips, and a panel reads at most {MAX_CLIPS:,}.")
    for number, (stretch, count) in promised.items():
        if len(clips[stretch]) != count:
            raise DataError(
                f"Row {number}: its clip should have {count} readings, and the file holds {len(clips[stretch])}. "
                "Ask for the whole file again. Nothing was imported."
            )
    passed = [f"Row {number} was passed over: {why}" for number, why in table.reading.passed_over]
    ignored = [f"The column {column} was ignored." for column in table.reading.columns if not column.role]
    return ReadingsFile(about, dict(clips), (*table.reading.warnings, *passed, *ignored))
