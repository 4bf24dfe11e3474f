"""Reads a table as people really save one: CSV, TSV or XLSX, in any usual encoding, under any title.

A `Layout` says what the columns of one kind of table can be. `read` finds them, and its `Reading` says how.
"""

from collections.abc import Callable, Collection, Mapping

from classifier.tables.grids import FORMULA_STARTS
from classifier.tables.layout import SERIES, Choices, Layout, Role, Series
from classifier.tables.reader import read
from classifier.tables.table import ColumnError, Reading, Row, Table
from classifier.words import key

__all__ = [
    "FORMULA_STARTS",
    "SERIES",
    "Choices",
    "ColumnError",
    "Layout",
    "Reading",
    "Role",
    "Row",
    "Series",
    "Table",
    "key",
    "read",
    "read_table",
]

Columns = Mapping[str, Collection[str]]
"""Each field, and the headers that mean it, as `key` writes them."""


def read_table(data: bytes, columns: Columns, enough: Callable[[set[str]], bool], needs: str) -> Table:
    """For a publisher's table, whose headers are known. `enough` judges the fields found; `needs` puts it in words."""
    roles = [Role(field, field, frozenset(headers), exact=True) for field, headers in columns.items()]
    return read(data, Layout(roles, lambda found: "" if enough(found) else needs))
