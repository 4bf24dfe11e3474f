"""Finds the answers that were given without playing the clip, or too fast to have heard it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quizzes.assessments.models import TOO_FAST_SECONDS, Assessment
from quizzes.reports.packed_answers import Asked
from quizzes.stats.responses import NONE, Array


@dataclass(frozen=True)
class Careless:
    unplayed: int = 0
    too_fast: int = 0
    left_out: int = 0
    """Of those two, by a rule that was set before publishing."""
    limits: tuple[float, ...] = ()
    """What counted as too fast, in seconds."""


def flag(asked: Asked, assessments: Sequence[str | None]) -> tuple[Array, Careless]:
    """Which answers their own assessment's rule leaves out, and the counts. `assessments` has each attempt's id."""
    stored = Assessment.objects.filter(pk__in=set(filter(None, assessments))).only("skip_unplayed", "least_seconds")
    by_id = {one.pk.hex: one for one in stored}
    rules = {key: by_id[key.replace("-", "")] if key else Assessment() for key in set(assessments)}
    skips = np.array([rules[key].skip_unplayed for key in assessments], bool)[asked.attempt]
    least = np.array([10 * (rules[key].least_seconds or 0) for key in assessments])[asked.attempt]
    answered, played = asked.answer != NONE, asked.tenths >= 0
    unplayed = answered & ~played
    too_fast = answered & played & (asked.tenths + 1e-9 < np.where(least > 0, least, 10 * TOO_FAST_SECONDS))
    out = unplayed & skips | too_fast & (least > 0)
    limits = tuple(sorted({one.least_seconds or TOO_FAST_SECONDS for one in rules.values()}))
    return out, Careless(int(unplayed.sum()), int(too_fast.sum()), int(out.sum()), limits)
