"""Sounds that are not breathing, so that the network can learn to say so."""

import numpy as np
from numpy.random import Generator

from classifier.audio import Samples, amplitude
from classifier.findings import Distractor
from classifier.simulator import chest
from classifier.simulator.noise import add_at, coloured, drift, harmonics, log_uniform, swell, unit


def _speech(rng: Generator, length: int, rate: int) -> Samples:
    """Phrases of voiced syllables, each gliding between two vowels."""
    voice, pace, melody = log_uniform(rng, 80, 270), rng.uniform(0.7, 1.5), rng.uniform(0.03, 0.18)
    pitch = voice * np.exp(melody * drift(rng, length, rate, 4) + rng.uniform(0, 0.01) * drift(rng, length, rate, 70))
    partials, tilt = np.arange(1, int(1900 / voice) + 1), rng.uniform(0.3, 1.3)
    track, at = np.zeros(length), 0

    def vowel(span: Samples) -> Samples:
        hertz = partials * span.mean()
        weights = partials**-tilt
        for formant in (rng.uniform(260, 850), rng.uniform(850, 2300)):
            weights = weights / np.abs(1 - (hertz / formant) ** 2 + 1j * hertz * 110 / formant**2)
        return unit(harmonics(span, rate, weights))

    while at < length - rate // 10:
        span = pitch[at : at + round(pace * rng.uniform(0.08, 0.3) * rate)]
        glide = np.linspace(0, 1, len(span))
        syllable = (vowel(span) * (1 - glide) + vowel(span) * glide) * swell(len(span), 0.35, rng.uniform(0.2, 0.8))
        add_at(track, amplitude(rng.normal(0, 3)) * syllable, at)
        gap = rng.choice((-0.03, 0.02, 0.08, 0.45), p=(0.4, 0.25, 0.27, 0.08)) * rng.uniform(0.6, 1.4)
        if gap > 0.04:
            add_at(track, rng.uniform(0, 0.15) * rng.standard_normal(rate // 20), at + len(span))
        at += max(len(span) + round(gap * rate), rate // 50)
    return track


def _music(rng: Generator, length: int, rate: int) -> Samples:
    """One to five instruments on a shared beat and scale, sometimes with drums."""
    beat, key = rng.uniform(0.12, 0.5), log_uniform(rng, 55, 110)
    track = np.zeros(length)
    for _ in range(rng.integers(1, 6)):
        weights = rng.uniform(0.3, 1, 8) * np.arange(1, 9) ** -rng.uniform(0.5, 5)
        octave, decay, vibrato = rng.integers(4), rng.choice((0, 2, 7)), rng.choice((0, 0, 0.008))
        at, size, note_beats = 0, rng.uniform(0.4, 1), rng.choice((1, 1, 2, 4))
        while at < length:
            step = round(beat * note_beats * rng.choice((1, 1, 2)) * rate)
            time = np.arange(round(step * rng.uniform(0.8, 1.5))) / rate
            hertz = key * 2 ** (octave + rng.choice((0, 2, 4, 5, 7, 9, 11, 12)) / 12)
            tone = harmonics(hertz * (1 + vibrato * np.sin(2 * np.pi * 5.5 * time)), rate, weights)
            add_at(track, size * tone * np.exp(-decay * time) * swell(len(time), 0.05, 0.3), at)
            at += step
    if rng.random() < 0.5:
        time = np.arange(rate // 5) / rate
        kit = (np.sin(2 * np.pi * 70 * time * (1.5 - 3 * time)), 0.6 * rng.standard_normal(len(time)))
        size = rng.uniform(0.5, 3)
        for number, at in enumerate(range(0, length, round(2 * beat * rate))):
            add_at(track, size * kit[number % 2] * np.exp(-22 * time), at)
    return track


def _heart(rng: Generator, length: int, rate: int) -> Samples:
    return chest.heartbeat(rng, length, rate) + amplitude(rng.uniform(-45, -12)) * chest.rumble(rng, length, rate)


def _noise(rng: Generator, length: int, rate: int) -> Samples:
    """An empty room: steady hiss, sometimes with mains hum or an electronic tone."""
    track = coloured(rng, length, rate, [(30, 0), (rng.uniform(60, 500), 0), (2000, rng.uniform(-40, 3))])
    if rng.random() < 0.4:
        hertz = rng.choice((50, 60, log_uniform(rng, 100, 1200)))
        weights = rng.random(5) * np.arange(1, 6) ** -rng.uniform(1, 8)
        track += amplitude(rng.uniform(-10, 50)) * harmonics(np.full(length, hertz), rate, weights)
    return track


def distractor(kind: Distractor, rng: Generator, length: int, rate: int) -> Samples:
    makers = {Distractor.SPEECH: _speech, Distractor.MUSIC: _music, Distractor.HEART: _heart, Distractor.NOISE: _noise}
    track = unit(makers[kind](rng, length, rate))
    if kind in (Distractor.SPEECH, Distractor.MUSIC) and rng.random() < 0.5:
        room = rng.standard_normal(rate // 2) * np.exp(-np.arange(rate // 2) / rate / rng.uniform(0.02, 0.15))
        track = unit(
            track + rng.uniform(0.1, 1) * unit(np.fft.irfft(np.fft.rfft(track) * np.fft.rfft(room, length), length))
        )
    return track + amplitude(rng.uniform(-80, -25)) * rng.standard_normal(length)
