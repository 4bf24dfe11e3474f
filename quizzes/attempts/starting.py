"""Starts attempts."""

from collections.abc import Sequence
from random import SystemRandom
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from classifier.evidence import Evidence
from classifier.findings import CLASSES
from quizzes.attempts import drawing
from quizzes.attempts.drawing import Candidate
from quizzes.attempts.models import Attempt, Question
from quizzes.people.models import User
from quizzes.sounds import library
from quizzes.sounds.models import Clip

DEFAULT_LENGTH = 20
MIN_LENGTH, MAX_LENGTH = 4, 60
RANDOM = SystemRandom()


def _candidates(clips: QuerySet[Clip], field: str) -> list[tuple[str, Candidate]]:
    rows = clips.values_list(field, "pk", "recording__dataset", "recording__patient", "prior", "shift")
    return [
        (label, Candidate.of(pk, dataset, patient, prior + shift)) for label, pk, dataset, patient, prior, shift in rows
    ]


def pools(
    dataset: str, labels: Sequence[str] = CLASSES, field: str = "label", among: QuerySet[Clip] | None = None
) -> dict[str, list[Candidate]]:
    """A data set's clips, by default its open ones, by the value of `field`."""
    found: dict[str, list[Candidate]] = {str(label): [] for label in labels}
    among = library.quiz_clips() if among is None else among
    clips = among.filter(recording__dataset=dataset, **{f"{field}__in": labels}).order_by("pk")
    for label, candidate in _candidates(clips, field):
        found[label].append(candidate)
    return _preferring_confirmed(found, clips)


def _preferring_confirmed(found: dict[str, list[Candidate]], clips: QuerySet[Clip]) -> dict[str, list[Candidate]]:
    """Only once every class has some, or whatever the panel's clips have in common would point to an answer.

    Clips that were read because the AI doubted them get no preference, since the AI never chooses a quiz's clips.
    """
    confirmed = set(clips.filter(evidence=Evidence.CONFIRMED, review__ai_doubted=False).values_list("pk", flat=True))
    if not all(any(one.clip in confirmed for one in pool) for pool in found.values() if pool):
        return found
    return {label: [one._replace(preferred=one.clip in confirmed) for one in pool] for label, pool in found.items()}


def heard_by(learner: User) -> list[Candidate]:
    """One entry for each answer."""
    clips = Clip.objects.filter(questions__attempt__learner=learner, questions__answer__isnull=False)
    return [candidate for _, candidate in _candidates(clips, "label")]


class Asked(NamedTuple):
    clip: int
    label: str
    prediction: int
    dropped: bool = False
    credited: bool = False


@transaction.atomic
def store(attempt: Attempt, asked: Sequence[Asked]) -> Attempt:
    attempt.save(force_insert=True)
    Question.objects.bulk_create(
        Question(
            attempt=attempt,
            number=number,
            clip_id=one.clip,
            label=one.label,
            prediction_id=one.prediction,
            dropped=one.dropped,
            credited=one.credited,
        )
        for number, one in enumerate(asked, 1)
    )
    return attempt


def begin(*, learner: User, kind: str, dataset: str, options: Sequence[str], clips: Sequence[Candidate]) -> Attempt:
    field = "detail" if kind == Attempt.Kind.ADVANCED else "label"
    rows = Clip.objects.filter(pk__in=[one.clip for one in clips]).values_list("pk", field, "prediction")
    asked = {row[0]: Asked(*row) for row in rows}
    assert learner.level
    attempt = Attempt(learner=learner, kind=kind, level=learner.level, dataset=dataset, options=list(options))
    return store(attempt, [asked[one.clip] for one in clips])


def start_quiz(*, learner: User, dataset: str = "", length: int = DEFAULT_LENGTH) -> Attempt:
    dataset = library.collection(dataset).dataset.key
    available = pools(dataset)
    clips = drawing.draw(available, length, drawing.new_to(heard_by(learner)), RANDOM)
    return begin(learner=learner, kind=Attempt.Kind.QUIZ, dataset=dataset, options=list(available), clips=clips)
