"""Stores answers and counts plays. The reference label grades, and the server's clock rules."""

from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.common import sql
from quizzes.common.errors import Conflict
from quizzes.sounds import difficulty

LAST_PLAY_LASTS = timedelta(minutes=2)
"""A browser may fetch one play in several ranges, or again after a pause."""

# Adding 0 keeps the planner off the clip's index, which grows with everyone's answers, and on the learner's.
_PROGRESS = """SELECT deadline, finished_at,
    EXISTS (SELECT 1 FROM attempts_answer WHERE question_id = %s),
    EXISTS (
        SELECT 1 FROM attempts_attempt AS attempt
        JOIN attempts_question AS asked ON asked.attempt_id = attempt.id
        JOIN attempts_answer ON question_id = asked.id
        WHERE attempt.learner_id = %s AND asked.clip_id + 0 = %s
    ),
    EXISTS (
        SELECT 1 FROM attempts_question AS other
        WHERE other.attempt_id = %s AND other.number <> %s
        AND (SELECT 1 FROM attempts_answer WHERE question_id = other.id) IS NULL
    )
    FROM attempts_attempt WHERE id = %s"""


class _Progress(NamedTuple):
    heard_before: bool
    """The learner has answered this question's clip."""
    others_answered: bool


def _lock(question: Question) -> _Progress:
    """Two tabs queue here, so that one answer is stored and the last one sees that it is the last.

    It brings the question's answer and its attempt's times up to date.
    """
    attempt = question.attempt
    sql.lock(attempt)  # apart, because a query sees other tables as they were before it waited
    values = question.pk, attempt.learner_id, question.clip_id, attempt.pk, question.number, attempt.pk
    if not (rows := sql.run(_PROGRESS, *values)):
        raise Conflict("attempt_removed", "This attempt has just been removed.")
    deadline, finished_at, answered, heard_before, others_open = rows[0]
    attempt.deadline, attempt.finished_at = sql.aware(deadline), sql.aware(finished_at)
    if answered:
        question.answer = Answer.objects.get(question=question)
    return _Progress(bool(heard_before), not others_open)


def _check_same(stored: str, sent: str) -> None:
    if stored != sent:
        raise Conflict("already_answered", "This question has been answered already, and the first answer stands.")


def _check_in_time(attempt: Attempt) -> None:
    if attempt.over:
        raise Conflict("time_up", "The time is up. Every answer that arrived before then is graded.")


def _finish_if_last(question: Question, progress: _Progress) -> None:
    attempt = question.attempt
    if not (question.done and progress.others_answered):
        return
    looks = Answer.objects.filter(question__attempt=attempt).values_list("second_looks", flat=True)
    if not attempt.aids or all(one.keys() >= set(attempt.aids) for one in looks):
        attempt.finished_at = timezone.now()
        attempt.save(update_fields=["finished_at"])


@transaction.atomic
def answer(
    *,
    question: Question,
    choice: str,
    confidence: str = "",
    output: str = Answer.Output.HEADPHONES,
    seconds: float | None = None,
) -> bool:
    """Whether this call stored it. The same choice again changes nothing, and succeeds even after the time is up."""
    progress = _lock(question)
    if stored := question.given:
        _check_same(stored.choice, choice)
        return False
    attempt, clip = question.attempt, question.clip
    _check_in_time(attempt)
    repeated = progress.heard_before
    how = {"confidence": confidence, "output": output, "seconds": seconds}
    sql.insert(Answer(question=question, choice=choice, repeated=repeated, **how))
    # The advanced level asks another question of its clips, and a moved rating would betray a withheld result.
    if not (repeated or attempt.is_set or attempt.kind == Attempt.Kind.ADVANCED):
        difficulty.rate(clip=clip, learner=attempt.learner, right=question.correct, options=len(attempt.options))
    _finish_if_last(question, progress)
    return True


@transaction.atomic
def look_again(*, question: Question, aid: str, choice: str) -> None:
    progress = _lock(question)
    stored = question.given
    if stored and aid in stored.second_looks:
        return _check_same(stored.second_looks[aid], choice)
    if not stored or question.next_aid != aid:
        raise Conflict("not_due", "That second look is not due.")
    _check_in_time(question.attempt)
    stored.second_looks[aid] = choice
    stored.save(update_fields=["second_looks"])
    return _finish_if_last(question, progress)


def count_play(*, question: Question, plays: int) -> int:
    """The count afterwards. It is stated and not added to, so a repeat or a second tab never counts twice."""
    allowed = question.attempt.plays_allowed
    if allowed and plays > allowed:
        raise Conflict("no_plays_left", f"Each clip can be played {allowed} times.")
    Question.objects.filter(pk=question.pk, plays__lt=plays).update(plays=plays, played_at=timezone.now())
    return max(plays, question.plays)


def check_audible(question: Question) -> None:
    attempt = question.attempt
    if question.revealed or (question.next_aid and not attempt.over):
        return
    _check_in_time(attempt)
    used_up = attempt.plays_allowed and question.plays >= attempt.plays_allowed
    if used_up and question.played_at and timezone.now() > question.played_at + LAST_PLAY_LASTS:
        raise Conflict("no_plays_left", "This clip has no plays left.")
