"""A trained model: several folds, each a network with its own calibration, in one safetensors file."""

import hashlib
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import safetensors.torch
import torch
from torch import Tensor, nn

from classifier.audio import Samples, Sound, frame_power
from classifier.errors import ModelError
from classifier.features import Features, FeatureSpec
from classifier.files import write_atomically
from classifier.findings import ABNORMAL, CLASSES, Distractor
from classifier.listener import Listener
from classifier.manifest import SHIPPED, Manifest
from classifier.network import STRIDE, Network, NetworkSpec, peak
from classifier.verdict import Verdict

# Longer recordings are heard in pieces, so that memory stays flat and the stethoscope may move.
PIECE_FRAMES = 256
MIN_FRAMES = 10
# More than training asks for, so that one knock on an unfamiliar stethoscope does not pass for crackles.
SCORED_FRAMES = 16
SILENT_BELOW = 1e-7
UNUSABLE_ABOVE = 0.5
# On the development folds, a second finding named above this was there more often than not.
ALSO_ABOVE = 0.3


class Fold(nn.Module):
    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network
        # Both read the peak score of each finding. One picks a class; the other judges each finding alone.
        self.classes = nn.Linear(len(ABNORMAL), len(CLASSES))
        self.presence = nn.Linear(len(ABNORMAL), len(ABNORMAL))


def frame_logits(features: Features, networks: Sequence[Network], samples: Samples) -> tuple[Tensor, Tensor]:
    """Logits of (networks, audible frames, outputs), and which of the recording's frames are audible."""
    length = STRIDE * features.spec.hop
    samples = samples / max(float(np.abs(samples).max()), 1e-30)
    # Digital silence would drag down the band means that the features remove.
    power = frame_power(np.diff(samples, prepend=samples[:1]), length)
    audible = power > SILENT_BELOW * np.percentile(power, 98)
    frames = samples[: len(power) * length].reshape(-1, length)
    kept = torch.from_numpy(frames[audible] if audible.sum() >= MIN_FRAMES else frames).float()
    pieces = []
    with torch.inference_mode():
        for piece in kept.tensor_split(math.ceil(len(kept) / PIECE_FRAMES)):
            views = features(piece.reshape(1, -1))
            pieces.append(torch.cat([network(views) for network in networks]))
    return torch.cat(pieces, dim=1), torch.from_numpy(audible)


def peak_scores(logits: Tensor) -> Tensor:
    return peak(logits[..., : len(ABNORMAL)], SCORED_FRAMES)


class Model(Listener):
    def __init__(self, path: Path = SHIPPED) -> None:
        self.manifest = Manifest.read(path)
        recipe = self.manifest.recipe
        try:
            self.features = Features(FeatureSpec(**recipe["features"]))
            spec = NetworkSpec(**recipe["network"])
            self.folds = [Fold(Network(spec, self.features.spec.bands)) for _ in range(recipe["folds"])]
            _parts(self.features, self.folds).eval().load_state_dict(safetensors.torch.load_file(path))
        except (KeyError, TypeError, ValueError, RuntimeError) as error:
            raise ModelError(f"{path} is damaged: its weights do not match its description.") from error
        self.rate = self.features.spec.rate
        for fold in self.folds:
            fold.network.fuse()

    def predict(self, sound: Sound, *, dataset: str = "", patient: str = "") -> Verdict:
        folds = self.unheard(self.folds, dataset, patient)
        logits, audible = frame_logits(self.features, [fold.network for fold in folds], sound.at(self.rate).samples)
        with torch.inference_mode():
            scored = list(zip(folds, peak_scores(logits), strict=True))
            classes = torch.stack([fold.classes(score).double().softmax(0) for fold, score in scored]).mean(0)
            presence = torch.stack([fold.presence(score).sigmoid() for fold, score in scored]).mean(0)
            frames = logits.sigmoid().mean(0)
            distractors = frames[:, len(ABNORMAL) :].mean(0)
            timeline = torch.zeros(len(audible), len(ABNORMAL))
            if audible.sum() < MIN_FRAMES:
                unusable = "silence"
            else:
                unusable = list(Distractor)[distractors.argmax()].value if distractors.sum() > UNUSABLE_ABOVE else ""
                timeline[audible] = frames[:, : len(ABNORMAL)]
        return Verdict(
            probabilities=dict(zip(CLASSES, classes.tolist(), strict=True)),
            present=frozenset(finding for finding, value in zip(ABNORMAL, presence, strict=True) if value > ALSO_ABOVE),
            unusable=unusable,
            timeline=timeline.numpy(),
            frame_seconds=STRIDE * self.features.spec.hop / self.rate,
        )


def _parts(features: Features, folds: Sequence[Fold]) -> nn.Module:
    return nn.ModuleDict({"features": features, "folds": nn.ModuleList(folds)})


def weights_of(features: Features, folds: Sequence[Fold]) -> dict[str, Tensor]:
    """Convolution kernels are stored at half precision, which halves the file."""
    state = _parts(features, folds).state_dict()
    return {name: (value.half() if value.dim() == 4 else value).contiguous() for name, value in state.items()}


def version_of(weights: dict[str, Tensor]) -> str:
    return hashlib.sha256(safetensors.torch.save(weights)).hexdigest()[:12]


def save(path: Path, weights: dict[str, Tensor], manifest: Manifest) -> None:
    write_atomically(path, safetensors.torch.save(weights, manifest.as_metadata()))
