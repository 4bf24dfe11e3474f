"""Cases of the library's real patients. They state only what the publisher recorded."""

from collections import defaultdict
from itertools import zip_longest
from typing import Any

from django.utils.crypto import salted_hmac

from classifier.datasets import DATASETS, PUBLISHED
from classifier.datasets.base import ADULT_AGE
from classifier.findings import Finding, Origin
from quizzes.cases import suggesting
from quizzes.cases.models import Kind
from quizzes.cases.outlines import Outline
from quizzes.practice import chest
from quizzes.sounds import library

DETAILS = ("dataset", "patient", "age", "sex", "diagnosis")
NOUNS = {"male": ("boy", "man"), "female": ("girl", "woman"), "": ("child", "patient")}
NORMAL_LATER = 3
"""Wholly normal chests are common in the data sets, so they are spread this much further down the list."""


def _person(age: float | None, sex: str) -> str:
    if age is None:
        return f"A {sex} patient" if sex else "A patient"
    noun, months = NOUNS.get(sex, NOUNS[""])[age >= ADULT_AGE], round(age * 12)
    if age >= 2:
        return f"A {noun} of {int(age)}"
    return f"A {noun} of about {months} months" if months > 1 else f"A {noun} of a month or less"


def _outline(patient: tuple[Any, ...], clips: list[tuple[str, str, int]]) -> Outline | None:
    """`clips` are sites, labels and ids, the clearest first."""
    dataset, name, age, sex, diagnosis = patient
    chosen: dict[chest.Place, tuple[str, str, int]] = {}
    # An added sound comes and goes, so a site that has one in any recording plays that recording.
    for clip in sorted(clips, key=lambda clip: clip[1] == Finding.NORMAL):
        if place := chest.place_of(clip[0]):
            chosen.setdefault(place, clip)
    labels = {label for _, label, _ in chosen.values()}
    if len(chosen) < (1 if diagnosis else 2) or not labels <= suggesting.MEANINGS.keys():
        return None
    person = _person(age, sex)
    sites = (
        "one site" if len(chosen) == 1 else f"{len(chosen)} sites, recorded one by one and perhaps on different days"
    )
    history = f"{person}, from the {DATASETS[dataset].name} data set, which gives no history. You can hear {sites}."
    # Keyed, since the publisher's own number for the patient would lead to the diagnosis.
    key = f"{Kind.REAL}-{salted_hmac('auscult.cases', f'{dataset}/{name}/{age}/{sex}/{diagnosis}').hexdigest()[:16]}"
    placed = {site: pk for site, _, pk in chosen.values()}
    return Outline(key, Kind.REAL, Origin.PATIENT, person, history, placed, *suggesting.question(labels, diagnosis))


def outlines() -> list[Outline]:
    """Patients with a diagnosis or with several sites. The data sets take turns, starting with the most sites."""
    published = [one.key for one in PUBLISHED if one.origin is Origin.PATIENT]
    clips = library.quiz_clips().filter(recording__dataset__in=published).exclude(recording__patient="")
    columns = [f"recording__{name}" for name in (*DETAILS, "site")]
    patients: dict[tuple[Any, ...], list[tuple[str, str, int]]] = defaultdict(list)
    for *patient, site, label, pk in library.clearest(clips).values_list(*columns, "label", "pk"):
        patients[tuple(patient)].append((site, label, pk))
    ranked: dict[str, list[tuple[float, Outline]]] = defaultdict(list)
    for details, own in patients.items():
        if outline := _outline(details, own):
            normal = all(label == Finding.NORMAL for _, label, _ in own)
            lot = int(outline.key[-6:], 16) * (NORMAL_LATER if normal else 1) / len(outline.clips) ** 2
            ranked[details[0]].append((lot, outline))
    queues = [[outline for _, outline in sorted(pairs, key=lambda pair: pair[0])] for pairs in ranked.values()]
    queues.sort(key=lambda queue: -len(queue[0].clips))
    return [outline for turn in zip_longest(*queues) for outline in turn if outline]
