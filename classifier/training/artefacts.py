"""Rubbing, knocks, cries and hum, laid over training examples so that none of them passes for a finding."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from classifier.audio import Samples, amplitude, frame_power
from classifier.simulator.noise import log_uniform


def _levels(samples: Samples, rate: int) -> Samples:
    """Power per 100 ms. Differencing turns the heart down."""
    return frame_power(np.diff(samples, prepend=samples[:1]), rate // 10) + 1e-20


def burstiness(samples: Samples, rate: int) -> float:
    """How far the loudest twentieth stands above the median, in decibels, after the stethoscope has landed."""
    levels = _levels(samples, rate)[5:]
    return float(10 * np.log10(np.percentile(levels, 95) / np.median(levels))) if len(levels) else 0.0


def with_bursts(samples: Samples, noise: Samples, rate: int, rng: Generator) -> Samples:
    """Add one or two loud stretches of `noise`, which is as long as `samples`, each at a random moment."""
    levels, own = _levels(noise, rate), np.median(_levels(samples, rate))
    samples = samples.copy()
    for _ in range(rng.integers(1, 3)):
        length = min(int(log_uniform(rng, 0.4, 3) * rate), len(samples))
        loudest = rng.choice(len(levels), p=(chances := levels.astype(float)) / chances.sum())
        first = int(np.clip((loudest + 0.5) * rate / 10 - length / 2, 0, len(noise) - length))
        burst = noise[first : first + length] * signal.windows.tukey(length, 0.3)
        gain = amplitude(rng.uniform(4, 24)) * np.sqrt(own / levels[loudest])
        start = rng.integers(len(samples) - length + 1)
        samples[start : start + length] += gain * burst
    return samples


def with_hum(samples: Samples, rate: int, rng: Generator) -> Samples:
    """A steady tone, as from the mains or a machine. A wheeze comes and goes with the breath."""
    hertz = rng.choice([50.0, 60.0]) * rng.integers(1, 5, 3) if rng.random() < 0.6 else [log_uniform(rng, 90, 900)]
    tones = sum(np.sin(2 * np.pi * one / rate * np.arange(len(samples)) + rng.uniform(0, 6)) for one in hertz)
    own, theirs = (np.median(_levels(part, rate)) for part in (samples, np.asarray(tones)))
    return samples + tones * amplitude(rng.uniform(-22, -4)) * np.sqrt(own / theirs)


def through_tubing(samples: Samples, rate: int, rng: Generator) -> Samples:
    """Ring for a few milliseconds, as a chest piece and its tube do, which changes the shape of a crackle."""
    times = np.arange(rate // 25) / rate
    response = rng.standard_normal(len(times)) * np.exp(-times / log_uniform(rng, 0.001, 0.008))
    response *= rng.uniform(0.3, 1.2) / np.linalg.norm(response)
    response[0] += 1
    return signal.oaconvolve(samples, response.astype(np.float32))[: len(samples)]
