"""Chooses a unit's examples and clips, and starts it."""

from collections.abc import Sequence
from random import Random

from django.db import transaction

from classifier.evidence import Evidence
from quizzes.attempts import drawing, starting
from quizzes.attempts.drawing import Candidate, Pools, Preference
from quizzes.attempts.models import Attempt, Question
from quizzes.course import pointing
from quizzes.course.models import Pointing, Run
from quizzes.course.units import PLACEMENT, Unit
from quizzes.people.models import User
from quizzes.sounds import library
from quizzes.sounds.models import Clip

LEEWAY = 0.2
"""How far from the planned difficulty a clip may be, for the sake of one that the learner has not heard."""
POINTINGS = 2


def examples(unit: Unit, dataset: str) -> list[Clip]:
    """From the set that the checks come from, so that the two sound alike."""
    clips = library.quiz_clips().filter(recording__dataset=dataset)
    return [clip for label in unit.options if (clip := library.clearest(clips.filter(label=label)).first())]


def fading(pools: Pools, length: int, fade: tuple[float, float], new: Preference, rng: Random) -> list[Candidate]:
    """Clips whose rank within their class moves from the first of `fade` to the second."""
    left = {}
    for label, pool in pools.items():
        ranked = sorted(rng.sample(pool, len(pool)), key=lambda one: one.difficulty)
        left[label] = {one: (rank + 0.5) / len(pool) for rank, one in enumerate(ranked)}
    drawn: list[Candidate] = []
    # Even enough that naming one sound throughout passes no unit.
    most = length // len(pools) + 1
    labels = drawing.draw_labels({label: min(len(pool), most) for label, pool in pools.items()}, length, rng)
    for number, label in enumerate(labels):
        aim = fade[0] + (fade[1] - fade[0]) * number / (length - 1)
        away = {one: abs(place - aim) for one, place in left[label].items()}
        drawn.append(min(away, key=lambda one: (max(away[one], LEEWAY), new(one, drawn), away[one])))
        del left[label][drawn[-1]]
    return drawn


def _ask_to_point(attempt: Attempt, label: str, besides: Sequence[int]) -> None:
    """A set with no timed marks leaves these to one that has them."""
    marked = library.quiz_clips().filter(label=label, evidence__gte=Evidence.MARKED).exclude(pk__in=besides)
    marked = marked.exclude(pk__in=Pointing.objects.filter(attempt__learner=attempt.learner).values("clip"))
    marked = marked.exclude(events=[])  # a confirmed clip need have no marks
    heard = set(Question.objects.filter(attempt__learner=attempt.learner).values_list("clip", flat=True))
    ranked = sorted(library.clearest(marked, first_from=attempt.dataset)[:40], key=lambda clip: clip.pk in heard)
    for number, clip in enumerate([one for one in ranked if pointing.can_be_asked(label, one.marks)][:POINTINGS], 1):
        attempt.pointings.create(number=number, clip=clip, label=label, events=clip.events)


@transaction.atomic
def start_unit(*, learner: User, unit: Unit) -> Attempt:
    dataset = library.collection().dataset.key
    shown = [clip.pk for clip in examples(unit, dataset)] if unit.new else []
    pools = starting.pools(dataset, unit.options, among=library.quiz_clips().exclude(pk__in=shown))
    clips = fading(pools, unit.length, unit.fade, drawing.new_to(starting.heard_by(learner)), starting.RANDOM)
    kind = Attempt.Kind.PLACEMENT if unit is PLACEMENT else Attempt.Kind.UNIT
    attempt = starting.begin(learner=learner, kind=kind, dataset=dataset, options=list(pools), clips=clips)
    attempt.title = unit.title
    attempt.save(update_fields=["title"])
    Run.objects.create(attempt=attempt, unit=unit.key)
    if unit.new and not Pointing.objects.filter(attempt__learner=learner, label=unit.new, taps__isnull=False).exists():
        _ask_to_point(attempt, unit.new, [*shown, *(one.clip for one in clips)])
    return attempt
