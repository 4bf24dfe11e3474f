"""Scores a model as a quiz does: on the clip that the library would cut from each recording, with an even prior."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from classifier.clipping import choose_clip, events_within
from classifier.datasets import DATASETS, registry, sprsound
from classifier.datasets.base import Source
from classifier.decoding import load
from classifier.evaluation import recall
from classifier.evaluation.metrics import Figures
from classifier.evidence import WELL_EVIDENCED, Evidence, evidence_of
from classifier.findings import CLASSES, Finding, Origin
from classifier.limits import CLIP_SECONDS
from classifier.listener import Listener
from classifier.loudness import CLIP_RATE, playable
from classifier.measurement import measure
from classifier.progress import Progress, tracked
from classifier.verdict import Verdict


@dataclass(frozen=True)
class Asked:
    source: Source
    label: Finding
    groups: tuple[str, ...]
    verdict: Verdict


def ask(model: Listener, sources: Sequence[Source], progress: Progress) -> list[Asked]:
    """As in the library, a recording that comes under several filters gives one clip, from the first."""
    starter = {PurePosixPath(entry.path).stem for entry in registry.entries()}
    takes: dict[str, Source] = {}
    for source in sources:
        if source.label and DATASETS[source.dataset].origin is Origin.PATIENT:
            takes.setdefault(source.take_key, source)
    asked = []
    for source in tracked(takes.values(), "Scoring quiz clips", progress):
        sound = load(source.path)
        start, label = choose_clip(sound, source.events, source.label)
        if label not in CLASSES:
            continue
        clip = sound.cut(start, CLIP_SECONDS)
        acoustics = measure(playable(clip, CLIP_RATE)) if label == Finding.NORMAL or not source.events else None
        evidence = evidence_of(label, events_within(source.events, start, clip.seconds), acoustics)
        whole = source.dataset == sprsound.DATASET.key and clip.seconds >= CLIP_SECONDS
        groups = {
            "standard": evidence >= WELL_EVIDENCED and whole and source.path.stem in starter,
            "evidenced": evidence >= WELL_EVIDENCED,
            "thin": evidence is Evidence.THIN,
            "all": True,
        }
        verdict = model.predict_clip(clip, dataset=source.dataset, patient=source.patient)
        asked.append(Asked(source, Finding(label), tuple(name for name, holds in groups.items() if holds), verdict))
    return asked


def figures(asked: Sequence[Asked], untuned: set[str]) -> dict[str, Figures]:
    """By data set, then by group of clips. `untuned` are the patients on whom no setting was chosen."""
    groups: dict[str, dict[str, list[Asked]]] = defaultdict(lambda: defaultdict(list))
    for one in asked:
        extra = ("standard_untuned",) if "standard" in one.groups and one.source.patient_key in untuned else ()
        for name in (*one.groups, *extra):
            groups[one.source.dataset][name].append(one)
    return {
        key: {"name": DATASETS[key].name} | {name: _recalls(group) for name, group in named.items()}
        for key, named in groups.items()
    }


def _recalls(group: Sequence[Asked]) -> Figures:
    truth = np.array([CLASSES.index(one.label) for one in group])
    patients = np.array([one.source.patient_key or one.source.take_key for one in group])
    values = recall.resampled(truth, recall.answers([one.verdict for one in group]), patients)
    return recall.summarised(values, truth, patients)
