"""Grade files in the layouts that Moodle, Canvas, Brightspace and Blackboard import, and who cannot be in them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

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


def _split(
    rows: Sequence[Standing], knows: Callable[[Seat], object], lacking: str
) -> tuple[list[Standing], list[tuple[Seat, str]]]:
    """One learner whom the LMS does not know can make it refuse the whole file, so only the roster's are named.

    A cohort with no roster has only what its learners typed.
    """
    has_roster = any(row.seat.listed for row in rows)
    reasons = [
        (row, NOT_LISTED if has_roster and not row.seat.listed else "" if knows(row.seat) else lacking) for row in rows
    ]
    return [row for row, why in reasons if not why], [(row.seat, why) for row, why in reasons if why and row.best]


def _caution(rows: Sequence[Standing]) -> str:
    return (
        ""
        if any(row.seat.listed for row in rows)
        else " Learners typed these themselves, so import a roster to be sure."
    )


def _out_of(assessment: Assessment) -> int:
    return assessment.items.exclude(dropped=True, credited=False).count()


def moodle(assessment: Assessment, rows: Sequence[Standing]) -> GradeFile:
    """Out of 100, which is what Moodle gives a new grade item. Moodle matches on one column, which must have no gap."""
    known = [row for row in rows if row.seat.listed] or rows

    def coverage(column: str) -> tuple[int, int]:
        having = [row for row in known if getattr(row.seat, MOODLE_COLUMNS[column])]
        return sum(bool(row.best) for row in having), len(having)

    column = max(MOODLE_NAMES, key=coverage)
    name = MOODLE_NAMES[column]
    kept, left_out = _split(rows, lambda seat: getattr(seat, MOODLE_COLUMNS[column]), f"has no {name}")
    lines = [[*(getattr(row.seat, one) for one in MOODLE_COLUMNS.values()), row.percent] for row in kept if row.best]
    advice = f"In Moodle's grade import, map from “{column}” to “{name}”.{_caution(rows)}"
    return GradeFile([[*MOODLE_COLUMNS, assessment.title], *lines], len(kept), left_out, advice)


def canvas_title(title: str) -> str:
    """Canvas drops a column that is named like its own totals, and takes "(12)" at the end for an assignment's id."""
    title = re.sub(r"\s*\((\d+)\)\s*$", r" \1", title).strip()
    title = CANVAS_TOTALS.sub(lambda match: f"{match[1]} test {match[2].lower()}", title)
    return f"{title} test" if title in CANVAS_RESERVED else title


def canvas(assessment: Assessment, rows: Sequence[Standing]) -> GradeFile:
    kept, left_out = _split(rows, lambda seat: seat.canvas, "is not from a Canvas export, so has no Canvas ID")
    title = canvas_title(assessment.title)
    head: list[list[Any]] = [[*CANVAS, title], ["Points Possible", "", "", "", "", _out_of(assessment)]]
    lines = [[*(row.seat.canvas[one] for one in CANVAS), row.best and row.best.right] for row in kept]
    renamed = f" The column is called “{title}”, since Canvas would misread the title." * (title != assessment.title)
    return GradeFile([*head, *lines], len(kept), left_out, f"In Canvas, choose Grades, then Import.{renamed}")


def brightspace(assessment: Assessment, rows: Sequence[Standing]) -> GradeFile:
    kept, left_out = _split(rows, lambda seat: seat.student_id or seat.username, "has no ID or username")
    title = f"{re.sub(r'[<>]', '', assessment.title)} Points Grade"
    lines = [[row.seat.student_id, row.seat.username, row.best.right, "#"] for row in kept if row.best]
    advice = f"In Brightspace's import, create a numeric grade item of {_out_of(assessment)} points.{_caution(rows)}"
    return GradeFile(
        [["OrgDefinedId", "Username", title, "End-of-Line Indicator"], *lines], len(kept), left_out, advice
    )


def blackboard(assessment: Assessment, rows: Sequence[Standing]) -> GradeFile:
    kept, left_out = _split(rows, lambda seat: seat.username, "has no username")
    title = assessment.title.replace("|", "-")  # what follows a bar is taken for a column's id
    lines = [[row.seat.username, row.best.right] for row in kept if row.best]
    advice = f"Blackboard adds it as a text column; edit that to be a score out of {_out_of(assessment)}."
    return GradeFile([["Username", title], *lines], len(kept), left_out, advice)


WRITERS = {"moodle": moodle, "canvas": canvas, "brightspace": brightspace, "blackboard": blackboard}
