"""Agreement on clips, with 95% intervals that take the patient as the unit, since one patient's clips are alike."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from quizzes.stats.responses import Array

RESAMPLES = 2_000
MIN_PATIENTS = 5
"""With fewer there is no interval."""
Z = 1.959964

Interval = tuple[float, float]


@dataclass(frozen=True)
class Agreement:
    clips: int
    patients: int
    share: float
    """How often two answers are the same, with every clip counting equally."""
    share_interval: Interval | None
    kappa: float | None
    """None where only one answer was ever given."""
    kappa_interval: Interval | None


def _counts(answers: Sequence[Sequence[Hashable]], kinds: Sequence[Hashable]) -> Array:
    return np.array([[list(given).count(kind) for kind in kinds] for given in answers], float)


def between_readers(answers: Sequence[Sequence[Hashable]], patients: Sequence[str]) -> Agreement | None:
    """Fleiss's kappa, from each clip's answers. Clips with fewer than two are left out."""
    kept = [index for index, given in enumerate(answers) if len(given) > 1]
    if not kept:
        return None
    votes = _counts([answers[index] for index in kept], list({one: 0 for given in answers for one in given}))
    readers = votes.sum(axis=1)
    same = (votes * (votes - 1)).sum(axis=1) / (readers * (readers - 1))
    shares = votes / readers[:, None]
    return _agreement(same, shares, shares, [patients[index] for index in kept])


def with_labels(
    answers: Sequence[Sequence[Hashable]], labels: Sequence[Hashable | None], patients: Sequence[str]
) -> Agreement | None:
    """Cohen's kappa between a clip's readers, pooled, and its label. Clips that lack either are left out."""
    kept = [index for index, given in enumerate(answers) if given and labels[index] is not None]
    if not kept:
        return None
    kinds = list({one: 0 for index in kept for one in (*answers[index], labels[index])})
    votes = _counts([answers[index] for index in kept], kinds)
    shares, labelled = votes / votes.sum(axis=1, keepdims=True), _counts([[labels[index]] for index in kept], kinds)
    return _agreement((shares * labelled).sum(axis=1), shares, labelled, [patients[index] for index in kept])


def _agreement(same: Array, first: Array, second: Array, patients: Sequence[str]) -> Agreement:
    """By clip: the share of agreement, and how each side's answers are spread over the kinds."""
    names, patient = np.unique(patients, return_inverse=True)
    sums = np.zeros((len(names), 2 + 2 * first.shape[1]))
    np.add.at(sums, patient, np.column_stack([np.ones(len(same)), same, first, second]))
    kappa, enough = float(_kappas(sums.sum(axis=0, keepdims=True))[0]), len(names) >= MIN_PATIENTS
    return Agreement(
        clips=len(same),
        patients=len(names),
        share=float(same.mean()),
        share_interval=_wilson(sums[:, 0], sums[:, 1]) if enough else None,
        kappa=None if np.isnan(kappa) else kappa,
        kappa_interval=_bootstrap(sums) if enough else None,
    )


def _kappas(sums: Array) -> Array:
    means = sums[:, 1:] / sums[:, :1]
    first, second = np.split(means[:, 1:], 2, axis=1)
    chance = (first * second).sum(axis=1)
    return np.divide(means[:, 0] - chance, 1 - chance, out=np.full(len(sums), np.nan), where=chance < 1 - 1e-9)


def _bootstrap(sums: Array) -> Interval | None:
    """None where resampling shows no spread, as under perfect agreement: that is no proof of certainty."""
    count = len(sums)
    weights = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    kappas = _kappas(weights @ sums)
    if np.isnan(kappas).mean() > 0.05:
        return None
    low, high = np.nanpercentile(kappas, [2.5, 97.5])
    return (float(low), float(high)) if high - low > 1e-9 else None


def _wilson(clips: Array, agreed: Array) -> Interval:
    """Wilson's interval, on the number of independent clips that would vary as much as these patients do."""
    count, share = len(clips), float(agreed.sum() / clips.sum())
    variance = count / (count - 1) * float(np.square(agreed - share * clips).sum() / clips.sum() ** 2)
    size = min(share * (1 - share) / variance, float(clips.sum())) if variance > 1e-12 else count
    centre, reach = share + Z**2 / (2 * size), Z * sqrt(share * (1 - share) / size + Z**2 / (4 * size**2))
    return max((centre - reach) / (1 + Z**2 / size), 0), min((centre + reach) / (1 + Z**2 / size), 1)
