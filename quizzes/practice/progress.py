"""A learner's own record, and what they should do next."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from django.utils import timezone

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from classifier.findings import CLASSES, display
from quizzes.attempts import results
from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.attempts.results import Result, Tally
from quizzes.people.models import User
from quizzes.practice import rounds, schedule
from quizzes.stats.groups import OVERALL
from quizzes.stats.published import KIM

MIN_PEERS = 5
"""Others, besides the learner: the average of fewer would give their scores away."""
LABELS = [finding.value for finding in CLASSES]


class Peers(NamedTuple):
    n: int
    you: float
    mean: float


@dataclass(frozen=True)
class Progress:
    """Figures are of one data set, since a simulated sound is no measure of a patient's. Mastery is of all."""

    dataset: Dataset
    datasets: list[Dataset]
    result: Result
    sessions: list[tuple[Attempt, Tally]]
    confusion: list[list[int]]
    confidence: list[tuple[str, Tally]]
    mastery: dict[str, schedule.Mastery]
    unplayed: int
    narrow: int
    """Answers with fewer than four options, as in a drill."""
    peers: Peers | None
    published: dict[str, dict[str, float]]
    advice: str


def of(learner: User, dataset: str = "") -> Progress | None:
    """Of `dataset`, or else of the one that the learner has answered most. None before any answer."""
    attempts = {one.pk: one for one in rounds.own_attempts(learner).order_by("started_at")}
    everything = list(results.questions().filter(attempt__in=rounds.own_attempts(learner), answer__isnull=False))
    by_dataset: dict[str, list[Question]] = defaultdict(list)
    for question in everything:
        by_dataset[attempts[question.attempt_id].dataset].append(question)
    if not by_dataset:
        return None
    keys = sorted(by_dataset, key=lambda key: -len(by_dataset[key]))
    dataset = dataset if dataset in keys else keys[0]
    given = by_dataset[dataset]
    outcomes = defaultdict(list)
    for question in given:
        outcomes[question.attempt_id].append(question.correct)
    pairs = Counter((one.label, one.answer.choice) for one in given)
    history, now = rounds.history(learner), timezone.now()
    mastery = {label: schedule.mastery(history, now, label) for label in LABELS}
    return Progress(
        dataset=DATASETS[dataset],
        datasets=[DATASETS[key] for key in keys],
        result=results.summarise(given, LABELS),
        sessions=[(one, Tally.of(outcomes[pk])) for pk, one in attempts.items() if pk in outcomes],
        confusion=[[pairs[label, choice] for choice in LABELS] for label in LABELS],
        confidence=[
            (name, Tally.of(one.correct for one in given if one.answer.confidence == value))
            for value, name in Answer.Confidence.choices
        ],
        mastery=mastery,
        unplayed=sum(one.seconds is None for one in history),
        narrow=sum(len(attempts[one.attempt_id].options) < len(LABELS) for one in given),
        peers=_peers(learner, dataset),
        published={level: group.accuracy for level, group in KIM.items()},
        advice=advice(mastery, schedule.needs(history, LABELS, now), everything),
    )


def _peers(learner: User, dataset: str) -> Peers | None:
    """On finished quizzes alone, which are alike for everyone. Those of release 0.1.0 were harder, and stay apart."""
    quizzes = results.finished_quizzes().filter(dataset=dataset, level=learner.level_id, learner__is_simulated=False)
    quizzes = quizzes.filter(any_clip=not quizzes.filter(learner=learner, any_clip=False).exists())
    own, others = (
        results.accuracies_by_level(part).get(str(learner.level_id), {}).get(OVERALL, [])
        for part in (quizzes.filter(learner=learner), quizzes.exclude(learner=learner))
    )
    return Peers(len(others), own[0], fmean(others)) if own and len(others) >= MIN_PEERS else None


def advice(mastery: dict[str, schedule.Mastery], need: dict[str, float], given: Sequence[Question]) -> str:
    def name(label: str) -> str:
        return "normal breathing" if label == "normal" else display(label).lower()

    if due := [label for label in mastery if mastery[label].due]:
        return f"Review {name(due[0])} next: it has been some days since you showed that you know the sound."
    if not (open_classes := [label for label in mastery if not mastery[label].mastered]):
        return "You have mastered all four classes, so try the subtle or the advanced sounds next."
    weakest = max(open_classes, key=need.__getitem__)
    missed = Counter(one.answer.choice for one in given if one.label == weakest and not one.correct)
    false_alarms = Counter(one.label for one in given if one.answer.choice == weakest and not one.correct)
    if false_alarms.total() > missed.total():
        reason = f"when you name the sound wrongly, it is most often {name(false_alarms.most_common(1)[0][0])}"
    elif missed:
        reason = f"when you miss the sound, you most often say {display(missed.most_common(1)[0][0]).lower()}"
    else:
        reason = f"you are at step {mastery[weakest].run} of the {schedule.RUN} that master the sound"
    return f"Practise {name(weakest)} next: {reason}."
