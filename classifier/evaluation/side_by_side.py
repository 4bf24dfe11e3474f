"""Scores two models on the same clips, and says with what certainty one is the better."""

import zlib
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from classifier.audio import Sound
from classifier.datasets import DATASETS
from classifier.evaluation import recall
from classifier.evaluation.metrics import Array, Figures
from classifier.findings import CLASSES, Finding, Origin
from classifier.listener import Listener
from classifier.progress import Progress, tracked
from classifier.training.examples import Example
from classifier.verdict import Verdict

MOST_PER_CLASS = 500
"""Of one data set. More would narrow the intervals little, and take as long as the training."""


def paired(truth: Array, old: Array, new: Array, patients: Array) -> Figures:
    """`old` and `new` are `recall.answers`. Both meet the same resamples, so the interval of the gain is paired."""
    before, after = (recall.resampled(truth, given, patients) for given in (old, new))
    gain = recall.summarised(after - before, truth, patients)
    for one in (*gain["classes"].values(), gain["mean"], gain["auc"]):
        low, high = one["ci"] or (0, 0)
        one["change"] = "better" if low > 0 else "worse" if high < 0 else "unclear"
    return {
        "old": recall.summarised(before, truth, patients),
        "new": recall.summarised(after, truth, patients),
        "gain": gain,
    }


def compare(old: Listener, new: Listener, clips: Sequence[Example], progress: Progress) -> list[Figures]:
    """One entry for each data set of patients. The clips are at the new model's rate."""
    pools: dict[tuple[str, str], list[Example]] = defaultdict(list)
    for clip in clips:
        if clip.origin is Origin.PATIENT and clip.label in CLASSES:
            pools[clip.dataset, clip.label].append(clip)
    chosen = [
        clip
        for pool in pools.values()
        for clip in sorted(pool, key=lambda one: zlib.crc32(one.samples.tobytes()))[:MOST_PER_CLASS]
    ]
    heard: dict[str, list[tuple[Example, Verdict, Verdict]]] = defaultdict(list)
    for clip in tracked(chosen, "Comparing old and new", progress):
        sound, patient = Sound(clip.samples, new.rate), clip.patient.partition("/")[2]
        before, after = (model.predict_clip(sound, dataset=clip.dataset, patient=patient) for model in (old, new))
        heard[clip.dataset].append((clip, before, after))
    entries = []
    for key in (key for key in DATASETS if key in heard):
        scored, olds, news = zip(*heard[key], strict=True)
        truth = np.array([CLASSES.index(Finding(one.label)) for one in scored])
        figures = paired(truth, recall.answers(olds), recall.answers(news), np.array([one.patient for one in scored]))
        available = sum(len(pool) for (dataset, _), pool in pools.items() if dataset == key)
        entries.append({"key": key, "name": DATASETS[key].name, "available": available, **figures})
    return entries
