"""A site's recordings with their manifests and label files, as wards have them."""

import shutil
import unicodedata
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from classifier.datasets import audacity
from classifier.datasets.scanning import NeedsReview, scan
from classifier.errors import DataError
from classifier.findings import Finding, Origin
from classifier.labels import parse_findings, parse_label
from classifier.patient_details import parse_age
from classifier.simulator import simulate
from classifier.tables import Choices

TABLES = Path(__file__).parents[1] / "tables"
SOUNDS = [simulate(Finding.NORMAL, seed).sound.cut(0, 3).encode() for seed in range(10)]
TWO = ["wheezes A1", "crackles A1"]
MANIFESTS = {
    "subject-id.csv": TWO,
    "mrn.csv": TWO,
    "utf16.txt": TWO,
    "Filename-Diagnosis.csv": TWO,
    "audio-soundtype.csv": TWO,
    "german.csv": TWO,
    "onehot.csv": ["wheezes", "crackles"],
    "both.csv": ["crackles+wheezes A1"],
    "initials.csv": ["wheezes A1"],
    "insp.csv": ["crackles A1"],
}


def read(folder, **options):
    with scan(folder, own_origin=Origin.PATIENT, **options) as found:
        sources = sorted(found.sources, key=lambda one: one.path.name)
        return sources, {found.name_of(one.path): one.reason for one in found.skipped}


def labels(sources):
    return [f"{'+'.join(sorted(one.findings))} {one.patient}".strip() for one in sources]


def recorded(folder, count):
    for number in range(count):
        (folder / f"rec{number}.wav").write_bytes(SOUNDS[number])


@pytest.mark.parametrize("name", MANIFESTS)
def test_a_saved_manifest(name, tmp_path):
    recorded(tmp_path, len(MANIFESTS[name]))
    shutil.copy(TABLES / f"manifest-{name}", tmp_path)
    sources, skipped = read(tmp_path)
    assert (labels(sources), skipped) == (MANIFESTS[name], {})


def test_a_wards_manifest(tmp_path):
    recorded(tmp_path, 10)
    shutil.copy(TABLES / "manifest-ward.csv", tmp_path)
    sources, skipped = read(tmp_path)
    assert (len(sources), skipped) == (10, {})
    assert [labels(sources)[at] for at in (4, 7, 8)] == ["wheezes MRN4", "MRN7", "fine_crackles MRN8"]
    assert [(sources[at].age, sources[at].site) for at in (5, 6, 9)] == [
        (age, "Right lower lobe") for age in (0.5, 90, 45)
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "rec0.wav,wheeze\nrec1.wav,clear\nrec2.wav,rales\nrec3.wav,rhonchi",
            ["wheezes", "normal", "crackles", "rhonchi"],
        ),
        (
            "Plik;Opis;Patient\nrec0;Giemen;A\nrec1;정상;\nrec2;roncus;B\nrec3;crépitants fins;",
            ["wheezes A", "normal A", "rhonchi B", "fine_crackles B"],
        ),
        (
            "file,has_crackles,Wheeze (0/1)\nrec0,0,0\nrec1,1,1\nrec2,,\nrec3,no,yes",
            ["normal", "crackles+wheezes", "", "wheezes"],
        ),
        (
            "path,Diagnosis,Sound\nD:\\ward\\rec0.wav,COPD,W\nrec1,Normal,C\nrec2,,N\nrec3,,R",
            ["wheezes", "crackles", "normal", "rhonchi"],
        ),
    ],
)
def test_a_typed_manifest(text, expected, tmp_path):
    recorded(tmp_path, 4)
    (tmp_path / "list.csv").write_text(text)
    assert labels(read(tmp_path)[0]) == expected


def test_all_zeros_are_not_normal_beside_a_finding_that_is_not_known(tmp_path):
    recorded(tmp_path, 2)
    (tmp_path / "list.csv").write_text("file,crackles,wheezes,diminished\nrec0,0,0,1\nrec1,0,0,0")
    sources, _ = read(tmp_path)
    assert (labels(sources), "ticks only 'diminished'" in sources[0].note) == (["", "normal"], True)


def test_a_manifest_with_no_clear_label_stops_the_import_until_one_is_chosen(tmp_path):
    recorded(tmp_path, 1)
    (tmp_path / "list.csv").write_text("file,A,B\nrec0,wheeze,normal")
    with pytest.raises(NeedsReview, match=r"list.csv: The columns 'A' and 'B'"):
        read(tmp_path)
    assert labels(read(tmp_path, choices={"": Choices({"label": "B"})})[0]) == ["normal"]
    (tmp_path / "list.csv").write_text("file,patient\nrec0,7")
    with pytest.raises(NeedsReview, match=r"needs a column for the label.*'file', 'patient'"):
        read(tmp_path)
    (tmp_path / "wheezes").mkdir()
    (tmp_path / "rec0.wav").rename(tmp_path / "wheezes" / "rec0.wav")
    assert labels(read(tmp_path)[0]) == ["wheezes 7"]


@pytest.mark.parametrize(
    ("text", "findings"),
    [
        ("Bibasal fine end-inspiratory crepitations", "fine_crackles"),
        ("crackles (coarse)", "coarse_crackles"),
        ("crackles, fine", "fine_crackles"),
        ("finecrackles", "fine_crackles"),
        ("Crackles, no wheeze", "crackles"),
        ("No added sounds", "normal"),
        ("normal breath sounds", "normal"),
        ("râles sibilants", "wheezes"),
        ("grobblasige Rasselgeräusche", "coarse_crackles"),
        ("sibilancias y crepitantes", "wheezes crackles"),
        ("건성 수포음", "rhonchi"),
        ("Pleural friction rub", "pleural_rub"),
        ("no wheeze", ""),
        ("no wheeze, crackles", ""),
        ("wheeze?", ""),
        ("wheeze or rhonchi", ""),
        ("low-pitched wheeze", ""),
        ("trockene Rasselgeräusche", ""),
        ("not normal", ""),
        ("expiratory", ""),
    ],
)
def test_clinical_wording(text, findings):
    assert parse_label(text) == set(findings.split())


def test_a_folder_is_not_labelled_by_shorthand():
    assert not any(map(parse_findings, ("R", "C", "clear", "both")))


@pytest.mark.parametrize(
    ("text", "header", "years"),
    [
        *[(text, "Age", 0.5) for text in ("6 months", "6mo", "0,5", "6개월", "6 Monate")],
        *[(text, "Age", 45) for text in ("45", "45 y", "45 years old", "45 y/o", "만 45세", "45 años")],
        ("90+", "Age", 90),
        ("2y 3m", "Age", 2.25),
        ("18", "Age (months)", 1.5),
        *[(text, "Age", None) for text in ("45M", "40-49", "1956", "adult", "")],
    ],
)
def test_ages(text, header, years):
    assert parse_age(text, header) == years


def test_a_name_matches_however_its_umlaut_is_stored(tmp_path):
    (tmp_path / unicodedata.normalize("NFD", "rechts_rücken.wav")).write_bytes(SOUNDS[0])
    (tmp_path / "list.csv").write_text("file,label\nRechts_Rücken.wav,wheezes")
    assert labels(read(tmp_path)[0]) == ["wheezes"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("환자1", "cp949"), ("rücken", "cp850"), ("右肺", "cp932"), ("환자1", "utf-8")]
)
def test_a_zip_that_does_not_say_how_its_names_are_encoded(name, encoding, tmp_path):
    raw = name.encode(encoding)
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("Q" * len(raw) + ".wav", SOUNDS[0])
        archive.writestr("list.csv", f"file,label\n{name}.wav,wheezes")
    path.write_bytes(path.read_bytes().replace(b"Q" * len(raw) + b".wav", raw + b".wav"))
    assert labels(read(path)[0]) == ["wheezes"]


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_every_file_is_taken_by_its_content_or_gets_a_line(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        for number, name in enumerate(("take.qta", "no ending", ".hidden.wav", "twice.wav", "twice.wav")):
            archive.writestr(name, SOUNDS[number])
        for name in ("notes.txt", "take.json", "photo.jpg", ".git/config"):
            archive.writestr(name, "Recorded on the ward")
    sources, skipped = read(path)
    assert (len(sources), set(skipped)) == (5, {"notes.txt", "take.json", "photo.jpg", ".git"})


def test_audacitys_labels_become_marks(tmp_path):
    recorded(tmp_path, 4)
    marks = "0,5\t1,25\tExpiratory wheeze\n\\\t100.0\t900.0\n2.0\t2.0\t\n0.1\t0.4\tinsp\n2.5\t2.9\tcough\n"
    (tmp_path / "rec0.txt").write_text(marks)
    (tmp_path / "rec1_labels.txt").write_text("1\t2\tcrackles\n")
    (tmp_path / "rec2.wav.txt").write_text("1\t2\tcrackles\nthe end\n")
    (tmp_path / "rec3.txt").write_text("61\t62\tcrackles\n")
    (tmp_path / "list.csv").write_text("file,label\nrec1,normal")
    (source,), skipped = read(tmp_path)
    assert [tuple(one.as_dict().values()) for one in source.events] == [(0.5, 1.25, "wheezes"), (1.94, 2.06, "wheezes")]
    assert (source.label, [one.phase for one in source.breaths]) == ("wheezes", ["inspiration"])
    assert "1 ('cough')" in source.note
    assert set(skipped) == {"rec1.wav", "rec2.wav", "rec3.wav"}
    for name, cause in (("rec1", "labelled normal, but"), ("rec2", "Line 2"), ("rec3", "mark at 61.0 s")):
        assert cause in skipped[f"{name}.wav"]


@given(st.lists(st.sampled_from([*"\t\n\\ -.,019", "wheeze", "I", "1\t2\t", "nan"])).map("".join))
def test_any_label_file_ends_in_possible_marks_or_a_refusal(text):
    with suppress(DataError):
        marks = audacity.parse(text)
        assert all(0 <= one.start <= one.end for one in (*marks.events, *marks.breaths))
