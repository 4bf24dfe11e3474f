"""What a set of answers adds up to."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Count, F, Q, QuerySet

from classifier.findings import display
from quizzes.attempts.models import Answer, Attempt
from quizzes.stats.groups import OVERALL

GRADES = ((0.85, "A"), (0.7, "B"), (0.55, "C"), (0.4, "D"), (0.0, "F"))
"""In Kim et al., fellows averaged 84% and students 60%; guessing gives 25%."""


@dataclass(frozen=True)
class Tally:
    right: int
    total: int

    @classmethod
    def of(cls, outcomes: Iterable[bool | None]) -> "Tally":
        """None is not counted."""
        counted = [outcome for outcome in outcomes if outcome is not None]
        return cls(sum(counted), len(counted))

    @property
    def accuracy(self) -> float | None:
        return self.right / self.total if self.total else None


@dataclass(frozen=True)
class Score:
    """A learner and the AI on the same clips."""

    label: str
    name: str
    learner: Tally
    ai: Tally


@dataclass(frozen=True)
class Result:
    overall: Score
    classes: list[Score]
    misses: list[Answer]

    @property
    def grade(self) -> str:
        return next(letter for least, letter in GRADES if (self.overall.learner.accuracy or 0) >= least)

    @property
    def lead(self) -> int:
        """How many more the learner got right than the AI."""
        return self.overall.learner.right - self.overall.ai.right


def answers() -> QuerySet[Answer]:
    """In the order given, without the bulky fields that only feedback needs."""
    rows = Answer.objects.select_related("question", "prediction").order_by("answered_at")
    return rows.defer("prediction__timeline", "prediction__events")


def summarise(given: Sequence[Answer], labels: Iterable[str]) -> Result:
    def score(label: str, name: str, part: Sequence[Answer]) -> Score:
        return Score(label, name, Tally.of(one.correct for one in part), Tally.of(one.ai_correct for one in part))

    classes = [score(label, display(label), [one for one in given if one.label == label]) for label in labels]
    return Result(score(OVERALL, "Overall", given), classes, [one for one in given if not one.correct])


def result_of(attempt: Attempt) -> Result:
    return summarise(list(answers().filter(question__attempt=attempt)), attempt.options)


def finished_quizzes() -> QuerySet[Attempt]:
    """The attempts on which learners can be compared."""
    return Attempt.objects.filter(kind=Attempt.Kind.QUIZ, finished_at__isnull=False)


def accuracies_by_level(attempts: QuerySet[Attempt]) -> dict[str, dict[str, list[float]]]:
    """By level and then by class or `OVERALL`, one accuracy for each learner.

    Someone who changed level counts once, with the quizzes of their latest, so that groups stay independent.
    """
    latest = dict(attempts.order_by("started_at").values_list("learner", "level"))
    rows = (
        Answer.objects.filter(question__attempt__in=attempts)
        .values_list("question__attempt__learner", "level", "label")
        .annotate(right=Count("pk", filter=Q(choice=F("label"))), total=Count("pk"))
    )
    right: Counter[tuple[int, str]] = Counter()
    total: Counter[tuple[int, str]] = Counter()
    for learner, level, label, hits, count in rows:
        if latest.get(learner) == level:
            for scope in (OVERALL, label):
                right[learner, scope] += hits
                total[learner, scope] += count
    scores: dict[str, dict[str, list[float]]] = {}
    for (learner, scope), count in total.items():
        scores.setdefault(latest[learner], {}).setdefault(scope, []).append(right[learner, scope] / count)
    return scores
