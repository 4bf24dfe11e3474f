"""Every learner's grade in every published assessment of a cohort."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from quizzes.assessments import grading, lms_grades
from quizzes.assessments.lms_grades import GradeFile, Line
from quizzes.assessments.models import Assessment
from quizzes.cohorts.models import Cohort


@dataclass(frozen=True)
class Column:
    assessment: Assessment
    finished: int
    mean: float | None
    """In percent, over the learners who have a grade."""


@dataclass(frozen=True)
class Gradebook:
    assessments: list[Assessment]
    lines: list[Line]

    @property
    def columns(self) -> Iterator[Column]:
        for at, assessment in enumerate(self.assessments):
            grades = [grade for line in self.lines if (grade := line.standings[at].percent) is not None]
            yield Column(assessment, len(grades), fmean(grades) if grades else None)

    def for_lms(self, name: str) -> GradeFile:
        return lms_grades.LAYOUTS[name](self.assessments, self.lines)

    def for_people(self) -> Iterator[list[Any]]:
        """A learner with no grade has empty cells, and never a zero."""
        head = ["name", "email", "id", "username", "level"]
        for assessment, title in zip(self.assessments, lms_grades.distinct(map(str, self.assessments)), strict=True):
            head += [f"{title}: right of {lms_grades.out_of(assessment)}", f"{title}: percent"]
            head += [f"{title}: passed"] * bool(assessment.pass_mark)
        yield head
        for line in self.lines:
            seat = line.seat
            row: list[Any] = [seat.name, seat.email, seat.student_id, seat.username, seat.level_id]
            for standing, points in zip(line.standings, line.points, strict=True):
                row += [points, standing.percent]
                row += [{True: "yes", False: "no", None: ""}[standing.passed]] * bool(standing.assessment.pass_mark)
            yield row


def gradebook_of(cohort: Cohort) -> Gradebook:
    assessments, seats = list(cohort.assessments.exclude(published_at=None)), list(cohort.seats.all())
    columns = [{row.seat.pk: row for row in grading.standings(one)} for one in assessments]
    lines = [
        # Someone may be removed between two queries.
        Line(seat, [column[seat.pk] for column in columns])
        for seat in seats
        if all(seat.pk in column for column in columns)
    ]
    return Gradebook(assessments, lines)
