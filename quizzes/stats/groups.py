"""Groups of learners, summarised and compared in pairs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import fmean

from quizzes.stats import ttests

OVERALL = "overall"


@dataclass(frozen=True)
class Group:
    group: str
    scores: Sequence[float]
    """One accuracy for each learner."""

    @property
    def n(self) -> int:
        return len(self.scores)

    @cached_property
    def mean(self) -> float | None:
        return fmean(self.scores) if self.scores else None

    @cached_property
    def sd(self) -> float | None:
        return ttests.sd(self.scores)


@dataclass(frozen=True)
class Pair:
    a: str
    b: str
    test: ttests.Comparison
    holm_p: float | None
    """Welch's p, corrected over the pairs of one scope."""
    student_holm_p: float | None

    @property
    def significant(self) -> bool:
        return self.holm_p is not None and self.holm_p < ttests.ALPHA


def pairs(groups: Sequence[Group]) -> list[Pair]:
    compared = [(a.group, b.group, ttests.compare(a.scores, b.scores)) for a, b in combinations(groups, 2)]
    welch = ttests.holm([test.welch.p if test.welch else None for _, _, test in compared])
    student = ttests.holm([test.student.p if test.student else None for _, _, test in compared])
    return [Pair(*pair, first, second) for pair, first, second in zip(compared, welch, student, strict=True)]


def grouped(scores: Mapping[str, Sequence[float]]) -> list[Group]:
    """Sorted scores, so that their order tells nothing of who is who."""
    return [Group(name, sorted(values)) for name, values in scores.items()]
