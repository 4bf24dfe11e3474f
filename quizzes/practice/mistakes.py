"""A learner's past mistakes, to be heard again."""

from typing import NamedTuple

from classifier.findings import family_of
from quizzes.attempts.models import Attempt, Question
from quizzes.people.models import User


class Mistake(NamedTuple):
    question: Question
    put_right: bool
    """The learner's latest answer to this clip was right."""

    @property
    def family(self) -> str:
        return family_of(self.question.label)


def of(learner: User) -> list[Mistake]:
    """Newest first. An answer whose feedback is withheld has no part in it, since even a count would tell."""
    answered = Question.objects.filter(attempt__learner=learner, answer__isnull=False, dropped=False)
    answered = answered.exclude(attempt__kind=Attempt.Kind.PREVIEW).select_related("attempt", "answer")
    shown = [one for one in answered.order_by("-answer__answered_at") if one.revealed]
    latest = {one.clip_id: one.correct for one in reversed(shown)}
    return [Mistake(one, latest[one.clip_id]) for one in shown if not one.correct]
