"""An assessment's results as tables: for people, and for Moodle's and Canvas's grade imports."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from quizzes.assessments import grading
from quizzes.assessments.models import Assessment
from quizzes.attempts.models import Question
from quizzes.attempts.results import Tally
from quizzes.cohorts.rosters import CANVAS

Table = Iterator[list[Any]]


def _percent(score: Tally | None) -> float | None:
    return round(100 * score.right / score.total, 2) if score else None


def _local(moment: datetime, assessment: Assessment) -> str:
    return moment.astimezone(ZoneInfo(assessment.time_zone)).isoformat(timespec="seconds")


def grades(assessment: Assessment) -> Table:
    yield ["name", "email", "id", "level", "status", "attempts", "right", "out_of", "percent", "passed"]
    for row in grading.standings(assessment):
        seat, best = row.seat, row.best
        score = [
            best and best.right,
            best and best.total,
            _percent(best),
            {True: "yes", False: "no", None: ""}[row.passed],
        ]
        yield [seat.name, seat.email, seat.student_id, seat.level_id, row.status, len(row.attempts), *score]


def answers(assessment: Assessment) -> Table:
    """A study's has no times, which could match a pseudonym to a person."""
    timed = not assessment.cohort.is_study
    head = ["name", "id", "level", "attempt", "question", "clip", "origin", "truth", "answer", "correct", "dropped"]
    yield [*head, "ai", "model", "confidence", "output", "seconds", *["answered_at"] * timed]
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
            else []
        )
        yield [seat.name, seat.student_id, attempt.level_id, number, *asked, *graded, *how]


def moodle(assessment: Assessment) -> Table:
    """Out of 100, which is what Moodle gives a new grade item."""
    yield ["username", "idnumber", "email", assessment.title]
    for row in grading.standings(assessment):
        if row.best and row.seat.keys:
            yield [row.seat.username, row.seat.student_id, row.seat.email, _percent(row.best)]


def canvas(assessment: Assessment) -> Table:
    """Only learners whom Canvas gave us, under its own ID."""
    yield [*CANVAS, assessment.title]
    yield ["Points Possible", "", "", "", "", assessment.items.filter(dropped=False).count()]
    for row in grading.standings(assessment):
        if row.seat.canvas:
            yield [*(row.seat.canvas[title] for title in CANVAS), row.best and row.best.right]


TABLES = {"grades": grades, "answers": answers, "moodle": moodle, "canvas": canvas}
