"""The order in which recordings are worth having."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from classifier.datasets.base import Source
from classifier.evidence import marked_spans

T = TypeVar("T")
ENOUGH_MARKS = 4


def in_turns(items: Iterable[T], kind: Callable[[T], Hashable]) -> list[T]:
    """The first of each kind, then the second of each, and so on."""
    kinds = defaultdict(list)
    for item in items:
        kinds[kind(item)].append(item)
    return [item for turn in itertools.zip_longest(*kinds.values()) for item in turn if item is not None]


def best_marked_first(sources: Sequence[Source]) -> list[Source]:
    """Classes and patients take turns, so that any first part makes a quiz. Equals keep their order."""
    ranked = sorted(sources, key=lambda one: -min(len(marked_spans(one.label, one.events)), ENOUGH_MARKS))
    by_patient = in_turns(ranked, lambda one: (one.patient_key, one.label))
    return in_turns(by_patient, lambda one: (one.dataset, one.label))
