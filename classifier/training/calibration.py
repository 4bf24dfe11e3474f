"""Turns a fold's scores into probabilities that mean what they say."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import torch
from sklearn.linear_model import LogisticRegression
from torch import Tensor
from torch.nn import functional

from classifier.audio import Samples
from classifier.findings import ABNORMAL, CLASSES, MIXED, Finding
from classifier.fold import Calibration, Fold
from classifier.training.examples import Example

THIN_WEIGHT = 0.25
"""Of a label that rests on one marked event, in the calibration for quizzes."""
# Among the abnormal classes, a whole recording's prior goes half way to even, in log odds.
BALANCE = 0.5
PENALTY = 10.0


def _shared_out(weights: Samples, kinds: Sequence[object], power: float) -> Samples:
    """With a power of 1 every kind gets the same total. The sum stays."""
    totals: Counter[object] = Counter()
    for kind, weight in zip(kinds, weights, strict=True):
        totals[kind] += weight
    changed = weights / np.array([totals[kind] for kind in kinds]) ** power
    return changed * weights.sum() / changed.sum()


def quiz_weights(examples: Sequence[Example]) -> Samples:
    """For one data set: its classes count evenly."""
    weights = np.array([THIN_WEIGHT if one.thin else 1.0 for one in examples])
    return _shared_out(weights, [one.label for one in examples], 1)


def recording_weights(examples: Sequence[Example], normal_share: float | None) -> Samples:
    """For one data set. Its splits count evenly, since a threshold from the largest alone does not suit the others."""
    weights = _shared_out(np.ones(len(examples)), [one.split for one in examples], 1)
    abnormal = np.array([bool(one.findings) for one in examples])
    if abnormal.any():
        weights[abnormal] = _shared_out(weights[abnormal], [one.label for one in examples if one.findings], BALANCE)
    if normal_share:
        weights = _shared_out(weights, abnormal.tolist(), 1) * 2 * np.where(abnormal, 1 - normal_share, normal_share)
    return weights


def calibrate(
    fold: Fold, examples: Sequence[Example], scores: Tensor, datasets: Sequence[str], normal_share: float | None = None
) -> None:
    """Fit the fold's last steps. Each score must come from networks that never heard its example."""
    groups = [
        [index for index, one in enumerate(examples) if one.dataset == key and one.label != MIXED] for key in datasets
    ]
    members = [[examples[index] for index in group] for group in groups if group]
    single = [one for group in members for one in group]
    given = scores[[index for group in groups for index in group]]
    labels = torch.tensor([CLASSES.index(Finding(one.label)) for one in single])
    shares = torch.eye(len(datasets))[[datasets.index(one.dataset) for one in single]]
    # Where a data set lacks a class, that says nothing of the class: KAUH never uses the word rhonchi.
    possible = shares @ (shares.T @ functional.one_hot(labels, len(CLASSES)).float()) > 0
    for head, weights in (
        (fold.quiz, [quiz_weights(group) for group in members]),
        (fold.recording, [recording_weights(group, normal_share) for group in members]),
    ):
        _fit(head, given, shares, labels, possible, torch.from_numpy(np.concatenate(weights)).float())

    alone = [
        LogisticRegression().fit(scores[:, [index]].numpy(), [finding in example.findings for example in examples])
        for index, finding in enumerate(ABNORMAL)
    ]
    slopes, intercepts = torch.tensor([(fit.coef_.item(), fit.intercept_.item()) for fit in alone]).T
    fold.presence.load_state_dict({"weight": slopes.diag(), "bias": intercepts})


def _fit(head: Calibration, scores: Tensor, shares: Tensor, labels: Tensor, possible: Tensor, weights: Tensor) -> None:
    """Weighted logistic regression."""
    for parameter in head.parameters():
        torch.nn.init.zeros_(parameter)
    optimiser = torch.optim.LBFGS(head.parameters(), max_iter=300, history_size=20, line_search_fn="strong_wolfe")

    def loss() -> Tensor:
        optimiser.zero_grad()
        logits = head(scores, shares).masked_fill(~possible, -1e4)
        misfit = weights @ functional.cross_entropy(logits, labels, reduction="none")
        total = (misfit + PENALTY * (head.classes.weight.square().sum() + head.shifts.square().sum())) / weights.sum()
        total.backward()
        return total

    optimiser.step(loss)
