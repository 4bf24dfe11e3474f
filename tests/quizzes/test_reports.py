import plotly.graph_objects as go
import pytest
from scipy import stats

from quizzes.attempts import starting
from quizzes.attempts.models import Answer
from quizzes.people.models import Level, User
from quizzes.practice import rounds
from quizzes.sounds.models import Clip, Prediction
from quizzes.stats.published import KIM
from tests import factories
from tests.factories import command, signed_in

pytestmark = pytest.mark.django_db
RIGHT = {"student": [8, 10, 13], "fellow": [16, 17, 19, 20]}


@pytest.fixture
def report(educator):
    client = signed_in(educator)
    return lambda query="": client.get(f"/api/v1/reports/groups/?{query}").json()


@pytest.fixture
def cohort(library):
    for level, scores in RIGHT.items():
        for right in scores:
            factories.quiz(factories.member(f"{level}{right}", level), right)


def test_levels_are_compared_over_learners(cohort, report):
    Prediction.objects.filter(clip__label="rhonchi").update(label="normal")
    overall, *classes = report()["scopes"]
    assert [(one["group"], one["n"]) for one in overall["groups"]] == [("student", 3), ("fellow", 4)]
    assert [one["mean"] for one in overall["groups"]] == pytest.approx([31 / 60, 0.9])
    (pair,) = overall["comparisons"]
    assert pair["student_p"] == pytest.approx(stats.ttest_ind(*RIGHT.values()).pvalue)
    assert pair["welch_p"] == pair["holm_p"] == pytest.approx(stats.ttest_ind(*RIGHT.values(), equal_var=False).pvalue)
    assert [one["ai"] for one in classes] == [1, 1, 1, 0]


def test_practice_unfinished_quizzes_other_sounds_and_simulated_learners_stay_out(cohort, report, learner):
    before = report()
    factories.finish(rounds.start_round(learner=learner, kind="adaptive"))
    question = starting.start_quiz(learner=learner).questions.first()
    factories.post(signed_in(learner), f"questions/{question.pk}/answer/", {"choice": "normal"})
    factories.clips(8, dataset="simulator")
    factories.quiz(learner, dataset="simulator")
    command("demo")
    assert report() == before


def test_someone_who_changed_level_counts_once(library, learner, report):
    factories.quiz(learner, right=5)
    learner.level = Level.objects.get(slug="intern")
    factories.quiz(learner, right=15)
    assert report()["scopes"][0]["groups"] == [{"group": "intern", "n": 1, "mean": 0.75, "sd": None}]


def test_the_demo_answers_at_the_published_rates_and_is_removable(library, educator, report):
    client = signed_in(educator)
    assert "Add simulated learners" in client.get("/groups/").text
    assert "70 simulated learners" in client.post("/groups/demo/", follow=True).text
    assert command("demo", "--json") == {"added": 70}
    for scope in report("learners=simulated")["scopes"][1:]:
        for group in scope["groups"]:
            assert group["n"] == KIM[group["group"]].n
            assert group["mean"] == pytest.approx(KIM[group["group"]].accuracy[scope["scope"]], abs=0.15)
    assert not Clip.objects.exclude(shift=0).exists()
    assert command("demo", "--remove", "--json") == {"removed": 70}
    assert (User.objects.get(), Answer.objects.count()) == (educator, 0)


def test_the_page_words_what_it_cannot_test_and_has_valid_figures(cohort, educator, django_assert_max_num_queries):
    factories.quiz(factories.member("only", "intern"))
    client = signed_in(educator)
    with django_assert_max_num_queries(12):
        page = client.get("/groups/")
    assert "A group of one cannot be tested" in page.text
    assert "Fellow scored above Student" in page.text
    assert "NaN" not in page.text
    for panel in page.context["panels"]:
        assert go.Figure(layout=panel["figure"]["layout"]).layout.xaxis.ticktext[-1] == "AI"


def test_reports_are_for_educators(cohort, learner, client):
    assert client.get("/groups/").url.startswith("/sign-in/")
    for path in ("/groups/", "/api/v1/reports/groups/", "/library/", "/people/"):
        assert signed_in(learner).get(path).status_code == 403
    assert signed_in(learner).post("/groups/demo/").status_code == 403


def test_the_model_card_states_its_rhonchi_and_never_shows_another_models_figures(client, settings, tmp_path):
    page = client.get("/model/").text
    assert "19 recordings of 10 patients" in page
    assert "ICBHI 2017" in page
    (tmp_path / "m.safetensors").write_bytes(settings.AUSCULT_MODEL.read_bytes())
    (tmp_path / "m.json").write_text('{"model": "another", "datasets": {}}')
    settings.AUSCULT_MODEL = tmp_path / "m.safetensors"
    assert "has not been evaluated" in client.get("/model/").text
