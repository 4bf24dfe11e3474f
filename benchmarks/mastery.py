"""A simulation: who masters what in 200 answers, among learners who guess and learners who hear.

    python -m benchmarks.mastery [LEARNERS]

They take the real adaptive rounds in one sitting, and play every clip. A class counts if it was ever mastered.
"""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import count, islice
from random import Random
from statistics import median
from typing import NamedTuple

from benchmarks.schedule import LENGTH
from classifier.findings import CLASSES
from quizzes.attempts import drawing
from quizzes.attempts.drawing import Candidate
from quizzes.practice import schedule
from quizzes.practice.schedule import Trial

ANSWERS, DRILL_LENGTH = 200, 10
SIZES = (60, 60, 60, 14)
"""Clips of each class. Rhonchi are as scarce as real ones, and so repeat."""
NOW = datetime(2030, 1, 1, tzinfo=UTC)
POOLS = {label.value: [Candidate(1000 * n + k, f"{n}/{k}") for k in range(SIZES[n])] for n, label in enumerate(CLASSES)}
LABELS = list(POOLS)
LABEL_OF = {candidate: label for label, pool in POOLS.items() for candidate in pool}
Choose = Callable[[str, Sequence[str], Random], str]
"""From the true label and the options."""


class Learner(NamedTuple):
    choose: Choose
    drills: bool = False
    """A two-way drill comes before each round."""


def _right(share: float) -> Choose:
    return lambda label, options, rng: (
        label if rng.random() < share else rng.choice([one for one in options if one != label])
    )


LEARNERS = {
    "one key": Learner(lambda label, options, rng: options[0]),
    "random": Learner(lambda label, options, rng: rng.choice(options)),
    "one key, drills and rounds": Learner(lambda label, options, rng: options[0], drills=True),
    "60% right": Learner(_right(0.6)),
    "90% right": Learner(_right(0.9)),
}


def _answers(learner: Learner, rng: Random) -> Iterator[Trial]:
    history: list[Trial] = []
    heard: set[Candidate] = set()
    for number in count():
        if learner.drills and number % 2 == 0:
            options = [LABELS[0], rng.choice(LABELS[1:])]
            pools = {label: POOLS[label] for label in options}
            clips = drawing.draw(pools, DRILL_LENGTH, drawing.new_to([one.clip for one in history]), rng)
        else:
            options, clips = LABELS, schedule.draw_round(POOLS, history, LENGTH, NOW, rng)
        for clip in clips:
            label = LABEL_OF[clip]
            choice = learner.choose(label, options, rng)
            history.append(Trial(label, choice == label, clip, NOW, clip not in heard, "", 5, choice, len(options)))
            heard.add(clip)
            yield history[-1]


def simulate(learner: Learner, learners: int) -> dict[str, float | None]:
    rng, some, times = Random(0), 0, []
    for _ in range(learners):
        history = schedule.rested(list(islice(_answers(learner, rng), ANSWERS)))
        mastered, ever, time = dict.fromkeys(LABELS, False), False, float("inf")
        for number, trial in enumerate(history, 1):
            for label in {trial.label, trial.choice}:
                if trial.right or mastered[label]:
                    mastered[label] = schedule.mastery(history[:number], NOW, label).mastered
            ever |= any(mastered.values())
            if all(mastered.values()):
                time = number
                break
        some += ever
        times.append(time)
    return {
        "mastered_any": some / learners,
        "mastered_all": sum(time <= ANSWERS for time in times) / learners,
        "median_answers_to_all": median(times) if median(times) <= ANSWERS else None,
    }


if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else 500
    figures = {name: simulate(learner, size) for name, learner in LEARNERS.items()}
    print(json.dumps({"simulated": True, "learners": size, "answers": ANSWERS, **figures}, indent=2))
