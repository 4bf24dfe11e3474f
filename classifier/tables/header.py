"""Finds where a table begins: under its title, and with or without a header row."""

from collections import Counter
from typing import NamedTuple

from classifier.tables.grids import MAX_COLUMNS, Grid, clean
from classifier.tables.layout import Choices, Evidence, Layout
from classifier.words import key

HEADER_WITHIN = 40
HINTED, PARTLY = 0.75, 0.3
"""What a header weighs that only hints at a role, and one that only holds its name."""


class Start(NamedTuple):
    header: int | None
    first_row: int
    width: int
    weight: float
    """Of the header's words; 1 is one certain header."""
    proven: int
    """Cells that prove a role, such as emails."""

    @property
    def certainty(self) -> tuple[float, int, float, int]:
        """Compares ways of splitting one file. A single known word could be a title, so the cells outrank it."""
        return self.weight * (self.weight > 1), self.proven, self.weight * (self.weight >= HINTED), self.width


def _header_weight(row: list[str], layout: Layout, choices: Choices) -> float:
    """Each role counts once, for a whole header more than for a part of one."""
    chosen = {key(header) for header in choices.columns.values() if not key(header).isdecimal()}
    best: dict[str, float] = {}
    for cell in set(row) - {""}:
        found, role = max((role.evidence_in(cell, layout.filler), role.name) for role in layout.roles)
        if key(cell) in chosen - {""}:
            found, role = Evidence.IS_NAME, cell
        weight = 1 if found is Evidence.IS_NAME else HINTED if found is Evidence.IS_HINT else PARTLY * bool(found)
        best[role] = max(best.get(role, 0), weight)
    return sum(best.values())


def find_start(grid: Grid, layout: Layout, choices: Choices) -> Start:
    rows = [[clean(cell) for cell in row[:MAX_COLUMNS]] for row in grid[:HEADER_WITHIN]]
    tests = [role.proves for role in layout.roles if role.proves and role.distinct]
    proven = [[at for at, cell in enumerate(row) if cell and any(test(cell) for test in tests)] for row in rows]
    filled = [sum(map(bool, row)) for row in rows]
    spans = Counter(len(row) for row in rows if any(row))
    width = max(spans, key=lambda span: (spans[span], span), default=0)
    data = next((index for index, places in enumerate(proven) if places), None)
    wide = 2 * sum(count > 1 for count in filled) >= sum(map(bool, filled))
    first = next((index for index, count in enumerate(filled) if count > wide and rows[index][0] != "sep="), 0)

    def weight(index: int) -> float:
        if proven[index] or (wide and filled[index] == 1):  # data, or a title
            return 0
        found = _header_weight(rows[index], layout, choices)
        # Further down, a stray "Student" is a value.
        least = 1 if data is not None and index > data else HINTED if index > first else 0
        return found if found >= least else 0

    weights, proofs = [weight(index) for index in range(len(rows))], sum(map(len, proven))
    if any(weights):
        top = weights.index(max(weights))
        return Start(top, top + 1, len(rows[top]), weights[top], proofs)
    if data is not None and first < data:
        place = proven[data][0]
        above = rows[first][place] if place < len(rows[first]) else ""
        if above and not any(sign in above for sign in "@."):  # a header in words that are not known here
            return Start(first, first + 1, len(rows[first]), 0, proofs)
    return Start(None, first if data is None else min(first, data), width, 0, proofs)
