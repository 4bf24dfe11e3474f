"""A simulation: learners who answer at the rates of Kim et al.'s students take adaptive rounds.

    python -m benchmarks.schedule

It shows how trials are shared among the classes, and how well a deaf learner could guess the next one.
"""

import json
from collections import Counter, defaultdict
from datetime import UTC, datetime
from random import Random
from statistics import fmean

from classifier.findings import CLASSES
from quizzes.attempts.drawing import Candidate
from quizzes.practice import schedule
from quizzes.stats.published import KIM

ROUNDS, LENGTH = 8, 12
SIZES = (110, 110, 110, 19)


def _guesses(history: list[schedule.Trial], need: dict[str, float]) -> dict[str, str]:
    last_heard = {trial.label: at for at, trial in enumerate(history)}
    return {
        "the class just heard": history[-1].label,
        "the class just missed": next((trial for trial in reversed(history) if not trial.right), history[-1]).label,
        "the class longest unheard": min(need, key=lambda label: last_heard.get(label, -1)),
        "the weakest class": max(need, key=need.__getitem__),
    }


def simulate(learners: int = 500) -> dict[str, dict[str, float]]:
    """Each learner's first round is left out: it has nothing to adapt to."""
    rng, now, rates = Random(0), datetime.now(UTC), KIM["student"].accuracy
    pools = {
        label.value: [Candidate(1000 * n + k, f"{n}/{k}") for k in range(SIZES[n])] for n, label in enumerate(CLASSES)
    }
    label_of = {candidate: label for label, pool in pools.items() for candidate in pool}
    counts: Counter[str] = Counter()
    hits = defaultdict(list)
    for _ in range(learners):
        history: list[schedule.Trial] = []
        for number in range(ROUNDS):
            need = schedule.needs(history, list(pools), now)
            for candidate in schedule.draw_round(pools, history, LENGTH, now, rng):
                label = label_of[candidate]
                if number:
                    counts[label] += 1
                    for strategy, guess in _guesses(history, need).items():
                        hits[strategy].append(guess == label)
                history.append(schedule.Trial(label, rng.random() < rates[label], candidate, now))
    return {
        "shares": {label: round(counts[label] / counts.total(), 3) for label in pools},
        "guessing": {strategy: round(fmean(outcomes), 3) for strategy, outcomes in hits.items()},
    }


if __name__ == "__main__":
    print(json.dumps({"simulated": True, **simulate()}, indent=2))
