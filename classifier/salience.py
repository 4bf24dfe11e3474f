"""How plainly a clip shows its finding, judged from the signal alone. No model has a say."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from classifier.audio import Samples, Sound, frame_power
from classifier.filters import passed
from classifier.findings import MIXED, Event, Finding

RATE = 4_000
HOP = 80
FFT = 256
SPIKE_DB = 7
TONE_DB = 5
"""Plain breath noise seldom stands out from its surroundings by more than these."""
TONE_BANDS = {Finding.WHEEZES: (150, 1_200), Finding.RHONCHI: (90, 300), Finding.STRIDOR: (300, 1_500)}


def salience(sound: Sound, label: str, events: Sequence[Event]) -> float:
    """Higher is plainer. Only clips of one label from one data set can be compared."""
    samples = sound.at(RATE).samples
    frames = len(samples) // HOP
    high = passed(Sound(samples[: frames * HOP], RATE), 200).samples
    spikes = _spikes(high)
    times = (np.arange(frames) + 0.5) * HOP / RATE
    if label in (Finding.NORMAL, Finding.BRONCHIAL):
        # Breaths that stand out, and nothing that could pass for an added sound.
        level = ndimage.median_filter(_decibels(frame_power(high, HOP)), 15)
        depth = np.subtract(*np.percentile(level, (90, 10)))
        if (breathing := np.any([(times >= one.start) & (times <= one.end) for one in events], axis=0)).any():
            depth -= 2 * max(np.percentile(level, 95) - np.percentile(level[breathing], 95), 0)  # louder than a breath
        return float(depth / 4 - np.log1p(spikes.sum()) - np.log1p(_tones(samples, 150, 1_200)[:frames].sum()) / 2)
    marked = np.full(frames, not events)
    for event in events:
        marked |= (event.finding is not Finding.NORMAL) & (times >= event.start) & (times <= event.end)
    evidence = []
    if label in (Finding.CRACKLES, Finding.PLEURAL_RUB, MIXED):
        evidence.append(spikes)
    if band := TONE_BANDS.get(Finding.WHEEZES if label == MIXED else Finding(label)):
        evidence.append(_tones(samples, *band)[:frames])
    return float(min(np.log1p(trace[marked].sum()) for trace in evidence) - np.log1p(spikes[~marked].sum()) / 6)


def _decibels(power: Samples) -> Samples:
    return 10 * np.log10(power + 1e-14)


def _spikes(samples: Samples) -> Samples:
    """Per frame, how far the sharpest 5 ms rises over the 150 ms around it."""
    level = _decibels(frame_power(samples, HOP // 4))
    return np.maximum(level - ndimage.median_filter(level, 31) - SPIKE_DB, 0).reshape(-1, 4).max(axis=1)


def _tones(samples: Samples, low_hz: float, high_hz: float) -> Samples:
    """Per frame, how far the strongest lasting peak of the band rises over the frequencies around it."""
    framed = np.lib.stride_tricks.sliding_window_view(np.pad(samples, FFT // 2), FFT)[::HOP]
    level = ndimage.uniform_filter1d(_decibels(np.abs(np.fft.rfft(framed * np.hanning(FFT))) ** 2), 7, axis=0)
    rise = level - ndimage.uniform_filter1d(level, 15, axis=1)
    rise[level < np.percentile(level, 99) - 30] = 0  # too faint to hear beside the rest
    return np.maximum(rise[:, round(low_hz * FFT / RATE) : round(high_hz * FFT / RATE)].max(axis=1) - TONE_DB, 0)
