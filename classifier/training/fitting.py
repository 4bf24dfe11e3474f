"""Fits every fold on one stream of batches, so that each batch is augmented and encoded only once."""

import io
import os
import threading
from collections import abc
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from classifier.encoders.shared import Encoded, Encoders
from classifier.features import Features
from classifier.files import write_atomically
from classifier.fold import Fold
from classifier.network import peak
from classifier.training.batches import Batch, Sampler
from classifier.training.optimiser import Optimiser
from classifier.training.recipe import Recipe

SAVE_EVERY = 25
_GLOBAL_SEED = threading.Lock()


def new_fold(recipe: Recipe, number: int, datasets: int) -> Fold:
    with _GLOBAL_SEED, torch.random.fork_rng(devices=[]):
        torch.manual_seed(recipe.seed * 1000 + number)
        return Fold(recipe.network, recipe.features.bands, datasets)


@dataclass
class _Learner:
    """One network of one fold."""

    fold: int
    network: nn.Module
    optimiser: Optimiser
    steps: int
    reads_views: bool

    def learn(self, step: int, batch: Batch, encoded: Encoded, recipe: Recipe) -> None:
        rows = batch.folds != self.fold
        if step >= self.steps or not rows.any():
            return
        inputs = (encoded.views[rows],) if self.reads_views else (encoded.maps[rows], encoded.speech[rows])
        # bfloat16 is several times faster where the processor has it, and far slower where it is emulated.
        with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
            logits = self.network(*inputs).float()
        whole = _known_loss(peak(logits), batch.clip_targets[rows])
        self.network.zero_grad()
        (_known_loss(logits, batch.frame_targets[rows]) + recipe.clip_loss * whole).backward()
        nn.utils.clip_grad_norm_(self.network.parameters(), 2.0)
        self.optimiser.step((step + 0.5) / self.steps)


def fit(
    folds: Mapping[int, Fold], features: Features, encoders: Encoders, sampler: Sampler, checkpoint: Path
) -> abc.Generator[int, None, None]:
    """Train in place, yielding the steps done. Each step has its own seed, so a resumed run ends identically."""
    recipe = sampler.recipe
    learners = [
        _Learner(number, network.train(), Optimiser(network, recipe), min(steps, recipe.steps), network is fold.network)
        for number, fold in folds.items()
        for network, steps in ((fold.network, recipe.network_steps), (fold.reader, recipe.steps))
        if steps
    ]
    done = _resume(learners, checkpoint)
    yield done

    def drawn(step: int) -> tuple[Batch, Encoded]:
        rng = np.random.default_rng([recipe.seed, step])
        batch = sampler.batch(rng)
        # A few examples at a time stay in the processor's cache.
        parts = [encoders(part, _mask_bands(features(part), recipe.band_mask, rng)) for part in batch.samples.split(4)]
        views, maps, speech = map(torch.cat, zip(*parts, strict=True))
        maps *= _kept((len(maps), maps.shape[1], 1, 1), recipe.dropout, rng)
        speech *= _kept((len(speech), 1, speech.shape[2]), recipe.dropout, rng)
        return batch, Encoded(views, maps, speech)

    with _one_thread_each() as pool:
        coming = {step: pool.submit(drawn, step) for step in range(done, min(done + 2, recipe.steps))}
        for step in range(done, recipe.steps):
            batch, encoded = coming.pop(step).result()
            lessons = [pool.submit(one.learn, step, batch, encoded, recipe) for one in learners]
            if step + 2 < recipe.steps:
                coming[step + 2] = pool.submit(drawn, step + 2)
            for lesson in lessons:
                lesson.result()
            if (step + 1) % SAVE_EVERY == 0 or step + 1 == recipe.steps:
                _save(learners, step + 1, checkpoint)
            yield step + 1
    for fold in folds.values():
        fold.eval()


@contextmanager
def _one_thread_each() -> Iterator[ThreadPoolExecutor]:
    """Tasks run side by side on one thread each, so that the result does not depend on the number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 6))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        torch.set_num_threads(threads)


def _save(learners: list[_Learner], done: int, checkpoint: Path) -> None:
    buffer = io.BytesIO()
    states = [(one.network.state_dict(), one.optimiser.state_dict()) for one in learners]
    torch.save({"states": states, "done": done}, buffer)
    write_atomically(checkpoint, buffer.getvalue())


def _resume(learners: list[_Learner], checkpoint: Path) -> int:
    if not checkpoint.exists():
        return 0
    saved = torch.load(checkpoint, weights_only=True)
    for learner, (weights, moments) in zip(learners, saved["states"], strict=True):
        learner.network.load_state_dict(weights)
        learner.optimiser.load_state_dict(moments)
    return int(saved["done"])


def _kept(shape: tuple[int, ...], dropout: float, rng: Generator) -> Tensor:
    """Dropout from the step's own seed, since threads would share torch's."""
    return torch.from_numpy((rng.random(shape) >= dropout) / (1 - dropout)).float()


def _mask_bands(views: Tensor, most: int, rng: Generator) -> Tensor:
    for example in views:
        width = int(rng.integers(most + 1))
        first = int(rng.integers(views.shape[3] - width + 1))
        example[..., first : first + width] = 0
    return views


def _known_loss(logits: Tensor, targets: Tensor) -> Tensor:
    losses = functional.binary_cross_entropy_with_logits(logits, targets.nan_to_num(), reduction="none")
    return (losses * ~targets.isnan()).sum(dim=-1).mean()
