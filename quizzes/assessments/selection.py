"""Chooses the clips of a test, or of two matched tests. Nothing here touches the database."""

from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random
from statistics import fmean

from quizzes.attempts.drawing import Candidate, Pools

TRIES = 300


def _spread(
    pool: Sequence[Candidate], count: int, used: Counter[str], borrowed: set[int], rng: Random
) -> list[Candidate]:
    """As few borrowed clips, and then as many patients, as there can be."""
    left, chosen = rng.sample(pool, len(pool)), []
    for _ in range(min(count, len(left))):
        chosen.append(min(left, key=lambda one: (one.clip in borrowed, used[one.patient])))
        left.remove(chosen[-1])
        used[chosen[-1].patient] += 1
    return chosen


def _one(pools: Pools, counts: Mapping[str, int], borrowed: set[int], rng: Random) -> dict[str, list[Candidate]]:
    used: Counter[str] = Counter()
    scarcest_first = sorted(counts, key=lambda label: len(pools[label]))
    return {label: _spread(pools[label], counts[label], used, borrowed, rng) for label in scarcest_first}


def select(
    pools: Pools, counts: Mapping[str, int], *, pair: bool, borrowed: set[int], rng: Random
) -> list[dict[str, list[Candidate]]]:
    """One test, or two that share no patient and are as alike in difficulty as can be found, class by class.

    A class comes out short where its pool cannot supply it.
    """
    if not pair:
        return [_one(pools, counts, borrowed, rng)]
    patients = sorted({one.patient for pool in pools.values() for one in pool})

    def halves() -> list[dict[str, list[Candidate]]]:
        first = set(rng.sample(patients, len(patients) // 2))
        sides = (
            {label: [one for one in pool if (one.patient in first) is side] for label, pool in pools.items()}
            for side in (True, False)
        )
        return [_one(side, counts, borrowed, rng) for side in sides]

    def cost(tests: list[dict[str, list[Candidate]]]) -> tuple[int, int, float]:
        chosen = [one for test in tests for clips in test.values() for one in clips]
        means = [[fmean([one.difficulty for one in test[label]] or [0]) for test in tests] for label in counts]
        return -len(chosen), sum(one.clip in borrowed for one in chosen), sum(abs(a - b) for a, b in means)

    return min((halves() for _ in range(TRIES)), key=cost)
