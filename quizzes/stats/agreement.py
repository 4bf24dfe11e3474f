"""How listeners agree with the reference and with each other."""

import numpy as np

from quizzes.stats.responses import LABELS, Array

SIZE = len(LABELS)


def crosstab(rows: Array, labels: Array, height: int = SIZE) -> Array:
    """Counts, with a column for each label: a confusion matrix, or each clip's votes."""
    return np.bincount(rows.astype(np.intp) * SIZE + labels, minlength=height * SIZE).reshape(height, SIZE)


def merged(labels: Array) -> Array:
    """With rhonchi counted as wheezes."""
    return np.minimum(labels, LABELS.index("wheezes"))


def fleiss_kappa(votes: Array) -> float | None:
    """From each clip's votes. Clips may have different numbers of raters; those with under two are left out."""
    votes = votes[votes.sum(axis=1) > 1]
    if not len(votes):
        return None
    raters = votes.sum(axis=1)
    observed = ((votes * (votes - 1)).sum(axis=1) / (raters * (raters - 1))).mean()
    expected = np.square((votes / raters[:, None]).mean(axis=0)).sum()
    return float((observed - expected) / (1 - expected)) if expected < 1 else None


def majority_accuracy(votes: Array, truth: Array) -> float | None:
    """The share of clips on which the commonest answer is right. A tie shares its credit."""
    heard = votes.any(axis=1)
    winners = votes[heard] == votes[heard].max(axis=1, keepdims=True)
    return float((winners[np.arange(len(winners)), truth[heard]] / winners.sum(axis=1)).mean()) if heard.any() else None


def roc(positive: Array, scores: Array) -> tuple[Array, Array, float] | None:
    """False and true positive rates at every threshold, and the area under them."""
    if positive.all() or not positive.any():
        return None
    _, rank = np.unique(-scores, return_inverse=True)
    false, true = (np.r_[0, np.bincount(rank, side).cumsum()] / side.sum() for side in (~positive, positive))
    return false, true, float(np.trapezoid(true, false))
