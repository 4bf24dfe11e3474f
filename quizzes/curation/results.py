"""Arranges an upload's results, so that a thousand files that fared alike take one line."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

OUTCOMES = ("refused", "unlabelled", "left out", "added", "known")
"""What needs attention comes first."""
FOLDED_FROM = 6


class ResultGroup(NamedTuple):
    outcome: str
    message: str
    """Empty where the files' messages differ."""
    files: list[dict[str, Any]]

    @property
    def folded(self) -> bool:
        return len(self.files) >= FOLDED_FROM


def result_groups(results: Sequence[dict[str, Any]]) -> list[ResultGroup]:
    alike = defaultdict(list)
    for one in results:
        alike[one["outcome"], one["message"]].append(one)
    groups: dict[tuple[str, str], list[dict[str, Any]]] = defaultdict(list)
    for (outcome, message), files in alike.items():
        groups[outcome, message if len(files) >= FOLDED_FROM else ""] += files
    found = [ResultGroup(outcome, message, files) for (outcome, message), files in groups.items()]
    return sorted(found, key=lambda group: (OUTCOMES.index(group.outcome), group.message))
