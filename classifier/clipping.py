"""Chooses the stretch of a recording that a learner hears."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from classifier.audio import Sound, frame_power
from classifier.findings import Event, Finding
from classifier.limits import CLIP_SECONDS
from classifier.loudness import loudness, without_rumble

STEP = 0.1
HANDLING_DB = 10
DROPOUT_DB = -30
MIN_EVENT_SECONDS = 0.1


def best_start(sound: Sound, events: Sequence[Event]) -> float:
    """The start of the window with the most marked sound and the least handling noise."""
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
    if wanted:
        score[held < 0.7 * held.max()] = -np.inf
    return min(round(int(score.argmax()) * STEP, 1), sound.seconds - CLIP_SECONDS)


def events_within(events: Sequence[Event], start: float, seconds: float) -> list[Event]:
    """The events of a window, timed from its start."""
    moved = (Event(max(event.start - start, 0), min(event.end - start, seconds), event.finding) for event in events)
    return [event for event in moved if event.end - event.start >= MIN_EVENT_SECONDS]
