"""All that a model learned without one group of patients."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from classifier.encoders.shared import Encoded
from classifier.familiarity import UNFAMILIAR_ABOVE, Familiarity, resemblance
from classifier.findings import ABNORMAL, CLASSES
from classifier.network import Network, NetworkSpec, peak
from classifier.reader import Reader

# Two seconds, more than training asks for, so that one knock or cry does not pass for a finding.
SCORED_FRAMES = 24
READER_SHARE = 0.6
MOST_DOUBT = 0.3
"""How far an unfamiliar sound's probabilities move towards even. That keeps its label, and caps it at 78%."""
# Confidence starts to fall this far short of the flag, and has fallen in full at it.
RAMP = 0.4


def scores_of(logits: Tensor) -> Tensor:
    """Each finding's peak, then its mean over the recording."""
    findings = logits[..., : len(ABNORMAL)]
    return torch.cat([peak(findings, SCORED_FRAMES), findings.mean(dim=-2)], dim=-1)


class Judgement(NamedTuple):
    classes: Tensor
    """Probabilities that sum to 1."""
    presence: Tensor
    """The probability of each abnormal finding, judged alone."""
    distance: float
    """To the nearest data set that the fold trained on."""


class Calibration(nn.Module):
    """Turns scores into logits of the classes. Each data set has its own threshold of abnormal."""

    def __init__(self, datasets: int) -> None:
        super().__init__()
        self.classes = nn.Linear(2 * len(ABNORMAL), len(CLASSES))
        self.shifts = nn.Parameter(torch.zeros(datasets))

    def forward(self, scores: Tensor, shares: Tensor) -> Tensor:
        return self.classes(scores) + (shares @ self.shifts)[..., None] * (torch.arange(len(CLASSES)) > 0)


class Fold(nn.Module):
    """Two networks that err differently: one trained from nothing, and one that reads the pretrained encoders."""

    def __init__(self, spec: NetworkSpec, bands: int, datasets: int) -> None:
        super().__init__()
        self.network, self.reader = Network(spec, bands), Reader(spec, bands)
        self.familiarity = Familiarity(datasets)
        self.recording, self.quiz = Calibration(datasets), Calibration(datasets)
        self.presence = nn.Linear(len(ABNORMAL), len(ABNORMAL))

    def forward(self, encoded: Encoded) -> Tensor:
        return self.network(encoded.views).lerp(self.reader(encoded.maps, encoded.speech), READER_SHARE)

    def judge(self, logits: Tensor, traits: Tensor, *, even: bool) -> Judgement:
        scores, distances = scores_of(logits), self.familiarity(traits)
        classes = (self.quiz if even else self.recording)(scores, resemblance(distances)).double().softmax(0)
        nearest = float(distances.min())
        doubt = MOST_DOUBT * min(max((nearest - UNFAMILIAR_ABOVE) / RAMP + 1, 0), 1)
        presence = self.presence(scores[: len(ABNORMAL)]).sigmoid()
        return Judgement((1 - doubt) * classes + doubt / len(CLASSES), presence, nearest)


class FirstFormatFold(nn.Module):
    """A fold as Auscult 0.1 wrote it: one network, one prior, and no measure of familiarity."""

    SCORED_FRAMES = 16

    def __init__(self, spec: NetworkSpec, bands: int) -> None:
        super().__init__()
        self.network = Network(spec, bands)
        self.classes = nn.Linear(len(ABNORMAL), len(CLASSES))
        self.presence = nn.Linear(len(ABNORMAL), len(ABNORMAL))

    def forward(self, encoded: Encoded) -> Tensor:
        return self.network(encoded.views)

    def judge(self, logits: Tensor, traits: Tensor, *, even: bool) -> Judgement:
        scores = peak(logits[..., : len(ABNORMAL)], self.SCORED_FRAMES)
        return Judgement(self.classes(scores).double().softmax(0), self.presence(scores).sigmoid(), 0.0)
