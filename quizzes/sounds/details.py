"""Fills in what a stored recording's source says of its patient and its breaths."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from django.db.models import QuerySet

from classifier.clipping import breaths_within
from classifier.datasets import SIMULATOR, kauh, registry
from classifier.datasets.base import Source
from classifier.findings import Finding
from classifier.simulator import simulate
from quizzes.sounds.models import Clip, Recording

FIELDS = ("site", "age", "sex", "diagnosis", "heard_in", "breaths")


def of(source: Source) -> dict[str, Any]:
    return {name: getattr(source, name) for name in FIELDS}


def fill_in(recording: Recording, details: Mapping[str, Any]) -> None:
    """Only where the recording has nothing."""
    new = {
        name: value
        for name, value in details.items()
        if value not in ("", None, ()) and getattr(recording, name) in ("", None, [])
    }
    if breaths := new.get("breaths"):
        new["breaths"] = [one.as_dict() for one in breaths]
        for clip in Clip.objects.filter(recording=recording, breaths=[]):
            clip.breaths = [one.as_dict() for one in breaths_within(breaths, clip.start, clip.seconds)]
            clip.save(update_fields=["breaths"])
    if new:
        Recording.objects.filter(pk=recording.pk).update(**new)


def recall(recordings: QuerySet[Recording]) -> None:
    """From what is known without the source's files: the name that a take keeps, or KAUH's registry."""
    kauh_names = {digest: PurePath(name).stem for name, digest in registry.entries(kauh.DATASET.key)}
    for recording in recordings:
        name = kauh_names.get(recording.digest) or recording.take.partition("/")[2]
        *findings, seed = name.split("-")
        if recording.source is SIMULATOR and seed.isdecimal() and findings and set(findings) <= set(Finding):
            also = Finding(findings[1]) if len(findings) > 1 else None
            fill_in(recording, {"breaths": simulate(Finding(findings[0]), int(seed), also=also).breaths})
        else:
            fill_in(recording, recording.source.details_in(name))
