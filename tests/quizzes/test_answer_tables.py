"""Tables of answers as researchers type them. Those in tests/tables have invented content."""

import csv
from pathlib import Path

import numpy as np
import pytest
from django.core.management import CommandError

from classifier.errors import DataError
from quizzes.common.sheets import as_csv
from quizzes.reports import sheet
from tests.factories import command

TABLES = Path(__file__).parents[1] / "tables"
HEAD, *ROWS = csv.reader((TABLES / "reference-answers.csv").read_text().splitlines())
READING = ("columns", "ignored", "encoding", "warnings", "passed_over")


def stats(path, *options):
    return {name: value for name, value in command("stats", path, "--json", *options).items() if name not in READING}


def groups(figures):
    return [(one["group"], one["n"], one["mean"]) for one in figures["groups"]]


@pytest.fixture(scope="module")
def reference():
    figures = stats(TABLES / "reference-answers.csv")
    assert groups(figures) == [("student", 3, 0.625), ("resident", 3, 0.625)]
    assert [one["difference"] for one in figures["versus_ai"]] == [-0.125, -0.125]
    return figures


@pytest.fixture
def saved(tmp_path):
    def save(rows):
        (tmp_path / "answers.csv").write_bytes(as_csv(rows))
        return tmp_path / "answers.csv"

    return save


@pytest.mark.parametrize(
    "name",
    [
        "ai-prediction",
        "ai-first-learner-only",
        "participant-id",
        "ground-truth",
        "german",
        "exp-wheeze",
        "clear",
        "percent",
    ],
)
def test_other_words_give_the_same_result(name, reference):
    assert stats(TABLES / f"stats-{name}.csv") == reference


@pytest.mark.parametrize(
    "head",
    [
        "Participante,Grupo,Grabación,Respuesta correcta,Respuesta,IA,p_abnormal",
        "Participant,Niveau,Enregistrement,Référence,Réponse,Prédiction IA,p_abnormal",
        "참가자,그룹,문항,정답,응답,AI 예측,p_abnormal",
        "Rater name,Year of training,Audio file,True label,Student's answer,Model label,P(abnormal)",
    ],
)
def test_other_headers_give_the_same_result(head, reference, saved):
    assert stats(saved([head.split(","), *ROWS, ["Mean", "", "", "", "62.5%"]])) == reference


def test_cells_written_only_where_they_change(reference, saved):
    rows = [
        [cell * (at > 1 or cell != above[at]) for at, cell in enumerate(row)]
        for above, row in zip([HEAD, *ROWS], ROWS, strict=False)
    ]
    assert rows[1][:2] == ["", ""]
    assert stats(saved([HEAD, *rows])) == reference


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ms1-vs-ms4", [("MS1", 3, 0.625), ("MS4", 3, 0.625)]),
        ("junior-senior", [("Junior resident", 3, 0.625), ("Senior resident", 3, 0.625)]),
        ("no-group", [("everyone", 6, 0.625)]),
        ("wide", [("student", 3, 0.625), ("resident", 3, 0.625)]),
    ],
)
def test_the_files_own_groups_are_kept(name, expected):
    assert groups(stats(TABLES / f"stats-{name}.csv")) == expected


def test_groups_that_differ_by_a_sign_stay_apart(saved):
    rows = [[row[0], "<5 years" if row[1] == "student" else ">5 years", *row[2:]] for row in ROWS]
    assert [one[:2] for one in groups(stats(saved([HEAD, *rows])))] == [("<5 years", 3), (">5 years", 3)]


def test_a_grid_either_way_round(reference, saved):
    clips, people = ROWS[:8], ROWS[::8]
    across = [
        ["learner", "group", *(row[2] for row in clips)],
        ["Answer key", "", *(row[3] for row in clips)],
        *([*first[:2], *(row[4] for row in ROWS if row[0] == first[0])] for first in people),
        ["AI", "", *(row[5] for row in clips)],
        ["p_abnormal", "", *(row[6] for row in clips)],
    ]
    assert stats(saved(across)) == reference
    down = [
        ["clip", "truth", "ai", "p_abnormal", *(row[0] for row in people)],
        ["group", "", "", "", *(row[1] for row in people)],
        *([*first[2:4], *first[5:], *(row[4] for row in ROWS if row[2] == first[2])] for first in clips),
    ]
    assert groups(stats(saved(down))) == groups(reference)
    with pytest.raises(CommandError, match="has no truth"):
        stats(saved([across[0], *across[2:]]))


def test_not_knowing_counts_as_missing():
    assert stats(TABLES / "stats-dontknow.csv")["left_out"] == {"rows with no answer": 1}


def test_two_ai_answers_for_one_clip_are_refused():
    with pytest.raises(DataError, match=r"clip '1' has the AI answer .* in row 2"):
        sheet.read((TABLES / "stats-ai-inconsistent.csv").read_bytes())


def test_an_export_that_spans_two_models_is_read_back():
    data, _ = sheet.read((TABLES / "reference-answers.csv").read_bytes())
    data.ai[0] = (data.ai[0] + 1) % 4
    assert np.array_equal(sheet.read(as_csv(sheet.write(data)))[0].ai, data.ai)


def test_a_refusal_names_the_missing_column_and_the_headers(reference, saved):
    path = saved([[*HEAD[:3], "Soll", *HEAD[4:]], *ROWS])
    with pytest.raises(CommandError, match=r"needs a column for the truth.*'clip', 'Soll', 'answer'.*--column"):
        stats(path)
    assert stats(path, "--column", "truth=Soll") == reference
    assert "'Soll' as truth" in command("stats", path, "--column", "truth=4")


@pytest.mark.parametrize(
    "text", ["clip,truth,A,B,Majority vote\n1,W,W,N,W\n2,C,C,C,C", "Name,Q1,Q2\nKey,W,C\nA,W,C\nB,N,C\nMost common,W,C"]
)
def test_a_summary_of_a_grid_is_no_learner(text, saved):
    assert groups(stats(saved(csv.reader(text.splitlines())))) == [("everyone", 2, 0.75)]


def test_groups_are_renamed_all_or_none():
    assert sheet.read(b"learner,group,clip,truth,answer\nA,R1,1,W,W\nB,R4,1,W,N")[0].groups == ["R1", "R4"]


def test_a_clip_that_may_have_lost_a_zero_is_queried():
    with pytest.raises(DataError, match="a clip '01' and a clip '1'"):
        sheet.read(b"learner,clip,truth,answer\nA,01,W,W\nB,1,W,N")
