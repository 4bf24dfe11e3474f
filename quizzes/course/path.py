"""Decides where Continue leads."""

from typing import NamedTuple

from django.urls import reverse

from quizzes.assessments import protocol
from quizzes.cases.choosing import next_case_url
from quizzes.course.models import Pointing
from quizzes.course.standing import Standing
from quizzes.course.units import PLACEMENT
from quizzes.people.models import User
from quizzes.practice import drills
from quizzes.sounds import library

CASE_AFTER = 5
"""The units that come before the first case. By then all four sounds are known."""
EXPERIENCED = ("resident", "fellow")
"""The training levels that are offered the placement first."""


class Step(NamedTuple):
    title: str
    url: str


def is_open() -> bool:
    return any(one.complete for one in library.collections())


def _unfinished(standing: Standing) -> Step | None:
    if not standing.tries:
        return None
    if not (last := standing.tries[-1]).finished_at:
        return Step("Finish your checks", reverse("quiz", args=[last.attempt]))
    waiting = Pointing.objects.filter(attempt=last.attempt, taps__isnull=True, clip__in=library.open_clips()).first()
    return Step(str(waiting), reverse("pointing", args=[waiting.pk])) if waiting else None


def next_step(learner: User, standing: Standing) -> Step:
    if step := _unfinished(standing):
        return step
    if not standing.due and any(one.state == "open" for one in protocol.post_tests_after_course(learner)):
        return Step("Take your study's post-test", reverse("assignments"))
    if pair := drills.due_pair(learner):
        return Step(f"Drill: {pair[0]} or {pair[1]}", reverse("drill", args=pair))
    if not standing.tries and learner.level_id in EXPERIENCED:
        return Step(PLACEMENT.title, reverse("unit", args=[PLACEMENT.key]))
    first_case_due = standing.done >= CASE_AFTER and not learner.case_works.exclude(finished_at=None).exists()
    if (first_case_due or not standing.due) and (url := next_case_url(learner)):
        return Step("Examine a patient", url)
    if unit := standing.due:
        return Step(f"{unit.title}{', once more' * bool(standing.scores(unit))}", reverse("unit", args=[unit.key]))
    return Step("Practise what you miss", reverse("practice"))
