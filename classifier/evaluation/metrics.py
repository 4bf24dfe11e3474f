"""Figures of merit over arrays. Classes are indices into `CLASSES`; a figure that is undefined is None."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn import metrics

Array = NDArray[Any]
Figures = dict[str, Any]

RESAMPLES = 1_000
BINS = 10
FALSE_POSITIVE_RATES = np.linspace(0, 1, 101)


def share(hits: Array) -> float | None:
    return float(hits.mean()) if len(hits) else None


def auc(positive: Array, scores: Array) -> float | None:
    return float(metrics.roc_auc_score(positive, scores)) if 0 < positive.sum() < len(positive) else None


def resamples(patients: Array) -> Iterator[Array]:
    """Row indices drawn a whole patient at a time, since one patient's recordings are not independent."""
    rows = [np.flatnonzero(patients == patient) for patient in np.unique(patients)]
    rng = np.random.default_rng(0)
    for _ in range(RESAMPLES if len(rows) > 1 else 0):
        yield np.concatenate([rows[index] for index in rng.integers(len(rows), size=len(rows))])


def interval(figure: Callable[[Array], Any], patients: Array) -> list[Any] | None:
    """The 95% percentile interval of a number or curve computed from row indices."""
    values = [value for rows in resamples(patients) if (value := figure(rows)) is not None]
    return np.percentile(values, (2.5, 97.5), axis=0).tolist() if values else None


def proportion(hits: Array, patients: Array) -> Figures:
    return {"value": share(hits), "ci": interval(lambda rows: share(hits[rows]), patients), "n": len(hits)}


def roc(positive: Array, scores: Array, patients: Array) -> Figures | None:
    def curve(rows: Array) -> Array | None:
        """The area, then the true positive rate at each of `FALSE_POSITIVE_RATES`."""
        if not 0 < positive[rows].sum() < len(rows):
            return None
        false, true, _ = metrics.roc_curve(positive[rows], scores[rows])
        return np.r_[np.trapezoid(true, false), np.interp(FALSE_POSITIVE_RATES, false, true)]

    if (whole := curve(np.arange(len(positive)))) is None:
        return None
    band = interval(curve, patients)
    return {
        "auc": float(whole[0]),
        "ci": [band[0][0], band[1][0]] if band else None,
        "tpr": whole[1:].tolist(),
        "tpr_ci": [band[0][1:], band[1][1:]] if band else None,
    }


def classification(truth: Array, called: Array, names: Sequence[str], patients: Array) -> Figures:
    """Accuracy, the confusion matrix (a row for each true class), and precision, recall and F1."""
    matrix = np.zeros((len(names), len(names)), int)
    np.add.at(matrix, (truth.astype(int), called.astype(int)), 1)
    classes = {}
    for index, name in enumerate(names):
        hits, actual, claimed = int(matrix[index, index]), int(matrix[index].sum()), int(matrix[:, index].sum())
        classes[str(name)] = {
            "n": actual,
            "patients": len(np.unique(patients[truth == index])),
            "precision": hits / claimed if claimed and actual else None,
            "recall": hits / actual if actual else None,
            "f1": 2 * hits / (actual + claimed) if actual else None,
        }
    return {"accuracy": proportion(truth == called, patients), "confusion": matrix.tolist(), "classes": classes}


def calibration(confidence: Array, right: Array) -> Figures:
    """Expected calibration error over ten equal bins, and the bins."""
    which = np.minimum((confidence * BINS).astype(int), BINS - 1)
    bins = [
        {
            "confidence": float(confidence[inside].mean()),
            "accuracy": float(right[inside].mean()),
            "n": int(inside.sum()),
        }
        for inside in (which == index for index in np.unique(which))
    ]
    error = sum(one["n"] * abs(one["confidence"] - one["accuracy"]) for one in bins) / len(confidence)
    return {"error": error, "bins": bins}


def coverage(confidence: Array, right: Array) -> list[Figures]:
    """Accuracy against the share of recordings kept, as the least confident are set aside."""
    kept = ((float(threshold), confidence >= threshold) for threshold in np.arange(5, 20) / 20)
    return [
        {"threshold": limit, "share": share(rows), "accuracy": share(right[rows])} for limit, rows in kept if rows.any()
    ]


def alarms(splits: Array, abnormal: Array, called: Array, patients: Array) -> dict[str, Figures]:
    """For each of a publisher's splits, the share of normal and of abnormal recordings that were called abnormal."""
    return {
        str(split): {
            name: proportion(called[rows], patients[rows])
            for name, rows in (("false_alarms", (splits == split) & ~abnormal), ("found", (splits == split) & abnormal))
        }
        for split in dict.fromkeys(splits)
        if split
    }


def flagging(flagged: Array, right: Array, confidence: Array, patients: Array) -> Figures:
    """The share flagged, and the accuracy and mean confidence on either side of the flag."""
    return {"share": share(flagged)} | {
        name: proportion(right[rows], patients[rows]) | {"confidence": share(confidence[rows])}
        for name, rows in (("flagged", flagged), ("unflagged", ~flagged))
    }


def challenge_score(adventitious: Array, called: Array) -> Figures:
    """SPRSound's score: the mean of the arithmetic and harmonic means of sensitivity and specificity."""
    sensitivity, specificity = share(called[adventitious]), share(~called[~adventitious])
    score = None
    if sensitivity is not None and specificity is not None:
        total = sensitivity + specificity
        score = (total / 2 + (2 * sensitivity * specificity / total if total else 0)) / 2
    return {"events": len(called), "sensitivity": sensitivity, "specificity": specificity, "score": score}
