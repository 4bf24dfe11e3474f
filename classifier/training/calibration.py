"""Turns a network's peak scores into probabilities that mean what they say."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import torch
from sklearn.linear_model import LogisticRegression

from classifier.audio import Samples
from classifier.findings import ABNORMAL, CLASSES, MIXED, Finding
from classifier.model import Fold
from classifier.training.examples import Example

# Quizzes have even classes and clinics mostly normal ones. The weights go half way, in log odds.
BALANCE = 0.5


def calibrate(fold: Fold, examples: Sequence[Example], scores: Samples) -> None:
    """Fit the fold's heads. Each score must come from a network that never heard its example."""
    single = np.array([example.label != MIXED for example in examples])
    labels = [CLASSES.index(Finding(example.label)) for example in examples if example.label != MIXED]
    counts = Counter(labels)
    weights = np.array([counts[label] ** -BALANCE for label in labels])
    classes = LogisticRegression(max_iter=1000).fit(scores[single], labels, sample_weight=weights / weights.mean())
    _copy(fold.classes, classes.coef_, classes.intercept_)

    alone = [
        LogisticRegression().fit(scores[:, [index]], [finding in example.findings for example in examples])
        for index, finding in enumerate(ABNORMAL)
    ]
    _copy(
        fold.presence, np.diag([fit.coef_.item() for fit in alone]), np.array([fit.intercept_.item() for fit in alone])
    )


def _copy(layer: torch.nn.Linear, weight: Samples, bias: Samples) -> None:
    layer.load_state_dict({"weight": torch.from_numpy(weight), "bias": torch.from_numpy(bias)})
