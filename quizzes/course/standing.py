"""Where learners are in the course. It is worked out from their answers, and never stored."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from django.db.models import Count, F, Q

from quizzes.course.models import Run
from quizzes.course.units import PLACEMENT, SKIPS, TRIES, UNITS, Unit


class Try(NamedTuple):
    attempt: UUID
    unit: str
    started_at: datetime
    finished_at: datetime | None
    right: int
    """Of the clips that were played."""


class Stop(NamedTuple):
    unit: Unit
    state: str
    """`passed`, `skipped` by the placement, `tried` often enough to go on, or empty."""
    best: int | None


@dataclass
class Standing:
    tries: list[Try] = field(default_factory=list)

    def scores(self, unit: Unit) -> list[int]:
        return [one.right for one in self.tries if one.unit == unit.key and one.finished_at]

    @property
    def placed(self) -> bool:
        return bool(self.scores(PLACEMENT))

    @property
    def skipped(self) -> int:
        """Only the first placement counts."""
        return max(
            (units for least in self.scores(PLACEMENT)[:1] for at, units in SKIPS.items() if least >= at), default=0
        )

    @property
    def stops(self) -> list[Stop]:
        found = []
        for number, unit in enumerate(UNITS.values()):
            best = max(scores := self.scores(unit), default=None)
            reasons = {"passed": (best or 0) >= unit.to_pass, "skipped": number < self.skipped}
            reasons["tried"] = len(scores) >= TRIES
            found.append(Stop(unit, next((state for state, holds in reasons.items() if holds), ""), best))
        return found

    @property
    def due(self) -> Unit | None:
        return next((stop.unit for stop in self.stops if not stop.state), None)

    @property
    def done(self) -> int:
        return sum(bool(stop.state) for stop in self.stops)

    @property
    def share(self) -> float:
        return self.done / len(UNITS)

    @property
    def last_at(self) -> datetime | None:
        return max((one.finished_at or one.started_at for one in self.tries), default=None)


def of_learners(learners: Collection[int]) -> dict[int, Standing]:
    right = Q(
        attempt__questions__answer__choice=F("attempt__questions__label"),
        attempt__questions__answer__seconds__isnull=False,
    )
    runs = Run.objects.filter(attempt__learner__in=learners).annotate(right=Count("attempt__questions", filter=right))
    found: dict[int, Standing] = defaultdict(Standing)
    for learner, *row in runs.order_by("attempt__started_at").values_list(
        "attempt__learner", "attempt", "unit", "attempt__started_at", "attempt__finished_at", "right"
    ):
        found[learner].tries.append(Try(*row))  # type: ignore[arg-type]
    return found


def of(learner: int | None) -> Standing:
    return of_learners([learner])[learner] if learner else Standing()
