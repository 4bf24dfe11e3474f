"""Synthetic lung sounds. The same finding and seed always give the same sound."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from classifier.audio import Sound, amplitude
from classifier.clipping import breaths_within, events_within
from classifier.findings import Breath, Event, Finding, Phase
from classifier.limits import CLIP_SECONDS
from classifier.simulator import adventitious, chest
from classifier.simulator.noise import filtered, unit

FINDINGS = tuple(Finding)
RATE = 8_000
CLEAR = 0.5
"""From this clarity up, a finding counts as clear."""


@dataclass(frozen=True)
class Simulation:
    sound: Sound
    findings: tuple[Finding, ...]
    """As asked for, with plain crackles made fine or coarse."""
    events: tuple[Event, ...]
    breaths: tuple[Breath, ...] = ()


def simulate(
    finding: Finding, seed: int, *, also: Finding | None = None, clarity: float | None = None, rate: int = RATE
) -> Simulation:
    """One chest. `also` adds a second finding; `clarity` runs from 0 (faint) to 1, by default from 0.3 up."""
    rng = np.random.default_rng([seed, FINDINGS.index(finding), FINDINGS.index(also or Finding.NORMAL)])
    length = round(CLIP_SECONDS * rate)
    cycle = chest.breaths(rng, CLIP_SECONDS)
    breathing = chest.bronchial_breathing if finding is Finding.BRONCHIAL else chest.breathing
    samples = (
        unit(breathing(rng, cycle, length, rate))
        + amplitude(rng.uniform(-7, 2)) * chest.rumble(rng, length, rate)
        + amplitude(rng.uniform(-13, -1)) * chest.heartbeat(rng, length, rate)
    )
    findings = tuple(adventitious.specific(one, rng) for one in (finding, also) if one)
    clarity = rng.uniform(0.3, 1) if clarity is None else clarity
    events: list[Event] = []
    for one in findings:
        if one in (Finding.NORMAL, Finding.BRONCHIAL):
            spans = [(breath.start, breath.end) for breath in cycle]
        else:
            spans = _timing(one, cycle, rng)
            samples = adventitious.overlay(samples, rate, one, spans, clarity, rng)
        events += (Event(start, end, one) for start, end in spans)
    samples = unit(filtered(samples, chest.stethoscope(rng, at_neck=Finding.STRIDOR in findings), rate))
    samples += amplitude(rng.uniform(-56, -46)) * rng.standard_normal(length)
    sound = Sound((0.5 * samples / np.abs(samples).max()).astype(np.float32), rate)
    phases = [Breath(one.start, one.turn, Phase.INSPIRATION) for one in cycle]
    phases += [Breath(one.turn, one.end, Phase.EXPIRATION) for one in cycle]
    marks = tuple(events_within(sorted(events), 0, CLIP_SECONDS))
    return Simulation(sound, findings, marks, tuple(breaths_within(sorted(phases), 0, CLIP_SECONDS)))


def _timing(finding: Finding, cycle: list[chest.Breath], rng: Generator) -> list[tuple[float, float]]:
    """Crackles and stridor come in inspiration, wheezes and rhonchi mostly in expiration, and a rub in both."""
    inspirations = [(breath.start, breath.turn) for breath in cycle]
    expirations = [(breath.turn, breath.end) for breath in cycle]
    if finding is Finding.FINE_CRACKLES:
        phases, first, last = inspirations, rng.uniform(0.2, 0.45), 1.0
    elif finding is Finding.COARSE_CRACKLES:
        phases, first, last = inspirations, rng.uniform(0, 0.15), rng.uniform(0.7, 1)
    elif finding is Finding.STRIDOR:
        phases, first, last = inspirations, 0.03, 1.0
    elif finding is Finding.PLEURAL_RUB:
        phases, first, last = sorted(expirations + inspirations), rng.uniform(0.1, 0.25), rng.uniform(0.8, 0.95)
    else:
        phases = sorted(expirations + inspirations) if rng.random() < 0.2 else expirations
        first, last = rng.uniform(0.02, 0.2), rng.uniform(0.55, 1)
    return [
        (start + (end - start) * (first + rng.uniform(0, 0.06)), start + (end - start) * (last - rng.uniform(0, 0.1)))
        for start, end in phases
    ]
