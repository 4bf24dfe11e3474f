"""Added sounds, after the acoustics in Kim et al. 2021."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from classifier.audio import Samples, amplitude
from classifier.findings import Finding
from classifier.simulator.noise import add_at, drift, harmonics, log_uniform, swell

Voice = Callable[[int], Samples]
"""Renders one patient's finding for a given number of samples: alike in every breath, never the same."""

# Pitch in Hz, duration in seconds, and how many sound in a second.
CRACKLES = {Finding.FINE_CRACKLES: (650, 0.005, (14, 40)), Finding.COARSE_CRACKLES: (350, 0.015, (8, 22))}
# Decibels over the breathing in the finding's own band, from barely there to unmistakable.
# Stridor drowns the breathing, so its level is over all of that.
LEVELS = {
    Finding.CRACKLES: (0, 11),
    Finding.WHEEZES: (2, 14),
    Finding.RHONCHI: (5, 15),
    Finding.STRIDOR: (5, 14),
    Finding.PLEURAL_RUB: (3, 12),
}


def crackle(pitch: float, seconds: float, rate: int) -> Samples:
    """A sharp first deflection, then ever wider and weaker ones."""
    time = np.arange(max(round(seconds * rate), 4)) / rate
    return np.sin(2 * np.pi * pitch * time * (1.15 - 0.25 * time / seconds)) * np.exp(-3 * time / seconds)


def _crackles(rng: Generator, rate: int, kind: Finding) -> Voice:
    typical, seconds, density = CRACKLES[kind]
    pitch, per_second = typical * rng.uniform(0.75, 1.12), rng.uniform(*density)

    def render(length: int) -> Samples:
        track = np.zeros(length)
        for position in rng.beta(1.8, 1.5, max(4, rng.poisson(per_second * length / rate))):
            pop = crackle(pitch * rng.lognormal(0, 0.17), seconds * rng.uniform(0.8, 1.4), rate)
            add_at(track, rng.choice((-1, 1)) * rng.lognormal(0, 0.45) * pop, int(position * length))
        return track

    return render


def _wheezes(rng: Generator, rate: int) -> Voice:
    pitch = log_uniform(rng, 220, 600)
    # Each narrowed airway has its own pitch, glide and strength.
    airways = [(pitch, rng.normal(-0.08, 0.14), 1.0)]
    airways += [
        (max(pitch * rng.uniform(0.7, 1.6), 220), rng.normal(-0.05, 0.14), rng.uniform(0.25, 0.7))
        for _ in range(rng.choice((0, 0, 1, 2)))
    ]
    overtone, arch, waver = rng.uniform(0.02, 0.25), rng.normal(0.05, 0.08), rng.uniform(0.01, 0.04)

    def render(length: int) -> Samples:
        track = np.zeros(length)
        for hertz, glide, strength in airways:
            part = length if strength == 1 else round(length * rng.uniform(0.4, 1))
            bend = (
                glide * np.linspace(-0.5, 0.5, part) + arch * (swell(part) - 0.6) + waver * drift(rng, part, rate, 14)
            )
            tone = harmonics(hertz * np.exp(bend + rng.normal(0, 0.04)), rate, (1, overtone, overtone**2))
            shape = swell(part, rng.uniform(0.25, 0.6), 0.7) * np.exp(0.5 * drift(rng, part, rate, 16))
            add_at(track, strength * tone * shape, int(rng.integers(length - part + 1)))
        return track

    return render


def _rhonchi(rng: Generator, rate: int) -> Voice:
    pitch = log_uniform(rng, 80, 170)
    partials = pitch * np.arange(1, 7)
    # Whatever the fundamental, the energy sits near 150 Hz.
    weights = np.exp(-0.5 * (np.log(partials / rng.uniform(125, 175)) / rng.uniform(0.25, 0.45)) ** 2)
    flutter, depth, rough = rng.uniform(14, 36), rng.uniform(0.2, 0.8), rng.uniform(0.04, 0.12)
    arch = rng.normal(0.08, 0.1)

    def render(length: int) -> Samples:
        bend = arch * (swell(length) - 0.6) + rough * drift(rng, length, rate, 45) + rng.normal(0, 0.04)
        snore = 1 + depth * harmonics(flutter * np.exp(0.2 * drift(rng, length, rate, 10)), rate, (1,))
        shape = swell(length, rng.uniform(0.25, 0.6), 0.6) * np.exp(0.45 * drift(rng, length, rate, 12))
        return harmonics(pitch * np.exp(bend), rate, weights) * snore * shape

    return render


def _stridor(rng: Generator, rate: int) -> Voice:
    """One narrowing, so one harsh tone that follows the airflow."""
    pitch, overtone, harsh = rng.uniform(560, 800), rng.uniform(0.3, 0.7), rng.uniform(0.008, 0.025)

    def render(length: int) -> Samples:
        bend = 0.1 * (swell(length) - 0.6) + harsh * drift(rng, length, rate, 120) + rng.normal(0, 0.015)
        return harmonics(pitch * np.exp(bend), rate, (1, overtone, overtone**2)) * swell(length, 0.45, 0.5)

    return render


def _rub(rng: Generator, rate: int) -> Voice:
    """Surfaces that stick and slip: an even run of low creaks, each longer than any crackle."""
    pitch, pace = rng.uniform(150, 290), rng.uniform(13, 24)

    def render(length: int) -> Samples:
        track, at = np.zeros(length), 0
        while at < length:
            creak = crackle(pitch * rng.lognormal(0, 0.08), rng.uniform(0.022, 0.04), rate)
            add_at(track, rng.lognormal(0, 0.3) * creak, at)
            at += round(rate / pace * rng.uniform(0.8, 1.2))
        return track * swell(length, 0.5, 0.5)

    return render


def _voice(finding: Finding, rng: Generator, rate: int) -> Voice:
    if finding.family is Finding.CRACKLES:
        return _crackles(rng, rate, specific(finding, rng))
    voices = {
        Finding.WHEEZES: _wheezes,
        Finding.RHONCHI: _rhonchi,
        Finding.STRIDOR: _stridor,
        Finding.PLEURAL_RUB: _rub,
    }
    return voices[finding](rng, rate)


def specific(finding: Finding, rng: Generator) -> Finding:
    """Plain crackles become fine or coarse ones."""
    return list(CRACKLES)[rng.integers(len(CRACKLES))] if finding is Finding.CRACKLES else finding


def _spectrum(samples: Samples, rate: int) -> Samples:
    size = rate // 50
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    return np.square(np.abs(np.fft.rfft(frames * np.hanning(size)))).sum(axis=0)


def overlay(
    background: Samples,
    rate: int,
    finding: Finding,
    spans: Sequence[tuple[float, float]],
    clarity: float,
    rng: Generator,
) -> Samples:
    """Add a finding in each span of seconds. `clarity`, from 0 to 1, sets how far it stands out."""
    render = _voice(finding, rng, rate)
    track = np.zeros(len(background))
    for start, end in spans:
        add_at(track, amplitude(rng.normal(0, 1.5)) * render(round((end - start) * rate)), round(start * rate))
    inside = np.concatenate([np.arange(round(start * rate), round(end * rate)) for start, end in spans])
    inside = inside[(inside >= 0) & (inside < len(track))]
    own, masking = _spectrum(track[inside], rate), _spectrum(background[inside], rate)
    band = own > own.max() / 3
    level = float(np.interp(clarity, (0, 1), LEVELS[finding.family]))
    masker = masking if finding is Finding.STRIDOR else masking[band]
    return background + track * amplitude(level) * np.sqrt(masker.sum() / own[band].sum())
