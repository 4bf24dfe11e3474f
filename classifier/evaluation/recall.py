"""What a listener would score in a quiz, where the classes are even: its recall of each class, and their mean."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from classifier.evaluation import metrics
from classifier.evaluation.metrics import Array, Figures
from classifier.findings import CLASSES
from classifier.verdict import Verdict


def answers(verdicts: Sequence[Verdict]) -> Array:
    """A row for each verdict: the index of its label, and its probability of abnormal."""
    return np.array([(CLASSES.index(one.label), one.p_abnormal) for one in verdicts])


def _values(truth: Array, given: Array, present: Array) -> Array:
    """The recall of each class in `present`, their mean, and the AUC. NaN where the rows lack a class."""
    recalls = [np.mean(given[truth == one, 0] == one) if (truth == one).any() else np.nan for one in present]
    abnormal, normal = np.count_nonzero(truth), np.count_nonzero(truth == 0)
    area = (rankdata(given[:, 1])[truth > 0].mean() - (abnormal + 1) / 2) / normal if abnormal and normal else np.nan
    return np.array([*recalls, np.mean(recalls), area])


def resampled(truth: Array, given: Array, patients: Array) -> Array:
    """The figures of all rows, then of each resample of patients. The resamples depend on `patients` alone."""
    present = np.unique(truth)
    draws = [np.arange(len(truth)), *metrics.resamples(patients)]
    return np.array([_values(truth[rows], given[rows], present) for rows in draws])


def summarised(values: Array, truth: Array, patients: Array) -> Figures:
    """Names the columns of `resampled`, and gives each its 95% interval. One patient gives no interval."""

    def estimate(column: Array, among: Array) -> Figures:
        draws, people = column[1:][~np.isnan(column[1:])], len(np.unique(patients[among]))
        return {
            "value": None if np.isnan(column[0]) else float(column[0]),
            "ci": np.percentile(draws, (2.5, 97.5)).tolist() if len(draws) and people > 1 else None,
            "n": int(among.sum()),
            "patients": people,
        }

    everyone = np.ones(len(truth), bool)
    return {
        "clips": len(truth),
        "patients": len(np.unique(patients)),
        "classes": {
            CLASSES[one].value: estimate(values[:, at], truth == one) for at, one in enumerate(np.unique(truth))
        },
        "mean": estimate(values[:, -2], everyone),
        "auc": estimate(values[:, -1], everyone),
    }
