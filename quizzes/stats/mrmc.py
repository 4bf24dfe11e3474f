"""A group against the AI, with both learners and clips as random samples.

This is Obuchowski and Rockette's model for one treatment, applied to each learner's lead over the AI, with
Hillis's degrees of freedom. Covariances come from a jackknife that leaves out a patient at a time.
"""

from dataclasses import dataclass

import numpy as np

from quizzes.stats.responses import Array
from quizzes.stats.ttests import NO_SPREAD, Test, t_test


@dataclass(frozen=True)
class Lead:
    difference: float | None = None
    test: Test | None = None
    untestable: str = ""


def lead_over_ai(lead: Array, learner: Array, patient: Array) -> Lead:
    """`lead` is, for each answer, the learner's score minus the AI's on that clip. Answers may be missing."""
    if not len(lead):
        return Lead(untestable="There are no answers to compare.")
    learner, patient = (np.cumsum(np.bincount(ids) > 0)[ids] - 1 for ids in (learner, patient))
    readers, clusters = int(learner.max()) + 1, int(patient.max()) + 1
    sums, counts = np.bincount(learner, lead), np.bincount(learner)
    leads = sums / counts
    difference = float(leads.mean())
    if readers < 2:
        return Lead(difference, untestable="A group of one cannot be tested.")
    if clusters < 2:
        return Lead(difference, untestable="Clips of one patient cannot be tested.")

    # Leaving a patient out moves only the learners who heard them, so the jackknife is kept sparse.
    cells, cell = np.unique(learner * clusters + patient, return_inverse=True)
    who, whom = np.divmod(cells, clusters)
    left = counts[who] - np.bincount(cell)
    moved = np.where(left > 0, (sums[who] - np.bincount(cell, lead)) / np.maximum(left, 1) - leads[who], 0)
    drift = np.bincount(who, moved) / clusters
    every_pair = np.square(np.bincount(whom, moved)).sum() - clusters * drift.sum() ** 2
    with_itself = np.square(moved).sum() - clusters * np.square(drift).sum()
    covariance = (clusters - 1) / clusters * (every_pair - with_itself) / (readers * (readers - 1))

    between = float(leads.var(ddof=1))
    total = between + readers * max(float(covariance), 0)
    if total < NO_SPREAD:
        return Lead(difference, untestable="The lead over the AI does not vary, so there is no test.")
    # Hillis takes the covariance as known. From a few patients it is not, so their number caps the freedom.
    hillis = (readers - 1) * (total / between) ** 2 if between > NO_SPREAD else np.inf
    return Lead(difference, t_test(difference, (total / readers) ** 0.5, float(min(hillis, clusters - 1))))
