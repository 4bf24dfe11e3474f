"""Measures what is in a clip: its tones, its pops and its breaths. No model has a say."""

import numpy as np
from scipy import ndimage, signal

from classifier.acoustics import Acoustics, Pop, Tone
from classifier.audio import Samples, Sound, frame_power
from classifier.filters import passed

RATE = 4_000
WINDOW, FFT, HOP = 256, 512, 80
STEP = HOP / RATE
HERTZ = np.fft.rfftfreq(FFT, 1 / RATE)
TONE_BAND = (HERTZ >= 90) & (HERTZ <= 1_500)
TONE_RISE_DB = 9
"""Over the frequencies beside it. Breath noise seldom stays that high for `SHORTEST_TONE`."""
BESIDE = 8
"""In bins of 7.8 Hz."""
AUDIBLE_RANGE_DB = 30
"""What is this far under the loud parts of a clip is too faint to count."""
SHORTEST_TONE = 0.16
LARGEST_GLIDE = 0.1
"""From one frame to the next, as a share of the pitch."""
POP = 16
"""Samples in 4 ms."""
POP_RISE_DB = 10
POP_BANDS = (200, 420)
"""Coarse crackles stand out above the first of these frequencies, and fine ones above the second."""
BREATH_BAND = (130, 800)


def measure(sound: Sound) -> Acoustics:
    """Of a sound as it is played."""
    sound = sound.at(RATE)
    framed = np.lib.stride_tricks.sliding_window_view(np.pad(sound.samples, WINDOW // 2), WINDOW)[::HOP]
    spectra = np.abs(np.fft.rfft(framed * np.hanning(WINDOW), FFT)) ** 2
    power = spectra.sum(axis=1)
    breathing = np.cumsum(np.median(spectra[power >= np.median(power)], axis=0))
    median_hertz = float(HERTZ[np.searchsorted(breathing, breathing[-1] / 2)])
    return Acoustics(_tones(spectra), _pops(sound), _breath_depth(sound), median_hertz)


def _decibels(power: Samples) -> Samples:
    return 10 * np.log10(np.abs(power) + 1e-14)


def _sides(level: Samples) -> tuple[Samples, Samples]:
    smooth = ndimage.uniform_filter1d(level, 5, axis=1)
    return np.roll(smooth, BESIDE, axis=1), np.roll(smooth, -BESIDE, axis=1)


def _tones(spectra: Samples) -> list[Tone]:
    """Held notes. Where several sound at once, the loudest stands for them."""
    level = _decibels(ndimage.uniform_filter1d(spectra, 5, axis=0))
    # A stethoscope's resonance is a peak too, but one that is always there.
    unusual = level - np.median(level, axis=0)
    rise = np.minimum(unusual - np.maximum(*_sides(unusual)), 4 + level - np.mean(_sides(level), axis=0))
    audible = level > np.percentile(level.max(axis=1), 90) - AUDIBLE_RANGE_DB
    candidates = np.where((rise >= TONE_RISE_DB - 3) & TONE_BAND & audible, level, -np.inf)
    peak, sounding = candidates.argmax(axis=1), np.isfinite(candidates.max(axis=1))
    held = sounding[1:] & sounding[:-1] & (np.abs(np.diff(peak)) <= np.maximum(LARGEST_GLIDE * peak[1:], 2))
    usual, found = np.median(level.max(axis=1)), []
    for first, last in np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2):
        track = np.arange(first, last + 1), peak[first : last + 1]
        if len(track[0]) * STEP >= SHORTEST_TONE and np.median(rise[track]) >= TONE_RISE_DB:
            hertz, over = np.median(HERTZ[track[1]]), np.median(level[track]) - usual
            found.append(Tone(float(first * STEP), float(last * STEP), float(hertz), float(over)))
    return found


def _pops(sound: Sound) -> list[Pop]:
    """Brief sounds that stand out from the 150 ms around them."""
    bands = [passed(sound, low, order=4).samples for low in POP_BANDS]
    levels = _decibels(np.stack([frame_power(band, POP) for band in bands]))
    rise = levels - ndimage.median_filter(levels, (1, 37))
    rise[levels < np.percentile(levels[0], 95) - AUDIBLE_RANGE_DB / 2] = 0
    frames = signal.find_peaks(rise.max(axis=0), height=POP_RISE_DB, distance=3)[0]
    framed = np.lib.stride_tricks.sliding_window_view(np.pad(bands[0], POP), 3 * POP)[::POP]
    spectra = np.abs(np.fft.rfft(framed * np.hanning(3 * POP), WINDOW)) ** 2
    found = []
    for frame in frames:
        added = spectra[frame] - 2 * np.median(spectra[max(frame - 18, 0) : frame + 19], axis=0)
        found.append(Pop(float((frame + 0.5) * POP / RATE), float(added.argmax() * RATE / WINDOW)))
    return found


def _breath_depth(sound: Sound) -> float:
    """The median passes over heartbeats and clicks."""
    level = _decibels(frame_power(passed(sound, *BREATH_BAND, order=4).samples, HOP))
    return float(np.subtract(*np.percentile(ndimage.median_filter(level, 15), (95, 15))))
