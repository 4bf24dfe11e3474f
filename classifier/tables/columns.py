"""Works out which column plays which role, from the headers and the cells under them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from classifier.errors import DataError
from classifier.tables.layout import CellTest, Choices, Evidence, Layout, Role
from classifier.words import key

AGREEING = 0.5
"""The share of cells that must fit a header's hint. The others get their own message, row by row."""
CONVINCING = 0.8
"""The share that must fit where the header says nothing."""


@dataclass
class Assignment:
    places: dict[str, int] = field(default_factory=dict)
    series: list[int] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    """Roles known from their cells alone."""
    doubt: str = ""
    """Two columns that are equally likely for one role."""


def share(cells: Sequence[str], test: CellTest | None) -> float:
    return sum(count for cell, count in Counter(cells).items() if test(cell)) / len(cells) if cells and test else 0


def _evidence(role: Role, header: str, cells: Sequence[str], layout: Layout, *, named: bool) -> Evidence:
    """`named` says that the header names some role, which a mere guess from the cells must not overrule."""
    found = role.evidence_in(header, layout.filler, misspelt=True)
    if found is Evidence.IS_NAME or (found is Evidence.IS_HINT and (not cells or share(cells, role.fits) >= AGREEING)):
        return found
    if role.distinct and len(set(cells)) < CONVINCING * len(cells):
        return Evidence.NONE
    if found and share(cells, role.fits) >= AGREEING:
        return found
    likely = max(share(cells, role.proves), 0 if named else share(cells, role.suggests))
    return Evidence.CONTENT if likely >= CONVINCING and not role.ruled_out_by(header) else Evidence.NONE


def _chosen(choices: Choices, header: Sequence[str], layout: Layout) -> dict[str, int]:
    places, roles = {}, [role.name for role in layout.roles]
    for role, said in choices.columns.items():
        if role not in roles:
            raise DataError(f"There is no role {role!r} for a column. The roles are: {', '.join(roles)}.")
        if not said:
            continue
        found = [place for place, title in enumerate(header) if title == said]
        if not found and re.fullmatch(r"#?\d{1,4}", said) and 0 < int(said.lstrip("#")) <= len(header):
            found = [int(said.lstrip("#")) - 1]
        found = found or [place for place, title in enumerate(header) if key(title) == key(said) != ""]
        if len(found) != 1:
            seen = ", ".join(f"{number} {title!r}" for number, title in enumerate(header, 1))
            problem = f"{len(found)} columns are called" if found else "No column is called"
            raise DataError(f"{problem} {said!r}. Give a header or a number: {seen}.")
        places[role] = found[0]
    return places


def _numbered(header: Sequence[str]) -> set[int]:
    """The places of headers that differ only in a number, such as Q1 and Q2."""
    stems = [re.sub(r"\d+", "#", title) for title in header]
    counts = Counter(stems)
    return {place for place, stem in enumerate(stems) if "#" in stem and counts[stem] > 1}


def assign(header: Sequence[str], rows: Sequence[Sequence[str]], layout: Layout, choices: Choices) -> Assignment:
    """`rows` is a sample, as wide as `header`. The strongest evidence is settled first."""
    chosen = _chosen(choices, header, layout)
    known = layout.known_export(header, rows).items()
    result = Assignment({role: at for role, at in known if role not in choices.columns and at not in chosen.values()})
    result.places |= chosen
    filled = [[row[place] for row in rows if row[place]] for place in range(len(header))]
    in_series = {at for at, cells in enumerate(filled) if layout.series and layout.series.holds(header[at], cells)}
    free = sorted(set(range(len(header))) - set(result.places.values()) - (in_series & _numbered(header)))
    named = [any(role.evidence_in(title, layout.filler) for role in layout.roles) for title in header]
    roles = [role for role in layout.roles if role.name not in result.places and role.name not in choices.columns]
    weighed = {
        (role.name, at): _evidence(role, header[at], filled[at], layout, named=named[at])
        for role in roles
        for at in free
    }
    for strength in sorted(Evidence, reverse=True)[:-1]:
        for role in roles:
            if role.name in result.places or (strength < Evidence.IS_HINT and role.unless & result.places.keys()):
                continue
            tied = [at for at in free if weighed[role.name, at] == strength and at not in result.places.values()]
            if not tied:
                continue
            tied = [at for at in tied if filled[at]] or (tied[:1] if rows else tied)
            if strength < Evidence.IS_NAME:
                fit = {at: share(filled[at], role.fits) for at in tied}
                tied = [at for at in tied if fit[at] >= CONVINCING * max(fit.values())]
            if other := next((at for at in tied[1:] if not rows or filled[at] != filled[tied[0]]), 0):
                first, second = (repr(header[at]) if header[at] else str(at + 1) for at in (tied[0], other))
                doubt = f"The columns {first} and {second} mean the same, or seem to: either could be the {role.title}."
                result.doubt = result.doubt or doubt
            result.places[role.name] = tied[0]
            result.guessed += [role.name] * (strength is Evidence.CONTENT and share(filled[tied[0]], role.proves) < 0.5)
    if layout.series and layout.series.wanted(set(result.places)):
        result.series = sorted(in_series - set(result.places.values()))
    return result
