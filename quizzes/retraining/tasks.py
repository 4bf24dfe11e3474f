from celery import shared_task

from classifier.progress import Progress
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.retraining.lifecycle import RETRAIN


@shared_task(name=RETRAIN)
def retrain(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        from quizzes.retraining import training  # loads torch, which the web process must not

        return training.retrain(job, progress)

    queue.run(job_id, work)
