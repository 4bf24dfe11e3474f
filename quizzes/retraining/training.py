"""The work of a retraining: read the clips, train, and compare. This imports torch, so only workers load it."""

import shutil
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.core.files import File
from django.db import transaction

from classifier.datasets import DATASETS, own
from classifier.datasets.base import patient_key
from classifier.errors import AudioError
from classifier.evaluation import side_by_side
from classifier.findings import Event, Finding
from classifier.limits import CLIP_SECONDS
from classifier.listener import Listener
from classifier.manifest import FORMAT, SHIPPED, Manifest
from classifier.methods.names import OWN
from classifier.model import Model
from classifier.progress import Progress, tracked
from classifier.training.examples import Example
from classifier.training.recipe import for_library
from classifier.training.run import train_on
from quizzes.jobs.models import Job
from quizzes.retraining.lifecycle import workspace
from quizzes.retraining.models import Retraining
from quizzes.sounds.models import Clip, SiteModel
from quizzes.sounds.predicting import current_model
from quizzes.sounds.preparing import sound_of

UNREADABLE = "whose audio is gone or cannot be read"


def retrain(job: Job, progress: Progress) -> str:
    """It may be run again after any stop: training goes on from its last checkpoint."""
    run = Retraining.objects.filter(job=job, model=None).first()
    if not run:  # discarded, or finished just before a restart
        return ""
    try:
        _retrain(run, progress)
    finally:
        if not Retraining.objects.filter(pk=run.pk, model=None).exists():
            shutil.rmtree(workspace(run), ignore_errors=True)
    return ""


def _heard_our_patients(manifest: Manifest) -> bool:
    """Trained on a folder of a site's own patients, whose names cannot be matched with the library's pseudonyms."""
    return not manifest.knows_pseudonyms and any(one.key in manifest.training for one in own.DATASETS.values())


def _starting_point() -> Model:
    """Never an adopted model, so that a label that has been corrected since leaves no trace."""
    manifest = Manifest.read(settings.AUSCULT_MODEL)
    fits = manifest.method == OWN and manifest.format == FORMAT and not _heard_our_patients(manifest)
    return Model(settings.AUSCULT_MODEL if fits else SHIPPED, trainable=True)


def _examples(labels: dict[str, Any], rate: int, progress: Progress) -> list[Example]:
    examples = []
    clips = Clip.objects.select_related("recording").defer("waveform").order_by("pk")
    for clip in tracked([clip for clip in clips if str(clip.pk) in labels], "Reading clips", progress):
        try:
            sound = sound_of(clip.recording).cut(clip.start, CLIP_SECONDS).at(rate)
        except AudioError:
            continue
        recording, given = clip.recording, labels[str(clip.pk)]
        events = tuple(map(Event.from_dict, given["events"]))
        findings = frozenset(map(Finding, given["findings"]))
        patient = patient_key(recording.dataset, recording.patient)
        examples.append(Example(sound.samples, recording.dataset, findings, events, patient))
    return examples


def _retrain(run: Retraining, progress: Progress) -> None:
    start, out = _starting_point(), workspace(run) / "model.safetensors"
    examples = _examples(run.labels, start.rate, progress)
    if not out.exists():
        taught = [one for one in examples if not DATASETS[one.dataset].evaluation_only]
        train_on(taught, out, for_library(start.manifest.recipe, run.steps), progress, start=start)
    new = Model(out)
    comparison = _compared(current_model(), new, examples, progress)
    figures = {"quiz": {one["key"]: {"name": one["name"], "all": one["new"]} for one in comparison["datasets"]}}
    model = SiteModel(version=new.manifest.version, figures=figures)
    with out.open("rb") as file:
        model.file.save("model.safetensors", File(file), save=False)
    unread = len(run.labels) - len(examples)
    with transaction.atomic():
        if wanted := Retraining.objects.select_for_update().filter(pk=run.pk, model=None).first():
            model.save()
            wanted.model, wanted.comparison = model, comparison
            wanted.left_out |= {UNREADABLE: unread} if unread else {}
            wanted.save()
        else:
            model.file.delete(save=False)


def _compared(old: Listener, new: Listener, examples: Sequence[Example], progress: Progress) -> dict[str, Any]:
    datasets = side_by_side.compare(old, new, examples, progress)
    for one in datasets:
        ours = DATASETS[one["key"]] in own.DATASETS.values()
        one["old_may_have_heard"] = ours and _heard_our_patients(old.manifest)
        one["trained_on"] = one["key"] in new.manifest.training
    return {"old": old.manifest.version, "new": new.manifest.version, "datasets": datasets}
