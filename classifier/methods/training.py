"""Fits a published method in folds, and saves it as one model file."""

import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import safetensors.numpy

from classifier.datasets import DATASETS, own
from classifier.datasets.base import Source
from classifier.decoding import load
from classifier.errors import DataError
from classifier.files import write_atomically
from classifier.findings import Finding, Origin
from classifier.manifest import Manifest
from classifier.methods import catalogue
from classifier.methods.base import Array, Lesson, State, nested
from classifier.methods.model import name_of
from classifier.methods.windows import Windows, digest_of
from classifier.progress import Progress, tracked
from classifier.training.folds import FOLDS, assign_folds, counts_of


def usable(sources: Sequence[Source]) -> list[Source]:
    """Patients' labelled recordings. One of a site's own that names no patient counts as a patient by itself."""
    named = (one if one.patient else own.standing_alone(one) for one in sources)
    return [one for one in named if one.findings and one.patient and DATASETS[one.dataset].origin is Origin.PATIENT]


def patient_folds(sources: Sequence[Source]) -> dict[str, int]:
    held_out = assign_folds([(one.patient_key, one.dataset, name_of(one.findings)) for one in sources], FOLDS)
    if len(held_out) < FOLDS:
        raise DataError(
            f"This needs labelled recordings of at least {FOLDS} patients, one for each fold, "
            f"and the data has {len(held_out)}. The manikin is not a patient."
        )
    return held_out


def _lesson_windows(source: Source, windows: Windows) -> list[Array]:
    """Where findings are timed, a window that holds none of them would teach the wrong label."""
    rate = windows.method.rate
    spans, features = windows.of(load(source.path, rate=rate))
    middles = [rate * (one.start + one.end) / 2 for one in source.events if one.finding is not Finding.NORMAL]
    holding = [
        one for one, span in zip(features, spans, strict=True) if any(span.start <= at < span.stop for at in middles)
    ]
    return holding or list(features)


def train(
    name: str,
    windows: Windows,
    sources: Sequence[Source],
    held_out: dict[str, int],
    out: Path,
    seed: int,
    progress: Progress,
) -> Manifest:
    """Fold N learns from everyone whom `held_out` does not give to N."""
    labels = sorted({name_of(one.findings) for one in sources}, key=lambda label: (label != Finding.NORMAL, label))
    count = max(held_out.values()) + 1
    for fold in range(count):
        heard = Counter(one.label == Finding.NORMAL for one in sources if held_out.get(one.patient_key) != fold)
        if len(heard) < 2:
            raise DataError("Training needs normal and abnormal recordings, each from several patients.")
    rows = [
        (features, labels.index(name_of(one.findings)), one.patient_key)
        for one in tracked(sources, f"{name}: features", progress)
        for features in _lesson_windows(one, windows)
    ]
    state: State = nested("pretrained", windows.pretrained)
    started = time.monotonic()
    for fold in tracked(range(count), f"{name}: folds", progress):
        features, numbers, patients = zip(*(row for row in rows if held_out.get(row[2]) != fold), strict=True)
        learned, renumbered = np.unique(numbers, return_inverse=True)
        fitted = windows.method.fit(Lesson(features, renumbered, np.array(patients), (seed + fold) % 2**32))
        if not all(np.isfinite(value).all() for value in fitted.values()):
            raise DataError(f"{name} broke down on these recordings: its weights are not numbers. Try another --seed.")
        state |= nested(f"fold{fold}", fitted | {"labels": learned})
    recipe = {"method": name, "settings": catalogue.settings_of(windows.method), "labels": labels, "folds": count}
    recipe |= {"seed": seed, "fitting_seconds": round(time.monotonic() - started, 1)}
    training = counts_of((one.patient_key, one.dataset, name_of(one.findings)) for one in sources)
    manifest = Manifest(digest_of(state), recipe, held_out, training)
    arrays = {key: np.asarray(value, order="C") for key, value in state.items()}
    write_atomically(out, safetensors.numpy.save(arrays, manifest.as_metadata()))
    return manifest
