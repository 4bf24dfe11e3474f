"""What the worker does for LTI between jobs."""

from datetime import timedelta

from django.utils import timezone

from quizzes.jobs.models import ACTIVE, Job
from quizzes.lti import grade_passback, roster
from quizzes.lti.models import Launch

THOROUGH_SECONDS = 300
JOBS_LAST = timedelta(days=1)
"""Grades and courses keep their own state, so these many small jobs need not be kept."""


def keep_house(*, seconds_running: int) -> None:
    thorough = seconds_running % THOROUGH_SECONDS == 0
    grade_passback.sweep(everything=thorough)
    if thorough:
        now = timezone.now()
        Launch.objects.filter(expires_at__lt=now).delete()
        old = Job.objects.filter(task__in=(grade_passback.SEND, roster.SYNC), created_at__lt=now - JOBS_LAST)
        old.exclude(state__in=ACTIVE).delete()
