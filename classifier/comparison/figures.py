"""A comparison's figures, one data set at a time."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from classifier.comparison.running import Run
from classifier.datasets import DATASETS
from classifier.datasets.base import Source
from classifier.evaluation import metrics
from classifier.evaluation.metrics import Array, Figures
from classifier.evaluation.report import Scored, arrays, stages
from classifier.findings import CLASSES
from classifier.methods.model import name_of


def paired(ours: Array, theirs: Array, patients: Array) -> Figures:
    """The difference in accuracy. Its test flips the sign of whole patients, whose recordings are not independent."""
    gain = ours.astype(float) - theirs
    sums = np.bincount(np.unique(patients, return_inverse=True)[1], gain)
    p = None
    if len(sums) > 1:
        test = stats.permutation_test((sums,), np.sum, permutation_type="samples", random_state=0)
        p = float(test.pvalue)
    return {"difference": float(gain.mean()), "ci": metrics.interval(lambda rows: gain[rows].mean(), patients), "p": p}


def _right(group: Sequence[Scored]) -> Array:
    return np.array([one.verdict.label == one.source.label for one in group])


def _exactly_right(group: Sequence[Scored]) -> Array:
    return np.array([one.verdict.own_label == name_of(one.source.findings) for one in group])


def _random_split(run: Run, sources: Sequence[Source], rows: Sequence[int]) -> Figures | None:
    """Both splits on the same recordings. Where the source trains on under 80% of them, that narrows the gap."""
    if not (tested := [row for row in rows if row in run.random_split]):
        return None
    random, by_patient = (
        _exactly_right([Scored(sources[row], verdicts[row]) for row in tested])
        for verdicts in (run.random_split, run.verdicts)
    )
    return {
        "recordings": len(tested),
        "accuracy": metrics.share(random),
        "by_patient": metrics.share(by_patient),
        **paired(random, by_patient, np.array([sources[row].patient_key for row in tested])),
    }


def _method(run: Run, shipped: Run, sources: Sequence[Source], rows: Sequence[int]) -> Figures:
    single = [row for row in rows if sources[row].label in CLASSES]
    group, theirs = ([Scored(sources[row], one.verdicts[row]) for row in single] for one in (run, shipped))
    truth, called, _, patients = arrays(group)
    four = metrics.classification(truth, called, CLASSES, patients)
    everything = [Scored(sources[row], run.verdicts[row]) for row in rows]
    return {
        "method": run.name,
        **stages(group),
        "four_class": four,
        "macro_f1": float(np.mean([one["f1"] for one in four["classes"].values() if one["n"]])),
        "all_labels": metrics.proportion(_exactly_right(everything), np.array([one.patient for one in everything])),
        "versus_shipped": None if run is shipped else paired(_right(group), _right(theirs), patients),
        "random_split": _random_split(run, sources, rows),
        "training_seconds": run.training_seconds,
        "seconds_per_recording": run.seconds_per_recording,
        "bytes": run.size,
    }


def figures_of(runs: Sequence[Run], sources: Sequence[Source]) -> Figures:
    datasets = {}
    for key in dict.fromkeys(one.dataset for one in sources if one.label in CLASSES):
        rows = [row for row, one in enumerate(sources) if one.dataset == key]
        labels = [name_of(sources[row].findings) for row in rows]
        datasets[key] = {
            "name": DATASETS[key].name,
            "labels": {label: labels.count(label) for label in sorted(set(labels))},
            "patients": len({sources[row].patient for row in rows}),
            "methods": [_method(run, runs[0], sources, rows) for run in runs],
        }
    return {"datasets": datasets}
