"""The work is imported inside each task, to keep torch and librosa out of the web process."""

from celery import shared_task

from classifier.downloads.catalogue import OFFERS
from classifier.errors import InputError
from classifier.progress import Progress
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.sounds import library


@shared_task(name=library.FILL)
def fill(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        from quizzes.sounds import filling

        return filling.fill(progress)

    queue.run(job_id, work)


@shared_task(name=library.FETCH)
def fetch(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        from quizzes.sounds import fetching

        (fetched,) = fetching.fetch([OFFERS[job.subject]], progress)
        if fetched.problems:
            raise InputError(fetched.summary())
        return fetched.summary()

    queue.run(job_id, work)


@shared_task(name=library.PREPARE)
def prepare(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        from quizzes.sounds import filling

        return " ".join(filling.complete(progress)[:3]) or "Every clip has the current model's prediction."

    queue.run(job_id, work)
