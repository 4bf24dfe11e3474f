"""The answers of a listening study, as arrays with one entry for each answer."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
LABELS = ("normal", "crackles", "wheezes", "rhonchi")
NONE = -1
CODES = {label: code for code, label in enumerate(LABELS)} | {"": NONE, None: NONE}


def coded(labels: Iterable[str | None]) -> Array:
    return np.fromiter(map(CODES.__getitem__, labels), np.int8)


def numbered(values: Iterable[Hashable]) -> tuple[Array, list[Any]]:
    """A number from 0 for each value, and the distinct values in that order."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(value, len(seen)) for value in values], np.intp), list(seen)


def renumbered(ids: Array) -> tuple[Array, Array]:
    """The distinct ids in order, and each entry's place among them. It counts where that beats sorting."""
    if not len(ids) or ids.max() > 8 * len(ids):
        return np.unique(ids, return_inverse=True)
    present = np.bincount(ids) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[ids]


def firsts(numbers: Array) -> Array:
    """Where each of the numbers from 0 first occurs."""
    found = np.full(numbers.max() + 1, len(numbers))
    np.minimum.at(found, numbers, np.arange(len(numbers)))
    return found


def means(values: Array, by: Array) -> tuple[Array, Array]:
    """The distinct numbers of `by`, and the mean of `values` for each."""
    counts = np.bincount(by)
    present = np.flatnonzero(counts)
    return present, np.bincount(by, values)[present] / counts[present]


@dataclass(frozen=True)
class Responses:
    """Labels are indices into `LABELS`. A learner belongs to one group, and answers a clip at most once."""

    groups: Sequence[str]
    clips: Sequence[Any]
    group: Array
    learner: Array
    clip: Array
    patient: Array
    truth: Array
    answer: Array
    ai: Array
    """`NONE` where the AI's answer is not known."""
    p_abnormal: Array
    """NaN where it is not known."""
    second_looks: Mapping[str, Array] = field(default_factory=dict)
    pre_test: Array | None = None
    """The learner's accuracy in the pre-test, or NaN."""
    arm: Array | None = None
    """In a randomised study, the learner's arm: 0 for control, 1 for intervention, or `NONE`."""

    @property
    def right(self) -> Array:
        return self.answer == self.truth

    @property
    def final_answer(self) -> Array:
        """After the last second look that was given."""
        said = self.answer
        for aided in self.second_looks.values():
            said = np.where(aided == NONE, said, aided)
        return said

    def where(self, rows: Array) -> "Responses":
        """Some of the answers, with learners, clips and patients numbered as before."""
        at = np.flatnonzero(rows)
        if len(at) == len(rows):
            return self
        arrays: dict[str, Any] = {name: one[at] for name, one in vars(self).items() if isinstance(one, np.ndarray)}
        return replace(self, second_looks={aid: said[at] for aid, said in self.second_looks.items()}, **arrays)
