"""Chooses the clips of a quiz. Nothing here touches the database."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import NamedTuple

from quizzes.common.errors import Conflict

TRIES = 200


class Candidate(NamedTuple):
    clip: int
    patient: str
    difficulty: float = 0
    preferred: bool = False

    @classmethod
    def of(cls, clip: int, dataset: str, patient: str, difficulty: float = 0) -> "Candidate":
        """A clip with no known patient counts as its own."""
        return cls(clip, f"{dataset}/{patient}" if patient else str(clip), difficulty)


Pools = Mapping[str, Sequence[Candidate]]
Preference = Callable[[Candidate, Sequence[Candidate]], tuple[int, ...]]
"""Ranks a candidate, given those already drawn. The lowest is taken, and chance breaks ties."""


def draw_labels(
    supply: Mapping[str, int], length: int, rng: Random, weights: Mapping[str, float] | None = None
) -> list[str]:
    """Each label is an independent draw, so counting the earlier ones does not help to guess the next.

    Only a quiz that is very lopsided, or would need more of one than there is, is drawn again.
    """
    labels = [label for label, count in supply.items() if count]
    if len(labels) < 2 or sum(supply.values()) < length:
        raise Conflict(
            "too_few_clips",
            f"There are too few clips for {length} questions of this kind: {sum(supply.values())}, "
            f"of {len(labels)} {'class' if len(labels) == 1 else 'classes'}. Choose other sounds or fewer questions.",
        )
    least, most = int(0.4 * length / len(labels)), length if weights else math.ceil(1.75 * length / len(labels))

    def some(labels: Sequence[str], count: int) -> list[str]:
        return rng.choices(labels, [weights[label] for label in labels] if weights else None, k=count)

    for _ in range(TRIES):
        counts = Counter(drawn := some(labels, length))
        if all(min(least, supply[label]) <= counts[label] <= min(most, supply[label]) for label in labels):
            return drawn
    drawn = []  # a class is too scarce for its share, so the others make up for it
    while len(drawn) < length:
        drawn += some([label for label in labels if drawn.count(label) < supply[label]], 1)
    rng.shuffle(drawn)
    return drawn


def new_to(heard: Sequence[Candidate]) -> Preference:
    """Unheard clips of the least heard patients first, so that people learn the sound and not the clip.

    Being preferred counts only among clips heard equally often, so a few preferred ones repeat no more than the rest.
    """
    clips, patients = Counter(one.clip for one in heard), Counter(one.patient for one in heard)

    def rank(candidate: Candidate, drawn: Sequence[Candidate]) -> tuple[int, ...]:
        in_this_quiz = sum(one.patient == candidate.patient for one in drawn)
        return clips[candidate.clip], in_this_quiz, not candidate.preferred, patients[candidate.patient]

    return rank


def draw(
    pools: Pools, length: int, preference: Preference, rng: Random, weights: Mapping[str, float] | None = None
) -> list[Candidate]:
    """No clip comes twice."""
    left = {label: rng.sample(pool, len(pool)) for label, pool in pools.items()}
    drawn: list[Candidate] = []
    for label in draw_labels({label: len(pool) for label, pool in pools.items()}, length, rng, weights):
        drawn.append(min(left[label], key=lambda candidate: preference(candidate, drawn)))
        left[label].remove(drawn[-1])
    return drawn
