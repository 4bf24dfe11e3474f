"""Random building blocks that the simulator's sounds share."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from classifier.audio import Samples, rms

Curve = Sequence[tuple[float, float]]
"""Points of (Hz, dB), joined by straight lines over log frequency."""


def gains(curve: Curve, length: int, rate: int) -> Samples:
    """The curve as amplitudes, one for each bin of a real FFT of `length` samples."""
    hertz, decibels = zip(*curve, strict=True)
    bins = np.maximum(np.fft.rfftfreq(length, 1 / rate), 1)
    return 10 ** (np.interp(np.log(bins), np.log(hertz), decibels) / 20)


def filtered(samples: Samples, curve: Curve, rate: int) -> Samples:
    return np.fft.irfft(np.fft.rfft(samples) * gains(curve, len(samples), rate), len(samples))


def unit(samples: Samples) -> Samples:
    return samples / rms(samples)


def coloured(rng: Generator, length: int, rate: int, curve: Curve) -> Samples:
    """Noise with this spectrum and an RMS of 1."""
    return unit(filtered(rng.standard_normal(length), curve, rate))


def drift(rng: Generator, length: int, rate: int, hertz: float) -> Samples:
    """A random line of about unit size that changes course `hertz` times a second."""
    knots = rng.standard_normal(int(length / rate * hertz) + 3)
    return np.interp(np.arange(length) * hertz / rate + rng.random(), np.arange(len(knots)), knots)


def swell(length: int, peak: float = 0.5, fullness: float = 1.0) -> Samples:
    """Rises from 0 to 1 at the fraction `peak` of its length, and falls back."""
    position = np.interp(np.linspace(0, 1, length), [0, peak, 1], [0, 0.5, 1])
    return np.abs(np.sin(np.pi * position)) ** fullness


def harmonics(pitch: Samples, rate: int, weights: Sequence[float] | Samples) -> Samples:
    """A tone that follows `pitch` in Hz, with one weight for each partial."""
    phase = (np.cumsum(pitch) / rate % 1 * 2 * np.pi).astype(np.float32)
    tone = np.zeros(len(pitch), np.float32)
    for number, weight in enumerate(weights, 1):
        if number * pitch.max() < rate / 2:
            tone += np.float32(weight) * np.sin(number * phase + np.float32(number**2))
    return tone


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def add_at(track: Samples, sound: Samples, start: int) -> None:
    """Mix `sound` in from sample `start`, dropping whatever falls outside the track."""
    first, last = max(start, 0), min(start + len(sound), len(track))
    if first < last:
        track[first:last] += sound[first - start : last - start]
