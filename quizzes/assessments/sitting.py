"""Starts a learner's attempt, and keeps its deadline true."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from classifier.findings import CLASSES
from quizzes.assessments import protocol
from quizzes.assessments.models import Assessment, Sitting
from quizzes.attempts import starting
from quizzes.attempts.models import Attempt
from quizzes.cohorts.models import Seat
from quizzes.common.errors import Conflict
from quizzes.people.models import Level, User


def attempts_at(assessment: Assessment) -> QuerySet[Attempt]:
    return Attempt.objects.filter(sitting__assessment=assessment).order_by("started_at")


def _extra_minutes(assessment: Assessment) -> dict[int | None, int]:
    return dict(assessment.extra_times.values_list("seat__learner", "minutes"))


def _set_times(attempt: Attempt, assessment: Assessment, extra: int, most_extra: int) -> None:
    limit = attempt.started_at + timedelta(minutes=assessment.minutes + extra) if assessment.minutes else None
    attempt.deadline = min(filter(None, (limit, assessment.closing(extra))), default=None)
    attempt.closes_at, attempt.feedback, attempt.title = (
        assessment.closing(most_extra),
        assessment.feedback,
        assessment.title,
    )
    if assessment.waits_for_post_test:
        attempt.feedback, attempt.closes_at = (
            Attempt.Feedback.CLOSED,
            assessment.post_test.closing(_most_extra(assessment.post_test)),
        )


def _most_extra(assessment: Assessment) -> int:
    return assessment.extra_times.aggregate(most=Max("minutes"))["most"] or 0


def _new_attempt(assessment: Assessment, **fields: object) -> Attempt:
    options = [label.value for label in CLASSES]
    rules = {"dataset": assessment.dataset, "plays_allowed": assessment.plays, "aids": assessment.aids}
    return Attempt(started_at=timezone.now(), options=options, **rules, **fields)


def _shuffled(assessment: Assessment) -> list[starting.Asked]:
    asked = [starting.Asked(*row) for row in assessment.items.values_list(*starting.Asked._fields)]
    return starting.RANDOM.sample(asked, len(asked))


@transaction.atomic
def start(*, assessment: Assessment, learner: User) -> Attempt:
    """The attempt under way, or else a new one: a double click or a second tab never makes two."""
    seat = Seat.objects.select_for_update().get(cohort=assessment.cohort_id, learner=learner)
    sat = dict(Sitting.objects.filter(attempt__learner=learner).values_list("assessment", "assessment__pre_test"))
    earlier = list(attempts_at(assessment).filter(learner=learner)) if assessment.pk in sat else []
    if running := next((one for one in earlier if not one.over), None):
        return running
    extras = dict(assessment.extra_times.values_list("seat", "minutes"))
    extra = extras.get(seat.pk, 0)
    if (state := assessment.state_for(extra)) != "open":
        raise Conflict(state, "This has closed." if state == "closed" else "This is not open yet.")
    if len(earlier) >= assessment.attempts:
        raise Conflict("no_attempts_left", "You have used all your attempts.")
    if assessment.pk in sat.values():
        raise Conflict("too_late", "You have started the post-test, so this can no longer be your pre-test.")
    level = seat.level_id or learner.level_id
    attempt = _new_attempt(assessment, learner=learner, kind=Attempt.Kind.ASSESSMENT, level_id=level)
    attempt.aids = protocol.admit(assessment, seat)
    _set_times(attempt, assessment, extra, max(extras.values(), default=0))
    Sitting.objects.create(assessment=assessment, attempt=starting.store(attempt, _shuffled(assessment)))
    return attempt


@transaction.atomic
def preview(*, assessment: Assessment, educator: User) -> Attempt:
    """It belongs to no sitting, so it enters no result, and it ignores the opening and closing times."""
    if not assessment.items.exists():
        raise Conflict("too_few_clips", "Add some clips first.")
    educator.attempts.filter(kind=Attempt.Kind.PREVIEW).delete()
    attempt = _new_attempt(
        assessment, learner=educator, kind=Attempt.Kind.PREVIEW, level=educator.level or Level.objects.first()
    )
    attempt.title = assessment.title
    if protocol.design_of(assessment.cohort).intervention == "ai" and not protocol.is_pre_test(assessment):
        attempt.aids = [*assessment.aids, "ai"]  # the arm that has more to show
    attempt.feedback = Attempt.Feedback.EACH if assessment.feedback == Attempt.Feedback.EACH else Attempt.Feedback.END
    attempt.deadline = attempt.started_at + timedelta(minutes=assessment.minutes) if assessment.minutes else None
    return starting.store(attempt, _shuffled(assessment))


@transaction.atomic
def retime(*, assessment: Assessment) -> None:
    """After a change of times or of extra time, which also reaches attempts under way."""
    extra, most, attempts = _extra_minutes(assessment), _most_extra(assessment), list(attempts_at(assessment))
    for attempt in attempts:
        _set_times(attempt, assessment, extra.get(attempt.learner_id, 0), most)
    Attempt.objects.bulk_update(attempts, ["deadline", "closes_at", "feedback", "title"], batch_size=200)
    if assessment.pre_test and assessment.pre_test.waits_for_post_test:
        retime(assessment=assessment.pre_test)
