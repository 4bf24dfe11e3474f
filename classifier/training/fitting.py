"""Fits one fold's network."""

import io
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from classifier.features import Features
from classifier.files import write_atomically
from classifier.network import Network, peak
from classifier.training.batches import Sampler
from classifier.training.examples import Example
from classifier.training.optimiser import Optimiser
from classifier.training.recipe import Recipe

SAVE_EVERY = 50
_GLOBAL_SEED = threading.Lock()


def new_network(recipe: Recipe, fold: int) -> Network:
    with _GLOBAL_SEED, torch.random.fork_rng(devices=[]):
        torch.manual_seed(recipe.seed * 1000 + fold)
        return Network(recipe.network, recipe.features.bands)


def fit(
    network: Network, features: Features, examples: Sequence[Example], recipe: Recipe, fold: int, checkpoint: Path
) -> Iterator[int]:
    """Train in place, yielding the steps done. Each step has its own seed, so a resumed run ends identically."""
    sampler = Sampler(examples, recipe)
    optimiser = Optimiser(network, recipe)
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        network.load_state_dict(saved["network"])
        optimiser.load_state_dict(saved["optimiser"])
        done = saved["done"]
    yield done
    # bfloat16 is several times faster where the processor has it, and far slower where it is emulated.
    bfloat16 = torch.cpu._is_avx512_bf16_supported()
    network.train()
    for step in range(done, recipe.steps):
        rng = np.random.default_rng([recipe.seed, fold, step])
        batch = sampler.batch(rng)
        # A few examples at a time stay in the processor's cache.
        views = torch.cat([features(part) for part in batch.samples.split(2)])
        views = _mask_bands(views.contiguous(memory_format=torch.channels_last), recipe.band_mask, rng)
        with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
            logits = network(views).float()
        loss = _known_loss(logits, batch.frame_targets) + recipe.clip_loss * _known_loss(
            peak(logits), batch.clip_targets
        )
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimiser.step((step + 0.5) / recipe.steps)
        done = step + 1
        if done % SAVE_EVERY == 0 or done == recipe.steps:
            buffer = io.BytesIO()
            torch.save({"network": network.state_dict(), "optimiser": optimiser.state_dict(), "done": done}, buffer)
            write_atomically(checkpoint, buffer.getvalue())
        yield done
    network.eval()


def _mask_bands(views: Tensor, most: int, rng: Generator) -> Tensor:
    for example in views:
        width = int(rng.integers(most + 1))
        first = int(rng.integers(views.shape[3] - width + 1))
        example[..., first : first + width] = 0
    return views


def _known_loss(logits: Tensor, targets: Tensor) -> Tensor:
    losses = functional.binary_cross_entropy_with_logits(logits, targets.nan_to_num(), reduction="none")
    return (losses * ~targets.isnan()).sum(dim=-1).mean()
