"""Reads a table as people really save one: CSV, TSV or XLSX, in any usual encoding, under any title."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from classifier.errors import DataError
from classifier.files import decode_text

MAX_BYTES = 20 * 2**20
MAX_UNPACKED = 200 * 2**20
MAX_ROWS = 500_000
MAX_COLUMNS = 300
HEADER_WITHIN = 40
DELIMITERS = ",;\t|"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))

Columns = Mapping[str, Collection[str]]
"""Each field, and the headers that mean it, as `key` writes them."""


@dataclass(frozen=True)
class Row:
    number: int
    """As a spreadsheet numbers it."""
    cells: dict[str, str]
    fault: str = ""
    """Why its cells cannot be trusted."""

    def __getitem__(self, field: str) -> str:
        return self.cells.get(field, "")


@dataclass(frozen=True)
class Table:
    fields: frozenset[str]
    rows: list[Row]


def key(text: str) -> str:
    """Letters and digits alone, in lower case."""
    return re.sub(r"[\W_]+", "", text.casefold())


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(INVISIBLE)
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):  # how some systems keep leading zeros
        return cell[2:-1]
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(FORMULA_STARTS) else cell


def _shown(cell: Any) -> str:
    """A number as the sheet shows it, since an id may get its leading zeros from the cell's format."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        return str(int(value)).zfill(len(cell.number_format) if set(cell.number_format or "") == {"0"} else 0)
    return "" if value is None else str(value)


def _sheets(data: bytes) -> list[list[list[str]]]:
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise DataError(f"The workbook is too large: it unpacks to over {MAX_UNPACKED // 2**20} MB.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            return [_bounded([_shown(cell) for cell in row[:MAX_COLUMNS]] for row in one.iter_rows()) for one in sheets]
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise DataError("The file is damaged, or is not an XLSX workbook. Save it again as XLSX or CSV.") from error


def _bounded(rows: Iterable[list[str]]) -> list[list[str]]:
    kept = []
    for number, row in enumerate(rows):
        if number >= MAX_ROWS and any(row):
            raise DataError(f"The table is too long: the limit is {MAX_ROWS:,} rows.")
        if number < MAX_ROWS:
            kept.append(row)
    return kept


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise DataError("The table has a quotation mark that is never closed.") from error


def _header(rows: Iterable[list[str]], meaning: Mapping[str, str]) -> tuple[int, int, set[str]]:
    """How many fields the likeliest header row names, minus its index, and those fields."""
    named = (
        (-index, {meaning[key(cell)] for cell in row if key(cell) in meaning})
        for index, row in zip(range(HEADER_WITHIN), rows, strict=False)
    )
    return max(((len(fields), index, fields) for index, fields in named), default=(0, 0, set()))


def read_table(data: bytes, columns: Columns, enough: Callable[[set[str]], bool], needs: str) -> Table:
    """The rows under the header. `enough` judges the fields found, and `needs` says in words what it wants."""
    if not data.strip():
        raise DataError("The file is empty.")
    if len(data) > MAX_BYTES:
        raise DataError(f"The file is too large: the limit is {MAX_BYTES // 2**20} MB.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("This is an old or password-protected Excel file. Save it as XLSX or CSV, with no password.")
    meaning = {header: field for field, headers in columns.items() for header in headers}
    if is_workbook := data.startswith(b"PK\x03\x04"):
        grids = _sheets(data)
    else:
        if "\0" in (text := decode_text(data)):
            raise DataError("The file is not a table. Save it as CSV or XLSX.")
        delimiter = max(DELIMITERS, key=lambda delimiter: _header(_records(text, delimiter), meaning)[:2])
        grids = [_bounded(_records(text, delimiter))]
    fitting = [(grid, -index) for grid in grids for _, index, fields in [_header(grid, meaning)] if enough(fields)]
    if not fitting:
        raise DataError(f"No header row was found. The table needs {needs}.")
    if len(fitting) > 1:
        raise DataError(f"{len(fitting)} sheets of the workbook could be meant. Save the one that you want by itself.")
    return _table(*fitting[0], meaning, ragged=is_workbook)


def _table(grid: list[list[str]], top: int, meaning: Mapping[str, str], *, ragged: bool) -> Table:
    header = [_clean(cell) for cell in grid[top]]
    places: dict[str, int] = {}
    for place, title in enumerate(header):
        if (field := meaning.get(key(title))) and places.setdefault(field, place) != place:
            raise DataError(f"The columns {header[places[field]]!r} and {title!r} mean the same. Remove or rename one.")
    titles = {field: header[place] for field, place in places.items()}
    rows = []
    for number, record in enumerate(grid[top + 1 :], top + 2):
        cells = {field: _clean(record[place]) if place < len(record) else "" for field, place in places.items()}
        if not any(cells.values()) or cells == titles:  # blank, or the header again
            continue
        fault = ""
        if not ragged and any(cell.strip() for cell in record[len(header) :]):
            fault = "It has more cells than the header. A value that holds a comma needs quotation marks."
        elif not ragged and any(record[place].count("\n") > 1 for place in places.values() if place < len(record)):
            fault = "It runs over several lines. Look for a quotation mark that is never closed."
        elif "\ufffd" in "".join(cells.values()):
            fault = "It has a letter that was lost when the file was saved. Save it as CSV UTF-8, or as XLSX."
        rows.append(Row(number, cells, fault))
    return Table(frozenset(places), rows)
