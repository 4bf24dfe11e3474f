"""Reads a file into a table: its encoding, delimiter, header, columns and rows in turn."""

from contextlib import suppress
from itertools import islice

from classifier import text_encoding
from classifier.errors import DataError
from classifier.tables import grids
from classifier.tables.columns import Assignment, assign
from classifier.tables.grids import Grid, clean
from classifier.tables.header import HEADER_WITHIN, Start, find_start
from classifier.tables.layout import SERIES, Choices, Layout
from classifier.tables.rows import cells_at, fault_of, fill_down, is_total, repeat_dittos
from classifier.tables.table import Column, ColumnError, Reading, Row, Table
from classifier.words import key

SAMPLE_ROWS = 200
EXAMPLES = 3


def read(data: bytes, layout: Layout, choices: Choices | None = None) -> Table:
    """Raises `ColumnError` where a person must say what the columns are, and `DataError` for any other fault."""
    grids.check(data)
    choices = choices or Choices()
    if grids.is_workbook(data):
        return _from_workbook(grids.sheets(data), layout, choices)
    decoded = text_encoding.decode(data, choices.encoding)
    reading = Reading(encoding=decoded.encoding)
    if "\0" in decoded.text:
        raise DataError("The file is not a table, or is in another encoding. Save it as CSV UTF-8, or as XLSX.")
    if not decoded.sure:
        name = text_encoding.ENCODINGS[decoded.encoding]
        reading.warnings.append(
            f"The encoding is a guess: {name}. If {decoded.example!r} is misspelt, choose another or save as UTF-8."
        )
    starts = {}
    for delimiter in grids.DELIMITERS:
        with suppress(DataError):  # then it is not this one, or the whole reading below says so
            starts[delimiter] = find_start(
                list(islice(grids.records(decoded.text, delimiter), HEADER_WITHIN)), layout, choices
            )
    delimiter = max(starts, key=lambda one: starts[one].certainty, default=",")
    grid = grids.bounded(grids.records(decoded.text, delimiter))
    return _table(grid, starts[delimiter], layout, choices, reading)


def _from_workbook(sheets: dict[str, Grid], layout: Layout, choices: Choices) -> Table:
    if not sheets:
        raise DataError("The workbook is empty.")
    starts = {name: find_start(grid, layout, choices) for name, grid in sheets.items()}
    tables: dict[str, Table] = {}
    errors = []
    for name in sorted(sheets, key=lambda name: starts[name].certainty, reverse=True):
        if tables and starts[name].weight < 1 and not starts[name].proven:
            break  # a sheet of notes beside the real one
        try:
            tables[name] = _table(sheets[name], starts[name], layout, choices, Reading())
        except DataError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    if len(tables) > 1:
        raise DataError(f"{len(tables)} sheets of the workbook could be meant. Save the one that you want by itself.")
    used, table = tables.popitem()
    if others := [repr(name) for name in sheets if name != used]:
        table.reading.warnings.append(f"Only the sheet {used!r} was read, and not {', '.join(others)}.")
    return table


def _first_cell(record: list[str]) -> str:
    return next((clean(cell) for cell in record if cell.strip()), "")


def _body(grid: Grid, start: Start, layout: Layout, reading: Reading) -> list[tuple[int, list[str]]]:
    """The rows of data with their numbers. Any other row that holds something is noted."""
    proofs = [role.proves for role in layout.roles if role.proves and role.distinct]
    header = [] if start.header is None else [clean(cell) for cell in grid[start.header]]
    body, first_title = [], _first_cell(header)
    for number, record in enumerate(grid, 1):
        if not (first := _first_cell(record)) or number - 1 == start.header or first.startswith("sep="):
            continue
        if number <= start.first_row:
            reading.passed_over.append((number, f"{first[:60]!r} stands above the table."))
        elif is_total(first) and not any(proves(clean(cell)) for proves in proofs for cell in record):
            reading.passed_over.append((number, f"{first!r} is a total."))
        elif first != first_title or [clean(cell) for cell in record] != header:  # or it is the header again
            body.append((number, record))
    return body


def _describe(header: list[str], sample: Grid, found: Assignment, layout: Layout, reading: Reading) -> None:
    roles = {place: role for role, place in found.places.items()} | dict.fromkeys(found.series, SERIES)
    for place, title in enumerate(header):
        examples = tuple(dict.fromkeys(row[place][:60] for row in sample if row[place]))[:EXAMPLES]
        if title or examples or place in roles:
            role = roles.get(place, "")
            reading.columns.append(Column(place + 1, title, role, layout.titles.get(role, ""), examples))
    for column in reading.columns:
        if column.role in found.guessed:
            reading.warnings.append(f"Only its cells suggest that {column} is the {column.used_as}.")


def _table(grid: Grid, start: Start, layout: Layout, choices: Choices, reading: Reading) -> Table:
    typed = bool(reading.encoding)
    body = _body(grid, start, layout, reading)
    width = start.width if typed else max((len(record) for record in grid), default=0)

    def padded(record: list[str]) -> list[str]:
        return [clean(cell) for cell in record[:width]] + [""] * (width - len(record))

    header = padded([] if start.header is None else grid[start.header])
    sample = [padded(record) for _, record in body[:: len(body) // SAMPLE_ROWS + 1]]
    found = assign(header, sample, layout, choices)
    _describe(header, sample, found, layout, reading)
    if lacking := layout.lacks({*found.places, *[SERIES] * bool(found.series)}):
        cause = "No header row was found" if start.header is None else "A column is missing"
        raise ColumnError(f"{cause}. The table needs {lacking}.", reading)
    if found.doubt:
        raise ColumnError(found.doubt, reading)
    if start.header is None:
        reading.warnings.append(f"No header row was found, so row {start.first_row + 1} is read as data.")

    rows, used = [], [*found.places.values(), *found.series]
    for number, record in body:
        cells = cells_at(record, found.places)
        series = tuple(clean(record[place]) if place < len(record) else "" for place in found.series)
        if any(cells.values()) or any(series):
            rows.append(Row(number, cells, fault_of(record, used, width, typed=typed), series, record))
        elif key("".join(record)):
            reading.passed_over.append((number, "It has nothing in the columns that are used."))
    repeat_dittos(rows)
    for role in layout.roles:
        if role.fills_down and role.name in found.places and (count := fill_down(rows, role.name)):
            reading.warnings.append(
                f"The {role.title} is written only where it changes: {count} cells repeat the one above."
            )
    reading.passed_over.sort()
    return Table(frozenset(found.places), rows, reading, tuple(header[place] for place in found.series))
