"""What a learner has mastered, and what their next round should hold. Nothing here touches the database."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random
from statistics import median
from typing import NamedTuple

from quizzes.attempts import drawing
from quizzes.attempts.drawing import Candidate

RUN = 5
"""Right answers in a row, on new clips, that master a class."""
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


@dataclass(frozen=True)
class Mastery:
    run: int
    due_at: datetime | None
    """None until the class is mastered."""
    due: bool

    @property
    def mastered(self) -> bool:
        return self.due_at is not None


def mastery(trials: Sequence[Trial], now: datetime) -> Mastery:
    """Of one class. A miss ends a run, and mastery with it; a clip heard before adds nothing to a run."""
    run, reviews, due_at = 0, 0, None
    for trial in trials:
        if not trial.right:
            run, reviews, due_at = 0, 0, None
        elif due_at is None:
            run += trial.new
            due_at = trial.at + timedelta(REVIEW_DAYS[0]) if run == RUN else None
        elif trial.at >= due_at:  # after days, even a clip heard before is a fair review
            reviews = min(reviews + 1, len(REVIEW_DAYS) - 1)
            due_at = trial.at + timedelta(REVIEW_DAYS[reviews])
    return Mastery(run, due_at, due_at is not None and now >= due_at)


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
        if mastery([trial for trial in history if trial.label == label], now).due:
            need[label] = max(need[label], 0.6)
    return {label: min(value, 1) for label, value in need.items()}


def weights(need: dict[str, float]) -> dict[str, float]:
    return {label: MOST_TO_LEAST ** min(value / 0.7, 1) for label, value in need.items()}


def draw_round(
    pools: drawing.Pools, history: Sequence[Trial], length: int, now: datetime, rng: Random
) -> list[Candidate]:
    """Classes are drawn by need. Within a class, a few troubling clips return, the worst first; the rest are new."""
    last_loss = {trial.clip.clip: loss for trial, loss in zip(history, _losses(history), strict=True)}
    fresh = drawing.new_to([trial.clip for trial in history])

    def preference(candidate: Candidate, drawn: Sequence[Candidate]) -> tuple[int, ...]:
        room = sum(one.clip in last_loss for one in drawn) < round(RETURNING_SHARE * length)
        return -round(10 * last_loss.get(candidate.clip, 0)) * room, *fresh(candidate, drawn)

    drawn = drawing.draw(pools, length, preference, rng, weights(needs(history, list(pools), now)))
    rng.shuffle(drawn)  # or the returning clips would always come early
    return drawn
