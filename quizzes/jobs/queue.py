"""Queues and runs jobs. Every job must be safe to run again from the start, even beside itself.

The row is the record, and a message only a nudge: `sweep` sends lost ones again, and frees a dead worker's jobs.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import partial

from celery import signature
from django.db import DatabaseError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError

from classifier.errors import InputError
from classifier.progress import Progress
from quizzes.common import outages
from quizzes.jobs.models import ACTIVE, Job
from quizzes.people.models import User

logger = logging.getLogger(__name__)
REPORT_EVERY_SECONDS = 0.2
BEAT_SECONDS = 3
LEASE = timedelta(seconds=20)
"""A worker that is silent for this long is taken to be dead, and a message this old to be lost."""
MAX_TRIES = 3
NO_BROKER = "Waiting for the task queue, which cannot be reached"

worker_name = uuid.uuid4().hex


class Withdrawn(Exception):
    """The job was cancelled, or given to another worker."""


def enqueue(task: str, *, subject: str = "", owner: User | None = None) -> Job:
    """Queue a task, or return the job that is already doing it."""
    job, created = Job.objects.filter(state__in=ACTIVE).get_or_create(
        task=task, subject=subject, defaults={"owner": owner, "seen_at": timezone.now()}
    )
    if created:
        transaction.on_commit(partial(_send, job))
    return job


def cancel(jobs: QuerySet[Job]) -> None:
    """Running work stops when it next reports its progress."""
    jobs.filter(state__in=ACTIVE).update(state=Job.State.CANCELLED)


def _send(job: Job) -> bool:
    waiting = Job.objects.filter(pk=job.pk, state=Job.State.QUEUED)
    try:
        signature(job.task).apply_async((str(job.pk),), retry=False)
    except (OperationalError, OSError) as error:
        logger.warning("The broker cannot be reached, so %s waits: %s", job, error)
        waiting.update(stage=NO_BROKER, seen_at=None)
        return False
    waiting.update(stage="", seen_at=timezone.now())
    return True


def _free(jobs: QuerySet[Job]) -> None:
    message = f"The worker stopped {MAX_TRIES} times during this job, perhaps for lack of memory."
    running = jobs.filter(state=Job.State.RUNNING)
    running.filter(tries__gte=MAX_TRIES).update(state=Job.State.FAILED, message=message)
    running.update(state=Job.State.QUEUED, worker="", done=0, total=0, seen_at=None)


def release(worker: str, *, crashed: bool) -> None:
    """For a worker that is known to have stopped, so that its jobs need not wait out their lease."""
    jobs = Job.objects.filter(worker=worker, state=Job.State.RUNNING)
    if not crashed:
        jobs.update(tries=0)
    _free(jobs)


def sweep() -> None:
    """Any number of workers may do this at once. A message that arrives twice is harmless."""
    lapsed = Q(seen_at=None) | Q(seen_at__lt=timezone.now() - LEASE)
    if Job.objects.filter(lapsed, state__in=ACTIVE).exists():
        _free(Job.objects.filter(lapsed))
        all(_send(job) for job in Job.objects.filter(lapsed, state=Job.State.QUEUED).order_by("created_at"))


@contextmanager
def _heartbeat(row: QuerySet[Job]) -> Iterator[None]:
    over = threading.Event()

    def beat() -> None:
        while not over.wait(BEAT_SECONDS):
            with suppress(DatabaseError):
                row.update(seen_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def run(job_id: str, work: Callable[[Job, Progress], str]) -> None:
    """Claim a queued job, do its work, and keep the message that the work returns or raises."""
    claim = {"state": Job.State.RUNNING, "worker": worker_name}
    queued = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    if not queued.update(**claim, stage="", seen_at=timezone.now(), tries=F("tries") + 1):
        return
    row, reported = Job.objects.filter(pk=job_id, **claim), 0.0

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal reported
        if done == total or time.monotonic() - reported > REPORT_EVERY_SECONDS:
            if not row.update(stage=stage[:100], done=done, total=total):
                raise Withdrawn
            reported = time.monotonic()

    try:
        with _heartbeat(row):
            row.update(message=work(row.get(), progress), state=Job.State.DONE)
    except Withdrawn:
        pass
    except InputError as error:
        row.update(state=Job.State.FAILED, message=str(error))
    except Exception as error:
        logger.exception("Job %s failed", job_id)
        message = outages.explain(error) or "Something went wrong on the server. Its log has the details."
        row.update(state=Job.State.FAILED, message=message)  # if this fails too, the lease lapses and it runs again
