"""Kotb et al. 2020: MFCCs turned into symbols, and a left-to-right discrete HMM for each sound."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import librosa
import numpy as np
from scipy.cluster.vq import vq
from scipy.special import softmax
from sklearn.cluster import MiniBatchKMeans

from classifier.audio import Samples
from classifier.methods.base import Array, Extract, Lesson, Method, Score, State, extra, option

# With priors the likelihood may dip in its last digits, which hmmlearn would report as a failure.
logging.getLogger("hmmlearn").setLevel(logging.ERROR)

FRAMES_PER_SECOND = 100
ITERATIONS = 10
CODEBOOK_FRAMES = 100_000
SWEEP = [
    *({"coefficients": count} for count in range(13, 20)),
    *({"frame_ms": length} for length in range(30, 61, 5) if length != 40),
]
"""The source's ranges, one setting at a time from its best pair."""


@dataclass(frozen=True)
class Hmm(Method):
    coefficients: int = option(13, 2, 26)
    frame_ms: int = option(40, 10, 64)
    states: int = option(5, 1, 50)
    symbols: int = option(64, 2, 1024)

    rate = 4_000
    test_share = 203 / 464
    needs = "hmmlearn.hmm"

    def windows(self, length: int) -> list[slice]:
        return [slice(0, length)]

    def extractor(self, pretrained: State) -> Extract:
        def extract(samples: Samples) -> Array:
            emphasised = librosa.effects.preemphasis(samples / (np.abs(samples).max() + 1e-30), coef=0.97)
            frames: dict[str, Any] = {
                "n_fft": 256,
                "win_length": self.rate * self.frame_ms // 1000,
                "hop_length": self.rate // FRAMES_PER_SECOND,
                "window": "hamming",
            }
            mfccs = librosa.feature.mfcc(y=emphasised, sr=self.rate, n_mfcc=self.coefficients, n_mels=26, **frames)
            return np.ascontiguousarray(mfccs.T, np.float32)

        return extract

    def _chain(self, transitions: Array, emissions: Array) -> Any:
        """Zero transitions stay zero under Baum-Welch. The priors keep unseen symbols and states possible."""
        chain = extra(self.needs).CategoricalHMM(
            len(transitions),
            n_features=emissions.shape[1],
            transmat_prior=1 + 0.01 * (transitions > 0),
            emissionprob_prior=1.1,
            n_iter=ITERATIONS,
            params="te",
            init_params="",
            implementation="log",  # the faster "scaling" overflows on long left-to-right sequences
        )
        chain.startprob_, chain.transmat_, chain.emissionprob_ = np.eye(len(transitions))[0], transitions, emissions
        return chain

    def _fit_chain(self, sequences: Sequence[Array], symbols: int) -> Any:
        """It starts from every recording cut into equal parts, one for each state."""
        counts = np.ones((self.states, symbols))
        for sequence in sequences:
            for state, part in enumerate(np.array_split(sequence, self.states)):
                counts[state] += np.bincount(part, minlength=symbols)
        lengths = [len(sequence) for sequence in sequences]
        leave = min(self.states / float(np.mean(lengths)), 0.5)
        transitions = (1 - leave) * np.eye(self.states) + leave * np.eye(self.states, k=1)
        transitions[-1, -1] = 1
        chain = self._chain(transitions, counts / counts.sum(axis=1, keepdims=True))
        return chain.fit(np.concatenate(sequences)[:, None], lengths)

    def fit(self, lesson: Lesson) -> State:
        frames = np.random.default_rng(lesson.seed).permutation(np.concatenate(lesson.features))[:CODEBOOK_FRAMES]
        symbols = min(self.symbols, len(frames))
        codebook = MiniBatchKMeans(symbols, random_state=lesson.seed).fit(frames).cluster_centers_
        sequences = [vq(one, codebook)[0] for one in lesson.features]
        chains = [
            self._fit_chain([sequences[row] for row in np.flatnonzero(lesson.labels == label)], symbols)
            for label in range(lesson.labels.max() + 1)
        ]
        return {
            "codebook": codebook,
            "transitions": np.stack([chain.transmat_ for chain in chains]),
            "emissions": np.stack([chain.emissionprob_ for chain in chains]),
        }

    def scorer(self, state: State) -> Score:
        chains = [self._chain(*pair) for pair in zip(state["transitions"], state["emissions"], strict=True)]

        def score(features: Sequence[Array]) -> Array:
            """The highest forward log-likelihood wins. By the frame, it also makes a score that is not all 0 or 1."""
            sequences = [vq(one, state["codebook"])[0][:, None] for one in features]
            return softmax([[10 * chain.score(one) / len(one) for chain in chains] for one in sequences], axis=1)

        return score
