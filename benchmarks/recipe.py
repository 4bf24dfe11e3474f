"""Tries a change to the training recipe on the development folds alone.

    python -m benchmarks.recipe DATA '{"steps": 2000, "network": {"width": 128}}'

Patients of the other folds are never scored here, and neither is ICBHI, so their figures stay untuned.
"""

import argparse
import json
import tempfile
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from classifier import model
from classifier.audio import Samples
from classifier.datasets.scanning import scan
from classifier.evaluation import metrics
from classifier.features import Features
from classifier.findings import CLASSES, Finding
from classifier.fold import scores_of
from classifier.progress import unreported
from classifier.training.batches import Sampler
from classifier.training.calibration import calibrate
from classifier.training.examples import Example, patient_folds, recorded, spoiled, synthetic
from classifier.training.fitting import fit, new_fold
from classifier.training.recipe import Recipe


def out_of_fold(data: Path, recipe: Recipe, checkpoints: Path) -> tuple[list[Example], Samples]:
    """The development patients' recordings, and their class probabilities."""
    rate, encoders = recipe.features.rate, model.Model().encoders
    assert encoders
    with scan(data) as found:
        real, noises = recorded(found.sources, rate, unreported), spoiled(found.skipped, rate)
    held_out = patient_folds(real, recipe.folds)
    examples = real + [one for one in noises if one.patient in held_out]
    examples += synthetic(recipe.synthetic_count, rate, recipe.seed, unreported)
    scored = [one for one in real if held_out.get(one.patient) in recipe.development_folds and one.label in CLASSES]
    datasets = sorted({one.dataset for one in scored})
    features = Features.designed(recipe.features)
    folds = {number: new_fold(recipe, number, len(datasets)) for number in recipe.development_folds}
    deque(fit(folds, features, encoders, Sampler(examples, recipe, held_out), checkpoints / "folds.pt"), maxlen=0)
    heard = (model.hear(features, encoders, [folds[held_out[one.patient]]], one.samples) for one in scored)
    scores = torch.stack([scores_of(one.logits[0]) for one in heard])
    # Calibrated on the patients it scores: fair between recipes, but too kind to quote as accuracy.
    head = new_fold(recipe, 0, len(datasets))
    calibrate(head, scored, scores, datasets)
    shares = torch.eye(len(datasets))[[datasets.index(one.dataset) for one in scored]]
    with torch.inference_mode():
        return scored, head.recording(scores, shares).softmax(1).numpy()


def summary(examples: Sequence[Example], probabilities: Samples) -> dict[str, dict[str, float | None]]:
    truth = np.array([CLASSES.index(Finding(one.label)) for one in examples])
    figures = {}
    for dataset in sorted({one.dataset for one in examples}):
        rows = np.array([one.dataset == dataset for one in examples])
        true, given = truth[rows], probabilities[rows]
        figures[dataset] = {
            "normal_abnormal": metrics.share((given.argmax(1) > 0) == (true > 0)),
            "auc": metrics.auc(true > 0, 1 - given[:, 0]),
            "among_abnormal": metrics.share((given[:, 1:].argmax(1) + 1 == true)[true > 0]),
            "rhonchi_recall": metrics.share((given.argmax(1) == true)[true == CLASSES.index(Finding.RHONCHI)]),
        }
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("changes", type=json.loads, nargs="?", default={})
    parser.add_argument("--keep", type=Path, help="a folder for this recipe's checkpoints, to stop and go on")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        recipe = Recipe().changed(arguments.changes)
        figures = summary(*out_of_fold(arguments.data, recipe, arguments.keep or Path(scratch)))
    print(json.dumps({"changes": arguments.changes, "seconds": round(time.monotonic() - started), **figures}))


if __name__ == "__main__":
    main()
