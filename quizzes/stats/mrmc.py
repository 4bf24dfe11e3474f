"""A group against the AI, with both learners and clips as random samples.

This is Obuchowski and Rockette's model for one treatment, applied to each learner's lead over the AI, with
Hillis's degrees of freedom. Covariances come from a jackknife that leaves out a patient at a time.
"""

from dataclasses import dataclass

import numpy as np

from quizzes.stats.responses import Array, renumbered
from quizzes.stats.ttests import NO_SPREAD, Test, t_test


@dataclass(frozen=True)
class Lead:
    difference: float | None = None
    test: Test | None = None
    untestable: str = ""


@dataclass(frozen=True)
class Mean:
    """The mean over learners of their own means."""

    value: float
    learners: int
    patients: int
    variance: float = 0
    df: float = 0
    """Zero where there is no spread to go by."""


def mean_of(values: Array, learner: Array, patient: Array) -> Mean:
    """With one of `values` for each answer. Answers may be missing."""
    learner, patient = renumbered(learner)[1], renumbered(patient)[1]
    readers, clusters = int(learner.max()) + 1, int(patient.max()) + 1
    values = values.astype(float, copy=False)
    sums, counts = np.bincount(learner, values), np.bincount(learner)
    own = sums / counts
    if min(readers, clusters) < 2:
        return Mean(float(own.mean()), readers, clusters)

    # Leaving a patient out moves only the learners who heard them, so the jackknife is kept sparse.
    cells, cell = renumbered(learner * clusters + patient)
    who, whom = np.divmod(cells, clusters)
    left = counts[who] - np.bincount(cell)
    moved = np.where(left > 0, (sums[who] - np.bincount(cell, values)) / np.maximum(left, 1) - own[who], 0)
    drift = np.bincount(who, moved) / clusters
    every_pair = np.square(np.bincount(whom, moved)).sum() - clusters * drift.sum() ** 2
    with_itself = np.square(moved).sum() - clusters * np.square(drift).sum()
    covariance = (clusters - 1) / clusters * (every_pair - with_itself) / (readers * (readers - 1))

    between = float(own.var(ddof=1))
    total = between + readers * max(float(covariance), 0)
    if total < NO_SPREAD:
        return Mean(float(own.mean()), readers, clusters)
    # Hillis takes the covariance as known. From a few patients it is not, so their number caps the freedom.
    hillis = (readers - 1) * (total / between) ** 2 if between > NO_SPREAD else np.inf
    return Mean(float(own.mean()), readers, clusters, total / readers, float(min(hillis, clusters - 1)))


def lead_over_ai(lead: Array, learner: Array, patient: Array) -> Lead:
    """`lead` is, for each answer, the learner's score minus the AI's on that clip."""
    if not len(lead):
        return Lead(untestable="There are no answers to compare.")
    mean = mean_of(lead, learner, patient)
    if mean.learners < 2:
        return Lead(mean.value, untestable="A group of one cannot be tested.")
    if mean.patients < 2:
        return Lead(mean.value, untestable="Clips of one patient cannot be tested.")
    if not mean.df:
        return Lead(mean.value, untestable="The lead over the AI does not vary, so there is no test.")
    return Lead(mean.value, t_test(mean.value, mean.variance**0.5, mean.df))
