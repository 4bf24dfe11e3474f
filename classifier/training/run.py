"""A whole training run: read, split by patient, fit every fold, calibrate, save."""

import hashlib
import shutil
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import numpy as np
import torch

from classifier import model
from classifier.datasets.base import Skipped, Source
from classifier.encoders.shared import Encoders
from classifier.errors import DataError
from classifier.familiarity import TRAITS
from classifier.features import Features
from classifier.fold import Fold, scores_of
from classifier.manifest import FORMAT, Manifest
from classifier.progress import Progress, tracked, unreported
from classifier.training.batches import Sampler
from classifier.training.calibration import calibrate
from classifier.training.examples import Example, patient_folds, recorded, spoiled, synthetic
from classifier.training.fitting import fit, new_fold
from classifier.training.folds import counts_of
from classifier.training.recipe import Recipe
from classifier.training.warm_start import Counts, inherit, inherited_counts

# Simulated sounds that no network trained on join the calibration, so that it works when a class has no patients.
ANCHORS_PER_CLASS = 5
MOST_CALIBRATED = 4_000


def train(
    sources: Sequence[Source],
    out: Path,
    recipe: Recipe,
    progress: Progress = unreported,
    *,
    skipped: Sequence[Skipped] = (),
    start: model.Model | None = None,
    encoders: Encoders | None = None,
) -> Manifest:
    """Write a model to `out`. An interrupted run with the same data and recipe goes on from `out`.partial."""
    rate = recipe.features.rate
    real = recorded(sources, rate, progress) + spoiled(skipped, rate)
    return train_on(real, out, recipe, progress, start=start, encoders=encoders)


def train_on(
    real: Sequence[Example],
    out: Path,
    recipe: Recipe,
    progress: Progress = unreported,
    *,
    start: model.Model | None = None,
    encoders: Encoders | None = None,
) -> Manifest:
    """With `start`, its patients keep their folds, and each fold goes on from the one that never heard them."""
    held_out = _held_out(real, recipe, start)
    examples = [one for one in real if not one.spoiled or one.patient in held_out]
    examples += synthetic(recipe.synthetic_count, recipe.features.rate, recipe.seed, progress)
    labelled = [one for one in examples if not one.spoiled]
    counts = counts_of((one.patient, one.dataset, str(one.distractor or one.label)) for one in labelled)
    counts = inherited_counts(start, counts) if start else counts
    encoders = encoders or (start and start.encoders) or model.Model().encoders
    assert encoders
    features = start.features if start else Features.designed(recipe.features)
    folds = {number: new_fold(recipe, number, len(counts)) for number in range(recipe.folds)}
    if start:
        inherit(start, folds, sorted(counts))

    partial = out.with_name(f"{out.name}.partial")
    checkpoint = partial / f"{_fingerprint(real, recipe, model.weights_of(features, encoders, [*folds.values()]))}.pt"
    with closing(fit(folds, features, encoders, Sampler(examples, recipe, held_out), checkpoint)) as steps:
        for done in steps:
            progress("Training", done, recipe.steps)
    finish(folds, features, encoders, labelled, held_out, counts, recipe, progress)

    weights = model.weights_of(features, encoders, [*folds.values()])
    described = asdict(recipe) | ({"started_from": start.manifest.version} if start else {})
    manifest = Manifest(model.version_of(weights), described, held_out, counts, FORMAT)
    model.save(out, weights, manifest)
    shutil.rmtree(partial, ignore_errors=True)
    return manifest


def _held_out(real: Sequence[Example], recipe: Recipe, start: model.Model | None) -> dict[str, int]:
    known = start.manifest.held_out if start else {}
    held_out = patient_folds([one for one in real if not one.spoiled], recipe.folds, known)
    if len(held_out) < recipe.folds:
        raise DataError(
            f"Training needs at least {recipe.folds} patients, one for each fold, and the data has {len(held_out)}. "
            "Your own recordings need a manifest with a patient column. "
            "The manikin is not a patient, and ICBHI is kept for evaluation."
        )
    return known | held_out


def finish(
    folds: Mapping[int, Fold],
    features: Features,
    encoders: Encoders,
    examples: Sequence[Example],
    held_out: Mapping[str, int],
    counts: Counts,
    recipe: Recipe,
    progress: Progress,
) -> None:
    """Fit what follows the networks. A fold's own patients stay out of it, as they stayed out of its training."""
    breathing = [one for one in examples if not one.distractor]
    if len(breathing) > MOST_CALIBRATED:
        drawn = np.random.default_rng(recipe.seed).choice(len(breathing), MOST_CALIBRATED, replace=False)
        breathing = [breathing[index] for index in sorted(drawn)]
    anchors = synthetic(ANCHORS_PER_CLASS, features.spec.rate, recipe.seed + 1, unreported)
    scorers = {one: held_out[one.patient] for one in breathing if one.patient in held_out}
    scorers |= {one: index % recipe.folds for index, one in enumerate(one for one in anchors if not one.distractor)}
    traits, scores = {}, {}
    for one in tracked(dict.fromkeys([*breathing, *scorers]), "Calibrating", progress):
        scoring = [folds[scorers[one]]] if scorers.get(one) in folds else []
        heard = model.hear(features, encoders, scoring, one.samples)
        traits[one] = heard.traits.numpy()
        if scoring:
            scores[one] = scores_of(heard.logits[0])
    datasets = sorted(counts)
    for number, fold in folds.items():
        known = [one for one in breathing if scorers.get(one) != number]
        fold.familiarity.fit(
            [np.reshape([traits[one] for one in known if one.dataset == key], (-1, TRAITS)) for key in datasets]
        )
        others = [one for one in scores if scorers[one] != number]
        calibrate(fold, others, torch.stack([scores[one] for one in others]), datasets, recipe.normal_share)


def _fingerprint(examples: Sequence[Example], recipe: Recipe, first_weights: dict[str, torch.Tensor]) -> str:
    digest = hashlib.sha256(repr((recipe, model.version_of(first_weights))).encode())
    for example in examples:
        digest.update(repr((example.patient, sorted(example.findings), example.events)).encode())
        digest.update(example.samples.tobytes())
    return digest.hexdigest()[:16]
