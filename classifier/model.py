"""A trained model: shared encoders and several folds, in one safetensors file."""

import hashlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import safetensors.torch
import torch
from torch import Tensor, nn

from classifier.audio import Samples, Sound, frame_power
from classifier.encoders.shared import Encoded, Encoders
from classifier.errors import ModelError
from classifier.familiarity import UNFAMILIAR_ABOVE, traits_of
from classifier.features import Features, FeatureSpec
from classifier.files import write_atomically
from classifier.findings import ABNORMAL, CLASSES, Distractor
from classifier.fold import FirstFormatFold, Fold
from classifier.listener import Listener
from classifier.manifest import SHIPPED, Manifest
from classifier.network import STRIDE, NetworkSpec, fuse
from classifier.verdict import Verdict

# Longer recordings are heard in pieces, so that memory stays flat and the stethoscope may move.
PIECE_FRAMES = 256
MIN_FRAMES = 10
SILENT_BELOW = 1e-7
UNUSABLE_ABOVE = 0.5
# On the development folds, a second finding named above this was there more often than not.
ALSO_ABOVE = 0.3
VOTERS = 3
"""Folds that score a new patient. Between them they have heard every training patient, and more would cost time."""

AnyFold = Fold | FirstFormatFold


class Heard(NamedTuple):
    logits: Tensor
    """(folds, audible frames, outputs)."""
    traits: Tensor
    audible: Tensor
    """Which of the recording's frames are audible."""


@torch.no_grad()
def hear(features: Features, encoders: Encoders | None, folds: Sequence[AnyFold], samples: Samples) -> Heard:
    """With no folds, it only measures the traits."""
    length = STRIDE * features.spec.hop
    samples = samples / max(float(np.abs(samples).max()), 1e-30)
    # Digital silence would drag down the band means that the features remove.
    power = frame_power(np.diff(samples, prepend=samples[:1]), length)
    audible = power > SILENT_BELOW * np.percentile(power, 98)
    frames = samples[: len(power) * length].reshape(-1, length)
    kept = torch.from_numpy(frames[audible] if audible.sum() >= MIN_FRAMES else frames).float()
    logits, traits, nothing = [], [], torch.empty(0, 0)
    for piece in (part.reshape(1, -1) for part in kept.tensor_split(math.ceil(len(kept) / PIECE_FRAMES))):
        views = features(piece)
        encoded = encoders(piece, views) if encoders and folds else Encoded(views, nothing, nothing)
        logits.append(torch.cat([fold(encoded) for fold in folds]) if folds else nothing)
        traits.append(traits_of(views[0]))
    return Heard(torch.cat(logits, dim=1), torch.stack(traits).mean(dim=0), torch.from_numpy(audible))


class Model(Listener):
    def __init__(self, path: Path = SHIPPED, *, trainable: bool = False) -> None:
        self.manifest = Manifest.read(path)
        recipe = self.manifest.recipe
        try:
            self.features = Features(FeatureSpec(**recipe["features"]))
            self.encoders = Encoders() if self.manifest.format > 1 else None
            spec, bands = NetworkSpec(**recipe["network"]), self.features.spec.bands
            self.folds: list[AnyFold] = [
                Fold(spec, bands, len(self.manifest.training)) if self.encoders else FirstFormatFold(spec, bands)
                for _ in range(recipe["folds"])
            ]
            _parts(self.features, self.encoders, self.folds).eval().load_state_dict(safetensors.torch.load_file(path))
        except (KeyError, TypeError, ValueError, RuntimeError) as error:
            raise ModelError(f"{path} is damaged: its weights do not match its description.") from error
        self.rate = self.features.spec.rate
        for fold in () if trainable else self.folds:
            fuse(fold)

    def predict(self, sound: Sound, *, dataset: str = "", patient: str = "") -> Verdict:
        return self._verdict(sound, self.unheard(self.folds, dataset, patient), even=False)

    def predict_clip(self, sound: Sound, *, dataset: str = "", patient: str = "") -> Verdict:
        return self._verdict(sound, self.unheard(self.folds, dataset, patient), even=True)

    @torch.inference_mode()
    def _verdict(self, sound: Sound, folds: Sequence[AnyFold], *, even: bool) -> Verdict:
        folds = folds[:VOTERS] if self.encoders else folds
        logits, traits, audible = hear(self.features, self.encoders, folds, sound.at(self.rate).samples)
        judged = (fold.judge(own, traits, even=even) for fold, own in zip(folds, logits, strict=True))
        classes, presences, distances = zip(*judged, strict=True)
        presence = torch.stack(presences).mean(0)
        frames = logits.sigmoid().mean(0)
        distractors = frames[:, len(ABNORMAL) :].mean(0)
        timeline = torch.zeros(len(audible), len(ABNORMAL))
        if audible.sum() < MIN_FRAMES:
            unusable = "silence"
        else:
            unusable = list(Distractor)[distractors.argmax()].value if distractors.sum() > UNUSABLE_ABOVE else ""
            timeline[audible] = frames[:, : len(ABNORMAL)]
        return Verdict(
            probabilities=dict(zip(CLASSES, torch.stack(classes).mean(0).tolist(), strict=True)),
            present=frozenset(finding for finding, value in zip(ABNORMAL, presence, strict=True) if value > ALSO_ABOVE),
            unusable=unusable,
            timeline=timeline.numpy(),
            frame_seconds=STRIDE * self.features.spec.hop / self.rate,
            unfamiliar=bool(np.mean(distances) > UNFAMILIAR_ABOVE),
        )


def _parts(features: Features, encoders: Encoders | None, folds: Sequence[AnyFold]) -> nn.Module:
    shared: dict[str, nn.Module] = {"encoders": encoders} if encoders else {}
    return nn.ModuleDict({"features": features, "folds": nn.ModuleList(folds)} | shared)


def weights_of(features: Features, encoders: Encoders | None, folds: Sequence[AnyFold]) -> dict[str, Tensor]:
    """Kernels and the encoders' matrices are stored at half precision, which halves the file."""
    parts = _parts(features, encoders, folds)
    large = {
        name for name, value in parts.named_parameters() if value.dim() > (1 if name.startswith("encoders") else 3)
    }
    return {name: (value.half() if name in large else value).contiguous() for name, value in parts.state_dict().items()}


def version_of(weights: dict[str, Tensor]) -> str:
    return hashlib.sha256(safetensors.torch.save(weights)).hexdigest()[:12]


def save(path: Path, weights: dict[str, Tensor], manifest: Manifest) -> None:
    write_atomically(path, safetensors.torch.save(weights, manifest.as_metadata()))
