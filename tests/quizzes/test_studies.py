import json
import re
from datetime import timedelta

import plotly.graph_objects as go
import pytest
from django.test import Client
from django.utils import timezone

from quizzes.assessments import sitting
from quizzes.assessments.models import Assessment
from quizzes.attempts import answering
from quizzes.attempts.models import Attempt, Question
from quizzes.common.errors import Conflict
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import LABELS, command, signed_in
from tests.quizzes.test_study_statistics import rounded

pytestmark = pytest.mark.django_db
SCORES = {"student": [4, 5, 6, 4], "fellow": [11, 12, 11]}


@pytest.fixture
def study(educator):
    return factories.assessment(educator.cohorts.create(name="Ward study", consent="I agree."), aids=["ai"], attempts=2)


def take(study, learner, right, answered=12):
    attempt = sitting.start(assessment=study, learner=learner)
    for question in attempt.questions.all()[:answered]:
        answering.answer(
            question=question, choice=question.label if question.number <= right else factories.wrong(question.label)
        )
        for aid in study.aids:
            answering.look_again(question=question, aid=aid, choice=question.prediction.label)
    return attempt


@pytest.fixture
def taken(study):
    for level, scores in SCORES.items():
        for number, right in enumerate(scores):
            take(study, factories.seated(study.cohort, f"named{level}{number}", level), right)
    return study


def report(educator, query):
    return signed_in(educator).get(f"/api/v1/reports/study/?{query}").json()


def test_a_study_is_made_on_its_own_page(educator):
    factories.clips(2, reserved=True)
    form = {
        "title": "Ward",
        "consent": "I agree.",
        "dataset": "sprsound",
        "time_zone": "UTC",
        "attempts": 1,
        "feedback": "end",
    }
    signed_in(educator).post("/studies/new/", form | dict.fromkeys(LABELS, 2) | {"aids": ["ai", "picture"]})
    made = Assessment.objects.get()
    assert (made.cohort.consent, made.aids, made.items.count()) == ("I agree.", ["picture", "ai"], 8)


def test_taking_part_needs_consent_and_keeps_the_level_of_a_cohort(study, cohort):
    link, learner = f"/join/{study.cohort.code}/", factories.seated(cohort, "ada", "intern")
    assert "I agree." in Client().post(link, {"level": "fellow"}).text
    assert not study.cohort.seats.exists()
    signed_in(learner).post(link, {"level": "fellow", "agree": "on"})
    seat = study.cohort.seats.get()
    assert (seat.level_id, seat.email, bool(re.fullmatch(r"P-\w{6}", seat.name))) == ("intern", "", True)


def test_the_model_is_frozen_on_publishing(study, educator):
    for clip in Clip.objects.all():
        Clip.objects.filter(pk=clip.pk).update(prediction=factories.prediction(clip, "normal", "newer"))
    take(study, factories.seated(study.cohort, "ada"), 6)
    figures = report(educator, f"assessment={study.pk}")
    assert (figures["models"], figures["ai"]["accuracy"]) == (["test"], 1)


def test_first_attempts_count_and_the_rest_are_accounted_for(taken, educator):
    take(taken, taken.cohort.seats.filter(level="student").first().learner, 12)
    take(taken, factories.seated(taken.cohort, "gave-up"), 2, answered=2)
    take(taken, factories.seated(taken.cohort, "most", "fellow"), 8, answered=8)
    Attempt.objects.update(deadline=timezone.now() - timedelta(minutes=1))
    take(taken, factories.seated(taken.cohort, "slow"), 8, answered=8)
    take(taken, factories.seated(taken.cohort, "trial-run"), 12).learner.seats.all().delete()
    old = take(taken, factories.seated(taken.cohort, "early"), 1)
    Attempt.objects.filter(pk=old.pk).update(started_at=timezone.now() - timedelta(9))
    figures = report(educator, f"assessment={taken.pk}&since={timezone.now().date() - timedelta(1)}")
    assert figures["left_out"] == {
        "not a learner's first": 1,
        "with under half of the questions answered": 1,
        "outside the dates": 1,
        "still under way": 1,
        "by learners removed from the cohort": 1,
    }
    assert [(one["group"], one["n"], one["mean"]) for one in figures["groups"]] == [
        ("student", 4, pytest.approx(19 / 48)),
        ("fellow", 4, pytest.approx(46 / 48)),
    ]
    assert (figures["second_looks"][0]["wrong_to_right"], figures["second_looks"][0]["after"]) == (29, 1)


def test_origins_never_mix_in_a_report_over_cohorts(cohort, educator):
    real, simulated, learner = (
        factories.assessment(cohort),
        factories.assessment(cohort),
        factories.seated(cohort, "ada"),
    )
    simulated.dataset = "simulator"
    take(real, learner, 3)
    take(simulated, learner, 12)
    assert [
        report(educator, f"cohort={cohort.pk}&origin={origin}")["groups"][0]["mean"] for origin in ("", "simulated")
    ] == [0.25, 1]


def test_a_clip_graded_under_two_labels_is_left_out_and_named(taken, educator):
    question = Question.objects.filter(label="normal").first()
    Question.objects.filter(pk=question.pk).update(label="rhonchi")
    assert report(educator, f"cohort={taken.cohort_id}")["clips"] == 11
    assert "1, graded under two labels" in signed_in(educator).get(f"/report/?cohort={taken.cohort_id}").text


def test_a_post_test_is_paired_with_its_pre_test(cohort, educator):
    pre = factories.assessment(cohort)
    post = factories.assessment(cohort, pre_test=pre)
    for name, before, after in (("a", 3, 9), ("b", 6, 9), ("c", None, 12)):
        learner = factories.seated(cohort, name)
        for made, right in ((pre, before), (post, after)):
            if right:
                take(made, learner, right)
    with pytest.raises(Conflict, match="started the post-test"):
        sitting.start(assessment=pre, learner=learner)
    (change,) = report(educator, f"assessment={post.pk}")["pre_post"]
    assert (change["n"], change["difference"], change["t"]) == (2, 0.375, pytest.approx(3))


def test_the_exported_table_is_pseudonymous_and_gives_the_same_numbers(taken, educator, tmp_path):
    client = signed_in(educator)
    (path := tmp_path / "answers.csv").write_bytes(client.get(f"/report.csv?assessment={taken.pk}").content)
    ours, theirs = rounded(report(educator, f"assessment={taken.pk}")), rounded(command("stats", path, "--json"))
    for one in ours["parting"]:
        one["clip"] = str(one["clip"])
    reading = {name: theirs.pop(name) for name in ("columns", "ignored", "encoding", "warnings", "passed_over")}
    assert (reading["ignored"], reading["warnings"]) == ([], [])
    assert theirs == {name: ours[name] for name in theirs}
    assert "student − fellow" in command("stats", path)
    for address in ("", "answers.csv", "grades.csv"):
        assert "named" not in (client.get(f"/assessments/{taken.pk}/{address}").text + path.read_text()).lower()


def test_the_page_has_six_valid_panels_and_a_true_methods_paragraph(taken, educator, django_assert_max_num_queries):
    client = signed_in(educator)
    with django_assert_max_num_queries(20):
        page = client.get(f"/report/?assessment={taken.pk}&published=on")
    figures = [page.context["by_sound"], *(panel["figure"] for panel in page.context["panels"])]
    assert [figure.pop("saved")["across"] for figure in figures] == ["Sound", *["Training level"] * 5]
    drawn = [go.Figure(json.loads(re.sub(r'"--\w+"', '"black"', json.dumps(figure)))) for figure in figures]
    assert all({"AI", "Kim et al., other clips"} <= {trace.name for trace in figure.data} for figure in drawn)
    assert [note.text for note in drawn[1].layout.annotations] == ["***"]
    text = " ".join(page.text.split())
    for words in (
        "7 listeners (student: 4; fellow: 3)",
        "12 clips",
        "from 12 patients",
        "model test",
        "with the AI's opinion",
    ):
        assert words in text


def test_one_learner_and_a_missing_class_get_words(cohort, educator):
    made = factories.assessment(cohort)
    made.items.filter(label="rhonchi").delete()
    take(made, factories.seated(cohort, "ada"), 9)
    text = signed_in(educator).get(f"/report/?assessment={made.pk}").text
    assert all(words in text for words in ("A group of one", "no clips of this sound", "needs the spread"))
    assert not re.search(r"\b(NaN|nan|None)\b", text)


def test_simulated_learners_are_labelled_in_every_form(library, educator):
    command("demo")
    client = signed_in(educator)
    assert report(educator, "quizzes=real")["code"] == "not_found"
    assert report(educator, "quizzes=simulated")["simulated_learners"]
    assert "70 simulated listeners" in client.get("/report.html?quizzes=simulated").text
    assert "simulated-learners" in client.get("/report.csv?quizzes=simulated")["Content-Disposition"]
