"""Copies labelled recordings into the library."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from django.core.files.base import ContentFile
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils.crypto import salted_hmac

from classifier.audio import Sound
from classifier.datasets import DATASETS, PUBLISHED, SIMULATOR
from classifier.datasets import own as own_sounds
from classifier.datasets.base import Source, patient_key
from classifier.datasets.ordering import best_marked_first
from classifier.datasets.scanning import scan
from classifier.datasets.unpacking import Limits
from classifier.decoding import load
from classifier.findings import CLASSES, MIXED, Finding, Origin, display
from classifier.limits import MOST_PER_PATIENT
from classifier.progress import Progress, tracked
from classifier.simulator import simulate
from classifier.tables import Choices
from quizzes.people.models import User
from quizzes.sounds import details
from quizzes.sounds.import_results import FileResult, Outcome
from quizzes.sounds.models import Recording
from quizzes.sounds.simulated_plan import RARER as RARER
from quizzes.sounds.simulated_plan import SIMULATED_PER_CLASS as SIMULATED_PER_CLASS
from quizzes.sounds.simulated_plan import SIMULATED_PER_RARER as SIMULATED_PER_RARER
from quizzes.sounds.simulated_plan import simulated_due

RESERVE_ONE_IN = 4
SCARCE_BELOW = 16
"""Patients with a sound, in one set."""
PLENTIFUL = (Finding.NORMAL, Finding.CRACKLES, Finding.WHEEZES, MIXED)

Then = Callable[[Recording, Sound], None]
"""What to do with each recording as soon as it is stored."""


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


def _sharer(dataset: str, patient: str, age: float | None, label: str) -> tuple[object, ...] | None:
    """Whose share a recording counts against. In a published set, unnamed patients of one age may be one child."""
    capped = DATASETS[dataset] in PUBLISHED and DATASETS[dataset].origin is Origin.PATIENT
    return (dataset, patient or age, label) if capped else None


def _in_order(sources: Sequence[Source]) -> list[Source]:
    """Patients first and the best marked first, and a take's other filters last."""
    firsts = {source.take_key: source for source in reversed(sources)}
    ordered = best_marked_first([source for source in sources if firsts[source.take_key] is source])
    ordered.sort(key=lambda source: list(Origin).index(DATASETS[source.dataset].origin))
    return ordered + [source for source in sources if firsts[source.take_key] is not source]


def import_sounds(
    path: Path,
    progress: Progress,
    *,
    own: Own | None = None,
    limits: Limits | None = None,
    called: str = "",
    only: Collection[str] | None = None,
    per_patient: int = MOST_PER_PATIENT,
    then: Then | None = None,
) -> Outcome:
    """Add what the library lacks from a folder or archive. Without `own`, only published sets that are free to use."""
    wishes = own or Own()
    options = {"limits": limits, "called": called, "choices": wishes.choices, "review": wishes.review, "only": only}
    with scan(path, progress, own_origin=own.origin if own else None, **options) as found:  # type: ignore[arg-type]
        labels = dict(Recording.objects.values_list("digest", "label"))
        takes = set(Recording.objects.values_list("take", flat=True))
        shares = Counter(_sharer(*row) for row in Recording.objects.values_list("dataset", "patient", "age", "label"))
        outcome, seen = Outcome(manifests=found.manifests), set()
        for one in found.skipped:
            outcome.files.append(
                FileResult(found.name_of(one.path), "refused" if one.fault else "left out", one.reason)
            )
        reserved = _reserved_patients(found.sources)
        for source in tracked(_in_order(found.sources), "Importing recordings", progress):
            dataset, digest = DATASETS[source.dataset], found.digests[source.path]
            result = partial(FileResult, found.name_of(source.path))
            sharer = _sharer(source.dataset, source.patient, source.age, source.label)
            if source.label and labels.get(digest) == "" and _forget_unlabelled(digest, wishes.owner):
                del labels[digest]
                takes.discard(source.take_key)
            known = digest in labels or source.take_key in takes
            if dataset.evaluation_only and not own:
                outcome.files.append(result("left out", f"{dataset.name} is for research; `import_sounds` adds it."))
            elif source.distractor:
                outcome.files.append(result("left out", "Heart sounds only."))
            elif source.take_key in seen:
                outcome.files.append(result("left out", "Another filter of the same recording."))
            elif source.label and labels.get(digest, "") not in ("", source.label):
                outcome.files.append(result("refused", f"The library has the same audio as {labels[digest]}."))
            elif not known and sharer and 0 < per_patient <= shares[sharer]:
                outcome.files.append(result("left out", f"Its patient or date has given {per_patient} of this sound."))
            elif known or not _add(source, wishes, reserved, then):
                outcome.files.append(result("known", _known_again(source, digest, wishes), digest))
            else:
                shares[sharer] += 1
                outcome.added[dataset.name] += 1
                message = ". ".join(filter(None, (display(source.label), source.note)))
                state: Literal["added", "unlabelled"] = "added" if source.label else "unlabelled"
                outcome.files.append(result(state, message, digest, bool(source.note)))
            seen.add(source.take_key)
    return outcome


def _forget_unlabelled(digest: str, owner: User | None) -> bool:
    """So that sending a recording again, now with its manifest, labels it."""
    waiting = Recording.objects.filter(Q(clip=None) | Q(clip__label=""), digest=digest, label="", owner=owner)
    if not (recording := waiting.filter(clip__panel_clips=None, clip__edits=None).first()):  # or readings would be lost
        return False
    clip = getattr(recording, "clip", None)
    recording.delete()
    recording.audio.delete(save=False)
    if clip:
        clip.delete_files()
    return True


def _known_again(source: Source, digest: str, own: Own) -> str:
    """Fills in details that the stored recording lacks, if it is a publisher's or the sender's own."""
    stored = list(Recording.objects.filter(Q(digest=digest) | Q(take=source.take_key)))
    for recording in stored:
        if recording.dataset == source.dataset and (recording.source in PUBLISHED or recording.owner == own.owner):
            details.fill_in(recording, details.of(source))
    if own.reserved is None or all(recording.reserved == own.reserved for recording in stored):
        return "The library has this audio already."
    stays = "open to learners, who may have met it" if own.reserved else "kept for assessments"
    return f"The library has this audio already, and it stays {stays}."


def _add(source: Source, own: Own, reserved_patients: set[str], then: Then | None) -> bool:
    sound = load(source.path)
    reserved = source.patient_key in reserved_patients if own.reserved is None else own.reserved
    if source.dataset == own_sounds.DATASETS[own.origin].key:
        # The id may be a hospital's, and two educators' "patient 1" are two people.
        pseudonym = salted_hmac("patient", f"{own.owner and own.owner.pk}/{source.patient}").hexdigest()[:16]
        source = replace(source, patient=source.patient and pseudonym, device=own.device)
    return _store(source, sound, reserved=reserved, owner=own.owner, then=then)


def add_simulated(progress: Progress, *, then: Then | None = None, most: int | None = None) -> None:
    """Every library has these: for lessons on sounds that it has no patient for, and for simulated rounds."""
    for name, (finding, also, seed) in tracked(list(simulated_due().items())[:most], "Simulating sounds", progress):
        made = simulate(finding, seed, also=also)
        source = Source(SIMULATOR.key, Path(name), "", frozenset(made.findings), "", made.events, breaths=made.breaths)
        reserved = finding in CLASSES and not also and seed % RESERVE_ONE_IN == 0
        _store(source, made.sound, reserved=reserved, then=then)


def _reserved_patients(sources: Sequence[Source]) -> set[str]:
    """A fixed quarter of patients is kept for assessments, but none with a scarce sound: learners need those.

    A patient who is already in the library stays on their side.
    """
    known = Recording.objects.exclude(patient="").values_list("dataset", "patient", "reserved").distinct()
    sides = {patient_key(dataset, patient): reserved for dataset, patient, reserved in known}
    having = defaultdict(set)
    for source in sources:
        having[source.dataset, source.label].add(source.patient_key)
    rare = (
        patients for (_, label), patients in having.items() if label not in PLENTIFUL and len(patients) < SCARCE_BELOW
    )
    scarce = set().union(*rare)
    for source in sources:
        if source.patient and DATASETS[source.dataset].origin is Origin.PATIENT and source.patient_key not in scarce:
            sides.setdefault(source.patient_key, zlib.crc32(source.patient_key.encode()) % RESERVE_ONE_IN == 0)
    return {patient for patient, reserved in sides.items() if reserved}


def _store(
    source: Source, sound: Sound, *, reserved: bool, owner: User | None = None, then: Then | None = None
) -> bool:
    recording = Recording(
        dataset=source.dataset,
        take=source.take_key,
        digest=sound.digest(),
        patient=source.patient,
        label=source.label,
        findings=sorted(source.findings),
        events=[event.as_dict() for event in source.events],
        device=source.device,
        **details.of(source) | {"breaths": [one.as_dict() for one in source.breaths]},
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
    if then:
        then(recording, sound)
    return True
