"""Chooses the starter set, and writes the registry: `python -m classifier.datasets.starter DIR`.

DIR holds the folders SPRSound, KAUH and HLS-CMDS.
"""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from classifier.clipping import choose_clip, events_within
from classifier.datasets import hls_cmds, kauh, registry, sprsound
from classifier.datasets.base import Source
from classifier.datasets.ordering import best_marked_first, in_turns
from classifier.datasets.scanning import scan
from classifier.decoding import load
from classifier.evidence import WELL_EVIDENCED, Evidence, evidence_of, is_textbook
from classifier.files import read_text
from classifier.findings import CLASSES, MIXED, Finding, detail_of
from classifier.limits import CLIP_SECONDS, MOST_PER_PATIENT
from classifier.loudness import CLIP_RATE, playable
from classifier.measurement import measure

WELL_QUOTAS = dict.fromkeys(map(str, CLASSES), 130) | {Finding.STRIDOR.value: 12, MIXED: 12}
THIN_QUOTAS = {Finding.CRACKLES.value: 15, Finding.WHEEZES.value: 15, Finding.RHONCHI.value: 15}
"""For subtle practice."""
SCARCE = (Finding.RHONCHI, Finding.STRIDOR)


class Candidate(NamedTuple):
    source: Source
    label: str
    evidence: Evidence
    textbook: bool


def _candidate(source: Source) -> Candidate:
    sound = load(source.path)
    start, label = choose_clip(sound, source.events, source.label)
    events = events_within(source.events, start, CLIP_SECONDS)
    acoustics = measure(playable(sound.cut(start, CLIP_SECONDS), CLIP_RATE))
    textbook = is_textbook(detail_of(event.finding for event in events), events, acoustics)
    return Candidate(source, label, evidence_of(label, events, acoustics), textbook)


def choose(sources: Sequence[Source]) -> list[Source]:
    """Of each label, the best clip of every patient, then each one's second, and so on. A first quiz leads."""
    candidates = sorted(map(_candidate, best_marked_first(sources)), key=lambda one: (-one.evidence, not one.textbook))
    chosen: list[Candidate] = []
    taken, from_patient = Counter[tuple[str, bool]](), Counter[tuple[str, str]]()
    for one in in_turns(candidates, lambda one: (one.source.patient, one.label, one.evidence)):
        well, patient = one.evidence >= WELL_EVIDENCED, (one.source.patient, one.source.label)
        quota = (WELL_QUOTAS if well else THIN_QUOTAS).get(one.label, 0)
        if taken[one.label, well] < quota and from_patient[patient] < MOST_PER_PATIENT:
            chosen.append(one)
            taken[one.label, well] += 1
            from_patient[patient] += 1
    # A patient with a scarce sound is never kept for assessments, which must be known before their other recordings.
    chosen = in_turns(chosen, lambda one: one.label)
    chosen.sort(key=lambda one: (one.label not in SCARCE, one.evidence < WELL_EVIDENCED, one.label == MIXED))
    return [one.source for one in chosen]


def _write(dataset: str, rows: Iterable[tuple[str, str]]) -> None:
    registry.path_of(dataset).write_text("".join(f"{path}\t{digest}\n" for path, digest in rows), encoding="utf-8")


def rebuild(folder: Path) -> None:
    root, rows = folder.resolve() / "SPRSound", []
    with scan(root / "BioCAS2022") as found:
        annotations = {path.stem: path for path in (root / "BioCAS2022").rglob("*.json")}
        for source in choose(found.sources):
            annotation = annotations[source.path.stem]
            rows.append((annotation.relative_to(root).as_posix(), registry.annotation_digest(read_text(annotation))))
            rows.append((source.path.relative_to(root).as_posix(), found.digests[source.path]))
    _write(sprsound.DATASET.key, rows)
    for dataset, below in ((kauh.DATASET, "KAUH"), (hls_cmds.DATASET, "HLS-CMDS/LS")):
        _write(dataset.key, ((path.name, load(path).digest()) for path in sorted((folder / below).rglob("*.wav"))))


if __name__ == "__main__":
    rebuild(Path(sys.argv[1]))
