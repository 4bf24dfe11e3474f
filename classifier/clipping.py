"""Chooses the stretch of a recording that a learner hears."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from classifier.audio import Samples, Sound, frame_power
from classifier.evidence import MIN_MARKS
from classifier.findings import ABNORMAL, MIXED, Breath, Event, Finding
from classifier.limits import CLIP_SECONDS
from classifier.loudness import loudness, without_rumble

STEP = 0.1
HANDLING_DB = 10
DROPOUT_DB = -30
MIN_EVENT_SECONDS = 0.1
WHOLE_MARK_SECONDS = 0.3
"""With less of it in a clip, a longer mark is only a sliver."""


def _marks_held(events: Sequence[Event], starts: Samples, least: float) -> Samples:
    """For each start, how many different marks have `least` seconds, or all that they have, in its window."""
    held = np.zeros(len(starts))
    for start, end in {(event.start, event.end) for event in events}:
        overlap = np.minimum(end, starts + CLIP_SECONDS) - np.maximum(start, starts)
        held += overlap >= min(least, end - start) - 1e-6
    return held


def _starts(sound: Sound) -> Samples:
    return np.arange(max(len(sound.samples) // round(STEP * sound.rate) - round(CLIP_SECONDS / STEP), 0) + 1) * STEP


def best_start(sound: Sound, events: Sequence[Event], avoiding: Sequence[Event] = ()) -> float:
    """The start of the window with two marks if it can, the most marked sound, and the least handling noise."""
    sound = without_rumble(sound)
    level = 10 * np.log10(frame_power(sound.samples, round(STEP * sound.rate)) + 1e-30) - loudness(sound)
    window = np.ones(round(CLIP_SECONDS / STEP))
    if len(level) <= len(window):
        return 0.0
    times = (np.arange(len(level)) + 0.5) * STEP
    wanted = [event for event in events if event.finding is not Finding.NORMAL]
    marked = np.zeros(len(level), bool)
    for event in wanted or events:
        marked |= (times >= event.start) & (times <= max(event.end, event.start + STEP))
    noise = np.maximum(level - HANDLING_DB, 0) / 2 + 2 * (level < DROPOUT_DB)
    noise[times < 0.5] += 0.5  # the stethoscope lands here even when it does so quietly
    if wanted:
        noise[marked] = 0  # a loud finding is no thump
    # Marks count for less near the ends, so that a finding comes with the breath around it.
    held = np.convolve(marked, signal.windows.tukey(len(window), 0.25), "valid")
    score = held * (1.0 if wanted else 0.2) - np.convolve(noise, window, "valid")
    marks = np.minimum(_marks_held(wanted or events, starts := _starts(sound), WHOLE_MARK_SECONDS), MIN_MARKS)
    marks[_marks_held(avoiding, starts, 0) > 0] = -1
    allowed = marks == marks.max()
    if wanted:
        allowed &= held >= 0.7 * held[allowed].max()
    return min(round(int(np.where(allowed, score, -np.inf).argmax()) * STEP, 1), sound.seconds - CLIP_SECONDS)


def choose_clip(sound: Sound, events: Sequence[Event], label: str) -> tuple[float, str]:
    """A clip's start and label. A recording of mixed findings gives a well-marked stretch of one, if it has any."""
    starts = _starts(sound)
    for family in reversed(ABNORMAL) if label == MIXED else ():  # the scarcest first
        ours = [event for event in events if event.finding.family is family]
        others = [event for event in events if event.finding.family not in (family, Finding.NORMAL)]
        alone = _marks_held(others, starts, 0) == 0
        if others and (_marks_held(ours, starts, WHOLE_MARK_SECONDS)[alone] >= MIN_MARKS).any():
            return best_start(sound, ours, others), family.value
    return best_start(sound, events), label


def events_within(events: Sequence[Event], start: float, seconds: float) -> list[Event]:
    """The events of a window, timed from its start."""
    moved = (Event(max(event.start - start, 0), min(event.end - start, seconds), event.finding) for event in events)
    return [event for event in moved if event.end - event.start >= MIN_EVENT_SECONDS]


def breaths_within(breaths: Sequence[Breath], start: float, seconds: float) -> list[Breath]:
    moved = (Breath(max(one.start - start, 0), min(one.end - start, seconds), one.phase) for one in breaths)
    return [one for one in moved if one.end - one.start >= MIN_EVENT_SECONDS]
