"""Kim et al. 2021: three mel pictures of each window, a frozen ImageNet extractor, and a head in two stages."""

from abc import abstractmethod
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import librosa
import numpy as np
import torch
from torch import Tensor, nn

from classifier.audio import Samples
from classifier.errors import ModelError
from classifier.methods import networks, svm
from classifier.methods.base import Array, Extract, Lesson, Method, Score, State, extra, nested, option, within
from classifier.methods.names import EXTRACTORS

RATE = 4_000
WINDOW = 6 * RATE
SIDE = 256


def windows(length: int) -> list[slice]:
    return [slice(start, start + WINDOW) for start in range(0, max(length - WINDOW, 0) + 1, WINDOW // 2)]


def picture(samples: Samples) -> Tensor:
    """(1, 3, 256, 256), each channel from 0 to 1. A short window is repeated."""
    spectrum = np.abs(librosa.stft(np.resize(samples, WINDOW), n_fft=512, win_length=256, hop_length=WINDOW // SIDE))
    mel, harmonic, percussive = (
        librosa.power_to_db(librosa.feature.melspectrogram(S=part**2, sr=RATE, n_mels=128), ref=np.max, amin=1e-20)
        for part in (spectrum, *librosa.decompose.hpss(spectrum))
    )
    channels = np.stack([mel, (harmonic + percussive) / 2, librosa.feature.delta(mel)])
    channels -= channels.min(axis=(1, 2), keepdims=True)
    channels /= channels.max(axis=(1, 2), keepdims=True) + 1e-9
    return nn.functional.interpolate(torch.from_numpy(channels)[None].float(), (SIDE, SIDE), mode="bilinear")


@dataclass(frozen=True)
class Kim(Method):
    backbone: str

    rate = RATE
    test_share = 0.2
    needs = "timm"
    cached = True

    def windows(self, length: int) -> list[slice]:
        return windows(length)

    def decide(self, probabilities: Array) -> int:
        return 0 if probabilities[0] >= 0.5 else 1 + int(probabilities[1:].argmax())

    def pretrained(self, file: Path | None) -> State:
        """Never random: without ImageNet's weights there is no model."""
        timm, name = extra("timm"), EXTRACTORS[self.backbone]
        try:
            overlay = {"file": str(file)} if file else None
            network = timm.create_model(name, pretrained=True, pretrained_cfg_overlay=overlay)
        except Exception as error:  # the hub, safetensors and torch each have their own
            source, cause = file or f"Hugging Face (timm/{name})", str(error).strip().partition("\n")[0][:200]
            raise ModelError(
                f"The weights of {self.backbone} cannot be loaded from {source}: {cause} "
                f"With --weights, name a saved copy of model.safetensors from timm/{name}."
            ) from error
        return {name: value.numpy() for name, value in _without_dense_layers(network).state_dict().items()}

    def extractor(self, pretrained: State) -> Extract:
        with torch.device("meta"):
            network = _without_dense_layers(extra("timm").create_model(EXTRACTORS[self.backbone]))
        network.load_state_dict({name: torch.from_numpy(value) for name, value in pretrained.items()}, assign=True)
        network.eval().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        config = network.pretrained_cfg
        mean, deviation = (torch.tensor(config[name]).view(3, 1, 1) for name in ("mean", "std"))  # type: ignore[index]

        @torch.inference_mode()
        def extract(samples: Samples) -> Array:
            maps = network.forward_features((picture(samples) - mean) / deviation)  # type: ignore[operator]
            return maps[0].permute(1, 2, 0).clamp(-6e4, 6e4).half().contiguous().numpy()

        return extract

    def fit(self, lesson: Lesson) -> State:
        abnormal = np.flatnonzero(lesson.labels)
        state = nested("first", self.fit_stage(lesson._replace(labels=lesson.labels.clip(max=1))))
        if lesson.labels.max() > 1:
            among = [lesson.features[row] for row in abnormal.tolist()]
            second = Lesson(among, lesson.labels[abnormal] - 1, lesson.groups[abnormal], lesson.seed)
            state |= nested("second", self.fit_stage(second))
        return state

    def scorer(self, state: State) -> Score:
        first = self.stage_scorer(within("first", state))
        second = self.stage_scorer(part) if (part := within("second", state)) else None

        def score(features: Sequence[Array]) -> Array:
            either = first(features)
            return np.hstack([either[:, :1], either[:, 1:] * second(features)]) if second else either

        return score

    @abstractmethod
    def fit_stage(self, lesson: Lesson) -> State: ...

    @abstractmethod
    def stage_scorer(self, state: State) -> Score: ...


def _without_dense_layers(network: nn.Module) -> nn.Module:
    network.reset_classifier(0)  # type: ignore[operator]
    if hasattr(network, "pre_logits"):  # VGG's two hidden dense layers
        network.pre_logits = nn.Identity()
    return network


def _head(channels: int, rows: int, labels: int) -> nn.Module:
    """Pooled over time alone, since a finding may come at any moment but its pitch matters."""
    layers = OrderedDict[str, nn.Module](
        convolution=nn.Conv2d(channels, 64, 1),
        activation=nn.ReLU(),
        pool=nn.AdaptiveMaxPool2d((rows, 1)),
        flatten=nn.Flatten(),
        dropout=nn.Dropout(0.5),
        output=nn.Linear(64 * rows, labels),
    )
    return nn.Sequential(layers)


@dataclass(frozen=True)
class KimCnn(Kim):
    epochs: int = option(10, 1, 1000)

    def fit_stage(self, lesson: Lesson) -> State:
        rows, _, channels = lesson.features[0].shape
        return networks.fit(partial(_head, channels, rows), lesson, self.epochs, 1e-3)

    def stage_scorer(self, state: State) -> Score:
        build = partial(_head, state["convolution.weight"].shape[1], state["output.weight"].shape[1] // 64)
        return networks.scorer(build, state, "output.bias")


def _pooled(features: Sequence[Array]) -> Array:
    return np.stack([torch.from_numpy(maps).float().mean(dim=(0, 1)).numpy() for maps in features])


@dataclass(frozen=True)
class KimSvm(Kim):
    def fit_stage(self, lesson: Lesson) -> State:
        scaling = svm.scaling(rows := _pooled(lesson.features))
        return scaling | svm.fit(svm.standardised(scaling, rows), lesson.labels, 1.0, 1 / rows.shape[1])

    def stage_scorer(self, state: State) -> Score:
        return lambda features: svm.probabilities(state, svm.standardised(state, _pooled(features)))
