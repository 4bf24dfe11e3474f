"""Takes the rows of data from under a header, as people lay them out."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from classifier.tables.grids import clean
from classifier.tables.table import Row
from classifier.words import vocabulary, words_of

TOTALS = vocabulary(
    "total, totals, subtotal, sum, count, mean, average, avg, median, summe, gesamt, insgesamt, anzahl, mittelwert",
    "durchschnitt, moyenne, somme, effectif, suma, media, promedio, 합계, 총, 총계, 총원, 소계, 평균, 계",
    "majority, consensus, mode, common, commonest, mehrheit, konsens, majorité, mayoría, consenso, 다수결",
)
COUNTED = vocabulary(
    "students, student, learners, participants, people, residents, rows, records, recordings, files, clips, answers",
    "studierende, studenten, teilnehmer, teilnehmende, aufnahmen, étudiants, estudiantes, alumnos, participantes",
    "명, 건",
)
AROUND_TOTALS = vocabulary(
    "grand, class, group, number, of, de, d, n, no, score, correct, enrolled, in, all, 인원", "most, vote, answer"
)
SHORT = 60
DITTO = {'"', "〃", "″", "”", "''", "ditto", "Ditto", "상동"}


def is_total(first_cell: str) -> bool:
    """Such as "Total: 2 students". Someone called Sum Li is not one."""
    if len(first_cell) > SHORT:
        return False
    words = set(words_of(first_cell))
    counts = words & TOTALS or (words & COUNTED and re.match(r"\d+\s*\D", first_cell))
    return bool(counts) and all(word.isdecimal() for word in words - TOTALS - COUNTED - AROUND_TOTALS)


def fault_of(record: Sequence[str], places: Sequence[int], width: int, *, typed: bool) -> str:
    """Only a file that is `typed` text, not a workbook, can be split in the wrong place."""
    used = [record[place] for place in places if place < len(record)]
    if typed and any(cell.strip() for cell in record[width:]):
        return "It has more cells than the header. A value that holds a comma needs quotation marks."
    if typed and any(cell.count("\n") > 1 for cell in used):
        return "It runs over several lines. Look for a quotation mark that is never closed."
    if "\ufffd" in "".join(used):
        return "It has a letter that was lost when the file was saved. Save it as CSV UTF-8, or as XLSX."
    return ""


def cells_at(record: Sequence[str], places: Mapping[str, int]) -> dict[str, str]:
    return {role: clean(record[place]) if place < len(record) else "" for role, place in places.items()}


def repeat_dittos(rows: Sequence[Row]) -> None:
    for above, row in pairwise(rows):
        row.cells.update({role: above[role] for role, cell in row.cells.items() if cell in DITTO})


def fill_down(rows: Sequence[Row], role: str) -> int:
    """Fills a column that is written only where it changes, and returns how many cells that took.

    A value written twice running, or only a few gaps, shows that an empty cell means "unknown" instead.
    """
    written = [row[role] for row in rows if row[role]]
    gaps = len(rows) - len(written)
    if gaps < max(2, len(rows) / 3) or not rows[0][role] or any(one == other for one, other in pairwise(written)):
        return 0
    for above, row in pairwise(rows):
        row.cells[role] = row[role] or above[role]
    return gaps
