"""Writes tables as downloads in which text stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from classifier.tables import FORMULA_STARTS

Rows = Iterable[Sequence[Any]]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def as_csv(rows: Rows, *, encoding: str = "utf-8-sig") -> bytes:
    """With a byte-order mark by default, without which Excel misreads accents."""
    out = io.StringIO()
    csv.writer(out).writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell for cell in row]
        for row in rows
    )
    return out.getvalue().encode(encoding)


def as_xlsx(rows: Rows) -> bytes:
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell import WriteOnlyCell

    book, out = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Auscult")
    sheet.freeze_panes = "A2"

    def text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, CONTROL.sub("", value))
        cell.data_type = "s"
        return cell

    for row in rows:
        sheet.append([text(value) if isinstance(value, str) else value for value in row])
    book.save(out)
    return out.getvalue()


def file_name(title: str) -> str:
    """In the title's own script. Django's slugs would drop it, or in Hindi and Thai its vowels."""
    letters = unicodedata.normalize("NFKC", title).lower()
    kept = "".join(one for one in letters if unicodedata.category(one)[0] in "LMNZ" or one in "-_")
    return re.sub(r"[-\s]+", "-", kept).strip("-_") or "auscult"


def download(content: bytes | str, title: str, suffix: str) -> HttpResponse:
    kinds = {"csv": "text/csv; charset=utf-8", "xlsx": XLSX, "html": "text/html; charset=utf-8"}
    kinds |= {"svg": "image/svg+xml", "zip": "application/zip"}
    disposition = content_disposition_header(True, f"{file_name(title)}.{suffix}")
    return HttpResponse(content, content_type=kinds[suffix], headers={"Content-Disposition": disposition})
