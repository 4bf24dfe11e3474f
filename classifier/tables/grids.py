"""Reads the cells of a CSV, TSV or XLSX file, with no regard to what they mean."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from classifier.errors import DataError

MAX_BYTES = 20 * 2**20
MAX_UNPACKED = 200 * 2**20
MAX_ROWS = 500_000
MAX_COLUMNS = 300
DELIMITERS = ",;\t|"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')

Grid = list[list[str]]


def check(data: bytes) -> None:
    if not data.strip():
        raise DataError("The file is empty.")
    if len(data) > MAX_BYTES:
        raise DataError(f"The file is too large: the limit is {MAX_BYTES // 2**20} MB.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("This is an old or password-protected Excel file. Save it as XLSX or CSV, with no password.")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(INVISIBLE)
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):  # how some systems keep leading zeros
        return cell[2:-1]
    return cell[1:] if cell[:1] == "'" and (cell[1:].startswith(FORMULA_STARTS) or cell[1:].isdecimal()) else cell


def _shown(cell: Any) -> str:
    """A number as the sheet shows it, since an id may get its leading zeros from the cell's format."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        return str(int(value)).zfill(len(cell.number_format) if set(cell.number_format or "") == {"0"} else 0)
    return "" if value is None else str(value)


def _unmerge(grid: Grid, sheet_xml: bytes) -> None:
    """A cell merged down several rows holds its value in each. openpyxl's fast reader does not report merges."""
    from openpyxl.utils import column_index_from_string

    budget = 10 * len(grid)  # merges that overlap could otherwise take for ever
    for letters, first, last in MERGED_DOWN.findall(sheet_xml):
        place, rows = column_index_from_string(letters.decode()) - 1, grid[max(int(first) - 1, 0) : int(last)]
        if (budget := budget - len(rows)) < 0:
            return
        if rows and place < len(rows[0]):
            for row in rows[1:]:
                row += [""] * (place + 1 - len(row))
                row[place] = rows[0][place]


def sheets(data: bytes) -> dict[str, Grid]:
    """The visible sheets that hold anything, by name."""
    import openpyxl  # slow to import

    found = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise DataError(f"The workbook is too large: it unpacks to over {MAX_UNPACKED // 2**20} MB.")
            book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some programs state them wrongly
                found[sheet.title] = bounded([_shown(cell) for cell in row] for row in sheet.iter_rows())
                _unmerge(found[sheet.title], archive.read(sheet._worksheet_path))
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise DataError("The file is damaged, or is not an XLSX workbook. Save it again as XLSX or CSV.") from error
    return {name: grid for name, grid in found.items() if any(map(any, grid))}


def bounded(rows: Iterable[list[str]]) -> Grid:
    kept = []
    for number, row in enumerate(rows):
        if number >= MAX_ROWS and any(row):
            raise DataError(f"The table is too long: the limit is {MAX_ROWS:,} rows.")
        if any(row[MAX_COLUMNS:]):
            raise DataError(f"The table is too wide: the limit is {MAX_COLUMNS} columns.")
        if number < MAX_ROWS:
            kept.append(row[:MAX_COLUMNS])
    return kept


def records(text: str, delimiter: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise DataError("The table has a quotation mark that is never closed.") from error
