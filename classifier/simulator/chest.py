"""A healthy chest: breathing, the heart, and what a stethoscope adds."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from classifier.audio import Samples, amplitude
from classifier.simulator.noise import Curve, add_at, coloured, drift, swell, unit


@dataclass(frozen=True)
class Breath:
    """Seconds at which inspiration starts, turns to expiration, and expiration ends."""

    start: float
    turn: float
    end: float


def breaths(rng: Generator, seconds: float) -> list[Breath]:
    period = 60 / rng.uniform(16, 38)
    inward, outward = rng.uniform(0.33, 0.43), rng.uniform(0.4, 0.52)
    cycle, start = [], -rng.uniform(0, period)
    while start < seconds:
        length = period * rng.uniform(0.88, 1.12)
        cycle.append(Breath(start, start + inward * length, start + (inward + outward) * length))
        start += length
    return cycle


def breathing(rng: Generator, cycle: list[Breath], length: int, rate: int) -> Samples:
    """Vesicular sound: expiration is softer and duller than inspiration, and fades early."""
    inward, outward = np.zeros(length), np.zeros(length)
    softer = amplitude(rng.uniform(-13, -4))
    for breath in cycle:
        depth = amplitude(rng.normal(0, 1.5))
        into, out = round((breath.turn - breath.start) * rate), round((breath.end - breath.turn) * rate)
        add_at(inward, depth * swell(into, rng.uniform(0.4, 0.65), 0.9), round(breath.start * rate))
        add_at(outward, depth * softer * swell(out, rng.uniform(0.15, 0.35), 1.3), round(breath.turn * rate))
    corner, slope = rng.uniform(170, 290), rng.uniform(10, 16)

    def vesicular(corner: float) -> Samples:
        curve = [(30, -24), (110, -2), (corner, 0), (corner * 2, -slope), (corner * 8, -4 * slope)]
        return coloured(rng, length, rate, curve) * np.exp(0.22 * drift(rng, length, rate, 14))

    return inward * vesicular(corner) + outward * vesicular(corner * 0.8)


def bronchial_breathing(rng: Generator, cycle: list[Breath], length: int, rate: int) -> Samples:
    """Hollow and higher, with a pause after inspiration and an expiration at least as loud."""
    flow, louder = np.zeros(length), amplitude(rng.uniform(0, 4))
    for breath in cycle:
        into, out = round(0.85 * (breath.turn - breath.start) * rate), round((breath.end - breath.turn) * rate)
        add_at(flow, swell(into, 0.55, 0.5), round(breath.start * rate))
        add_at(flow, louder * swell(out, 0.3, 0.5), round(breath.turn * rate))
    tube = rng.uniform(420, 560)
    curve = [(30, -30), (150, -10), (tube * 0.7, -6), (tube, 2), (tube * 1.3, -3), (tube * 1.7, 2), (tube * 4, -14)]
    return flow * coloured(rng, length, rate, curve) * np.exp(0.12 * drift(rng, length, rate, 14))


def heartbeat(rng: Generator, length: int, rate: int) -> Samples:
    """First and second heart sounds, with an RMS of 1."""
    period, pitch = 60 / rng.uniform(55, 130), rng.uniform(45, 85)
    systole, second = 0.33 * np.sqrt(period), rng.uniform(0.5, 1.0)
    track, start = np.zeros(length), -rng.uniform(0, period)
    while start < length / rate:
        for delay, hertz, seconds, size in ((0, pitch, 0.1, 1.0), (systole, pitch * 1.4, 0.07, second)):
            time = np.arange(round(seconds * rate)) / rate
            thud = np.sin(2 * np.pi * hertz * time * (1.3 - 3 * time)) * swell(len(time), 0.25, 2)
            add_at(track, size * rng.uniform(0.8, 1.2) * thud, round((start + delay) * rate))
        start += period * rng.uniform(0.96, 1.04)
    return unit(track)


def rumble(rng: Generator, length: int, rate: int) -> Samples:
    """Muscle and hand noise, with an RMS of 1. It never stops, and now and then it scrapes."""
    curve = [(20, -16), (70, -3), (rng.uniform(100, 150), 0), (220, -9), (450, rng.uniform(-25, -17)), (2000, -52)]
    track = coloured(rng, length, rate, curve) * np.exp(0.3 * drift(rng, length, rate, 18))
    scrape = np.zeros(length)
    for _ in range(rng.poisson(1.1 * length / rate)):
        add_at(scrape, rng.uniform(0.4, 2.0) * swell(round(rng.uniform(0.03, 0.12) * rate)), int(rng.integers(length)))
    return unit(track + scrape * coloured(rng, length, rate, [(40, -10), (140, 0), (500, -11), (2000, -45)]))


def stethoscope(rng: Generator, *, at_neck: bool = False) -> Curve:
    """The chest wall and chest piece together: uneven, and falling steeply from about 600 Hz.

    Over the neck no lung lies in the way, so an octave more comes through.
    """
    edge = rng.uniform(470, 720) * (2 if at_neck else 1)
    ripples = [(hertz, rng.normal(0, 1.8)) for hertz in np.geomspace(70, edge, 8)]
    return [(20, -12), *ripples, (edge * 1.5, -20), (edge * 3, -48)]
