from celery import shared_task

from classifier.progress import Progress
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.uploads.receiving import ANALYSE


@shared_task(name=ANALYSE)
def analyse(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        from quizzes.uploads import analysing  # loads torch, which the web process must not

        analysing.analyse(job.subject)
        return ""

    queue.run(job_id, work)
