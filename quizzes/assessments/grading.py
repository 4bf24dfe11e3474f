"""An assessment's results, by learner and by clip, and regrading."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np
from django.db import transaction
from django.db.models import Count, F, Q, QuerySet

from classifier.findings import CLASSES
from quizzes.assessments import protocol
from quizzes.assessments.models import CREDITED, Assessment, ExtraTime, Item, Regrade, Sitting
from quizzes.assessments.sitting import attempts_at
from quizzes.attempts.models import Attempt, Question
from quizzes.attempts.results import Tally
from quizzes.audit import log
from quizzes.cohorts.models import Seat
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.stats import items as item_statistics

MIN_STRONG = 3
FEWEST_LEARNERS, ENOUGH_LEARNERS = 5, 30


@dataclass
class Standing:
    """One learner in one assessment. Their best finished attempt is their grade; a blank counts as wrong."""

    assessment: Assessment
    seat: Seat
    extra_minutes: int = 0
    attempts: list[tuple[Attempt, Tally, int]] = field(default_factory=list)
    """Each with its score and how many it has answered."""

    @property
    def running(self) -> tuple[Attempt, Tally, int] | None:
        return next((one for one in self.attempts if not one[0].over), None)

    @property
    def best(self) -> Tally | None:
        return max(
            (score for attempt, score, _ in self.attempts if attempt.over), key=lambda one: one.right, default=None
        )

    @property
    def percent(self) -> float | None:
        return round(100 * best.right / best.total, 2) if (best := self.best) else None

    @property
    def passed(self) -> bool | None:
        mark, best = self.assessment.pass_mark, self.best
        return 100 * best.right >= mark * best.total if mark and best else None

    @property
    def status(self) -> str:
        if self.running:
            return "Under way"
        if self.attempts:
            return "Finished" if self.attempts[-1][0].finished_at else "Out of time"
        return "Not started" if self.seat.learner_id else "Not joined"

    @property
    def state(self) -> str:
        return self.assessment.state_for(self.extra_minutes)

    @property
    def closes_at(self) -> datetime | None:
        return self.assessment.closing(self.extra_minutes)

    @property
    def minutes(self) -> int | None:
        return self.assessment.minutes and self.assessment.minutes + self.extra_minutes

    @cached_property
    def step(self) -> protocol.Step:
        return protocol.Step() if self.attempts else protocol.step_of(self.assessment, self.seat)

    @property
    def result_shown(self) -> bool:
        return self.best is not None and all(attempt.result_shown for attempt, _, _ in self.attempts if attempt.over)


def _scored(attempts: QuerySet[Attempt]) -> list[tuple[Attempt, Tally, int]]:
    counts, credited = Q(questions__dropped=False), Q(questions__credited=True)
    attempts = attempts.annotate(
        right=Count("questions", filter=credited | counts & Q(questions__answer__choice=F("questions__label"))),
        total=Count("questions", filter=credited | counts),
        answered=Count("questions__answer"),
    )
    return [(one, Tally(one.right, one.total), one.answered) for one in attempts]


def standings(assessment: Assessment, seats: QuerySet[Seat] | None = None) -> list[Standing]:
    seats = assessment.cohort.seats.all() if seats is None else seats
    extra = dict(assessment.extra_times.values_list("seat", "minutes"))
    rows = [Standing(assessment, seat, extra.get(seat.pk, 0)) for seat in seats.select_related("level")]
    by_learner = {row.seat.learner_id: row for row in rows}
    for scored in _scored(attempts_at(assessment).filter(learner__seats__in=seats)):
        if row := by_learner.get(scored[0].learner_id):
            row.attempts.append(scored)
    return rows


def standings_of(learner: User, seats: Collection[Seat]) -> list[Standing]:
    """One for each assessment that is published to the cohorts of these seats, which are the learner's own."""
    by_cohort, rows = {seat.cohort_id: seat for seat in seats}, {}
    for one in Assessment.objects.filter(cohort__in=by_cohort, published_at__isnull=False):
        one.cohort = by_cohort[one.cohort_id].cohort
        rows[one.pk] = Standing(one, by_cohort[one.cohort_id])
    for assessment, minutes in ExtraTime.objects.filter(seat__in=seats).values_list("assessment", "minutes"):
        if assessment in rows:
            rows[assessment].extra_minutes = minutes
    sat = dict(Sitting.objects.filter(attempt__learner=learner).values_list("attempt", "assessment"))
    if listed := [attempt for attempt, assessment in sat.items() if assessment in rows]:
        for scored in _scored(Attempt.objects.filter(pk__in=listed).order_by("started_at")):
            rows[sat[scored[0].pk]].attempts.append(scored)
    return list(rows.values())


@dataclass(frozen=True)
class ItemResult:
    item: Item
    chosen: dict[str, int]
    facility: float | None
    discrimination: float | None
    doubted_for: str
    """What most strong learners said, if they and the AI both disagree with the label."""


@dataclass(frozen=True)
class Analysis:
    learners: int
    reliability: float | None
    items: list[ItemResult]

    @property
    def shown_reliability(self) -> float | None:
        """Below zero it is no share of anything, and from a handful of learners it is noise."""
        return self.reliability if self.learners >= FEWEST_LEARNERS and (self.reliability or 0) > 0 else None

    @property
    def caution(self) -> str:
        if self.learners < FEWEST_LEARNERS:
            return (
                f"Too few learners have finished to judge the test or its clips. It takes at least {FEWEST_LEARNERS}."
            )
        if self.shown_reliability is None:
            return "Scores differ no more than chance would make them, so this test does not yet tell learners apart."
        return f"With fewer than {ENOUGH_LEARNERS} learners, these figures are rough." * (
            self.learners < ENOUGH_LEARNERS
        )


def analyse(assessment: Assessment, rows: list[Standing]) -> Analysis:
    """On each learner's first attempt, once it is over."""
    items = list(assessment.items.select_related("prediction", "clip__recording").defer("clip__waveform"))
    firsts = {row.attempts[0][0].pk for row in rows if row.attempts and row.attempts[0][0].over}
    said: dict[object, dict[int, str]] = defaultdict(dict)
    questions = Question.objects.filter(attempt__sitting__assessment=assessment, answer__isnull=False)
    for attempt, clip, choice in questions.values_list("attempt", "clip", "answer__choice"):
        said[attempt][clip] = choice
    choices = np.array([[said[pk].get(item.clip_id, "") for item in items] for pk in firsts], str).reshape(
        len(firsts), len(items)
    )
    right, counts = choices == np.array([item.label for item in items]), np.array([not item.dropped for item in items])
    results = []
    for column, item in enumerate(items):
        rest = right[:, counts & (np.arange(len(items)) != column)].sum(axis=1)
        strong = choices[rest >= np.quantile(rest, 2 / 3), column] if len(firsts) >= MIN_STRONG else choices[:0, column]
        against = Counter(str(choice) for choice in strong if choice and choice != item.label)
        doubted = (
            len(strong) >= MIN_STRONG and 2 * against.total() > len(strong) and item.prediction.label != item.label
        )
        results.append(
            ItemResult(
                item,
                chosen={label: int((choices[:, column] == label).sum()) for label in CLASSES},
                facility=float(right[:, column].mean()) if firsts else None,
                discrimination=item_statistics.correlation(right[:, column], rest),
                doubted_for=against.most_common(1)[0][0] if doubted else "",
            )
        )
    return Analysis(len(firsts), item_statistics.kr20(right[:, counts]), results)


def count_as(item: Item, label: str) -> None:
    dropped = label in ("", CREDITED)
    if dropped and not item.assessment.items.filter(dropped=False).exclude(pk=item.pk).exists():
        raise Conflict("last_clip", "This is the last clip that counts, so it cannot be dropped or credited.")
    values = {"label": item.label if dropped else label, "dropped": dropped, "credited": label == CREDITED}
    Item.objects.filter(pk=item.pk).update(**values)
    Question.objects.filter(attempt__sitting__assessment=item.assessment_id, clip=item.clip_id).update(**values)


@transaction.atomic
def regrade(*, item: Item, label: str, by: User, reason: str = "") -> None:
    """Give a clip another label in this assessment, `CREDITED` to make everyone right, or "" to drop it.

    Another regrade takes it back.
    """
    item = Item.objects.select_for_update().get(pk=item.pk)
    if label != item.counts_as:
        count_as(item, label)
        Regrade.objects.create(item=item, by=by, before=item.counts_as, after=label, reason=reason)
        change = f"from {item.counts_as or 'dropped'} to {label or 'dropped'}"
        text = f"Regraded clip {item.clip_id} of “{item.assessment}” {change}."
        log.record(log.Kind.GRADE, f"{text} {reason}".strip(), by=by, cohort=item.assessment.cohort)
