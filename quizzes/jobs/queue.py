"""Queues and runs jobs. Every job must be safe to run again from the start."""

import logging
import time
from collections.abc import Callable
from functools import partial

from celery import signature
from django.db import transaction
from kombu.exceptions import OperationalError

from classifier.errors import InputError
from classifier.progress import Progress
from quizzes.jobs.models import ACTIVE, Job
from quizzes.people.models import User

logger = logging.getLogger(__name__)
REPORT_EVERY_SECONDS = 0.2


def enqueue(task: str, *, subject: str = "", owner: User | None = None) -> Job:
    """Queue a task, or return the job that is already doing it."""
    job, created = Job.objects.filter(state__in=ACTIVE).get_or_create(
        task=task, subject=subject, defaults={"owner": owner}
    )
    if created:
        transaction.on_commit(partial(_send, job))
    return job


def _send(job: Job) -> None:
    try:
        signature(job.task).delay(str(job.pk))
    except OperationalError:
        logger.exception("The broker refused %s", job)
        message = "The task queue cannot be reached. Check CELERY_BROKER_URL and that its server is running."
        Job.objects.filter(pk=job.pk).update(state=Job.State.FAILED, message=message)


def resume() -> None:
    """Queue again whatever a stop interrupted. A message that arrives twice is harmless."""
    Job.objects.filter(state=Job.State.RUNNING).update(state=Job.State.QUEUED, done=0, total=0)
    for job in Job.objects.filter(state=Job.State.QUEUED).order_by("created_at"):
        _send(job)


def fail_running(message: str) -> None:
    Job.objects.filter(state=Job.State.RUNNING).update(state=Job.State.FAILED, message=message)


def run(job_id: str, work: Callable[[Job, Progress], str]) -> None:
    """Claim a queued job, do its work, and keep the message that the work returns or raises."""
    row = Job.objects.filter(pk=job_id)
    if not row.filter(state=Job.State.QUEUED).update(state=Job.State.RUNNING):
        return
    reported = 0.0

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal reported
        if done == total or time.monotonic() - reported > REPORT_EVERY_SECONDS:
            row.update(stage=stage, done=done, total=total)
            reported = time.monotonic()

    try:
        row.update(message=work(row.get(), progress), state=Job.State.DONE)
    except InputError as error:
        row.update(state=Job.State.FAILED, message=str(error))
    except Exception:
        logger.exception("Job %s failed", job_id)
        row.update(state=Job.State.FAILED, message="Something went wrong on the server. Its log has the details.")
