from datetime import timedelta

import pytest
from django.apps import apps
from django.utils import timezone

from quizzes.assessments import grading, sitting
from quizzes.attempts import answering
from quizzes.cohorts import enrolling
from quizzes.jobs.models import Job
from quizzes.lifecycle import deletion
from quizzes.lti import client, grade_passback, grade_states
from quizzes.lti.claims import GRADES, LINE_ITEM_SCOPE
from quizzes.lti.models import Grade
from quizzes.lti.scores import CANVAS_SUBMISSION
from quizzes.people import accounts
from quizzes.people.models import User
from tests import factories
from tests.lms import work


def arrive(lms, made, name="ada", **options):
    lms.launch(name, activity=f"assessment:{made.pk}", **options)
    return User.objects.get(lms_identities__subject=name)


def states(made):
    (overview,) = grade_states.overviews(made)
    return {row.standing.seat.name: row.state for row in overview.rows}


def all_but_wheezes(question):
    return question.label != "wheezes"


def drop_wheezes(made):
    grading.regrade(item=made.items.get(label="wheezes"), label="", by=made.cohort.educators.get())


@pytest.fixture
def made(cohort):
    return factories.assessment(cohort, 1, attempts=2)


def test_the_best_attempt_is_sent_once_and_again_after_a_regrade(lms, made):
    ada, _ = arrive(lms, made), arrive(lms, made, "ben")
    factories.sit(made, ada, all_but_wheezes)
    work()
    assert (lms.gradebook, states(made)) == ({"ada": (3, 4)}, {"Ada": "Sent", "Ben": "No grade yet"})
    assert lms.read(lms.assertion, f"{lms.url}/token")["sub"] == "client"
    factories.sit(made, ada, lambda question: False)
    work()
    jobs = Job.objects.count()
    work()
    assert (len(lms.scores), Job.objects.count()) == (1, jobs)
    drop_wheezes(made)  # perhaps within the second of the last score, which Moodle would refuse
    work()
    assert lms.gradebook == {"ada": (3, 3)}


def test_nothing_is_sent_before_the_results_are_released(lms, teacher, cohort, clock):
    made = factories.assessment(cohort, 1, feedback="closed", closes_at=timezone.now() + timedelta(days=3))
    factories.sit(made, arrive(lms, made))
    work()
    teacher.post(f"/assessments/{made.pk}/lms/", {"link": made.lms_links.get().pk, "all": ""})
    work()
    assert (lms.scores, states(made)) == ([], {"Ada": "Held"})

    clock(days=3, seconds=5)
    lms.faults["scores"] = 503, ""
    work()
    assert states(made) == {"Ada": "Waiting"}
    lms.faults.clear()
    made.closes_at += timedelta(days=1)
    made.save()
    sitting.retime(assessment=made)
    clock(minutes=1)
    work()
    assert (lms.scores, states(made)) == ([], {"Ada": "Held"})
    clock(days=1)
    work()
    assert lms.gradebook == {"ada": (4, 4)}


def test_an_attempt_that_runs_out_of_time_is_sent_with_no_request(lms, cohort, clock):
    made = factories.assessment(cohort, 1, minutes=600)
    question = sitting.start(assessment=made, learner=arrive(lms, made)).questions.first()
    answering.answer(question=question, choice=question.label)
    work()
    assert not lms.scores
    clock(minutes=601)
    grade_passback.sweep(everything=True)
    work()
    assert lms.gradebook == {"ada": (1, 4)}


@pytest.mark.parametrize(
    ("where", "fault", "said"),
    [
        ("scores", (503, ""), "answered 503"),
        ("scores", (429, ""), "answered 429"),
        ("scores", (403, "403 Forbidden (Rate Limit Exceeded)"), "answered 403"),
        ("scores", (302, "", {"Location": "/certs"}), "answered 302"),
        ("scores", (200, "<!DOCTYPE html><p>Back soon"), "maintenance"),
        ("scores", 0.3, "did not answer in time"),
        ("token", (400, {"error": "invalid_client"}), "gave no access token. The LMS answered 400 invalid_client"),
        ("token", (500, "<!DOCTYPE html><p>Exception"), "that the LMS can reach this site"),
    ],
)
def test_an_outage_loses_nothing(lms, teacher, made, clock, monkeypatch, where, fault, said):
    for name in ("ada", "ben"):
        factories.sit(made, arrive(lms, made, name), all_but_wheezes)
    lms.faults[where] = fault
    with monkeypatch.context() as patch:
        if isinstance(fault, float):
            patch.setattr(client, "TIMEOUT_SECONDS", (5, fault / 2))
        work()
        work()
    assert sorted(Grade.objects.values_list("tries", flat=True)) == [0, 1]
    assert teacher.get(f"/assessments/{made.pk}/lms/").text.count(said) == 2
    lms.faults.clear()
    clock(seconds=6)
    work()
    assert lms.gradebook == {"ada": (3, 4), "ben": (3, 4)}


def test_tries_never_end_and_one_failing_grade_holds_up_no_other(lms, made, clock):
    for name in ("ada", "ben"):
        factories.sit(made, arrive(lms, made, name))
    lms.faults['"ada"'] = 500, ""
    for _ in range(12):
        work()
        clock(days=1)
    assert states(made) == {"Ada": "Waiting", "Ben": "Sent"}
    lms.faults.clear()
    work()
    assert set(lms.gradebook) == {"ada", "ben"}


def test_a_refusal_is_explained_and_the_educator_sends_again(lms, teacher, cohort, made, outsider, clock):
    for name in ("ada", "ben", "cy"):
        factories.sit(made, arrive(lms, made, name))
    enrolling.claim(seat=cohort.seats.create(name="Dee"), learner=outsider, level=outsider.level)
    factories.sit(made, outsider)
    lms.faults['"ada"'] = 422, {"errors": {"type": "unprocessable_entity", "message": "User not found in course"}}
    lms.faults['"cy"'] = 409, ""
    work()
    assert states(made) == {"Ada": "Refused", "Dee": "Not sent", "Cy": "Waiting", "Ben": "Sent"}
    for _ in range(grade_passback.STALE_STAMP_TRIES):
        clock(minutes=2)
        work()
    page = f"/assessments/{made.pk}/lms/"
    assert "422 User not found in course" in teacher.get(page).text
    assert "2 refused" in teacher.get(f"/assessments/{made.pk}/").text
    lms.faults.clear()
    link = {"link": made.lms_links.get().pk}
    for asked, sent in (({"grade": Grade.objects.get(identity__subject="cy").pk}, 2), ({}, 3), ({"all": ""}, 6)):
        teacher.post(page, link | asked)
        work()
        assert len(lms.scores) == sent
    teacher.post(page, link | {"forget": ""})
    assert "No grade is sent yet" in teacher.get(page).text


def test_a_link_with_no_column_gets_one_if_the_lms_allows(lms, made):
    service = {"scope": [], "lineitems": f"{lms.url}/lineitems?type_id=1"}
    factories.sit(made, arrive(lms, made, changes={GRADES: service}))
    work()
    assert "no gradebook column" in Grade.objects.get(state="refused").reason
    lms.columns.append({"id": f"{lms.url}/other", "resourceLinkId": "6"})
    arrive(lms, made, changes={GRADES: service | {"scope": [LINE_ITEM_SCOPE]}})
    work()
    assert [(one["resourceLinkId"], one["label"]) for one in lms.columns[1:]] == [("5", "Week 1 test")]
    assert lms.gradebook == {"ada": (4, 4)}


def test_sending_again_replaces_a_deleted_column_and_fills_it(lms, teacher, made):
    factories.sit(made, arrive(lms, made))
    work()
    lms.scores.clear()
    lms.faults["lineitems/4/"] = 404, ""
    factories.sit(made, arrive(lms, made, "ben"))
    work()
    page = f"/assessments/{made.pk}/lms/"
    assert ("column may have been deleted" in teacher.get(page).text, lms.columns) == (True, [])
    teacher.post(page, {"link": made.lms_links.get().pk})
    work()
    work()
    assert (set(lms.gradebook), len(lms.columns)) == ({"ada", "ben"}, 1)


def test_moodles_refusal_of_someone_whom_it_does_not_grade_is_put_in_words(lms, made):
    factories.sit(made, arrive(lms, made))
    lms.faults["scores"] = 400, {"reason": 'Incorrect score received{"userId": "ada", "timestamp": "2026-01-01"}'}
    work()
    assert "only for students who are enrolled" in Grade.objects.get(state="refused").reason


def test_canvas_is_told_when_the_work_was_done_and_that_a_regrade_is_no_new_attempt(lms, made):
    service = {"lineitem": f"{lms.url}/api/lti/courses/1/lineitem?type_id=1"}
    attempt = factories.sit(made, arrive(lms, made, changes={GRADES: service}))
    work()
    drop_wheezes(made)
    work()
    done = attempt.finished_at.isoformat(timespec="milliseconds")
    assert [one[CANVAS_SUBMISSION] for one in lms.scores] == [
        {"new_submission": new, "submitted_at": done} for new in (True, False)
    ]


def test_a_link_that_is_given_other_content_stops_sending_the_old(lms, cohort, made):
    factories.sit(made, arrive(lms, made))
    arrive(lms, factories.assessment(cohort, 1))
    work()
    assert (lms.scores, made.lms_links.count()) == ([], 0)


def test_deleting_a_learner_or_the_cohort_leaves_no_row_behind(lms, cohort, made):
    for name in ("ada", "ben"):
        factories.sit(made, learner := arrive(lms, made, name))
    work()
    accounts.delete_account(user=learner)
    assert [grade.identity.subject for grade in Grade.objects.all()] == ["ada"]
    assert "1 record of a grade for the LMS" in deletion.what_goes(cohort)
    deletion.delete_cohort(cohort=cohort, by=cohort.educators.get())
    kept = {model.__name__ for model in apps.get_app_config("lti").get_models() if model.objects.exists()}
    assert kept == {"Platform", "SigningKey", "Identity"}
