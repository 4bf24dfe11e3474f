import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from classifier.errors import DataError
from classifier.labels import parse_findings
from classifier.tables import read_table

COLUMNS = {"name": ("name", "fullname"), "id": ("id",)}
PLAIN = "name,id\nZoë Müller,007\nJosé O’Neil,12\n"
EXPECTED = [{"name": "Zoë Müller", "id": "007"}, {"name": "José O’Neil", "id": "12"}]


def read(data):
    return read_table(data, COLUMNS, {"name", "id"}.issubset, "name and id").rows


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        sheet["B3"].number_format = "000"
    book.save(out)
    return out.getvalue()


SHEET = [["Class of 2030"], ["Name", "ID"], ["Zoë Müller", 7], [], ["José O’Neil", 12.0]]


@pytest.mark.parametrize(
    "data",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(PLAIN.replace(",", delimiter).encode() for delimiter in ";\t|"),
        *(PLAIN.replace("\n", ending).encode() for ending in ("\r\n", "\r", "\n\n", "\n,\n", ",,\n")),
        f"Names, by class; autumn\n\n{PLAIN}".encode(),
        f"sep=;\n{PLAIN.replace(',', ';')}".encode(),
        ' ID ,notes, Full_Name\n="007","a, b", Zoë\u00a0 Müller \n12,,"Jose\u0301 O’Neil"\n'.encode(),
        workbook(SHEET),
        workbook([["Read me"]], SHEET),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(data):
    assert [row.cells for row in read(data)] == EXPECTED


def test_rows_are_numbered_as_in_a_spreadsheet():
    assert [row.number for row in read(workbook(SHEET))] == [3, 5]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "empty"),
        (b"Ann,1\n", "No header row.*name and id"),
        (b"name,id,Full name\n", "'name' and 'Full name' mean the same"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected"),
        (b"PK\x03\x04junk", "damaged"),
        (b"%PDF-1.7\0" + b"x" * 300, "not a table"),
        (workbook(SHEET, SHEET), "2 sheets"),
    ],
)
def test_what_cannot_be_read_is_explained(data, cause):
    with pytest.raises(DataError, match=cause):
        read(data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"name,id\nDoe, Jane,1\n", "more cells"),
        (b'name,id\n"Ann,1\nBob,2\nCy,3\n', "never closed"),
        ("name,id\nZo\ufffd,1".encode(), "lost"),
    ],
)
def test_a_row_that_cannot_be_trusted_is_marked(data, cause):
    assert cause in read(data)[0].fault


@given(st.one_of(st.binary(), st.text(',;"\n\r\t\0é=1a').map(lambda text: f"name,id\n{text}".encode())))
def test_any_bytes_end_in_rows_or_a_refusal(data):
    try:
        rows = read(data)
    except DataError:
        return
    assert all(row.cells.keys() == {"name", "id"} for row in rows)


@pytest.mark.parametrize(
    ("text", "findings"),
    [
        ("Wheeze", "wheezes"),
        ("fine-crackles", "fine_crackles"),
        ("crackles and wheezing", "crackles wheezes"),
        ("normal+wheeze", ""),
        ("abnormal", ""),
    ],
)
def test_labels_in_peoples_words(text, findings):
    assert parse_findings(text) == set(findings.split())
