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
from classifier.network import Network
from classifier.progress import unreported
from classifier.training.calibration import calibrate
from classifier.training.examples import Example, patient_folds, recorded, synthetic
from classifier.training.fitting import fit, new_network
from classifier.training.recipe import Recipe


def out_of_fold(data: Path, recipe: Recipe, checkpoints: Path) -> tuple[list[Example], Samples]:
    """The development patients' recordings, and their class probabilities."""
    with scan(data) as found:
        real = recorded(found.sources, recipe.features.rate, unreported)
    held_out = patient_folds(real, recipe.folds)
    examples = real + synthetic(recipe.synthetic_count, recipe.features.rate, recipe.seed, unreported)
    features = Features.designed(recipe.features)
    scored, scores = [], []
    for fold in recipe.development_folds:
        network = new_network(recipe, fold)
        heard = [one for one in examples if held_out.get(one.patient) != fold]
        deque(fit(network, features, heard, recipe, fold, checkpoints / f"fold-{fold}.pt"), maxlen=0)
        for one in real:
            if held_out.get(one.patient) == fold and one.label in CLASSES:
                scored.append(one)
                scores.append(model.peak_scores(model.frame_logits(features, [network], one.samples)[0])[0])
    # Calibrated on the patients it scores: fair between recipes, but too kind to quote as accuracy.
    head = model.Fold(Network(recipe.network, recipe.features.bands))
    calibrate(head, scored, torch.stack(scores).numpy())
    with torch.inference_mode():
        return scored, head.classes(torch.stack(scores)).softmax(1).numpy()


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
