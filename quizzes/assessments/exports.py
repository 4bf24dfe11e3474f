"""An assessment's results as tables: for people, and for an LMS's grade import."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from quizzes.assessments import grading, lms_grades
from quizzes.assessments.models import Assessment
from quizzes.attempts.models import Question

Table = Iterator[list[Any]]


def _local(moment: datetime, assessment: Assessment) -> str:
    return moment.astimezone(ZoneInfo(assessment.time_zone)).isoformat(timespec="seconds")


def grades(assessment: Assessment) -> Table:
    yield ["name", "email", "id", "level", "status", "attempts", "right", "out_of", "percent", "passed"]
    for row in grading.standings(assessment):
        seat, best = row.seat, row.best
        score = [
            best and best.right,
            best and best.total,
            row.percent,
            {True: "yes", False: "no", None: ""}[row.passed],
        ]
        yield [seat.name, seat.email, seat.student_id, seat.level_id, row.status, len(row.attempts), *score]


def answers(assessment: Assessment) -> Table:
    """A study's has no times, which could match a pseudonym to a person."""
    timed = not assessment.cohort.is_study
    head = ["name", "id", "level", "attempt", "question", "clip", "origin", "truth", "answer", "correct", "dropped"]
    yield [*head, "ai", "model", "confidence", "output", "seconds", *["answered_at"] * timed, "credited"]
    who = {
        one[0].pk: (row.seat, one[0], number)
        for row in grading.standings(assessment)
        for number, one in enumerate(row.attempts, 1)
    }
    questions = Question.objects.filter(attempt__sitting__assessment=assessment).select_related("answer", "prediction")
    for question in questions.defer("prediction__timeline", "prediction__events").order_by(
        "attempt__sitting", "number"
    ):
        if question.attempt_id not in who:
            continue
        (seat, attempt, number), given, ai = who[question.attempt_id], question.given, question.prediction
        asked = [question.number, question.clip_id, assessment.source.origin.value, question.label]
        graded = [given and given.choice, int(question.correct), int(question.dropped), ai.label, ai.model_version]
        how = (
            [given.confidence, given.output, given.seconds, *[_local(given.answered_at, assessment)] * timed]
            if given
            else [None] * (3 + timed)
        )
        yield [seat.name, seat.student_id, attempt.level_id, number, *asked, *graded, *how, int(question.credited)]


def _for_lms(name: str, assessment: Assessment) -> Table:
    return iter(lms_grades.WRITERS[name](assessment, grading.standings(assessment)).rows)


def moodle(assessment: Assessment) -> Table:
    return _for_lms("moodle", assessment)


def canvas(assessment: Assessment) -> Table:
    return _for_lms("canvas", assessment)


TABLES: dict[str, Callable[[Assessment], Table]] = {"grades": grades, "answers": answers} | {
    name: partial(_for_lms, name) for name in lms_grades.WRITERS
}
