"""Starts a retraining, and adopts, discards or goes back from its model. Nothing here loads torch."""

import shutil
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from classifier.training.folds import FOLDS
from quizzes.common.errors import Conflict
from quizzes.jobs import queue
from quizzes.jobs.models import ACTIVE, Job
from quizzes.retraining.models import Retraining
from quizzes.retraining.selection import select
from quizzes.sounds import library
from quizzes.sounds.models import SiteModel

RETRAIN = "retraining.retrain"


def runs() -> QuerySet[Retraining]:
    """Newest first, without the bulky fields."""
    return Retraining.objects.select_related("job", "model").defer("labels", "model__figures")


def workspace(run: Retraining) -> Path:
    """Holds the run's checkpoints."""
    return Path(settings.AUSCULT_CACHE, "retraining", str(run.pk))


def _refuse_while_predicting() -> None:
    """That job has loaded its model, and would go on with it."""
    if Job.objects.filter(task__in=(library.FILL, library.FETCH, library.PREPARE), state__in=ACTIVE).exists():
        raise Conflict("library_busy", "The library's clips are being prepared. Try again when that has finished.")


@transaction.atomic
def start(*, steps: int | None = None) -> Retraining:
    """Queue a run, or return the one that is under way."""
    if under_way := runs().filter(job__state__in=ACTIVE).first():
        return under_way
    chosen = select()
    if chosen.patients < FOLDS:
        raise Conflict(
            "too_few_patients",
            f"Retraining needs labelled clips of at least {FOLDS} named patients, and the library has "
            f"{chosen.patients}. Add recordings with a manifest that has a patient column.",
        )
    fields = {"steps": steps, "labels": chosen.labels, "left_out": dict(chosen.left_out)}
    return Retraining.objects.get_or_create(job=queue.enqueue(RETRAIN), defaults=fields)[0]


def _use(model: SiteModel | None) -> Job:
    SiteModel.objects.filter(in_use=True).update(in_use=False)
    if model:
        SiteModel.objects.filter(pk=model.pk).update(in_use=True)
    return queue.enqueue(library.PREPARE)


@transaction.atomic
def adopt(*, run: Retraining) -> Job:
    """Returns the job that predicts the library again. Answers and assessments keep the predictions that they have."""
    if not run.model:
        raise Conflict("not_finished", "This retraining has no model to adopt.")
    _refuse_while_predicting()
    Retraining.objects.filter(pk=run.pk).update(adopted_at=timezone.now())
    return _use(run.model)


def previous() -> Retraining | None:
    """The run whose model going back would bring into use; None for the model that the site was set up with."""
    return runs().filter(model__in_use=False).exclude(adopted_at=None).order_by("-adopted_at").first()


@transaction.atomic
def go_back() -> Job:
    _refuse_while_predicting()
    earlier = previous()
    if not Retraining.objects.filter(model__in_use=True).update(adopted_at=None):
        raise Conflict("nothing_adopted", "No retrained model is in use, so there is nothing to go back from.")
    return _use(earlier.model if earlier else None)


@transaction.atomic
def discard(*, run: Retraining) -> None:
    """A run that is under way stops at its next step."""
    model = SiteModel.objects.select_for_update().filter(retraining=run).first()
    if model and model.in_use:
        raise Conflict("in_use", "This model is in use. Go back to the earlier one first.")
    if model:
        transaction.on_commit(partial(model.file.storage.delete, str(model.file.name)))
        model.delete()
    queue.cancel(Job.objects.filter(task=RETRAIN, pk__in=Retraining.objects.filter(pk=run.pk).values("job")))
    shutil.rmtree(workspace(run), ignore_errors=True)
    run.delete()
