"""Chooses the clips of a live session. They come from the open library, so no exam is given away."""

from django.db import transaction
from django.db.models import F, Max, QuerySet

from classifier.findings import CLASSES
from quizzes.attempts import drawing, starting
from quizzes.common.errors import Conflict
from quizzes.live.models import Room, Round
from quizzes.sounds import library
from quizzes.sounds.models import Clip

MOST_ROUNDS = 60


def playable() -> QuerySet[Clip]:
    return library.full_length(library.open_clips()).filter(label__in=CLASSES)


def locked(room: Room) -> Room:
    return Room.objects.select_for_update().get(pk=room.pk)


@transaction.atomic
def add(*, room: Room, clip: Clip, play_next: bool = False) -> None:
    """A clip that is planned already only moves."""
    room = locked(room)
    room.rounds.filter(clip=clip, phase=Round.Phase.PLANNED).delete()
    if room.rounds.count() >= MOST_ROUNDS:
        raise Conflict("too_many", f"A live session holds at most {MOST_ROUNDS} clips.")
    after = room.number if play_next else room.rounds.aggregate(last=Max("number"))["last"] or 0
    room.rounds.filter(number__gt=after).update(number=F("number") + 1)
    assert clip.prediction_id
    room.rounds.create(number=after + 1, clip=clip, label=clip.label, prediction_id=clip.prediction_id)


@transaction.atomic
def draw(*, room: Room, count: int) -> None:
    """Well-evidenced clips that this session has not had."""
    fresh = library.quiz_clips().exclude(pk__in=room.rounds.values("clip"))
    drawn = drawing.draw(starting.pools(room.dataset, among=fresh), count, drawing.new_to([]), starting.RANDOM)
    clips = Clip.objects.in_bulk([one.clip for one in drawn])
    for one in drawn:
        add(room=room, clip=clips[one.clip])
