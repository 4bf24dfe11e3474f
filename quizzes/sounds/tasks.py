"""The work is imported inside each task, to keep torch and librosa out of the web process."""

from celery import shared_task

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


@shared_task(name=library.PREPARE)
def prepare(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        from quizzes.sounds import preparing

        return " ".join(preparing.prepare_library(progress)[:3]) or "Every clip has the current model's prediction."

    queue.run(job_id, work)
