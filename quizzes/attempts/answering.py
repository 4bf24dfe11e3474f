"""Grades and stores answers. The reference label grades; the AI never does."""

from django.db import transaction
from django.utils import timezone

from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.common.errors import Conflict
from quizzes.sounds import difficulty


@transaction.atomic
def answer(
    *,
    question: Question,
    choice: str,
    confidence: str = "",
    output: str = Answer.Output.HEADPHONES,
    seconds: float | None = None,
) -> tuple[Answer, bool]:
    """The stored answer, and whether this call stored it. Sending the same choice again changes nothing."""
    # Two tabs queue here, so that one answer is stored and the last one sees that it is the last.
    attempt = Attempt.objects.select_for_update().get(pk=question.attempt_id)
    if stored := Answer.objects.filter(question=question).first():
        if stored.choice != choice:
            raise Conflict("already_answered", "This question has been answered already, and the first answer stands.")
        return stored, False
    clip, learner = question.clip, question.attempt.learner
    assert clip.prediction
    stored = Answer.objects.create(
        question=question,
        choice=choice,
        label=clip.detail if attempt.kind == Attempt.Kind.ADVANCED else clip.label,
        level_id=attempt.level_id,
        prediction=clip.prediction,
        repeated=Answer.objects.filter(question__attempt__learner=learner, question__clip=clip).exists(),
        confidence=confidence,
        output=output,
        seconds=seconds,
    )
    # The advanced level asks another question of the same clips.
    if not stored.repeated and attempt.kind != Attempt.Kind.ADVANCED:
        difficulty.rate(clip=clip, learner=learner, right=stored.correct, options=len(attempt.options))
    if not attempt.questions.filter(answer__isnull=True).exists():
        question.attempt.finished_at = timezone.now()
        question.attempt.save(update_fields=["finished_at"])
    return stored, True
