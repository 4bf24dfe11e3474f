"""A trained published method, which answers as the shipped model does."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import safetensors.numpy

from classifier.audio import Sound
from classifier.errors import ModelError
from classifier.findings import ABNORMAL, CLASSES, Finding, abnormal_families
from classifier.listener import Listener
from classifier.manifest import Manifest
from classifier.methods import catalogue
from classifier.methods.base import Array, within
from classifier.methods.windows import Windows
from classifier.verdict import Verdict

FRAME_SECONDS = 0.08


def name_of(findings: Iterable[Finding]) -> str:
    """A label as these methods learn it: `normal`, `bronchial`, `crackles+wheezes`."""
    return "+".join(sorted(abnormal_families(findings))) or Finding.NORMAL.value


def _holds(labels: Sequence[str]) -> Array:
    """(labels, abnormal classes): 1 where the label names that class."""
    return np.array([[finding in label.split("+") for finding in ABNORMAL] for label in labels], float)


def four_classes(labels: Sequence[str], probabilities: Array) -> Array:
    """A mixed label counts towards each of its classes. One outside them stays abnormal, and favours none."""
    holds = _holds(labels)
    among = probabilities @ (holds / holds.sum(axis=1, keepdims=True).clip(min=1)) + 1e-12
    normal = probabilities[labels.index(Finding.NORMAL)]
    return np.r_[normal, (1 - normal) * among / among.sum()].clip(0, 1)


class PublishedModel(Listener):
    def __init__(self, path: Path, cache: Path | None = None) -> None:
        self.manifest = Manifest.read(path)
        recipe = self.manifest.recipe
        try:
            method, state = catalogue.build(recipe["method"], recipe["settings"]), safetensors.numpy.load_file(path)
            self.labels, self.rate = list(recipe["labels"]), method.rate
            self._holds = _holds(self.labels)
            self._windows = Windows(method, within("pretrained", state))
            parts = (within(f"fold{number}", state) for number in range(recipe["folds"]))
            self._folds = [(part.pop("labels"), method.scorer(part)) for part in parts]
            # Arrays that do not fit each other show only when they are used.
            self.predict(Sound(np.random.default_rng(0).normal(0, 0.1, self.rate).astype(np.float32), self.rate))
        except (AttributeError, KeyError, IndexError, TypeError, ValueError, RuntimeError) as error:
            raise ModelError(f"{path} is damaged: its weights do not match its description.") from error
        self._windows.keep_in(cache)

    def predict(self, sound: Sound, *, dataset: str = "", patient: str = "") -> Verdict:
        spans, features = self._windows.of(sound := sound.at(self.rate))
        folds, scores = self.unheard(self._folds, dataset, patient), np.zeros((len(spans), len(self.labels)))
        for learned, score in folds:
            scores[:, learned] += score(list(features)) / len(folds)
        if not np.isfinite(scores).all():
            raise ModelError("The model is damaged: its scores are not numbers.")
        frame, whole = FRAME_SECONDS * self.rate, scores.mean(axis=0)
        decided = self._windows.method.decide(whole)
        timeline = np.zeros((math.ceil(len(sound.samples) / frame), len(ABNORMAL)))
        for span, heard in zip(spans, scores @ self._holds, strict=True):
            inside = timeline[int(span.start / frame) : math.ceil(span.stop / frame)]
            np.maximum(inside, heard, out=inside)
        return Verdict(
            probabilities=dict(zip(CLASSES, four_classes(self.labels, whole).tolist(), strict=True)),
            present=frozenset(one for one, held in zip(ABNORMAL, self._holds[decided], strict=True) if held),
            unusable="",
            timeline=timeline[: int(len(sound.samples) / frame)],
            frame_seconds=FRAME_SECONDS,
            own_labels=dict(zip(self.labels, whole.tolist(), strict=True)),
            abnormal=decided > 0,
        )
