"""Sorts a panel's outcomes by what they mean for the library."""

from collections.abc import Sequence

from quizzes.panels.consensus import Outcome

KINDS = {"upheld": "Confirmed as labelled", "relabelled": "Confirmed with a new label", "disputed": "Disputed"}


def kind_of(outcome: Outcome) -> str:
    if not outcome.findings:
        return "disputed"
    return "upheld" if outcome.label == outcome.panel_clip.published else "relabelled"


def by_kind(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    return {kind: [one for one in outcomes if kind_of(one) == kind] for kind in KINDS}
