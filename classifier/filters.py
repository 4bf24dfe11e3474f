"""Butterworth filters. They are causal, because a zero-phase one would ring ahead of every crackle."""

from functools import cache

import numpy as np
from scipy import signal

from classifier.audio import Samples, Sound


@cache
def _design(order: int, low_hz: float, high_hz: float | None, rate: int) -> tuple[Samples, Samples]:
    edges, kind = ((low_hz, high_hz), "bandpass") if high_hz else (low_hz, "highpass")
    sections = signal.butter(order, edges, kind, fs=rate, output="sos")
    return sections, signal.sosfilt_zi(sections)


def passed(sound: Sound, low_hz: float, high_hz: float | None = None, *, order: int = 2) -> Sound:
    """What lies above `low_hz`, and below `high_hz` if it is given."""
    sections, rest = _design(order, low_hz, high_hz, sound.rate)
    samples, _ = signal.sosfilt(sections, sound.samples, zi=rest * sound.samples[0])
    return Sound(samples.astype(np.float32), sound.rate)
