"""A whole training run: read, split by patient, fit every fold, calibrate, save."""

import hashlib
import os
import shutil
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import asdict
from pathlib import Path
from threading import Event

import numpy as np
import torch

from classifier import model
from classifier.datasets.base import Source
from classifier.errors import DataError
from classifier.features import Features
from classifier.manifest import Manifest
from classifier.network import Network
from classifier.progress import Progress, tracked, unreported
from classifier.training.calibration import calibrate
from classifier.training.examples import Example, patient_folds, recorded, synthetic
from classifier.training.fitting import fit, new_network
from classifier.training.folds import counts_of
from classifier.training.recipe import Recipe

# Simulated sounds that no network trained on join the calibration, so that it works when a class has no patients.
ANCHORS_PER_CLASS = 5


def train(sources: Sequence[Source], out: Path, recipe: Recipe, progress: Progress = unreported) -> Manifest:
    """Write a model to `out`. An interrupted run with the same data and recipe goes on from `out`.partial."""
    rate = recipe.features.rate
    real = recorded(sources, rate, progress)
    held_out = patient_folds(real, recipe.folds)
    if len(held_out) < recipe.folds:
        raise DataError(
            f"Training needs at least {recipe.folds} patients, one for each fold, and the data has {len(held_out)}. "
            "Your own recordings need a manifest with a patient column. "
            "The manikin is not a patient, and ICBHI is kept for evaluation."
        )
    partial = out.with_name(f"{out.name}.partial")
    checkpoints = partial / _fingerprint(real, recipe)
    checkpoints.mkdir(parents=True, exist_ok=True)
    examples = real + synthetic(recipe.synthetic_count, rate, recipe.seed, progress)
    features = Features.designed(recipe.features)
    networks = _fit_folds(features, examples, held_out, recipe, checkpoints, progress)

    anchors = [one for one in synthetic(ANCHORS_PER_CLASS, rate, recipe.seed + 1, unreported) if not one.distractor]
    scored = [(one, held_out[one.patient]) for one in real if one.patient in held_out]
    scored += [(one, index % recipe.folds) for index, one in enumerate(anchors)]
    scores = np.stack(
        [
            model.peak_scores(model.frame_logits(features, [networks[fold]], one.samples)[0])[0].numpy()
            for one, fold in tracked(scored, "Calibrating", progress)
        ]
    )
    folds = [model.Fold(network) for network in networks]
    for number, fold in enumerate(folds):
        # A fold's own patients stay out of its calibration, as they stayed out of its training.
        others = [index for index, (_, scorer) in enumerate(scored) if scorer != number]
        calibrate(fold, [scored[index][0] for index in others], scores[others])

    weights = model.weights_of(features, folds)
    counts = counts_of((one.patient, one.dataset, str(one.distractor or one.label)) for one in examples)
    manifest = Manifest(model.version_of(weights), asdict(recipe), held_out, counts)
    model.save(out, weights, manifest)
    shutil.rmtree(partial)
    return manifest


def _fit_folds(
    features: Features,
    examples: Sequence[Example],
    held_out: dict[str, int],
    recipe: Recipe,
    checkpoints: Path,
    progress: Progress,
) -> list[Network]:
    """Folds train side by side on one thread each, so that the result does not depend on the number of cores."""
    networks = [new_network(recipe, fold) for fold in range(recipe.folds)]
    done, stop = [0] * recipe.folds, Event()

    def fit_fold(fold: int) -> None:
        heard = [example for example in examples if held_out.get(example.patient) != fold]
        for steps in fit(networks[fold], features, heard, recipe, fold, checkpoints / f"fold-{fold}.pt"):
            done[fold] = steps
            if stop.is_set():
                return

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    # Every fold at once keeps all cores busy to the end, even when there are fewer cores than folds.
    pool = ThreadPoolExecutor(recipe.folds if (os.cpu_count() or 1) > 1 else 1)
    try:
        pending = {pool.submit(fit_fold, fold) for fold in range(recipe.folds)}
        while pending:
            finished, pending = wait(pending, timeout=0.5, return_when=FIRST_EXCEPTION)
            for future in finished:
                future.result()
            progress("Training", sum(done), recipe.steps * recipe.folds)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        torch.set_num_threads(threads)
    return networks


def _fingerprint(examples: Sequence[Example], recipe: Recipe) -> str:
    digest = hashlib.sha256(repr(recipe).encode())
    for example in examples:
        digest.update(repr((example.patient, sorted(example.findings), example.events)).encode())
        digest.update(example.samples.tobytes())
    return digest.hexdigest()[:16]
