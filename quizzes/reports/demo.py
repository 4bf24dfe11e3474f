"""A removable cohort of simulated learners, who answer at the rates that Kim et al. published."""

from random import Random

from django.db import transaction
from django.utils import timezone

from quizzes.attempts import drawing, starting
from quizzes.attempts.models import Answer, Attempt
from quizzes.people.models import Level, User
from quizzes.sounds import library
from quizzes.stats.published import KIM

LENGTH = 40
ALIKE = 12
"""The concentration of the beta distribution from which each learner's rate is drawn. The paper gives no spread."""


@transaction.atomic
def add() -> int:
    """Replaces the cohort if it is there. Its answers never move a clip's difficulty."""
    remove()
    rng, collection = Random(2021), library.collection()
    pools = starting.pools(collection.dataset.key)
    answers = []
    for level in Level.objects.filter(slug__in=KIM):
        for number in range(1, KIM[level.slug].n + 1):
            learner = User.objects.create(name=f"Simulated {level.slug} {number}", level=level, is_simulated=True)
            published = KIM[level.slug].accuracy
            rates = {
                label: rng.betavariate(ALIKE * published[label], ALIKE * (1 - published[label])) for label in pools
            }
            clips = drawing.draw(pools, min(LENGTH, collection.size), lambda candidate, drawn: (), rng)
            attempt = starting.begin(
                learner=learner,
                kind=Attempt.Kind.QUIZ,
                dataset=collection.dataset.key,
                options=list(pools),
                clips=clips,
            )
            for question in attempt.questions.all():
                label = question.label
                choice = label if rng.random() < rates[label] else rng.choice([one for one in pools if one != label])
                answers.append(Answer(question=question, choice=choice))
    Answer.objects.bulk_create(answers)
    return Attempt.objects.filter(learner__is_simulated=True).update(finished_at=timezone.now())


def remove() -> int:
    _, removed = User.objects.filter(is_simulated=True).delete()
    return removed.get(User._meta.label, 0)
