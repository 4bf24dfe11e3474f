"""Nandagopal et al.: 20 × 431 MFCCs of five seconds, then PCA and an SVM, or a CNN."""

import math
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import librosa
import numpy as np
from scipy import linalg
from torch import nn

from classifier.audio import Samples
from classifier.methods import networks, svm
from classifier.methods.base import Array, Extract, Lesson, Method, Score, State, nested, option, padded, within

RATE = 44_100
WINDOW = 5 * RATE
VARIANCE_KEPT = 0.99
# The source's choice comes first, and so wins a tie.
COSTS, GAMMAS = [10.0, 1.0, 100.0], [1e-4, 1e-5, 1e-3]
CHANNELS = (1, 16, 32, 64)
DENSE = (6784, 2048, 1024, 128)


@dataclass(frozen=True)
class Mfcc(Method):
    rate = RATE
    test_share = 0.2

    def windows(self, length: int) -> list[slice]:
        """A breath is one window. A whole recording is covered, so that no finding is cut off."""
        starts = np.linspace(0, max(length - WINDOW, 0), math.ceil(length / WINDOW)).astype(int)
        return [slice(start, start + WINDOW) for start in starts.tolist()]

    def extractor(self, pretrained: State) -> Extract:
        bands = librosa.filters.mel(sr=RATE, n_fft=2048)

        def extract(samples: Samples) -> Array:
            power = bands @ np.abs(librosa.stft(padded(samples, WINDOW))) ** 2
            return librosa.feature.mfcc(S=librosa.power_to_db(power), n_mfcc=20)[..., None].astype(np.float32)

        return extract


def _flat(features: Sequence[Array]) -> Array:
    return np.stack(features).reshape(len(features), -1)


def principal_axes(rows: Array) -> Array:
    """Of centred rows, through their Gram matrix: with far more features than rows, that is ten times as fast."""
    variances, vectors = (part[..., ::-1] for part in linalg.eigh(rows @ rows.T, driver="evd"))
    count = int(np.searchsorted(np.cumsum(variances), VARIANCE_KEPT * variances.sum())) + 1
    return rows.T @ np.ascontiguousarray(vectors[:, :count]) / np.sqrt(variances[:count] + 1e-9)


@dataclass(frozen=True)
class MfccSvm(Mfcc):
    def fit(self, lesson: Lesson) -> State:
        scaling = svm.scaling(rows := _flat(lesson.features))
        rows = svm.standardised(scaling, rows)
        axes = principal_axes(rows).astype(np.float16)
        rows = rows @ axes.astype(np.float32)
        cost, gamma = svm.search(rows, lesson.labels, lesson.groups, COSTS, GAMMAS)
        return scaling | {"axes": axes} | svm.fit(rows, lesson.labels, cost, gamma)

    def scorer(self, state: State) -> Score:
        axes = state["axes"].astype(np.float32)
        return lambda features: svm.probabilities(state, svm.standardised(state, _flat(features)) @ axes)


@dataclass(frozen=True)
class MfccCnn(Mfcc):
    kernel: int = option(15, 1, 15)
    epochs: int = option(30, 1, 1000)

    def _network(self, labels: int) -> nn.Module:
        layers: list[nn.Module] = []
        for inputs, outputs in pairwise(CHANNELS):
            layers += [nn.Conv2d(inputs, outputs, self.kernel, padding="same"), nn.MaxPool2d(2), nn.ReLU()]
        layers.append(nn.Flatten())
        for inputs, outputs in pairwise(DENSE):
            layers += [nn.Linear(inputs, outputs), nn.ReLU()]
        return nn.Sequential(OrderedDict(hidden=nn.Sequential(*layers), output=nn.Linear(DENSE[-1], labels)))

    def fit(self, lesson: Lesson) -> State:
        stacked = np.stack(lesson.features)
        axes = (0, 2, 3)  # each coefficient has its own range
        scaling = {"mean": stacked.mean(axes)[:, None, None], "scale": stacked.std(axes)[:, None, None] + 1e-6}
        scaled = lesson._replace(features=list(svm.standardised(scaling, stacked)))
        return scaling | nested("network", networks.fit(self._network, scaled, self.epochs, 3e-4))

    def scorer(self, state: State) -> Score:
        score = networks.scorer(self._network, within("network", state), "output.bias")
        return lambda features: score([svm.standardised(state, one) for one in features])
