"""Grade files in the layouts that Moodle, Canvas, Brightspace and Blackboard import, and who cannot be in them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, count
from typing import Any, NamedTuple

from django.utils.text import get_text_list

from quizzes.assessments.grading import Standing
from quizzes.assessments.models import Assessment
from quizzes.cohorts.models import Seat
from quizzes.cohorts.rosters import CANVAS

NOT_LISTED = "joined with the code and is not on the roster, so the LMS may not know them"
MOODLE_COLUMNS = {"username": "username", "idnumber": "student_id", "email": "email"}
MOODLE_NAMES = {"email": "email address", "username": "username", "idnumber": "ID number"}
CANVAS_TOTALS = re.compile(r"(?i)\b(current|final|override)\s+(score|points|grade|status)")
CANVAS_RESERVED = {*CANVAS, "LastName", "FirstName", "Integration ID", "Root Account"}


@dataclass(frozen=True)
class GradeFile:
    rows: list[list[Any]]
    learners: int
    """How many it names."""
    left_out: list[tuple[Seat, str]]
    """Those who have a grade that it cannot carry, each with the reason."""
    advice: str


class Line(NamedTuple):
    """One learner, with their standing in each of the file's assessments."""

    seat: Seat
    standings: Sequence[Standing]

    @property
    def graded(self) -> bool:
        return any(one.best for one in self.standings)

    @property
    def points(self) -> list[int | None]:
        return [one.best.right if one.best else None for one in self.standings]


def _split(
    lines: Sequence[Line], knows: Callable[[Seat], object], lacking: str
) -> tuple[list[Line], list[tuple[Seat, str]]]:
    """One learner whom the LMS does not know can make it refuse the whole file, so only the roster's are named.

    A cohort with no roster has only what its learners typed.
    """
    has_roster = any(line.seat.listed for line in lines)
    reasons = [
        (line, NOT_LISTED if has_roster and not line.seat.listed else "" if knows(line.seat) else lacking)
        for line in lines
    ]
    return [line for line, why in reasons if not why], [
        (line.seat, why) for line, why in reasons if why and line.graded
    ]


def _caution(lines: Sequence[Line]) -> str:
    return (
        ""
        if any(line.seat.listed for line in lines)
        else " Learners typed these themselves, so import a roster to be sure."
    )


def out_of(assessment: Assessment) -> int:
    return assessment.items.exclude(dropped=True, credited=False).count()


def _totals(assessments: Sequence[Assessment]) -> str:
    """Such as "20", or "20, 12 and 8"."""
    return get_text_list([str(out_of(one)) for one in assessments], "and")


def distinct(titles: Iterable[str]) -> list[str]:
    """An LMS takes two columns of one name for one grade, so a repeated title gets a number."""
    taken: dict[str, str] = {}
    for title in titles:
        names = chain([title], (f"{title} {number}" for number in count(2)))
        name = next(name for name in names if name.casefold() not in taken)
        taken[name.casefold()] = name
    return list(taken.values())


def moodle(assessments: Sequence[Assessment], lines: Sequence[Line]) -> GradeFile:
    """Out of 100, which is what Moodle gives a new grade item. Moodle matches on one column, which must have no gap."""
    known = [line for line in lines if line.seat.listed] or lines

    def coverage(column: str) -> tuple[int, int]:
        having = [line for line in known if getattr(line.seat, MOODLE_COLUMNS[column])]
        return sum(line.graded for line in having), len(having)

    column = max(MOODLE_NAMES, key=coverage)
    name = MOODLE_NAMES[column]
    kept, left_out = _split(lines, lambda seat: getattr(seat, MOODLE_COLUMNS[column]), f"has no {name}")
    rows = [
        [*(getattr(line.seat, one) for one in MOODLE_COLUMNS.values()), *(one.percent for one in line.standings)]
        for line in kept
        if line.graded
    ]
    advice = f"In Moodle's grade import, map from “{column}” to “{name}”.{_caution(lines)}"
    head = [*MOODLE_COLUMNS, *distinct(one.title for one in assessments)]
    return GradeFile([head, *rows], len(kept), left_out, advice)


def canvas_title(title: str) -> str:
    """Canvas drops a column that is named like its own totals, and takes "(12)" at the end for an assignment's id."""
    title = re.sub(r"\s*\((\d+)\)\s*$", r" \1", title).strip()
    title = CANVAS_TOTALS.sub(lambda match: f"{match[1]} test {match[2].lower()}", title)
    return f"{title} test" if title in CANVAS_RESERVED else title


def canvas(assessments: Sequence[Assessment], lines: Sequence[Line]) -> GradeFile:
    kept, left_out = _split(lines, lambda seat: seat.canvas, "is not from a Canvas export, so has no Canvas ID")
    titles = distinct(canvas_title(one.title) for one in assessments)
    head: list[list[Any]] = [[*CANVAS, *titles], ["Points Possible", "", "", "", "", *map(out_of, assessments)]]
    rows = [[*(line.seat.canvas[one] for one in CANVAS), *line.points] for line in kept]
    renamed = "".join(
        f" {'The' if len(titles) == 1 else 'One'} column is called “{title}”, since Canvas would misread the title."
        for one, title in zip(assessments, titles, strict=True)
        if title != one.title
    )
    return GradeFile([*head, *rows], len(kept), left_out, f"In Canvas, choose Grades, then Import.{renamed}")


def brightspace(assessments: Sequence[Assessment], lines: Sequence[Line]) -> GradeFile:
    kept, left_out = _split(lines, lambda seat: seat.student_id or seat.username, "has no ID or username")
    titles = [f"{title} Points Grade" for title in distinct(re.sub(r"[<>]", "", one.title) for one in assessments)]
    rows = [[line.seat.student_id, line.seat.username, *line.points, "#"] for line in kept if line.graded]
    items = "a numeric grade item" if len(titles) == 1 else "numeric grade items"
    advice = f"In Brightspace's import, create {items} of {_totals(assessments)} points.{_caution(lines)}"
    return GradeFile(
        [["OrgDefinedId", "Username", *titles, "End-of-Line Indicator"], *rows], len(kept), left_out, advice
    )


def blackboard(assessments: Sequence[Assessment], lines: Sequence[Line]) -> GradeFile:
    kept, left_out = _split(lines, lambda seat: seat.username, "has no username")
    titles = distinct(one.title.replace("|", "-") for one in assessments)  # what follows a bar is taken for an id
    rows = [[line.seat.username, *line.points] for line in kept if line.graded]
    step = (
        "it as a text column; edit that to be a score" if len(titles) == 1 else "text columns; edit them to be scores"
    )
    advice = f"Blackboard adds {step} out of {_totals(assessments)}."
    return GradeFile([["Username", *titles], *rows], len(kept), left_out, advice)


LAYOUTS = {"moodle": moodle, "canvas": canvas, "brightspace": brightspace, "blackboard": blackboard}


def _of_one(name: str, assessment: Assessment, rows: Sequence[Standing]) -> GradeFile:
    return LAYOUTS[name]([assessment], [Line(row.seat, [row]) for row in rows])


WRITERS = {name: partial(_of_one, name) for name in LAYOUTS}
"""The same layouts, for one assessment."""
