"""Keeps an LMS's gradebook in step with an assessment's released results.

A result can be released by the clock alone, with no request to hook into. So the worker compares a cheap fingerprint
of each link's results with the one that its grades reflect, and queues a job when they differ.
"""

from datetime import datetime, timedelta

from django.db.models import Count, F, Max, Q, QuerySet, Sum
from django.utils import timezone

from classifier.errors import InputError
from classifier.progress import Progress
from quizzes.assessments import grading
from quizzes.assessments.models import Regrade
from quizzes.attempts.models import GRACE, Attempt
from quizzes.cohorts.models import Seat
from quizzes.jobs import queue
from quizzes.lti import scores
from quizzes.lti.errors import Rejected, Unavailable
from quizzes.lti.models import Grade, Link

SEND = "lti.send_grades"
RETRY_SECONDS = (5, 15, 30, 60, 120, 300, 600, 1800)
"""The last repeats for as long as it takes."""
STALE_STAMP_TRIES = 4
RECENT = timedelta(hours=6)


def _fingerprint(link: Link) -> str:
    passed = timezone.now() - GRACE
    attempts = Attempt.objects.filter(sitting__assessment=link.assessment_id).aggregate(
        finished=Count("finished_at"),
        out_of_time=Count("pk", filter=Q(deadline__lt=passed)),
        withheld=Count(
            "pk", filter=Q(feedback=Attempt.Feedback.CLOSED) & (Q(closes_at=None) | Q(closes_at__gte=passed))
        ),
        learners=Sum("learner"),
    )
    regrades = Regrade.objects.filter(item__assessment=link.assessment_id).aggregate(last=Max("pk"))
    seats = Seat.objects.filter(cohort__lms_course=link.course_id).aggregate(learners=Sum("learner"))
    return " ".join(str(value) for part in (attempts, regrades, seats) for value in part.values())


def request_sending(link_id: int) -> None:
    queue.enqueue(SEND, subject=str(link_id))


def sweep(*, everything: bool) -> None:
    """Unless `everything` is set, it looks for changes only in links that were lately opened, closed or regraded."""
    now = timezone.now()
    links, since = Link.objects.all(), now - RECENT
    if not everything:
        regraded = Regrade.objects.filter(created_at__gt=since).values("item__assessment")
        closed = Q(assessment__closes_at__range=(since, now))
        links = links.filter(Q(opened_at__gt=since) | closed | Q(assessment__in=regraded))
    due = set(Grade.objects.filter(due_at__lte=now).values_list("link", flat=True))
    for link_id in due | {link.pk for link in links if link.fingerprint != _fingerprint(link)}:
        request_sending(link_id)


def _queue_again(grades: QuerySet[Grade], **changes: int) -> int:
    return grades.update(state=Grade.State.WAITING, reason="", tries=0, due_at=timezone.now(), **changes)


def _reconcile(link: Link) -> dict[int, datetime]:
    """Makes each released result a grade, and holds back the rest. Returns when each identity's result was reached."""
    fingerprint = _fingerprint(link)  # first, so that a change meanwhile is noticed by the next sweep
    seated = link.course.platform.identities.filter(user__seats__cohort=link.course.cohort_id)
    identities, grades = dict(seated.values_list("user", "pk")), {one.identity_id: one for one in link.grades.all()}
    released = {}
    for row in grading.standings(link.assessment):
        if not (row.result_shown and (best := row.best) and (identity := identities.get(row.seat.learner_id or 0))):
            continue
        attempt = next(attempt for attempt, score, _ in row.attempts if score is best)
        released[identity] = attempt.finished_at or attempt.deadline or attempt.started_at
        score = {"right": best.right, "total": best.total}
        if not (grade := grades.get(identity)):
            link.grades.get_or_create(identity_id=identity, defaults={**score, "due_at": timezone.now()})
        elif (grade.right, grade.total) != (best.right, best.total) or (
            grade.state == Grade.State.WAITING and not grade.due_at
        ):
            _queue_again(link.grades.filter(pk=grade.pk), **score)
    link.grades.exclude(identity__in=released).update(due_at=None)
    Link.objects.filter(pk=link.pk).update(fingerprint=fingerprint)
    return released


def _retry_at(failures: int) -> datetime:
    return timezone.now() + timedelta(seconds=RETRY_SECONDS[min(failures, len(RETRY_SECONDS) - 1)])


def _stamp_too_early(error: InputError) -> bool:
    """The platform's clock is ahead, or someone has just graded by hand. Moodle says 409, and the others explain."""
    return isinstance(error, Rejected) and (error.status == 409 or "timestamp" in str(error).lower())


def send(*, link: Link, progress: Progress) -> None:
    """One try for each grade that is due. A platform that is down ends the round, and the rest wait with it."""
    released, column = _reconcile(link), scores.Column(link)
    due = link.grades.filter(due_at__lte=timezone.now(), identity__in=released)
    # Those that have failed go last, so that one which always fails never holds up the others.
    for done, grade in enumerate(grades := list(due.select_related("identity").order_by("tries", "pk"))):
        progress("Sending grades", done, len(grades))
        row = link.grades.filter(pk=grade.pk, right=grade.right, total=grade.total)
        try:
            column.put(grade, finished_at=released[grade.identity_id])
        except Unavailable as error:
            row.update(tries=F("tries") + 1)
            due.update(reason=str(error), due_at=_retry_at(link.failures))
            Link.objects.filter(pk=link.pk).update(failures=link.failures + 1)
            return
        except InputError as error:
            if _stamp_too_early(error) and grade.tries < STALE_STAMP_TRIES:
                row.update(reason=str(error), tries=F("tries") + 1, due_at=_retry_at(grade.tries))
            else:
                row.update(state=Grade.State.REFUSED, reason=str(error), due_at=None)
        else:
            row.update(state=Grade.State.SENT, reason="", due_at=None, sent_at=timezone.now())
    if grades:
        Link.objects.filter(pk=link.pk).update(failures=0)


def send_again(*, link: Link, grades: QuerySet[Grade]) -> int:
    """Returns how many are queued. The job still holds back any that the assessment has not released."""
    if link.line_items_url and grades.filter(reason__endswith=scores.COLUMN_GONE).exists():
        Link.objects.filter(pk=link.pk).update(line_item_url="")  # so that the job finds the column anew, or adds one
    count = _queue_again(grades)
    Link.objects.filter(pk=link.pk).update(failures=0)
    request_sending(link.pk)
    return count
