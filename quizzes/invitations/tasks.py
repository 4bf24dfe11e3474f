from celery import shared_task

from quizzes.invitations import delivery
from quizzes.invitations.outbox import SEND
from quizzes.jobs import queue


@shared_task(name=SEND)
def send(job_id: str) -> None:
    queue.run(job_id, delivery.send)
