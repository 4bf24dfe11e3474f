"""Simulated learners and their answers, in bulk."""

import itertools
import random
from collections.abc import Sequence

from django.db import connection, transaction
from django.utils import timezone

from classifier.findings import CLASSES
from quizzes.assessments import composing
from quizzes.assessments.models import Assessment, Sitting
from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.cohorts.models import Seat
from quizzes.people.models import Level, User
from quizzes.sounds import library
from quizzes.sounds.models import Clip

LABELS = [label.value for label in CLASSES]
CHUNK = 500


def educator() -> User:
    return User.objects.get_or_create(email="educator@example.org", is_educator=True)[0]


def assessment(per_class: int, **rules: object) -> Assessment:
    cohort, dataset = educator().cohorts.create(name="Benchmark"), library.collection().dataset.key
    made = Assessment(cohort=cohort, title="Benchmark", dataset=dataset, **rules)
    counts = dict.fromkeys(LABELS, per_class)
    composing.create(assessment=made, by=educator(), counts=counts, band="", short="borrow", pair=False)
    composing.publish(assessment=made)
    return made


@transaction.atomic
def _chunk(learners: int, clips: Sequence[Clip], length: int, sat: Assessment | None, rng: random.Random) -> None:
    levels, kind = itertools.cycle(Level.objects.all()), Attempt.Kind.ASSESSMENT if sat else Attempt.Kind.QUIZ
    users = User.objects.bulk_create(User(level=next(levels)) for _ in range(learners))
    common = {"kind": kind, "dataset": clips[0].recording.dataset, "options": LABELS, "finished_at": timezone.now()}
    attempts = Attempt.objects.bulk_create(Attempt(learner=one, level=one.level, **common) for one in users)
    questions = Question.objects.bulk_create(
        Question(attempt=attempt, number=number, clip=clip, label=clip.label, prediction_id=clip.prediction_id or 0)
        for attempt in attempts
        for number, clip in enumerate(rng.sample(clips, length), 1)
    )
    Answer.objects.bulk_create(
        Answer(question=one, choice=one.label if rng.random() < 0.5 else rng.choice(LABELS)) for one in questions
    )
    if sat:
        Seat.objects.bulk_create(Seat(cohort=sat.cohort, learner=one, name="Simulated") for one in users)
        Sitting.objects.bulk_create(Sitting(assessment=sat, attempt=attempt) for attempt in attempts)


def add(learners: int, sat: Assessment | None = None) -> None:
    """Each sits the assessment, or takes a quiz of 20."""
    drawn = library.quiz_clips().filter(label__in=LABELS, recording__dataset=library.collection().dataset.key)
    clips = list((Clip.objects.filter(items__assessment=sat) if sat else drawn).select_related("recording"))
    rng = random.Random(learners)
    for done in range(0, learners, CHUNK):
        _chunk(min(CHUNK, learners - done), clips, len(clips) if sat else 20, sat, rng)
    if connection.vendor == "postgresql":  # as autovacuum would within a minute
        connection.cursor().execute("ANALYZE")
