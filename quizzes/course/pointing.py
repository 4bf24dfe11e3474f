"""Scores the moments at which a learner said that they heard a finding."""

from collections.abc import Sequence
from typing import NamedTuple

from classifier.evidence import marked_spans
from classifier.findings import Event, Finding
from classifier.limits import CLIP_SECONDS

EARLY_SECONDS = 0.1
LATE_SECONDS = 0.5
"""A hand follows the ear by about this much at most."""
MOST_COVERED = 0.65


class Score(NamedTuple):
    found: list[bool]
    """For each marked place."""
    taps: list[str]
    """For each tap: `hit`, `miss` in a breath that is marked as normal, or `unmarked`."""

    @property
    def right(self) -> bool:
        return 2 * sum(self.found) >= len(self.found) and self.taps.count("miss") < sum(self.found)


def can_be_asked(label: str, events: Sequence[Event]) -> bool:
    """Not where any tap at all would hit."""
    spans = marked_spans(label, events)
    reach = sum(end - start + EARLY_SECONDS + LATE_SECONDS for start, end in spans)
    return bool(spans) and reach <= MOST_COVERED * CLIP_SECONDS


def taps_allowed(label: str, events: Sequence[Event]) -> int:
    """Unmarked stretches may hold the finding too, so a tap there costs nothing. This is what stops a drum roll."""
    return len(marked_spans(label, events)) + 1


def score(label: str, events: Sequence[Event], taps: Sequence[float]) -> Score:
    windows = [(start - EARLY_SECONDS, end + LATE_SECONDS) for start, end in marked_spans(label, events)]

    def judge(tap: float) -> str:
        if any(start <= tap <= end for start, end in windows):
            return "hit"
        clean = any(one.finding is Finding.NORMAL and one.start + LATE_SECONDS <= tap <= one.end for one in events)
        return "miss" if clean else "unmarked"

    return Score([any(start <= tap <= end for tap in taps) for start, end in windows], [judge(tap) for tap in taps])
