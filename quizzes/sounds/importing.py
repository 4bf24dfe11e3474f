"""Copies labelled recordings into the library."""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from django.core.files.base import ContentFile
from django.db import IntegrityError, transaction

from classifier.audio import Sound
from classifier.datasets import DATASETS, SIMULATOR
from classifier.datasets.base import Skipped, Source, patient_key
from classifier.datasets.scanning import scan
from classifier.decoding import load
from classifier.findings import CLASSES, MIXED, Finding, Origin
from classifier.progress import Progress, tracked
from classifier.simulator import simulate
from quizzes.sounds.models import Recording

SIMULATED_PER_CLASS = 40
SIMULATED_PER_RARER = 10
RARER = (
    (Finding.STRIDOR, None),
    (Finding.PLEURAL_RUB, None),
    (Finding.BRONCHIAL, None),
    (Finding.CRACKLES, Finding.WHEEZES),
)
RESERVE_ONE_IN = 4
PLENTIFUL = (Finding.NORMAL, Finding.CRACKLES, Finding.WHEEZES, MIXED)


@dataclass
class Outcome:
    added: Counter[str] = field(default_factory=Counter)
    """By the data set's name."""
    already_there: int = 0
    skipped: list[Skipped] = field(default_factory=list)

    @property
    def faults(self) -> list[Skipped]:
        return [one for one in self.skipped if one.fault]

    @property
    def left_out(self) -> Counter[str]:
        """Routine omissions, by reason."""
        return Counter(one.reason for one in self.skipped if not one.fault)

    def summary(self) -> str:
        by_set = ", ".join(f"{count} from {name}" for name, count in self.added.items())
        parts = [f"Recordings added: {by_set or 'none'}."]
        if self.already_there:
            parts.append(f"Already in the library: {self.already_there}.")
        if faults := self.faults:
            parts.append(f"Files that cannot be used: {len(faults)}, such as {faults[0].path.name}. {faults[0].reason}")
        return " ".join(parts)


def import_sounds(path: Path, progress: Progress) -> Outcome:
    """Add what the library lacks from a folder or zip."""
    labels = dict(Recording.objects.values_list("digest", "label"))
    takes = set(Recording.objects.values_list("take", flat=True))
    with scan(path, progress) as found:
        outcome = Outcome(skipped=found.skipped)
        seen, reserved = set(), _reserved_patients(found.sources)
        for source in tracked(found.sources, "Importing recordings", progress):
            dataset, digest = DATASETS[source.dataset], found.digests[source.path]
            if dataset.evaluation_only:
                outcome.skipped.append(Skipped(source.path, f"{dataset.name} is for evaluation only.", fault=False))
            elif source.distractor:
                outcome.skipped.append(Skipped(source.path, "Heart sounds only.", fault=False))
            elif source.take_key in seen:
                outcome.skipped.append(Skipped(source.path, "Another filter of the same recording.", fault=False))
            elif labels.get(digest, source.label) != source.label:
                outcome.skipped.append(Skipped(source.path, f"The library has the same audio as {labels[digest]}."))
            elif digest in labels or source.take_key in takes:
                outcome.already_there += 1
            elif _store(source, load(source.path), reserved=source.patient_key in reserved):
                outcome.added[dataset.name] += 1
            else:
                outcome.already_there += 1
            seen.add(source.take_key)
    return outcome


def add_simulated(progress: Progress) -> None:
    """Every library has these: for lessons on sounds that it has no patient for, and for simulated rounds."""
    takes = set(Recording.objects.filter(dataset=SIMULATOR.key).values_list("take", flat=True))
    recipes: list[tuple[Finding, Finding | None, int]] = [
        (finding, None, seed) for finding in CLASSES for seed in range(SIMULATED_PER_CLASS)
    ]
    recipes += [(finding, also, seed) for finding, also in RARER for seed in range(SIMULATED_PER_RARER)]
    named = {"-".join(str(part) for part in recipe if part is not None): recipe for recipe in recipes}
    due = [name for name in named if f"{SIMULATOR.key}/{name}" not in takes]
    for name in tracked(due, "Simulating sounds", progress):
        finding, also, seed = named[name]
        made = simulate(finding, seed, also=also)
        source = Source(SIMULATOR.key, Path(name), "", frozenset(made.findings), "", made.events)
        _store(source, made.sound, reserved=finding in CLASSES and not also and seed % RESERVE_ONE_IN == 0)


def _reserved_patients(sources: Sequence[Source]) -> set[str]:
    """A fixed quarter of patients is kept for assessments, but none with a scarce sound: learners need those.

    A patient who is already in the library stays on their side.
    """
    known = Recording.objects.exclude(patient="").values_list("dataset", "patient", "reserved").distinct()
    sides = {patient_key(dataset, patient): reserved for dataset, patient, reserved in known}
    scarce = {source.patient_key for source in sources if source.label not in PLENTIFUL}
    for source in sources:
        if source.patient and DATASETS[source.dataset].origin is Origin.PATIENT and source.patient_key not in scarce:
            sides.setdefault(source.patient_key, zlib.crc32(source.patient_key.encode()) % RESERVE_ONE_IN == 0)
    return {patient for patient, reserved in sides.items() if reserved}


def _store(source: Source, sound: Sound, *, reserved: bool) -> bool:
    recording = Recording(
        dataset=source.dataset,
        take=source.take_key,
        digest=sound.digest(),
        patient=source.patient,
        label=source.label,
        findings=sorted(source.findings),
        events=[event.as_dict() for event in source.events],
        device=source.device,
        site=source.site,
        age=source.age,
        reserved=reserved,
    )
    recording.audio.save("recording.flac", ContentFile(sound.encode("FLAC")), save=False)
    try:
        with transaction.atomic():
            recording.save()
    except IntegrityError:  # another import stored it first
        recording.audio.delete(save=False)
        return False
    return True
