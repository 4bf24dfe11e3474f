"""What a learner has mastered, and what their next round should hold. Nothing here touches the database."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random
from statistics import median
from typing import NamedTuple

from quizzes.attempts import drawing
from quizzes.attempts.drawing import Candidate

RUN = 8
"""The steps that master a class. With fewer, pressing one key gets there by luck: see `benchmarks.mastery`."""
STEP = {2: 0.5, 3: 0.75}
"""What a right answer is worth among fewer than four options, where a guess is right more often."""
TWO_WAY_REACH = RUN / 2
"""Telling a sound from one other does not show that it is told from all."""
SETBACK = 2
"""The steps that a miss or a false alarm costs."""
KEPT_FROM, MOST_STEPS = 5, 10
"""Once mastered, a class survives a slip, but not three in a row."""
REST_ANSWERS, REST = 50, timedelta(days=1)
"""After either, a clip counts as new again. Otherwise a scarce class could run out before it was mastered."""
REVIEW_DAYS = (3, 7, 21, 60)
"""Each review that is passed lengthens the wait for the next."""
MEMORY = 0.85
"""The weight of an answer against the one after it in the same class."""
SLOW = 1.5
"""Times the learner's own median, and never under one whole clip."""
LOSS = {"slow": 0.4, "guess": 0.5, "miss": 1.0, "confident miss": 1.5}
MOST_TO_LEAST = 2.5
"""No class is drawn more than this many times as often as another, or learners would answer by the odds."""
RETURNING_SHARE = 0.3
LEAST_SLOW_SECONDS = 8


class Trial(NamedTuple):
    label: str
    right: bool
    clip: Candidate
    at: datetime
    new: bool = True
    confidence: str = ""
    seconds: float | None = None
    """None if the clip was never played."""
    choice: str = ""
    options: int = 4


@dataclass(frozen=True)
class Mastery:
    run: int
    """Whole steps, up to `RUN`."""
    due_at: datetime | None
    """None until the class is mastered."""
    due: bool

    @property
    def mastered(self) -> bool:
        return self.due_at is not None


def rested(history: Sequence[Trial]) -> list[Trial]:
    """The same trials, in which a clip that was last heard long enough ago is new again."""
    last: dict[int, int] = {}
    trials = []
    for number, trial in enumerate(history):
        before = last.get(trial.clip.clip)
        forgotten = before is not None and (number - before > REST_ANSWERS or trial.at - history[before].at >= REST)
        trials.append(trial._replace(new=True) if forgotten else trial)
        last[trial.clip.clip] = number
    return trials


def mastery(trials: Sequence[Trial], now: datetime, label: str = "") -> Mastery:
    """Of `label`, by default the first trial's. Give it every class's trials: the false alarms are among the others."""
    label = label or (trials[0].label if trials else "")
    steps, reviews, due_at = 0.0, 0, None
    for trial in trials:
        if trial.seconds is None or label not in (trial.label, trial.choice):
            continue
        step = STEP.get(trial.options, 1)
        if not trial.right:
            steps = max(steps - SETBACK, 0)
            if steps < KEPT_FROM:
                reviews, due_at = 0, None
        elif due_at is None:
            reach = RUN if trial.options > 2 else max(steps, TWO_WAY_REACH)
            steps = min(steps + step * trial.new, reach)
            due_at = trial.at + timedelta(REVIEW_DAYS[0]) if steps == RUN else None
        else:
            steps = min(steps + step, MOST_STEPS)
            if trial.at >= due_at and trial.options > 2:  # after days, even a clip heard before is a fair review
                reviews = min(reviews + 1, len(REVIEW_DAYS) - 1)
                due_at = trial.at + timedelta(REVIEW_DAYS[reviews])
    return Mastery(RUN if due_at else int(steps), due_at, due_at is not None and now >= due_at)


def _losses(history: Sequence[Trial]) -> list[float]:
    times = [trial.seconds for trial in history if trial.seconds is not None]
    slow = max(SLOW * median(times or [0]), LEAST_SLOW_SECONDS)

    def loss(trial: Trial) -> float:
        if not trial.right:
            return LOSS["confident miss" if trial.confidence == "certain" else "miss"]
        if trial.confidence == "guess":
            return LOSS["guess"]
        return LOSS["slow"] if (trial.seconds or 0) > slow else 0

    return [loss(trial) for trial in history]


def needs(history: Sequence[Trial], labels: Sequence[str], now: datetime) -> dict[str, float]:
    """From 0 to 1 for each class: a fading mean of its losses, raised when it is due for review."""
    need = dict.fromkeys(labels, 0.4)
    for trial, loss in zip(history, _losses(history), strict=True):
        if trial.label in need:
            need[trial.label] = MEMORY * need[trial.label] + (1 - MEMORY) * loss
    for label in labels:
        if mastery(history, now, label).due:
            need[label] = max(need[label], 0.6)
    return {label: min(value, 1) for label, value in need.items()}


def weights(need: dict[str, float]) -> dict[str, float]:
    return {label: MOST_TO_LEAST ** min(value / 0.7, 1) for label, value in need.items()}


def most_returning(length: int) -> int:
    return round(RETURNING_SHARE * length)


def draw_round(
    pools: drawing.Pools, history: Sequence[Trial], length: int, now: datetime, rng: Random
) -> list[Candidate]:
    """Classes are drawn by need. Within a class, a few troubling clips return, the worst first; the rest are new."""
    last_loss = {trial.clip.clip: loss for trial, loss in zip(history, _losses(history), strict=True)}
    fresh = drawing.new_to([trial.clip for trial in history])

    def preference(candidate: Candidate, drawn: Sequence[Candidate]) -> tuple[int, ...]:
        room = sum(one.clip in last_loss for one in drawn) < most_returning(length)
        return -round(10 * last_loss.get(candidate.clip, 0)) * room, *fresh(candidate, drawn)

    drawn = drawing.draw(pools, length, preference, rng, weights(needs(history, list(pools), now)))
    rng.shuffle(drawn)  # or the returning clips would always come early
    return drawn
