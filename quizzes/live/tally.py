"""Counts the votes of a live session."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Count

from classifier.findings import CLASSES
from quizzes.live.models import Room, Round, Vote

Split = dict[str, int]


class Outcome(NamedTuple):
    round: Round
    splits: list[Split]
    """One for each ballot."""

    @property
    def room_says(self) -> str:
        """The commonest answer of the last ballot that has any. A tie says nothing."""
        last = next((one for one in reversed(self.splits) if any(one.values())), self.splits[0])
        (first, most), (_, second) = Counter(last).most_common(2)
        return first if most > second else ""

    @property
    def shares_right(self) -> list[float | None]:
        return [one[self.round.label] / total if (total := sum(one.values())) else None for one in self.splits]


def outcomes(rounds: Iterable[Round]) -> list[Outcome]:
    rounds, counts = list(rounds), defaultdict[tuple[object, int, str], int](int)
    rows = Vote.objects.filter(round__in=rounds).values_list("round", "ballot", "choice").annotate(Count("pk"))
    counts.update({(pk, ballot, choice): count for pk, ballot, choice, count in rows})
    return [
        Outcome(
            one, [{str(label): counts[one.pk, ballot + 1, label] for label in CLASSES} for ballot in range(one.ballot)]
        )
        for one in rounds
    ]


def revealed(room: Room) -> list[Outcome]:
    return outcomes(room.rounds.filter(phase=Round.Phase.REVEALED).select_related("prediction"))


def score(room: Room) -> dict[str, int]:
    """The room against the AI."""
    done = revealed(room)
    return {
        "clips": len(done),
        "room": sum(one.room_says == one.round.label for one in done),
        "ai": sum(one.round.prediction.label == one.round.label for one in done),
    }


def by_learner(room: Room) -> dict[int, tuple[int, int]]:
    """In a cohort's session: how many of each learner's own first votes were right, and how many they cast."""
    votes = Vote.objects.filter(round__room=room, round__phase=Round.Phase.REVEALED, ballot=1, learner__isnull=False)
    found: dict[int, tuple[int, int]] = {}
    for learner, choice, label in votes.values_list("learner", "choice", "round__label"):
        right, cast = found.get(learner, (0, 0))
        found[learner] = right + (choice == label), cast + 1
    return found
