"""What a set of answers adds up to."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from django.db.models import Count, F, Max, Q, QuerySet

from classifier.findings import display
from quizzes.attempts.models import Attempt, Question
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
    misses: list[Question]
    unanswered: int = 0
    credited: int = 0
    """Questions that a regrade made right for everyone. They are in the overall score alone, the AI's too."""

    @property
    def grade(self) -> str:
        return next(letter for least, letter in GRADES if (self.overall.learner.accuracy or 0) >= least)

    @property
    def lead(self) -> int:
        """How many more the learner got right than the AI."""
        return self.overall.learner.right - self.overall.ai.right


def questions() -> QuerySet[Question]:
    """Those that count, without the bulky fields that only feedback needs."""
    rows = Question.objects.filter(dropped=False).select_related("answer", "prediction")
    return rows.defer("prediction__timeline", "prediction__events")


def summarise(asked: Sequence[Question], labels: Iterable[str], credited: int = 0) -> Result:
    """A question with no answer counts as wrong, but under no class: extra time may yet reopen it."""

    def score(label: str, name: str, part: Sequence[Question]) -> Score:
        return Score(label, name, Tally.of(one.correct for one in part), Tally.of(one.ai_correct for one in part))

    classes = [
        score(label, display(label), [one for one in asked if one.given and one.label == label]) for label in labels
    ]
    overall = score(OVERALL, "Overall", asked)
    learner, ai = (Tally(one.right + credited, one.total + credited) for one in (overall.learner, overall.ai))
    misses = [one for one in asked if one.given and not one.correct]
    unanswered = sum(not one.given for one in asked)
    return Result(replace(overall, learner=learner, ai=ai), classes, misses, unanswered, credited)


def result_of(attempt: Attempt) -> Result:
    credited = attempt.questions.filter(credited=True).count() if attempt.is_set else 0
    return summarise(list(questions().filter(attempt=attempt)), attempt.options, credited)


def finished_quizzes() -> QuerySet[Attempt]:
    """The attempts on which learners can be compared."""
    return Attempt.objects.filter(kind=Attempt.Kind.QUIZ, finished_at__isnull=False)


def pooling_note(attempts: QuerySet[Attempt]) -> str:
    """Empty unless these quizzes were drawn by two rules."""
    quizzes = attempts.filter(kind=Attempt.Kind.QUIZ)
    counts = quizzes.aggregate(
        all=Count("pk"), old=Count("pk", filter=Q(any_clip=True)), last=Max("started_at", filter=Q(any_clip=True))
    )
    if not 0 < counts["old"] < counts["all"]:
        return ""
    return (
        f"Two kinds of quiz are pooled here: {counts['old']} of {counts['all']}, "
        f"the last on {counts['last']:%d %B %Y}, could draw thinly evidenced clips, "
        "and so were harder than the later ones."
    )


def accuracies_by_level(attempts: QuerySet[Attempt]) -> dict[str, dict[str, list[float]]]:
    """By level and then by class or `OVERALL`, one accuracy for each learner.

    Someone who changed level counts once, with the quizzes of their latest, so that groups stay independent.
    """
    latest = dict(attempts.order_by("started_at").values_list("learner", "level"))
    rows = (
        Question.objects.filter(attempt__in=attempts)
        .values_list("attempt__learner", "attempt__level", "label")
        .annotate(right=Count("pk", filter=Q(answer__choice=F("label"))), total=Count("pk"))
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
