"""Takes a live session from step to step, and stores its votes."""

from typing import Any

from django.db import transaction

from quizzes.common.errors import Conflict
from quizzes.live import planning, tally
from quizzes.live.models import Room, Round, Vote

NEXT, AGAIN, ANOTHER = "next", "again", "another"
Phase = Round.Phase


def _state(room: Room) -> dict[str, Any]:
    """Anyone in the room can read this, so it holds nothing of a label until the reveal."""
    state: dict[str, Any] = {"version": room.version, "phase": "ended" if room.ended else "lobby"}
    if not room.ended and (current := room.current):
        state |= {"round": str(current.pk), "number": current.number, "phase": current.phase, "ballot": current.ballot}
        if current.phase == Phase.REVEALED:
            (outcome,) = tally.outcomes([current])
            state |= {"label": current.label, "ai_says": current.prediction.label, "room_says": outcome.room_says}
    return state | ({"score": tally.score(room)} if state["phase"] in (Phase.REVEALED, "ended") else {})


def publish(room: Room) -> None:
    room.version += 1
    room.state = _state(room)
    room.save()


def _open_next(room: Room) -> None:
    """A clip that has left the open library since it was planned is passed over."""
    planned = room.rounds.filter(phase=Phase.PLANNED)
    planned.exclude(clip__in=planning.playable()).delete()
    room.ended = not (upcoming := planned.select_related("clip").first())
    if upcoming:
        room.number += 1
        upcoming.number, upcoming.phase = room.number, Phase.VOTING
        upcoming.label, upcoming.prediction_id = (
            upcoming.clip.label,
            upcoming.clip.prediction_id or upcoming.prediction_id,
        )
        upcoming.save()


@transaction.atomic
def step(*, room: Room, action: str, version: int) -> Room:
    """`version` is the one that the screen showed, so a repeated request or a second window takes no second step."""
    room = planning.locked(room)
    if version != room.version:
        return room
    current = None if room.ended else room.current
    if not current or current.phase == Phase.REVEALED:
        if action == ANOTHER and not room.rounds.filter(phase=Phase.PLANNED).exists():
            planning.draw(room=room, count=1)
        if action != AGAIN:
            _open_next(room)
    elif action == NEXT:
        current.phase = Phase.SPLIT if current.phase == Phase.VOTING else Phase.REVEALED
        current.save()
    elif action == AGAIN and (current.phase, current.ballot) == (Phase.SPLIT, 1):
        current.phase, current.ballot = Phase.VOTING, 2
        current.save()
    publish(room)
    return room


@transaction.atomic
def vote(*, round_id: object, ballot: int, voter: str, learner: int | None, choice: str) -> str:
    """The choice that stands. It can change while its ballot is open, and a delayed one counts until the reveal."""
    asked = Round.objects.select_for_update().only("phase", "ballot").get(pk=round_id)  # type: ignore[misc]
    if asked.phase == Phase.PLANNED or ballot > asked.ballot:
        raise Conflict("not_open", "That vote has not begun.")
    stored = Vote.objects.filter(round=asked, ballot=ballot, voter=voter).first()
    if not stored:
        if asked.phase == Phase.REVEALED:
            raise Conflict("revealed", "Your vote arrived after the answer was shown, so it does not count.")
        stored = Vote.objects.create(round=asked, ballot=ballot, voter=voter, learner_id=learner, choice=choice)
    elif (asked.phase, asked.ballot) == (Phase.VOTING, ballot) and stored.choice != choice:
        stored.choice = choice
        stored.save(update_fields=["choice"])
    return stored.choice
