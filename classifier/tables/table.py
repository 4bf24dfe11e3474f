"""A table as it was read, and the account of how."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from classifier.errors import DataError
from classifier.text_encoding import ENCODINGS


@dataclass(frozen=True)
class Row:
    number: int
    """As a spreadsheet numbers it."""
    cells: dict[str, str]
    fault: str = ""
    """Why its cells cannot be trusted."""
    series: tuple[str, ...] = ()
    """Its cells in the columns of `Table.series`."""
    record: Sequence[str] = field(default=(), compare=False, repr=False)
    """Every cell as it was written, those of ignored columns too."""

    def __getitem__(self, field: str) -> str:
        return self.cells.get(field, "")


@dataclass(frozen=True)
class Column:
    number: int
    header: str
    role: str
    """Empty for a column that was ignored."""
    used_as: str
    examples: tuple[str, ...]

    def __str__(self) -> str:
        return repr(self.header[:60]) if self.header else f"column {self.number}"


@dataclass
class Reading:
    """What a person needs to check that their file was understood."""

    columns: list[Column] = field(default_factory=list)
    encoding: str = ""
    """Empty for a workbook."""
    warnings: list[str] = field(default_factory=list)
    """Guesses that could be wrong."""
    passed_over: list[tuple[int, str]] = field(default_factory=list)
    """Rows that hold something but no data, such as a title or a total."""

    def header_of(self, role: str) -> str:
        return next((column.header for column in self.columns if column.role == role), "")

    def as_dict(self) -> dict[str, Any]:
        return {
            "columns": [
                {**vars(one), "role": one.role or None, "examples": list(one.examples)} for one in self.columns
            ],
            "ignored": [one.header or str(one) for one in self.columns if not one.role],
            "encoding": self.encoding or None,
            "warnings": self.warnings,
            "passed_over": [{"row": row, "message": message} for row, message in self.passed_over],
        }

    def lines(self) -> list[str]:
        by_use: dict[str, list[str]] = {}
        for column in self.columns:
            by_use.setdefault(column.used_as, []).append(str(column))
        ignored = ", ".join(by_use.pop("", ["none"]))
        used = "; ".join(f"{', '.join(columns)} as {use}" for use, columns in by_use.items())
        return [
            f"Columns used: {used or 'none'}.",
            f"Columns ignored: {ignored}.",
            *[f"Encoding: {ENCODINGS.get(self.encoding, self.encoding)}."] * (self.encoding not in ("", "utf-8")),
            *(f"Row {row} was passed over: {message}" for row, message in self.passed_over),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]


@dataclass(frozen=True)
class Table:
    fields: frozenset[str]
    rows: list[Row]
    reading: Reading = field(default_factory=Reading)
    series: tuple[str, ...] = ()
    """The headers of the columns that share the layout's series role."""


class ColumnError(DataError):
    """The cells could be read, but a person must say what the columns are."""

    def __init__(self, problem: str, reading: Reading) -> None:
        seen = ", ".join(str(column) for column in reading.columns[:40])
        super().__init__(" ".join([problem, f"The file's columns are: {seen or 'none'}.", *reading.warnings]))
        self.problem, self.reading = problem, reading
