"""Draws training batches and their targets."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from classifier.audio import Samples
from classifier.findings import ABNORMAL, MIXED, Finding, Origin
from classifier.network import OUTPUTS, STRIDE
from classifier.training import augmentation
from classifier.training.examples import Example
from classifier.training.recipe import Recipe

# Nearer to even than the data is, without wearing out the few rhonchi.
LABEL_SHARES = {Finding.NORMAL: 0.42, Finding.CRACKLES: 0.27, Finding.WHEEZES: 0.2, Finding.RHONCHI: 0.06, MIXED: 0.05}
GRAFTED = "grafted"


@dataclass(frozen=True)
class Batch:
    samples: Tensor
    frame_targets: Tensor
    """(batch, frames, outputs); NaN where the truth is unknown."""
    clip_targets: Tensor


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
    def __init__(self, examples: Sequence[Example], recipe: Recipe) -> None:
        self.recipe, self.rate = recipe, recipe.features.rate
        self.length = recipe.crop_frames * STRIDE * recipe.features.hop
        pools: dict[tuple[str, str], list[Example]] = defaultdict(list)
        for example in examples:
            kind = _kind(example)
            pools[kind, example.distractor or example.label].append(example)
            if kind in ("timed", "untimed") and not example.findings:
                pools[GRAFTED, kind].append(example)
        self.entries: list[tuple[str, Example]] = []
        weights = []
        for (kind, label), pool in pools.items():
            siblings = sum(_label_share(*other) for other in pools if other[0] == kind)
            # A patient with many recordings counts for more than one with few, but not in proportion.
            sizes = Counter(example.patient for example in pool)
            damped = np.array([sizes[example.patient] ** -0.5 for example in pool])
            weights.append(getattr(recipe, kind) * _label_share(kind, label) / siblings * damped / damped.sum())
            self.entries += [(kind, example) for example in pool]
        self.weights = np.concatenate(weights) / np.concatenate(weights).sum()
        self.normals = [example for kind, example in self.entries if kind == GRAFTED]

    def batch(self, rng: Generator) -> Batch:
        chosen = rng.choice(len(self.entries), self.recipe.batch, p=self.weights)
        drawn = [self._prepared(kind, example, rng) for kind, example in (self.entries[int(at)] for at in chosen)]
        frames = self.recipe.crop_frames
        per_frame, whole = zip(
            *(targets(one, frames, self.length / self.rate / frames) for one, _ in drawn), strict=True
        )
        samples = np.stack([samples for _, samples in drawn], dtype=np.float32)
        return Batch(
            torch.from_numpy(samples), torch.from_numpy(np.stack(per_frame)), torch.from_numpy(np.stack(whole))
        )

    def _prepared(self, kind: str, example: Example, rng: Generator) -> tuple[Example, Samples]:
        recipe, rate = self.recipe, self.rate
        example = augmentation.crop(example, self.length, rate, recipe.speed, rng)
        if kind == GRAFTED:
            example = augmentation.grafted(example, rate, rng)
        samples = example.samples
        if not example.distractor and rng.random() < recipe.background:
            if self.normals and rng.random() < 0.7:
                normal = self.normals[rng.integers(len(self.normals))]
                other = augmentation.crop(normal, self.length, rate, recipe.speed, rng)
                samples = augmentation.mixed(samples, other.samples, rng.uniform(-15, -2), rate)
            else:
                samples = augmentation.with_heartbeat(samples, rate, rng)
        if rng.random() < recipe.device_filter:
            samples = augmentation.through_device(samples, rate, rng)
        return example, samples


def _kind(example: Example) -> str:
    """The name of the `Recipe` field that sets how often it is drawn."""
    if example.distractor:
        return "distractors"
    if example.origin is Origin.PATIENT:
        return "timed" if example.events else "untimed"
    return example.origin.value


def _label_share(kind: str, label: str) -> float:
    return LABEL_SHARES[label] if kind in ("timed", "untimed") else 1.0
