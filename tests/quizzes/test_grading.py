import csv
import io
from urllib.parse import unquote

import numpy as np
import openpyxl
import pytest
from scipy import stats

from quizzes.assessments import grading, lms_grades, sitting
from quizzes.assessments.models import Regrade
from quizzes.cohorts import enrolling
from quizzes.cohorts.rosters import read_roster
from quizzes.sounds.models import Prediction
from tests import factories
from tests.factories import signed_in

pytestmark = pytest.mark.django_db
# Learners by clips. The strongest all "miss" the last.
ROWS = ["11111110", "11111110", "11111110", "11101001", "10110001", "11000011", "01000001"]
RIGHT = np.array([[int(cell) for cell in row] for row in ROWS])


@pytest.fixture
def sat(cohort):
    made = factories.assessment(cohort, 2)
    clips = list(made.items.values_list("clip", flat=True))
    for number, row in enumerate(RIGHT):
        factories.sit(
            made,
            factories.seated(cohort, f"learner{number}"),
            lambda question, row=row: row[clips.index(question.clip_id)],
        )
    return made


def scores(made):
    return [(row.best.right, row.best.total) for row in grading.standings(made)]


def analysis(made):
    return grading.analyse(made, grading.standings(made))


def test_item_statistics_agree_with_scipy(sat):
    found = analysis(sat)
    assert [one.facility for one in found.items] == pytest.approx(RIGHT.mean(axis=0))
    expected = [stats.pointbiserialr(column, RIGHT.sum(axis=1) - column)[0] for column in RIGHT.T]
    assert [one.discrimination for one in found.items] == pytest.approx(expected, abs=1e-9)
    covariance = np.cov(RIGHT.T)
    assert found.reliability == pytest.approx(8 / 7 * (1 - np.trace(covariance) / covariance.sum()), abs=1e-9)
    assert found.items[-1].chosen == {"normal": 3, "crackles": 0, "wheezes": 0, "rhonchi": 4}


def test_a_clip_is_doubted_only_when_strong_learners_and_the_ai_both_disagree(sat):
    assert not any(one.doubted_for for one in analysis(sat).items)
    Prediction.objects.update(label="crackles")
    assert [one.doubted_for for one in analysis(sat).items] == [""] * 7 + ["normal"]


def test_a_regrade_is_logged_and_can_be_taken_back(sat, educator, cohort):
    client, before, last = signed_in(educator), scores(sat), sat.items.last()
    path = f"/assessments/{sat.pk}/clips/{last.pk}/"
    client.post(path, {"label": "normal", "reason": "No rhonchus here"})
    assert scores(sat)[0] == (8, 8)
    client.post(path, {"label": ""})
    assert scores(sat)[-1] == (1, 7)
    assert factories.sit(sat, factories.seated(cohort, "zed")).questions.filter(dropped=True).count() == 1
    assert "No rhonchus here" in client.get(f"/assessments/{sat.pk}/clips/").text
    client.post(path, {"label": Regrade.objects.last().before})
    assert scores(sat)[:-1] == before
    assert (Regrade.objects.count(), last.clip.label) == (3, "rhonchi")


def test_editing_or_retiring_a_clip_and_deleting_an_assessment_destroy_no_result(sat, educator):
    client, before, clip = signed_in(educator), scores(sat), sat.items.last().clip_id
    client.post(f"/library/clips/{clip}/", {"label": "normal", "form-TOTAL_FORMS": 0, "form-INITIAL_FORMS": 0})
    client.post(f"/library/clips/{clip}/settle/", {"retire": ""})
    client.post(f"/assessments/{sat.pk}/act/", {"delete": ""})
    assert (sat.items.last().clip.label, scores(sat)) == ("normal", before)


def exported(educator, made, name):
    content = signed_in(educator).get(f"/assessments/{made.pk}/{name}").content
    return list(csv.reader(content.decode("utf-8-sig").splitlines()))


def test_the_live_list_takes_a_fixed_number_of_queries(sat, educator, django_assert_max_num_queries):
    client = signed_in(educator)
    with django_assert_max_num_queries(8):
        assert client.get(f"/assessments/{sat.pk}/standings/").text.count("Finished") == 8


def test_all_answers_are_exported(sat, educator):
    head, *rows = exported(educator, sat, "answers.csv")
    assert (len(rows), sum(int(row[head.index("correct")]) for row in rows)) == (RIGHT.size, RIGHT.sum())


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)"])
def test_text_stays_text_in_a_spreadsheet(cohort, educator, name):
    made = factories.assessment(cohort, 1)
    factories.sit(made, factories.seated(cohort, "ada"))
    cohort.seats.update(name=name, student_id="007")
    for table in ("grades", "answers"):
        assert exported(educator, made, f"{table}.csv")[1][0] == f"'{name}"
        sheet = openpyxl.load_workbook(
            io.BytesIO(signed_in(educator).get(f"/assessments/{made.pk}/{table}.xlsx").content)
        ).active
        assert (sheet["A2"].value, sheet["A2"].data_type) == (name, "s")
        assert "007" in [cell.value for cell in sheet[2]]


def test_canvas_and_moodle_get_their_own_identifiers_back(cohort, educator, learner):
    made = factories.assessment(cohort, 1)
    enrolling.enrol(cohort=cohort, roster=read_roster(factories.CANVAS.encode(), {}))
    enrolling.join(cohort=cohort, learner=learner, level=learner.level, known_as="0007")
    factories.sit(made, learner, lambda question: question.number > 1)
    factories.sit(made, factories.seated(cohort, "visitor"))
    assert exported(educator, made, "canvas.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Week 1"],
        ["Points Possible", "", "", "", "", "4"],
        ["One, Ada", "101", "0007", "aone", "Lung A", "3"],
        ["Two, Ben", "102", "0008", "btwo", "Lung A", ""],
    ]
    assert exported(educator, made, "moodle.csv")[1:] == [["aone", "0007", "", "75.0"]]


def test_a_regrade_first_shows_who_would_pass_or_fail(sat, educator):
    sat.pass_mark = 60
    sat.save()
    before, path = scores(sat), f"/assessments/{sat.pk}/clips/{sat.items.last().pk}/"
    effects = signed_in(educator).post(path, {"label": "normal", "preview": ""}).context["effects"]
    assert [str(one.after.seat) for one in effects.would_fail] == ["Learner3"]
    assert (len(effects.rising), len(effects.falling), effects.would_pass) == (3, 4, [])
    assert (scores(sat), Regrade.objects.count()) == (before, 0)


def test_a_clip_can_be_credited_to_everyone(sat, educator, cohort):
    client, before, first = signed_in(educator), scores(sat), sat.items.first()
    client.post(path := f"/assessments/{sat.pk}/clips/{first.pk}/", {"label": "credited"})
    assert scores(sat) == [(int(row[1:].sum()) + 1, 8) for row in RIGHT]
    late = factories.sit(sat, factories.seated(cohort, "zed"), lambda question: False)
    assert "1 of 8 right" in signed_in(late.learner).get(f"/quiz/{late.pk}/result/").text
    assert client.get(f"/api/v1/reports/study/?assessment={sat.pk}").json()["clips"] == 7
    client.post(path, {"label": first.label})
    assert scores(sat)[:-1] == before


def test_a_timed_out_result_does_not_deny_the_questions_that_it_counts(cohort, clock):
    attempt = sitting.start(
        assessment=factories.assessment(cohort, 1, minutes=1), learner=factories.seated(cohort, "ada")
    )
    clock(minutes=2)
    page = signed_in(attempt.learner).get(f"/quiz/{attempt.pk}/result/").text
    assert ("None came up" in page, "4 unanswered questions count as wrong" in page) == (False, True)


def test_an_lms_gets_only_learners_that_it_knows_and_the_page_names_the_rest(cohort, educator):
    made = factories.assessment(cohort, 1)
    roster = "name,email,id,username\nAda,ada@example.org,1,a\nBen,ben@example.org,,b\nCy,,3,"
    enrolling.enrol(cohort=cohort, roster=read_roster(roster.encode(), {}))
    enrolling.claim(seat=cohort.seats.get(name="Cy"), learner=(cy := factories.member("cy")), level=cy.level)
    for learner in (cy, *(factories.seated(cohort, name) for name in ("ada", "ben", "visitor"))):
        factories.sit(made, learner)
    assert [row[2] for row in exported(educator, made, "moodle.csv")] == ["email", "ada@example.org", "ben@example.org"]
    assert exported(educator, made, "blackboard.csv") == [["Username", "Week 1"], ["a", "4"], ["b", "4"]]
    assert exported(educator, made, "brightspace.csv")[::3] == [
        ["OrgDefinedId", "Username", "Week 1 Points Grade", "End-of-Line Indicator"],
        ["3", "", "4", "#"],
    ]
    page = signed_in(educator).get(f"/assessments/{made.pk}/").text
    for words in ("Cy</a> has no email address", "Visitor</a> joined with the code", "map from “email”"):
        assert words in page
    assert "Canvas's import" not in page


@pytest.mark.parametrize(
    ("title", "column"),
    [
        ("Final Score", "Final test score"),
        ("Lungs (2030)", "Lungs 2030"),
        ("Section", "Section test"),
        ("Final exam", "Final exam"),
    ],
)
def test_a_title_that_canvas_would_misread_is_changed(title, column):
    assert lms_grades.canvas_title(title) == column


@pytest.mark.parametrize(
    ("title", "name"), [("폐음 시험", "폐음-시험"), ("परीक्षा 1/2", "परीक्षा-12"), ("Week 1", "week-1")]
)
def test_a_file_name_keeps_its_title(cohort, educator, title, name):
    made = factories.assessment(cohort, 1)
    made.title = title
    made.save()
    disposition = signed_in(educator).get(f"/assessments/{made.pk}/grades.csv")["Content-Disposition"]
    assert f"{name}-grades.csv" in unquote(disposition)
