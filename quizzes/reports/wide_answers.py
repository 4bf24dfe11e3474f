"""Unfolds a grid of answers, whether it has a row for each learner or a row for each clip."""

from collections import Counter

from classifier.errors import DataError
from classifier.tables import Row, Table
from quizzes.reports.answer_columns import LAYOUT, TRUTH_IN_HEADER, class_of

ROLES = {role.name: role for role in LAYOUT.roles}


def _role_of(row: Row, among: tuple[str, ...], down: str) -> str:
    """A row headed "Key" or "AI" says something of every column, as a column with that header would of every row."""
    headings = filter(None, (row[down], row["group"] if not row[down] else ""))
    named = (name for heading in headings for name in among if ROLES[name].is_named_by(heading, LAYOUT.filler))
    return next(named, "")


def one_row_for_each_answer(table: Table) -> list[Row]:
    """Each keeps the number of the row that it came from."""
    by_learner = "learner" in table.fields
    down, across = ("learner", "clip") if by_learner else ("clip", "learner")
    among = ("truth", "ai", "p_abnormal", "patient") if by_learner else ("group", "pre_test")
    if repeated := [
        header for header, count in Counter(map(str.casefold, table.series)).items() if count > 1 or not header
    ]:
        raise DataError(f"Each {across} needs a header of its own, unlike {repeated[0]!r}.")
    shared, rows = [{across: header} for header in table.series], []
    for row in table.rows:
        if not (role := _role_of(row, among, down)):
            rows.append(row)
            continue
        if role in shared[0]:
            raise DataError(f"Row {row.number}: an earlier row has given each {across}'s {ROLES[role].title} already.")
        table.reading.passed_over.append(
            (row.number, f"It is no {down}, and gives each {across}'s {ROLES[role].title}.")
        )
        for cells, cell in zip(shared, row.series, strict=True):
            cells[role] = cell
    for cells in shared if by_learner else ():
        named = TRUTH_IN_HEADER.search(cells["clip"])
        if not cells.setdefault("truth", named[1] if named and class_of(named[1]) else ""):
            raise DataError(
                f"The clip {cells['clip']!r} has no truth. Give each clip's in a row whose learner is called Key."
            )
    return [
        Row(row.number, row.cells | cells | {"answer": answer}, row.fault)
        for row in rows
        for cells, answer in zip(shared, row.series, strict=True)
    ]
