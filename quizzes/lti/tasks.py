from celery import shared_task

from classifier.progress import Progress
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.lti import grade_passback, roster
from quizzes.lti.models import Course, Link


@shared_task(name=grade_passback.SEND)
def send_grades(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        if link := Link.objects.filter(pk=job.subject).select_related("course__platform", "assessment").first():
            grade_passback.send(link=link, progress=progress)
        return ""

    queue.run(job_id, work)


@shared_task(name=roster.SYNC)
def sync_roster(job_id: str) -> None:
    def work(job: Job, progress: Progress) -> str:
        if course := Course.objects.filter(pk=job.subject).select_related("platform").first():
            roster.sync(course=course)
        return ""

    queue.run(job_id, work)
