"""Compares training levels on finished quizzes. Practice rounds are left out: each learner's are different."""

from dataclasses import dataclass

from django.db.models import Count, F, Q

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from classifier.findings import CLASSES, Origin, display
from quizzes.attempts import results
from quizzes.attempts.models import Question
from quizzes.attempts.results import Tally
from quizzes.people.models import Level
from quizzes.stats.groups import OVERALL, Group, grouped, pairs
from quizzes.stats.study import Figures, comparison


@dataclass(frozen=True)
class Scope:
    """All sounds, or one class."""

    scope: str
    name: str
    groups: list[Group]
    comparisons: list[Figures]
    ai: float | None
    """Over the very questions that the learners got, so that it meets the same mix of classes."""


@dataclass(frozen=True)
class Report:
    dataset: Dataset
    simulated: bool
    names: dict[str, str]
    scopes: list[Scope]
    pooling: str = ""

    @property
    def learners(self) -> int:
        return sum(group.n for group in self.scopes[0].groups)


def choices() -> list[tuple[bool, Dataset]]:
    """Each report that has data, as (simulated learners, data set): real learners and patients first."""
    found = results.finished_quizzes().values_list("learner__is_simulated", "dataset").distinct()
    listed = [(simulated, DATASETS[key]) for simulated, key in found]
    return sorted(listed, key=lambda one: (one[0], list(Origin).index(one[1].origin), one[1].key != "sprsound"))


def build(dataset: Dataset, *, simulated: bool) -> Report:
    attempts = results.finished_quizzes().filter(dataset=dataset.key, learner__is_simulated=simulated)
    answers = Question.objects.filter(attempt__in=attempts)
    by_level = results.accuracies_by_level(attempts)
    names = {level.slug: level.name for level in Level.objects.all() if level.slug in by_level}
    counted = answers.values_list("label").annotate(
        right=Count("pk", filter=Q(label=F("prediction__label"))), total=Count("pk")
    )
    ai = {label: Tally(right, total) for label, right, total in counted}
    ai[OVERALL] = Tally(sum(one.right for one in ai.values()), sum(one.total for one in ai.values()))
    scopes = []
    for scope in (OVERALL, *map(str, CLASSES)):
        groups = grouped({level: by_level[level].get(scope, []) for level in names})
        name = "All sounds" if scope == OVERALL else display(scope)
        scopes.append(
            Scope(
                scope,
                name,
                groups,
                [comparison(pair, scope) for pair in pairs(groups)],
                ai.get(scope, Tally(0, 0)).accuracy,
            )
        )
    return Report(dataset, simulated, names, scopes, results.pooling_note(attempts))
