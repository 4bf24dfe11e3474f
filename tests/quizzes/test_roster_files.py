"""Class lists as schools have them. Those in tests/tables have invented content."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from hypothesis import given
from hypothesis import strategies as st

from classifier.errors import DataError
from classifier.tables import Choices, ColumnError
from quizzes.cohorts import enrolling
from quizzes.cohorts.models import Seat
from quizzes.cohorts.rosters import read_roster
from tests.factories import command, signed_in

TABLES = Path(__file__).parents[1] / "tables"
LEVELS = {slug: slug.title() for slug in ("student", "intern", "resident", "fellow")}
ZOE, BEN = "Zoe Adams|zoe@example.edu", "Ben Brook|ben@example.edu"
FILES = {
    "canvas-nosis": ["Zoe Adams|4411|canvas 4411"],
    "canvas-lastfirst": ["Zoe Adams|4411|zadams|canvas 4411"],
    "canvas-groups": ["Zoe Adams|1007|zadams|canvas 4411"],
    "brightspace": [f"{ZOE}|1007|zadams"],
    "moodle-bulk": [f"{ZOE}|1007|zadams"],
    "de-name-vorname": ["Zoe Müller|zoe@example.edu|1007", "Ben Müller|ben@example.edu|1008"],
    "fr-nom-prenom-email": ["Zoé Martin|zoe@example.edu"],
    "university-email": [f"{ZOE}|student|1007"],
    "pgy-column2": [f"{BEN}|intern"],
    "total-row": [ZOE, BEN],
    "cp1250": ["Łukasz Żółć|l@example.edu", "Jiří Příklad|j@example.edu"],
    "cp1251": ["Дмитрий Иванов|d@example.edu"],
    "macroman": ["Zoë Müller|z@example.edu", "José García|j@example.edu"],
    "cp949": ["김민수|k@example.edu"],
    "moodle-de": ["Zoe Müller|zoe@example.edu"],
    "moodle-fr": ["Zoé Martin|zoe@example.edu"],
    "ko": ["김민수|kim@example.edu|1007"],
    "id-and-studentid": [f"{ZOE}|1007"],
    "name-and-display": [ZOE],
    "emails-only": ["zoe@example.edu|zoe@example.edu", "ben@example.edu|ben@example.edu"],
    "no-header": [ZOE, BEN],
}
TYPED = {
    "Last Name\tFirst Name\tUsername\tStudent ID\tLast Access\tAvailability\tTotal [Total Pts: 10 Score] |77\n"
    "Adams\tZoe\tzadams\t1007\t2030-01-01\tYes\t9\nBrook_PreviewUser\tB\tb_previewuser\t\t\tYes\t": [
        "Zoe Adams|1007|zadams"
    ],
    "Nombre;Primer apellido;Segundo apellido;Correo institucional\nAna;Gil;Ruiz;a@x.es": ["Ana Gil Ruiz|a@x.es"],
    "Nombre,Apellido(s),Número de ID,Dirección de correo\nAna,Gil,7,a@x.es": ["Ana Gil|a@x.es|7"],
    "성,이름,이메일 주소,성별\n김,민수,k@x.kr,남": ["김민수|k@x.kr"],
    "Nom de naissance;Nom d'usage;Prénom\nRoy;Petit;Léa": ["Léa Petit"],
    "Name,Role\nAl Bo,Student\nCy Li,Teacher": ["Al Bo|student"],
    "Name,Surname\nLi,Lin": ["Li Lin"],
    "Supervisor email,Student,Kontakt\nboss@x.org,Zoe Adams,zoe@example.edu": [ZOE],
    "Course name,Advisor Name,Name of student,E-mial\nLungs,Dr Who,Zoe Adams,zoe@example.edu": [ZOE],
    "Imię i nazwisko,Poczta\nZoe Adams,zoe@example.edu": [ZOE],
    "Year 3\n\n1;Adams, Zoe;zoe@example.edu;MS3;10007\n2;Brook, Ben;ben@example.edu;PGY-1;10008": [
        f"{ZOE}|student|10007",
        f"{BEN}|intern|10008",
    ],
    "Zoe Adams,zoe@example.edu,Student\nCy Chen,,Student": [f"{ZOE}|student", "Cy Chen|student"],
    "Zoe Adams <zoe@example.edu>\nBen Brook <ben@example.edu>": [ZOE, BEN],
    "Name,PGY\nBen Brook,1\nSum Li,2\nGesamt: 2,": ["Ben Brook|intern", "Sum Li|resident"],
    "Name,Email\nGroup A,\nZoe Adams,zoe@example.edu\nPage 1 of 1,": [ZOE],
    "Student,Email\n1007,zoe@example.edu": ["zoe@example.edu|zoe@example.edu|1007"],
    "Name,Email\nO’Neil,o’neil@example.edu": ["O’Neil|o'neil@example.edu"],
}


def learners(data, **choices):
    roster = read_roster(data, LEVELS, choices=Choices(**choices))
    assert (roster.problems, roster.unknown_levels) == ([], {})
    return [
        "|".join(
            filter(None, (one.name, one.email, one.level, one.student_id, one.username))
            if not one.canvas
            else filter(None, (one.name, one.student_id, one.username, f"canvas {one.canvas['ID']}"))
        )
        for one in roster.entries
    ]


@pytest.mark.parametrize("name", FILES)
def test_a_saved_class_list(name):
    assert learners((TABLES / f"roster-{name}.csv").read_bytes()) == FILES[name]


@pytest.mark.parametrize("text", TYPED)
def test_a_typed_class_list(text):
    assert learners(text.encode()) == TYPED[text]


def test_merged_cells_and_ditto_marks_repeat_the_value():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (["Level", "Name"], ["Intern", "A One"], [None, "B Two"], ['"', "C Three"], [None, "D Four"]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(out)
    assert learners(out.getvalue()) == ["A One|intern", "B Two|intern", "C Three|intern", "D Four"]


@pytest.mark.parametrize(
    ("text", "cause", "choice", "expected"),
    [
        (
            "Home email,Work email\na@x.org,b@x.org",
            "'Home email' and 'Work email'",
            {"email": "work EMAIL"},
            "b@x.org|b@x.org",
        ),
        ("Adams,Zoe,zoe@example.edu", "columns 1 and 2", {"first": "2"}, ZOE),
        ("Wer,Was\nzoe,x", "needs a column of names.*", {"name": "Wer"}, "zoe"),
    ],
)
def test_what_could_be_read_two_ways_is_asked_about(text, cause, choice, expected):
    with pytest.raises(ColumnError, match=cause):
        learners(text.encode())
    assert learners(text.encode(), columns=choice) == [expected]


HEADERS = {
    "name": ["Name", "Full name", "Student Name", "성명", "Nombre completo"],
    "email": ["E-Mail-Adresse", "University email", "Courriel", "Xyzzy"],
    "id": ["Matrikelnummer", "Student No.", "학번", "OrgDefinedId"],
    "note": ["Notes", "Phone", "Tutor's name"],
}


@given(
    headers=st.fixed_dictionaries({role: st.sampled_from(words) for role, words in HEADERS.items()}),
    order=st.permutations(list(HEADERS)),
    names=st.lists(
        st.text("aeéüßłž김민'-", min_size=1, max_size=6).map(lambda text: f"Zo{text} Lee"), min_size=1, max_size=5
    ),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    above=st.sampled_from([[], [["Class list, autumn"], []], [["Teacher", "t@example.edu"]]]),
    below=st.sampled_from([[], [[], ["Total", 5]]]),
)
def test_how_a_list_is_laid_out_changes_nothing(headers, order, names, delimiter, encoding, above, below):
    rows = [
        {"name": name, "email": f"s{at}@x.org", "id": f"00{at}", "note": "a, b; c"} for at, name in enumerate(names)
    ]
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(
        [*above, *([row[role] for role in order] for row in (headers, *rows)), *below]
    )
    assert learners(out.getvalue().encode(encoding)) == [f"{row['name']}|{row['email']}|{row['id']}" for row in rows]


@given(
    st.one_of(
        st.binary(),
        st.lists(st.sampled_from([*',;"\n\t #é1', "name", "ID", "a@b.org", "Total"])).map(
            lambda parts: "".join(parts).encode()
        ),
    )
)
def test_every_row_of_any_file_is_a_learner_or_is_accounted_for(data):
    try:
        roster = read_roster(data, LEVELS)
    except DataError:
        return
    rows = [one.row for one in roster.entries] + [row for row, _ in (*roster.problems, *roster.reading.passed_over)]
    assert len(rows) == len(set(rows))
    assert all(one.name for one in roster.entries)


@pytest.mark.django_db
def test_the_command_says_how_it_read_the_file_and_takes_corrections(tmp_path):
    (path := tmp_path / "class.csv").write_bytes("Kto,Uwagi,Poczta\nłukasz,x,l@x.pl\nTotal: 1".encode("cp1250"))
    asked = ("import_roster", path, "--cohort", "A", "--dry-run", "--column", "name=Kto", "--encoding", "cp1250")
    assert "Columns used: 'Kto' as name; 'Poczta' as email.\nColumns ignored: 'Uwagi'." in command(*asked)
    found = command(*asked, "--json")
    assert [(one["header"], one["role"]) for one in found["columns"]] == [
        ("Kto", "name"),
        ("Uwagi", None),
        ("Poczta", "email"),
    ]
    assert (found["learners"][0]["name"], found["ignored"], found["passed_over"][0]["row"]) == ("łukasz", ["Uwagi"], 3)
    for wrong, cause in (("name=Wer", "No column is called 'Wer'.*'Kto'"), ("nom=Kto", "no role 'nom'")):
        with pytest.raises(CommandError, match=cause):
            command(*asked, "--column", wrong)


def test_the_preview_takes_corrections_and_shows_them_before_it_writes(cohort, educator):
    client, path = signed_in(educator), f"/cohorts/{cohort.pk}/roster/"
    data = "Home email,Work email,Name\na@x.org,b@x.org,Zoė Li".encode("cp1257")
    page = client.post(path, {"file": SimpleUploadedFile("r.csv", data)})
    assert ("mean the same" in page.text, "encoding is a guess" in page.text) == (True, True)
    form = {
        "data": page.context["data"],
        "column": [1, 2, 3],
        "confirm": "",
        "encoding": "cp1257",
        "role": ["", "email", "name"],
    }
    assert "Zoė Li" in client.post(path, form | {"shown-role": ["email", "", "name"], "shown-encoding": "cp1252"}).text
    assert not Seat.objects.exists()
    client.post(path, form | {"shown-role": form["role"], "shown-encoding": "cp1257"})
    assert Seat.objects.values_list("name", "email").get() == ("Zoė Li", "b@x.org")


@pytest.mark.parametrize("row", ["Zoe Adams,,123", "Zoe Adams,zoe@x.org,123", "Z Adams,,0123"])
def test_an_id_that_lost_its_zeros_is_held_back(cohort, row):
    def enrol(row, **more):
        done = enrolling.enrol(cohort=cohort, roster=read_roster(f"name,email,id\n{row}".encode(), LEVELS), **more)
        return [outcome for _, _, outcome in done.rows] + [message for _, message in done.problems]

    enrol("Zoe Adams,zoe@x.org,00123")
    assert "likely match for Zoe Adams, whose ID is 00123" in enrol(row)[0]
    assert enrol(row, same_people=True)[0] in ("changed", "unchanged")
    assert cohort.seats.get().student_id == "00123"
    assert enrol("Cy Chen,cy@x.org,123") == ["new"]
    assert enrol("Cy Chen,cy@x.org,0123") == ["changed"]
