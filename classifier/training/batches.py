"""Draws training batches and their targets."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from classifier.audio import Samples
from classifier.findings import ABNORMAL, MIXED, Distractor, Finding, Origin
from classifier.network import OUTPUTS, STRIDE
from classifier.training import artefacts, augmentation
from classifier.training.examples import Example
from classifier.training.recipe import Recipe

# Nearer to even than the data is, without wearing out the few rhonchi.
LABEL_SHARES = {Finding.NORMAL: 0.42, Finding.CRACKLES: 0.27, Finding.WHEEZES: 0.2, Finding.RHONCHI: 0.06, MIXED: 0.05}
GRAFTED = "grafted"
PATIENT_KINDS = ("timed", "untimed")
NO_FOLD = -1
NOISY_DB = 14
"""A normal recording that is burstier than this lends its noises to other examples."""


@dataclass(frozen=True)
class Batch:
    samples: Tensor
    frame_targets: Tensor
    """(batch, frames, outputs); NaN where the truth is unknown."""
    clip_targets: Tensor
    folds: Tensor
    """The fold that must not hear each example, or `NO_FOLD`."""


def targets(example: Example, frames: int, frame_seconds: float) -> tuple[Samples, Samples]:
    """What each frame, and the example as a whole, is known to hold. NaN is unknown."""
    per_frame, whole = np.zeros((frames, len(OUTPUTS)), np.float32), np.zeros(len(OUTPUTS), np.float32)
    if example.distractor:
        per_frame[:, OUTPUTS.index(example.distractor)] = whole[OUTPUTS.index(example.distractor)] = 1
        return per_frame, whole
    present = [OUTPUTS.index(finding) for finding in example.findings]
    if not example.events:
        per_frame[:, present], whole[present] = np.nan, 1
    elif present:
        per_frame[:, : len(ABNORMAL)] = np.nan
        centres = (np.arange(frames) + 0.5) * frame_seconds
        covered = [(event, (centres >= event.start) & (centres < event.end)) for event in example.events]
        for _, inside in covered:
            per_frame[inside] = 0
        for event, inside in covered:
            if event.finding is not Finding.NORMAL:
                per_frame[inside, OUTPUTS.index(event.finding.family)] = 1
        whole[present] = np.where((per_frame[:, present] == 1).any(axis=0), 1, np.nan)
    return per_frame, whole


class Sampler:
    """One stream serves every fold. All patients mixed into an example share a fold, which alone skips it."""

    def __init__(self, examples: Sequence[Example], recipe: Recipe, held_out: Mapping[str, int]) -> None:
        self.recipe, self.rate, self.held_out = recipe, recipe.features.rate, held_out
        self.length = recipe.crop_frames * STRIDE * recipe.features.hop
        pools: dict[tuple[str, str], list[Example]] = defaultdict(list)
        self.normals: dict[int, list[Example]] = defaultdict(list)
        self.noises: dict[int, list[Example]] = defaultdict(list)
        for example in examples:
            kind = _kind(example)
            if example.spoiled:
                self.noises[self._fold(example)].append(example)
                continue
            pools[kind, example.distractor or example.label].append(example)
            if kind in PATIENT_KINDS and not example.findings:
                pools[GRAFTED, kind].append(example)
                self.normals[self._fold(example)].append(example)
                if artefacts.burstiness(example.samples, self.rate) > NOISY_DB:
                    self.noises[self._fold(example)].append(example)
        self.voices = pools.get(("distractors", Distractor.SPEECH), [])
        self.entries: list[tuple[str, Example]] = []
        weights = []
        for (kind, label), pool in pools.items():
            siblings = sum(_label_share(*other) for other in pools if other[0] == kind)
            # A patient with many recordings counts for more than one with few, but not in proportion.
            sizes = Counter(example.patient for example in pool)
            damped = np.array([sizes[one.patient] ** -0.5 * (recipe.thin if one.thin else 1) for one in pool])
            weights.append(getattr(recipe, kind) * _label_share(kind, label) / siblings * damped / damped.sum())
            self.entries += [(kind, example) for example in pool]
        self.weights = np.concatenate(weights) / np.concatenate(weights).sum()

    def batch(self, rng: Generator) -> Batch:
        frames = self.recipe.crop_frames
        seconds = self.length / self.rate / frames
        rows = []
        for index in rng.choice(len(self.entries), self.recipe.batch, p=self.weights):
            kind, example = self.entries[int(index)]
            example = self._cropped(example, rng)
            if kind == GRAFTED:
                example = augmentation.grafted(example, self.rate, rng)
            samples, fold = self._disturbed(example, rng)
            rows.append((samples.astype(np.float32), *targets(example, frames, seconds), fold))
        return Batch(*(torch.from_numpy(np.array(column)) for column in zip(*rows, strict=True)))

    def _fold(self, example: Example) -> int:
        return self.held_out.get(example.patient, NO_FOLD)

    def _cropped(self, example: Example, rng: Generator) -> Example:
        return augmentation.crop(example, self.length, self.rate, self.recipe.speed, rng)

    def _disturbed(self, example: Example, rng: Generator) -> tuple[Samples, int]:
        """The example as another room and stethoscope would give it, and the fold of the patients in it."""
        recipe, rate, samples, fold = self.recipe, self.rate, example.samples, self._fold(example)
        lender = int(rng.integers(recipe.folds)) if fold == NO_FOLD else fold

        def one_of(pool: Sequence[Example]) -> Samples:
            return self._cropped(pool[int(rng.integers(len(pool)))], rng).samples

        if not example.distractor and rng.random() < recipe.background:
            if self.normals[lender] and rng.random() < 0.6:
                other, fold = one_of(self.normals[lender]), lender
                samples = augmentation.mixed(samples, other, rng.uniform(-15, -2), rate)
            else:
                samples = augmentation.with_heartbeat(samples, rate, rng)
        if not example.distractor and rng.random() < recipe.bursts:
            if self.noises[lender] and rng.random() < 0.85:
                samples, fold = artefacts.with_bursts(samples, one_of(self.noises[lender]), rate, rng), lender
            elif self.voices:
                samples = artefacts.with_bursts(samples, one_of(self.voices), rate, rng)
        if rng.random() < recipe.hum:
            samples = artefacts.with_hum(samples, rate, rng)
        if rng.random() < recipe.tubing:
            samples = artefacts.through_tubing(samples, rate, rng)
        if rng.random() < recipe.device_filter:
            samples = augmentation.through_device(samples, rate, rng)
        return samples, fold


def _kind(example: Example) -> str:
    """The name of the `Recipe` field that sets how often it is drawn."""
    if example.distractor:
        return "distractors"
    if example.origin is Origin.PATIENT:
        return "timed" if example.events else "untimed"
    return example.origin.value


def _label_share(kind: str, label: str) -> float:
    return LABEL_SHARES[label] if kind in PATIENT_KINDS else 1.0
