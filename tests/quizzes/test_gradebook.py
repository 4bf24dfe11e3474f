"""A cohort's grades across its assessments, and one learner's record."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from quizzes.assessments import grading
from quizzes.assessments.models import Assessment
from quizzes.cases import teaching
from quizzes.cohorts import enrolling
from quizzes.cohorts.rosters import CANVAS
from quizzes.course.models import Assignment
from quizzes.gradebook.record import record_of
from tests import factories
from tests.factories import signed_in


@pytest.fixture
def sat(cohort, educator):
    """Two assessments of one title, and a draft. Ada sat both, Ben the first, and the unlisted Cy the second."""
    first, second = factories.assessment(cohort, 1, pass_mark=80, attempts=2), factories.assessment(cohort, 2)
    factories.assessment(cohort, 1, publish=False)
    for number, name in enumerate(("ada", "ben"), 1):
        canvas = dict(zip(CANVAS, (name, f"4{number}", f"00{number}", name, "A"), strict=True))
        identifiers = {"email": f"{name}@example.org", "student_id": f"00{number}", "username": name, "canvas": canvas}
        cohort.seats.create(name=name.title(), listed=True, **identifiers)
    ada, ben, cy = (factories.seated(cohort, name) for name in ("ada", "ben", "cy"))
    factories.sit(first, ada, lambda question: question.label != "rhonchi")
    factories.sit(first, ada)
    factories.sit(second, ada, lambda question: question.label != "rhonchi")
    factories.sit(first, ben, lambda question: question.label == "normal")
    factories.sit(second, cy)
    return ada.seats.get()


def table(cohort, educator, name):
    content = signed_in(educator).get(f"/cohorts/{cohort.pk}/gradebook/{name}.csv").content
    return list(csv.reader(content.decode("utf-8-sig").splitlines()))


def test_each_lms_gets_every_assessment_in_one_file(sat, cohort, educator):
    assert table(cohort, educator, "moodle") == [
        ["username", "idnumber", "email", "Week 1", "Week 1 2"],
        ["ada", "001", "ada@example.org", "100.0", "75.0"],
        ["ben", "002", "ben@example.org", "25.0", ""],
    ]
    assert [row[5:] for row in table(cohort, educator, "canvas")] == [
        ["Week 1", "Week 1 2"],
        ["4", "8"],
        ["4", "6"],
        ["1", ""],
    ]
    assert table(cohort, educator, "brightspace") == [
        ["OrgDefinedId", "Username", "Week 1 Points Grade", "Week 1 2 Points Grade", "End-of-Line Indicator"],
        ["001", "ada", "4", "6", "#"],
        ["002", "ben", "1", "", "#"],
    ]
    assert table(cohort, educator, "blackboard") == [
        ["Username", "Week 1", "Week 1 2"],
        ["ada", "4", "6"],
        ["ben", "1", ""],
    ]
    page = signed_in(educator).get(f"/cohorts/{cohort.pk}/gradebook/")
    assert [str(seat) for seat, _ in page.context["grade_files"]["blackboard"].left_out] == ["Cy"]
    assert [(one.finished, one.mean) for one in page.context["columns"]] == [(2, 62.5), (2, 87.5)]


def test_the_download_has_everyone_and_follows_a_regrade(sat, cohort, educator):
    grading.regrade(item=Assessment.objects.first().items.last(), label="", by=educator)
    assert [row[5:] for row in table(cohort, educator, "grades")] == [
        ["Week 1: right of 3", "Week 1: percent", "Week 1: passed", "Week 1 2: right of 8", "Week 1 2: percent"],
        ["3", "100.0", "yes", "6", "75.0"],
        ["1", "33.33", "no", "", ""],
        ["", "", "", "8", "100.0"],
    ]
    client, base = signed_in(educator), f"/cohorts/{cohort.pk}/gradebook"
    assert load_workbook(io.BytesIO(client.get(f"{base}/grades.xlsx").content)).active["C2"].value == "001"
    assert [client.get(f"{base}/{name}").status_code for name in ("moodle.xlsx", "other.csv")] == [404, 404]


def test_more_learners_take_no_more_queries(sat, cohort, educator):
    def queries():
        client = signed_in(educator)
        with CaptureQueriesContext(connection) as made:
            client.get(f"/cohorts/{cohort.pk}/gradebook/")
        return len(made)

    before = queries()
    factories.sit(Assessment.objects.first(), factories.seated(cohort, "di"))
    assert queries() == before


def test_a_learner_s_record_has_this_cohort_s_first_attempts_alone(sat, cohort, educator, colleague, library):
    elsewhere = colleague.cohorts.create(name="Elsewhere")
    enrolling.join(cohort=elsewhere, learner=sat.learner, level=None)
    factories.sit(factories.assessment(elsewhere, 1), sat.learner)
    factories.quiz(sat.learner, length=4)
    record = record_of(sat)
    assert [[score.right for _, score, _ in row.attempts] for row in record.standings] == [[3, 4], [6]]
    sounds = {one.label: (one.tally.right, one.tally.total, one.weak) for one in record.sounds["patient"]}
    assert sounds == {**dict.fromkeys(("normal", "crackles", "wheezes"), (3, 3, False)), "rhonchi": (0, 3, True)}
    assert (record.course, record.cases) == (None, [])

    Assignment.objects.create(cohort=cohort)
    key, title = next(iter(teaching.TITLES.items()))
    cohort.case_assignments.create(key=key)
    page = signed_in(educator).get(f"/cohorts/{cohort.pk}/learners/{sat.pk}/").text
    assert all(words in page for words in ("most often taken for normal", "Attempt 2", "The course", title))


def test_simulated_sounds_stand_apart_in_a_record(sat):
    sat.learner.attempts.filter(sitting__assessment=Assessment.objects.first()).update(dataset="simulator")
    totals = {origin: sum(one.tally.total for one in sounds) for origin, sounds in record_of(sat).sounds.items()}
    assert totals == {"patient": 8, "simulated": 4}
