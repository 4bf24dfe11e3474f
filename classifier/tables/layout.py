"""Describes a kind of table: the roles that its columns play, and how each is recognised."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import IntEnum
from functools import cached_property

from classifier.words import phrases_in, vocabulary, words_of

CellTest = Callable[[str], bool]
MAX_HEADER_LENGTH = 120
FILLER = vocabulary("the, of, your, s, a, de, del, du, d, l, la, le, el, der, des, optional, required")


class Evidence(IntEnum):
    """Why a column might play a role, from the weakest reason to the strongest."""

    NONE = 0
    CONTENT = 1
    HOLDS_HINT = 2
    HOLDS_NAME = 3
    IS_HINT = 4
    IS_NAME = 5


@dataclass(frozen=True)
class Role:
    """Headers are compared as `vocabulary` writes them. Any reason but an exact name needs the cells to agree."""

    name: str
    """As `--column` takes it."""
    title: str
    names: frozenset[str]
    """Headers that can mean nothing else."""
    hints: frozenset[str] = frozenset()
    """Headers that can mean this or something else."""
    never: frozenset[str] = frozenset()
    """Words that rule a header out, such as "supervisor" in "Supervisor email"."""
    fits: CellTest = bool
    """Whether a cell could be one."""
    proves: CellTest | None = None
    """Whether a cell is surely one, so that a column of them needs no header."""
    suggests: CellTest | None = None
    """Whether a cell is probably one. It counts only where no header says otherwise."""
    unless: frozenset[str] = frozenset()
    """Roles that make a guess at this one needless."""
    distinct: bool = False
    """Each row has its own."""
    fills_down: bool = False
    """It may be written only where it changes."""
    exact: bool = False
    """Only a whole header counts, never a part."""

    @cached_property
    def _in_compound(self) -> re.Pattern[str]:
        """German and Korean join words. A short Latin one would turn up by chance."""
        long = [word for word in self.names if len(word) >= (6 if word.isascii() else 2)]
        return re.compile("|".join(map(re.escape, long)) or "(?!)")

    def ruled_out_by(self, header: str) -> bool:
        words = words_of(header[:MAX_HEADER_LENGTH])
        joined = (word for word in self.never if len(word) >= (7 if word.isascii() else 2))
        return bool(phrases_in(words) & self.never) or any(word in "".join(words) for word in joined)

    def is_named_by(self, header: str, filler: frozenset[str]) -> bool:
        return self.evidence_in(header, filler) >= Evidence.IS_HINT

    def evidence_in(self, header: str, filler: frozenset[str], *, misspelt: bool = False) -> Evidence:
        if not header or len(header) > MAX_HEADER_LENGTH or "@" in header:
            return Evidence.NONE
        words = words_of(header)
        whole, core = "".join(words), "".join(word for word in words if word not in filler and word not in FILLER)
        if whole in self.names or core in self.names:
            return Evidence.IS_NAME
        if whole in self.hints or core in self.hints:
            return Evidence.IS_HINT
        phrases, found = phrases_in(words), Evidence.NONE
        if phrases & self.names or self._in_compound.search(whole):
            found = Evidence.HOLDS_NAME
        elif phrases & self.hints or (misspelt and len(whole) > 4 and get_close_matches(whole, self.names, 1, 0.87)):
            found = Evidence.HOLDS_HINT
        return found if found and not self.exact and not self.ruled_out_by(header) else Evidence.NONE


@dataclass(frozen=True)
class Series:
    """A role that many columns share, such as one column for each clip."""

    title: str
    holds: Callable[[str, Sequence[str]], bool]
    """Judges a column by its header and its filled cells."""
    wanted: Callable[[set[str]], bool]
    """Judges by the roles that were found."""


SERIES = "series"


@dataclass(frozen=True)
class Layout:
    roles: Sequence[Role]
    """When two fit one column equally well, the earlier wins."""
    lacks: Callable[[set[str]], str]
    """Given the roles found, what is still needed, in words; empty when nothing is."""
    filler: frozenset[str] = frozenset()
    """Words that change no header's meaning, such as "student" in a class list."""
    series: Series | None = None
    known_export: Callable[[Sequence[str], Sequence[Sequence[str]]], Mapping[str, int]] = lambda header, rows: {}
    """The places of roles in a program's own export, where its headers would mislead."""

    @cached_property
    def titles(self) -> dict[str, str]:
        return {role.name: role.title for role in self.roles} | ({SERIES: self.series.title} if self.series else {})


@dataclass(frozen=True)
class Choices:
    """What a person has settled about a file."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """By role: a header, a column's number such as `3` or `#3`, or "" for no column."""
    encoding: str = ""
