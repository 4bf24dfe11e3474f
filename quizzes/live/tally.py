"""Counts the votes of a live session."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from classifier.findings import CLASSES
from quizzes.live.models import Room, Round, Vote

Split = dict[str, int]


class Outcome(NamedTuple):
    round: Round
    splits: list[Split]
    """One for each ballot."""
    voted_again: int

    @property
    def voters(self) -> int:
        return sum(self.splits[-1].values())

    @property
    def room_says(self) -> str:
        """The commonest answer of the last ballot. A tie says nothing."""
        (first, most), (_, second) = Counter(self.splits[-1]).most_common(2)
        return first if most > second else ""

    @property
    def shares_right(self) -> list[float | None]:
        return [one[self.round.label] / total if (total := sum(one.values())) else None for one in self.splits]


def outcomes(rounds: Iterable[Round]) -> list[Outcome]:
    """Whoever does not vote again keeps their first answer."""
    rounds, cast = list(rounds), defaultdict[tuple[object, int], dict[str, str]](dict)
    for pk, ballot, voter, choice in Vote.objects.filter(round__in=rounds).values_list(
        "round", "ballot", "voter", "choice"
    ):
        cast[pk, ballot][voter] = choice
    found = []
    for one in rounds:
        counts = [Counter(votes.values()) for votes in (cast[one.pk, 1], cast[one.pk, 1] | cast[one.pk, 2])]
        splits = [{str(label): count[label] for label in CLASSES} for count in counts[: one.ballot]]
        found.append(Outcome(one, splits, len(cast[one.pk, 2])))
    return found


def revealed(room: Room) -> list[Outcome]:
    return outcomes(room.rounds.filter(phase=Round.Phase.REVEALED).select_related("prediction"))


def score(room: Room) -> dict[str, int]:
    """The room against the AI, on the clips that anyone voted on."""
    done = [one for one in revealed(room) if one.voters]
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
