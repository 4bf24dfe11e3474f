"""95% intervals that treat learners and patients as random samples, since the answers of either go together."""

import numpy as np

from quizzes.stats import agreement, mrmc
from quizzes.stats.responses import Array, renumbered
from quizzes.stats.ttests import NO_SPREAD, critical_t

Interval = tuple[float, float]
FEWEST = 3
"""Of learners and of patients. With fewer, an interval would span nearly everything."""


def _wilson(share: float, variance: float, df: float, fewest: int, most: int) -> Interval:
    """Wilson's interval, for as many independent answers as would give this variance. It never leaves 0 to 1.

    A share that does not vary is taken to rest on `fewest` answers.
    """
    size = min(share * (1 - share) / variance, most) if variance > NO_SPREAD else fewest
    spread = critical_t(df) ** 2 / size
    centre, margin = share + spread / 2, (spread * share * (1 - share) + spread**2 / 4) ** 0.5
    return max((centre - margin) / (1 + spread), 0), min((centre + margin) / (1 + spread), 1)


def of_rate(right: Array, learner: Array, patient: Array) -> Interval | None:
    """Of the mean over learners of their share of `right`, such as a group's sensitivity."""
    if not len(right) or min((mean := mrmc.mean_of(right, learner, patient)).learners, mean.patients) < FEWEST:
        return None
    return _wilson(mean.value, mean.variance, mean.df or mean.patients - 1, mean.patients, len(right))


def _outranked(scores: Array, others: Array) -> Array:
    """The share of `others` that each score is above. A tie counts half."""
    others = np.sort(others)
    return (np.searchsorted(others, scores, "left") + np.searchsorted(others, scores, "right")) / (2 * len(others))


def of_auc(positive: Array, scores: Array, patient: Array) -> Interval | None:
    """With one entry for each clip. The variance is DeLong's, with each patient's clips taken together."""
    patient = renumbered(patient)[1]
    sides = (positive, ~positive)
    if (fewest := min(len(np.unique(patient[side])) for side in sides)) < FEWEST:
        return None
    placed = _outranked(scores[positive], scores[~positive]), 1 - _outranked(scores[~positive], scores[positive])
    auc, patients = float(placed[0].mean()), int(patient.max()) + 1
    influence = np.zeros(patients)
    for side, place in zip(sides, placed, strict=True):
        heard = len(np.unique(patient[side]))
        influence += np.bincount(patient[side], place - auc, patients) / len(place) * (heard / (heard - 1)) ** 0.5
    return _wilson(auc, float(np.square(influence).sum()), patients - 1, fewest, len(scores))


def _kappa_terms(votes: Array) -> Array:
    """What each clip adds to the sums from which Fleiss' kappa is made: one, its agreement, and its four shares."""
    raters = votes.sum(axis=-1, keepdims=True)
    agreeing = (votes * (votes - 1)).sum(axis=-1, keepdims=True) / np.maximum(raters * (raters - 1), 1)
    return np.concatenate([np.ones_like(agreeing), agreeing, votes / np.maximum(raters, 1)], axis=-1) * (raters > 1)


def _jackknife_variance(left: Array) -> float | None:
    """`left` holds the sums that remain without each learner, or each patient."""
    if left[:, 0].min() < 0.5:
        return None
    expected = np.square(left[:, 2:] / left[:, :1]).sum(axis=1)
    if expected.max() > 1 - 1e-12:
        return None
    return float((len(left) - 1) * np.var((left[:, 1] / left[:, 0] - expected) / (1 - expected)))


def of_kappa(said: Array, clip: Array, learner: Array, patient: Array) -> Interval | None:
    """Of Fleiss' kappa. The variance is the sum of two jackknives, one over learners and one over patients."""
    if not len(said):
        return None
    clip, learner, patient = (renumbered(ids)[1] for ids in (clip, learner, patient))
    votes = agreement.crosstab(clip, said, int(clip.max()) + 1)
    if (kappa := agreement.fleiss_kappa(votes)) is None or min(learner.max(), patient.max()) + 1 < FEWEST:
        return None
    terms, patient_of = _kappa_terms(votes), np.zeros(len(votes), np.intp)
    patient_of[clip] = patient
    # What leaves with one answer depends only on its clip and its label, so it is worked out once for each.
    lost = terms[:, None] - _kappa_terms(np.maximum(votes[:, None] - np.eye(agreement.SIZE, dtype=int), 0))
    cell = clip * agreement.SIZE + said
    by_learner = np.column_stack([np.bincount(learner, one[cell]) for one in lost.reshape(-1, terms.shape[1]).T])
    by_patient = np.column_stack([np.bincount(patient_of, one) for one in terms.T])
    of_learners, of_patients = (_jackknife_variance(terms.sum(axis=0) - one) for one in (by_learner, by_patient))
    if of_learners is None or of_patients is None or (variance := of_learners + of_patients) < NO_SPREAD:
        return None
    df = variance**2 / (of_learners**2 / (len(by_learner) - 1) + of_patients**2 / (len(by_patient) - 1))
    margin = critical_t(df) * variance**0.5
    return max(kappa - margin, -1), min(kappa + margin, 1)
