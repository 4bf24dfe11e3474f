"""Copies labelled recordings into the library."""

import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from django.core.files.base import ContentFile
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils.crypto import salted_hmac

from classifier.audio import Sound
from classifier.datasets import DATASETS, SIMULATOR
from classifier.datasets import own as own_sounds
from classifier.datasets.base import Source, patient_key
from classifier.datasets.manifests import Manifest
from classifier.datasets.scanning import scan
from classifier.datasets.unpacking import Limits
from classifier.decoding import load
from classifier.findings import CLASSES, MIXED, Finding, Origin, display
from classifier.progress import Progress, tracked
from classifier.simulator import simulate
from classifier.tables import Choices
from quizzes.people.models import User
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


class Own(NamedTuple):
    """How to take what a person brings, which may belong to no published data set."""

    origin: Origin = Origin.PATIENT
    owner: User | None = None
    device: str = ""
    reserved: bool | None = None
    """For published sets too. None keeps the usual share of patients for assessments."""
    choices: Mapping[str, Choices] = {}
    """By manifest, or under "" for all."""
    review: bool = False
    """Stop before importing, if there is a manifest to look over."""


class FileResult(NamedTuple):
    name: str
    outcome: Literal["added", "unlabelled", "known", "left out", "refused"]
    message: str
    digest: str = ""
    noted: bool = False
    """It was taken, and its message says more than its label."""


@dataclass
class Outcome:
    files: list[FileResult] = field(default_factory=list)
    added: Counter[str] = field(default_factory=Counter)
    """By the data set's name."""
    manifests: list[Manifest] = field(default_factory=list)

    def having(self, outcome: str) -> list[FileResult]:
        return [one for one in self.files if one.outcome == outcome]

    def summary(self) -> str:
        by_set = ", ".join(f"{count} from {name}" for name, count in self.added.items())
        parts = [f"Recordings added: {by_set or 'none'}."]
        if unlabelled := self.having("unlabelled"):
            parts.append(f"Still to be labelled, under Curate clips: {len(unlabelled)}.")
        if known := self.having("known"):
            parts.append(f"Already in the library: {len(known)}.")
        if refused := self.having("refused"):
            parts.append(f"Files that cannot be used: {len(refused)}, such as {refused[0].name}. {refused[0].message}")
        return " ".join(parts)


def import_sounds(
    path: Path, progress: Progress, *, own: Own | None = None, limits: Limits | None = None, called: str = ""
) -> Outcome:
    """Add what the library lacks from a folder or zip. Without `own`, only published sets that are free to use."""
    labels = dict(Recording.objects.values_list("digest", "label"))
    takes = set(Recording.objects.values_list("take", flat=True))
    wishes = own or Own()
    with scan(
        path,
        progress,
        own_origin=own.origin if own else None,
        limits=limits,
        called=called,
        choices=wishes.choices,
        review=wishes.review,
    ) as found:
        outcome, seen = Outcome(manifests=found.manifests), set()
        for one in found.skipped:
            outcome.files.append(
                FileResult(found.name_of(one.path), "refused" if one.fault else "left out", one.reason)
            )
        reserved = _reserved_patients(found.sources)
        for source in tracked(found.sources, "Importing recordings", progress):
            dataset, digest = DATASETS[source.dataset], found.digests[source.path]
            result = partial(FileResult, found.name_of(source.path))
            if source.label and labels.get(digest) == "" and _forget_unlabelled(digest, wishes.owner):
                del labels[digest]
                takes.discard(source.take_key)
            if dataset.evaluation_only and not own:
                outcome.files.append(result("left out", f"{dataset.name} is for research; `import_sounds` adds it."))
            elif source.distractor:
                outcome.files.append(result("left out", "Heart sounds only."))
            elif source.take_key in seen:
                outcome.files.append(result("left out", "Another filter of the same recording."))
            elif source.label and labels.get(digest, "") not in ("", source.label):
                outcome.files.append(result("refused", f"The library has the same audio as {labels[digest]}."))
            elif digest in labels or source.take_key in takes or not _add(source, wishes, reserved):
                outcome.files.append(result("known", _about_known(source, digest, wishes), digest))
            else:
                outcome.added[dataset.name] += 1
                message = ". ".join(filter(None, (display(source.label), source.note)))
                state: Literal["added", "unlabelled"] = "added" if source.label else "unlabelled"
                outcome.files.append(result(state, message, digest, bool(source.note)))
            seen.add(source.take_key)
    return outcome


def _forget_unlabelled(digest: str, owner: User | None) -> bool:
    """So that sending a recording again, now with its manifest, labels it."""
    waiting = Recording.objects.filter(Q(clip=None) | Q(clip__label=""), digest=digest, label="", owner=owner)
    if not (recording := waiting.first()):
        return False
    clip = getattr(recording, "clip", None)
    recording.delete()
    recording.audio.delete(save=False)
    if clip:
        clip.delete_files()
    return True


def _about_known(source: Source, digest: str, own: Own) -> str:
    stored = Recording.objects.filter(Q(digest=digest) | Q(take=source.take_key))
    if own.reserved is None or not stored.exclude(reserved=own.reserved).exists():
        return "The library has this audio already."
    stays = "open to learners, who may have met it" if own.reserved else "kept for assessments"
    return f"The library has this audio already, and it stays {stays}."


def _add(source: Source, own: Own, reserved_patients: set[str]) -> bool:
    sound = load(source.path)
    reserved = source.patient_key in reserved_patients if own.reserved is None else own.reserved
    if source.dataset == own_sounds.DATASETS[own.origin].key:
        # The id may be a hospital's, and two educators' "patient 1" are two people.
        pseudonym = salted_hmac("patient", f"{own.owner and own.owner.pk}/{source.patient}").hexdigest()[:16]
        source = replace(source, patient=source.patient and pseudonym, device=own.device)
    return _store(source, sound, reserved=reserved, owner=own.owner)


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


def _store(source: Source, sound: Sound, *, reserved: bool, owner: User | None = None) -> bool:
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
        owner=owner,
    )
    recording.audio.save("recording.flac", ContentFile(sound.at_full_scale().encode("FLAC")), save=False)
    try:
        with transaction.atomic():
            recording.save()
    except IntegrityError:  # another import stored it first
        recording.audio.delete(save=False)
        return False
    return True
