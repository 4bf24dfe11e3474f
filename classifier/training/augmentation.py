"""Ways to make one recording stand for many patients and stethoscopes."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from classifier.audio import Samples, amplitude, frame_power
from classifier.findings import ABNORMAL, Event, Finding
from classifier.simulator import adventitious, chest
from classifier.simulator.noise import Curve, filtered, log_uniform
from classifier.training.examples import Example


def crop(example: Example, length: int, rate: int, speed: float, rng: Generator) -> Example:
    """A random stretch at a random speed, holding one of the abnormal events if there are any."""
    factor = float(np.exp(rng.uniform(-speed, speed)))
    spare = max(len(example.samples) - length * factor - 1, 0)
    start = rng.uniform(0, spare)
    if marked := [event for event in example.events if event.finding is not Finding.NORMAL]:
        event = marked[rng.integers(len(marked))]
        start = np.clip((event.start + event.end) / 2 * rate - rng.uniform(0.1, 0.9) * length * factor, 0, spare)
    positions = (start + np.arange(length) * factor) % (len(example.samples) - 1)  # a short recording repeats
    left = positions.astype(np.intp)
    share = (positions - left).astype(np.float32)
    samples = example.samples[left] * (1 - share) + example.samples[left + 1] * share
    events = tuple(
        Event((event.start - start / rate) / factor, (event.end - start / rate) / factor, event.finding)
        for event in example.events
    )
    return replace(example, samples=samples, events=events)


def _breath_band_power(samples: Samples, rate: int) -> Samples:
    """Per 100 ms. Differencing twice favours breathing over the heart."""
    return frame_power(np.diff(samples, n=2), rate // 10)


def mixed(samples: Samples, other: Samples, decibels: float, rate: int) -> Samples:
    own, theirs = (np.median(_breath_band_power(part, rate)) + 1e-20 for part in (samples, other))
    return samples + other * np.float32(amplitude(decibels) * np.sqrt(own / theirs))


def with_heartbeat(samples: Samples, rate: int, rng: Generator) -> Samples:
    level = np.sqrt(np.median(frame_power(samples, rate // 10))) * amplitude(rng.uniform(-8, 10))
    return samples + level * chest.heartbeat(rng, len(samples), rate)


def grafted(normal: Example, rate: int, rng: Generator) -> Example:
    """Lay a synthetic finding over the loudest breaths of a normal example."""
    finding = ABNORMAL[rng.integers(len(ABNORMAL))]
    seconds = len(normal.samples) / rate
    loudness = np.convolve(np.log(_breath_band_power(normal.samples, rate) + 1e-20), np.ones(5), "valid")
    delay = 0 if finding is Finding.CRACKLES else rng.uniform(0, 0.8)  # tones tend to follow, in expiration
    length, apart, wanted = log_uniform(rng, 0.2, 1.1), rng.uniform(1.3, 2.6), rng.integers(1, 5)
    starts: list[float] = []
    for index in np.argsort(-loudness):
        start = float(np.clip(index / 10 + 0.25 + delay - length / 2, 0, seconds - length))
        if len(starts) < wanted and all(abs(start - other) > apart for other in starts):
            starts.append(start)
    spans = [(start, start + length * rng.uniform(0.8, 1)) for start in starts]
    samples = adventitious.overlay(normal.samples + 1e-9, rate, finding, spans, rng.uniform(0.1, 1), rng)
    events = (Event(0, seconds, Finding.NORMAL), *(Event(start, end, finding) for start, end in spans))
    return replace(normal, samples=samples, findings=frozenset({finding}), events=events)


def _random_device(rng: Generator) -> Curve:
    hertz = np.geomspace(30, 2000, 14)
    octaves = np.log2(hertz / 250)
    decibels = rng.normal(0, 3, len(hertz)) + rng.uniform(-7, 7) * octaves
    decibels += np.minimum(octaves + 1, 0) * rng.uniform(-14, 10)  # a bell's bass, or a phone's lack of it
    if rng.random() < 0.3:
        decibels -= np.maximum(octaves - rng.uniform(0, 2), 0) * rng.uniform(10, 40)
    return list(zip(hertz, decibels, strict=True))


def through_device(samples: Samples, rate: int, rng: Generator) -> Samples:
    """Another stethoscope's colour and noise floor."""
    samples = filtered(samples, _random_device(rng), rate)
    level = np.sqrt(np.median(_breath_band_power(samples, rate)))
    return samples + level * amplitude(rng.uniform(-50, -14)) * rng.standard_normal(len(samples), np.float32)
