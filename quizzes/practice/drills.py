"""Two-way drills: which pair of sounds needs one, and its clips."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import combinations
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from classifier.findings import CLASSES, display
from quizzes.attempts import drawing, starting
from quizzes.attempts.drawing import Candidate
from quizzes.attempts.models import Attempt, Question
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.practice import rounds
from quizzes.sounds import library
from quizzes.sounds.library import Collection
from quizzes.sounds.models import Clip

Pair = tuple[str, str]
PAIRS: list[Pair] = list(combinations([finding.value for finding in CLASSES], 2))
LENGTH = 10
MIN_CLIPS = 4
"""Of each sound, with the one that is shown as its example."""
CONFUSIONS, RECENT = 3, 12
"""A pair is due after so many confusions, among so many of the latest answers to its two sounds."""
WENT_WELL = 0.8
RETRY_AFTER = timedelta(hours=12)


class _Answered(NamedTuple):
    label: str
    choice: str
    dataset: str
    attempt: UUID
    kind: str
    options: list[str]
    finished_at: datetime | None


def ordered(pair: Sequence[str]) -> Pair:
    for one in PAIRS:
        if sorted(one) == sorted(pair):
            return one
    raise Conflict("unknown_pair", f"A drill takes two different sounds of these: {', '.join(CLASSES)}.")


def _answers(learner: User) -> list[_Answered]:
    """Oldest first."""
    answered = Question.objects.filter(attempt__in=rounds.own_attempts(learner), answer__isnull=False)
    attempt = [f"attempt__{field}" for field in ("dataset", "id", "kind", "options", "finished_at")]
    rows = answered.order_by("answer__answered_at").values_list("label", "answer__choice", *attempt)
    return [_Answered(*row) for row in rows]


def _is_drill_of(one: _Answered, pair: Pair) -> bool:
    return one.kind == Attempt.Kind.DRILL and set(one.options) == set(pair)


def _resting(answers: Sequence[_Answered], pair: Pair) -> bool:
    """Someone who has just been drilled on a pair needs the next lesson more than the same drill."""
    since = timezone.now() - RETRY_AFTER
    return any(_is_drill_of(one, pair) and (one.finished_at or since) > since for one in answers)


def _confusions(answers: Sequence[_Answered], pair: Pair) -> list[_Answered]:
    """The recent ones. A drill that went well wipes those before it."""
    both = set(pair)
    about = [one for one in answers if one.label in both and both <= set(one.options)]
    for end in reversed(range(len(about))):
        last = about[end]
        if last.kind == Attempt.Kind.DRILL and last.finished_at:
            outcomes = [one.choice == one.label for one in about if one.attempt == last.attempt]
            if sum(outcomes) >= WENT_WELL * len(outcomes):
                about = about[end + 1 :]
            break
    return [one for one in about[-RECENT:] if {one.label, one.choice} == both]


def can_supply(collection: Collection, pair: Pair) -> bool:
    return all(collection.counts[label] >= MIN_CLIPS for label in pair)


def due_pair(learner: User) -> Pair | None:
    """The pair that is confused most, of those that keep being confused and that the library can drill."""
    answers = _answers(learner)
    fresh = [pair for pair in PAIRS if not _resting(answers, pair)]
    counts = {pair: count for pair in fresh if (count := len(_confusions(answers, pair))) >= CONFUSIONS}
    collections = library.collections() if counts else []
    possible = [pair for pair in counts if any(can_supply(one, pair) for one in collections)]
    return max(possible, key=counts.__getitem__, default=None)


def source(learner: User | None, pair: Pair, dataset: str = "") -> Collection:
    """The named data set; or else the one in which the learner last confused the pair, or the best that has both."""
    offered = [library.collection(dataset)] if dataset else library.collections()
    if not (able := [one for one in offered if can_supply(one, pair)]):
        where = offered[0].dataset.name if dataset else "The library"
        raise Conflict(
            "too_few_clips",
            f"{where} has too few clips for this drill: it takes {MIN_CLIPS} each of {pair[0]} and {pair[1]}, "
            "from one data set.",
        )
    confused = _confusions(_answers(learner), pair) if learner and len(able) > 1 else []
    return next((one for one in able if confused and one.dataset.key == confused[-1].dataset), able[0])


def example(label: str, dataset: str) -> Clip | None:
    return library.clearest(library.quiz_clips().filter(label=label), first_from=dataset).first()


def pools(pair: Pair, dataset: str) -> dict[str, list[Candidate]]:
    """Without the two examples, whose answers have just been shown, or the hardest third of a class that has plenty."""
    shown = {clip.pk for label in pair if (clip := example(label, dataset))}
    found = {}
    for label, pool in starting.pools(dataset, pair).items():
        easiest_first = sorted((one for one in pool if one.clip not in shown), key=lambda one: one.difficulty)
        found[label] = easiest_first[: max(2 * len(pool) // 3, LENGTH)]
    return found


def length_of(available: drawing.Pools) -> int:
    """Shorter where one sound is scarce, or always naming the other would pass."""
    return min(LENGTH, 2 * min(map(len, available.values())))


@transaction.atomic
def start_drill(*, learner: User, pair: Sequence[str], dataset: str = "") -> Attempt:
    """Its clips run from the clearest to the subtlest."""
    both = ordered(pair)
    dataset = source(learner, both, dataset).dataset.key
    available = pools(both, dataset)
    clips = drawing.draw(available, length_of(available), drawing.new_to(starting.heard_by(learner)), starting.RANDOM)
    # Each class is ordered within its own places, so that the order of the answers stays random.
    label_of = {one: label for label, pool in available.items() for one in pool}
    queues = {label: iter([one for one in pool if one in clips]) for label, pool in available.items()}
    clips = [next(queues[label_of[one]]) for one in clips]
    attempt = starting.begin(learner=learner, kind=Attempt.Kind.DRILL, dataset=dataset, options=both, clips=clips)
    attempt.title = f"Drill: {display(both[0]).lower()} or {display(both[1]).lower()}"
    attempt.save(update_fields=["title"])
    return attempt
