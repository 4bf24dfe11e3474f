"""Sorts participants into groups by their reply to one of a study's questions."""

from collections.abc import Mapping, Sequence
from statistics import median_low
from typing import Any

NOT_GIVEN = "Prefer not to say"


def by_reply(options: Sequence[str], replies: Mapping[int, Any]) -> tuple[list[str], dict[int, str]]:
    """The groups in order, and each participant's. Numbers are split at their median."""
    given = {who: reply for who, reply in replies.items() if reply is not None}
    if not options and given:
        middle, highest = median_low(given.values()), max(given.values())
        # Where half of them share the highest number, a split at the median would leave nobody above it.
        cut = middle if middle < highest else max((one for one in given.values() if one < highest), default=highest)
        options = [f"Up to {cut:g}", f"Over {cut:g}"]
        given = {who: options[reply > cut] for who, reply in given.items()}
    return [*options, NOT_GIVEN], {who: given.get(who, NOT_GIVEN) for who in replies}
