"""Runs a model over labelled recordings and gathers its figures, one data set at a time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from classifier.datasets import DATASETS, SIMULATOR, own
from classifier.datasets.base import Source, age_band
from classifier.decoding import load
from classifier.evaluation import metrics, quiz
from classifier.evaluation.metrics import Array, Figures
from classifier.findings import ABNORMAL, CLASSES, MIXED, Finding, Origin
from classifier.listener import Listener
from classifier.progress import Progress, tracked, unreported
from classifier.simulator import CLEAR, simulate
from classifier.verdict import Verdict

SIMULATED_PER_CLASS = 100
FIRST_SIMULATED_SEED = 2**36
EVENT_THRESHOLD = 0.25
"""A marked breath counts as adventitious above this. Chosen on the development folds."""


@dataclass(frozen=True)
class Scored:
    source: Source
    verdict: Verdict

    @property
    def patient(self) -> str:
        return self.source.patient_key or self.source.take_key


def evaluate(model: Listener, sources: Sequence[Source], progress: Progress = unreported) -> Figures:
    """Whole recordings, as `classify` hears them. The manikin and the simulator never mix with patients."""
    groups: dict[str, list[Scored]] = defaultdict(list)
    unscorable, alone = 0, 0
    for source in tracked(sources, "Scoring recordings", progress):
        if (single := own.standing_alone(source)) is not source and single.patient_key in model.manifest.held_out:
            source, alone = single, alone + 1  # it named no patient in training
        dataset = DATASETS[source.dataset]
        # A model retrained on a library knows the site's patients by pseudonym, so their names here match nobody.
        renamed = model.manifest.knows_pseudonyms and dataset in own.DATASETS.values()
        if dataset.origin is Origin.PATIENT and model.may_have_heard(dataset.key, "" if renamed else source.patient):
            unscorable += 1
        elif not source.distractor:
            verdict = model.predict(load(source.path, rate=model.rate), dataset=source.dataset, patient=source.patient)
            groups[source.dataset].append(Scored(source, verdict))
    asked = quiz.ask(model, [one.source for group in groups.values() for one in group], progress)
    development = model.manifest.recipe.get("development_folds", ())
    untuned = {patient for patient, fold in model.manifest.held_out.items() if fold not in development}
    groups[SIMULATOR.key] = _simulated(model, progress)
    scorable = [key for key, group in groups.items() if _single(group)]
    return {
        "model": model.manifest.version,
        "unnamed_patients_left_out": unscorable,
        "split_by_recording": alone,
        "quiz": quiz.figures(asked, untuned),
        "datasets": {key: _dataset(model, key, groups[key]) for key in tracked(scorable, "Resampling", progress)},
    }


def _simulated(model: Listener, progress: Progress) -> list[Scored]:
    scored = []
    for number in tracked(range(SIMULATED_PER_CLASS), "Scoring simulated sounds", progress):
        clarity = CLEAR + (1 - CLEAR) * number / SIMULATED_PER_CLASS
        for finding in CLASSES:
            sound = simulate(finding, FIRST_SIMULATED_SEED + number, clarity=clarity).sound
            source = Source(SIMULATOR.key, Path(f"{finding}-{number}"), "", frozenset({finding}), device="")
            scored.append(Scored(source, model.predict(sound)))
    return scored


def _single(group: Sequence[Scored]) -> list[Scored]:
    return [one for one in group if one.source.label in CLASSES]


def arrays(group: Sequence[Scored]) -> tuple[Array, Array, Array, Array]:
    """True classes, the classes called, probabilities and patients."""
    return (
        np.array([CLASSES.index(Finding(one.source.label)) for one in group]),
        np.array([CLASSES.index(one.verdict.label) for one in group]),
        np.array([[one.verdict.probabilities[finding] for finding in CLASSES] for one in group]),
        np.array([one.patient for one in group]),
    )


def _dataset(model: Listener, key: str, group: Sequence[Scored]) -> Figures:
    single = _single(group)
    truth, called, probabilities, patients = arrays(single)
    confidence = probabilities[np.arange(len(called)), called]
    sure = np.array([not one.verdict.uncertain for one in single])
    mixed = [one.verdict for one in group if one.source.label == MIXED]
    development = model.manifest.recipe.get("development_folds", ())
    reserved = [one for one in single if model.manifest.held_out.get(one.patient) not in development]
    rhonchi = CLASSES.index(Finding.RHONCHI)
    return {
        "name": DATASETS[key].name,
        "origin": DATASETS[key].origin.value,
        "heard_in_training": model.may_have_heard(key, single[0].source.patient),
        **stages(single),
        "reserved": stages(reserved) if 0 < len(reserved) < len(single) else None,
        "four_class": metrics.classification(truth, called, CLASSES, patients),
        "rhonchi": {
            "recall": metrics.proportion(called[truth == rhonchi] == rhonchi, patients[truth == rhonchi]),
            "normal_called_rhonchi": metrics.share(called[truth == 0] == rhonchi),
        },
        "calibration": metrics.calibration(confidence, called == truth),
        "abnormal_calibration": metrics.calibration(1 - probabilities[:, 0], truth > 0),
        "sure": {
            "share": metrics.share(sure),
            "accuracy": metrics.share((called == truth)[sure]),
            "accuracy_when_unsure": metrics.share((called == truth)[~sure]),
            "curve": metrics.coverage(confidence, called == truth),
        },
        "mixed": {
            "n": len(mixed),
            "called_abnormal": metrics.share(np.array([one.label is not Finding.NORMAL for one in mixed])),
            "called_mixed": metrics.share(np.array([len(one.findings) > 1 for one in mixed])),
            "single_called_mixed": metrics.share(
                np.array([len(one.verdict.findings) > 1 for one in single])[truth > 0]
            ),
        },
        "called_unusable": metrics.share(np.array([bool(one.verdict.unusable) for one in single])),
        "unfamiliar": metrics.flagging(
            np.array([one.verdict.unfamiliar for one in single]), called == truth, confidence, patients
        ),
        "splits": metrics.alarms(np.array([one.source.split for one in single]), truth > 0, called > 0, patients),
        "breakdowns": {
            "device": _breakdown(single, lambda source: source.device),
            "site": _breakdown(single, lambda source: source.site),
            "age": _breakdown(sorted(single, key=lambda one: one.source.age or 0), lambda source: age_band(source.age)),
        },
        "event_scores": _event_scores(group),
    }


def stages(group: Sequence[Scored]) -> Figures:
    """The two stages of Kim et al.: normal against abnormal, then which abnormal class, given that it is one."""
    truth, called, probabilities, patients = arrays(group)
    abnormal = truth > 0
    first = metrics.classification(abnormal, called > 0, ("normal", "abnormal"), patients)
    among = probabilities[abnormal, 1:] / probabilities[abnormal, 1:].sum(axis=1, keepdims=True)
    second = metrics.classification(truth[abnormal] - 1, among.argmax(axis=1), ABNORMAL, patients[abnormal])
    curves = {
        finding.value: metrics.roc(truth[abnormal] == index + 1, among[:, index], patients[abnormal])
        for index, finding in enumerate(ABNORMAL)
    }
    areas = np.array([curve["auc"] for curve in curves.values() if curve])
    return {
        "recordings": len(group),
        "patients": len(np.unique(patients)),
        "normal_abnormal": first | {"roc": metrics.roc(abnormal, 1 - probabilities[:, 0], patients)},
        "among_abnormal": second | {"roc": curves, "mean_auc": metrics.share(areas)},
    }


def _breakdown(group: Sequence[Scored], name_of: Callable[[Source], str]) -> list[Figures]:
    parts = defaultdict(list)
    for one in group:
        if name := name_of(one.source):
            parts[name].append(one)
    rows = []
    for name, part in parts.items():
        truth, called, probabilities, patients = arrays(part)
        rows.append(
            {
                "name": name,
                "recordings": len(part),
                "patients": len(np.unique(patients)),
                "normal_abnormal": metrics.share((called > 0) == (truth > 0)),
                "auc": metrics.auc(truth > 0, 1 - probabilities[:, 0]),
                "four_class": metrics.share(called == truth),
            }
        )
    return rows


def _event_scores(group: Sequence[Scored]) -> dict[str, Figures]:
    """SPRSound's task 1-1 for each official split: normal against adventitious, given each event's times."""
    splits: dict[str, list[tuple[bool, bool]]] = defaultdict(list)
    for one in group:
        anything, step = one.verdict.timeline.max(axis=1), one.verdict.frame_seconds
        # A breath with two findings is two events here, and one item in the challenge.
        spans = {(event.start, event.end): event.finding is not Finding.NORMAL for event in one.source.events}
        for (start, end), adventitious in spans.items():
            first = min(int(start / step), len(anything) - 1)
            inside = np.sort(anything[first : max(round(end / step), first + 1)])
            splits[one.source.split or "other"].append(
                (adventitious, inside[len(inside) // 2 :].mean() > EVENT_THRESHOLD)
            )
    return {split: metrics.challenge_score(*np.array(items, bool).T) for split, items in sorted(splits.items())}
