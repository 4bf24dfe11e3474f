from collections import Counter
from datetime import timedelta
from random import Random

import pytest
from django.urls import reverse
from django.utils import timezone

from classifier.evidence import Evidence
from classifier.findings import Event, Finding
from quizzes.attempts import drawing
from quizzes.attempts.models import Attempt
from quizzes.course import path, pointing, standing, starting
from quizzes.course.models import Pointing
from quizzes.course.units import PLACEMENT, UNITS
from quizzes.sounds.models import Recording
from tests import factories
from tests.factories import post, signed_in

MARKS = [Event(1, 2, Finding.CRACKLES), Event(2.5, 4, Finding.NORMAL), Event(5, 6, Finding.CRACKLES)]


def take(learner, unit, right=99, seconds=3):
    attempt = starting.start_unit(learner=learner, unit=UNITS.get(unit, PLACEMENT))
    return factories.finish(attempt, lambda question: question.number <= right, seconds=seconds)


def onward(learner):
    return signed_in(learner).get("/course/continue/").url


@pytest.fixture
def marked(library):
    return factories.clips(12, ["crackles"], evidence=Evidence.MARKED, events=[one.as_dict() for one in MARKS])


def test_continue_leads_a_visitor_through_every_unit(library, client):
    assert "Start the course" in client.get("/").text
    for unit in UNITS.values():
        page = client.get("/course/continue/").url
        assert page == f"/course/units/{unit.key}/"
        assert unit.title in client.get(page).text
        quiz = client.post(page, {"level": "student"}).url
        assert client.get("/course/continue/").url == quiz
        attempt = factories.finish(Attempt.objects.latest("started_at"), seconds=3)
        assert attempt.questions.count() == unit.length
        assert "You have passed this unit" in client.get(f"{quiz}result/").text
    assert "You have finished the course" in client.get("/course/").text


def test_with_an_empty_library_no_course_is_offered(db, client):
    assert "Start the course" not in client.get("/").text
    assert "opens when the library" in client.get("/course/units/crackles/", follow=True).text


def test_unplayed_answers_pass_nothing_and_two_tries_lead_on(library, learner):
    take(learner, "crackles", seconds=None)
    assert onward(learner).endswith("/crackles/")
    take(learner, "crackles", seconds=None)
    assert onward(learner).endswith("/wheezes/")
    assert standing.of(learner.pk).stops[0].state == "tried"


def test_a_pair_that_keeps_being_confused_brings_its_drill(library, learner):
    attempt = starting.start_unit(learner=learner, unit=UNITS["crackles"])
    for question in attempt.questions.all():
        choice = "normal" if question.label == "crackles" else "crackles"
        post(signed_in(learner), f"questions/{question.pk}/answer/", {"choice": choice, "seconds": 3})
    assert onward(learner) == reverse("drill", args=["normal", "crackles"])


@pytest.mark.parametrize(("right", "due"), [(12, "faint-crackles"), (8, "rhonchi"), (7, "crackles")])
def test_a_placement_skips_ahead_once(library, right, due):
    resident = factories.member("resident", "resident")
    assert onward(resident) == "/course/units/placement/"
    take(resident, "placement", right)
    assert standing.of(resident.pk).due.key == due
    assert signed_in(resident).post("/course/units/placement/").url == "/course/"


def test_clips_fade_from_clear_to_subtle():
    pools = {label: [drawing.Candidate(f"{label}{n}", f"{label}{n}", n) for n in range(100)] for label in "ab"}
    clips = starting.fading(pools, 6, (0, 1), drawing.new_to([]), Random(0))
    assert [one.difficulty for one in clips] == pytest.approx([0, 20, 40, 60, 80, 100], abs=2)


def test_a_unit_never_asks_about_its_examples(library, learner):
    shown = {clip.pk for clip in starting.examples(UNITS["crackles"], "sprsound")}
    assert len(shown) == 2
    assert not shown & set(take(learner, "crackles").questions.values_list("clip", flat=True))


@pytest.mark.parametrize(
    ("taps", "outcomes", "right"),
    [
        ([1.2, 6.4], ["hit", "hit"], True),
        ([1.2, 7, 7.5], ["hit", "unmarked", "unmarked"], True),
        ([1.2, 3.5], ["hit", "miss"], False),
        ([2.7], ["unmarked"], False),
        ([], [], False),
    ],
)
def test_taps_are_scored_against_the_marks(taps, outcomes, right):
    score = pointing.score("crackles", MARKS, taps)
    assert (score.taps, score.right) == (outcomes, right)


def test_a_clip_that_is_marked_throughout_is_not_pointed_to():
    assert not pointing.can_be_asked("wheezes", [Event(0, 3, Finding.WHEEZES), Event(4, 7, Finding.WHEEZES)])


def test_pointing_follows_the_checks_and_hides_the_marks_until_it_is_answered(marked, learner):
    take(learner, "crackles")
    client, (first, second) = signed_in(learner), Pointing.objects.all()
    assert onward(learner) == f"/course/point/{first.pk}/"
    assert "/clips/" not in client.get(onward(learner)).text
    route = f"pointings/{first.pk}/answer/"
    assert client.get(f"/api/v1/{route}").status_code == 404
    assert post(client, route, {"taps": [1, 2, 3, 4]}).json()["code"] == "too_many_taps"
    assert post(client, route, {"taps": [9]}).status_code == 400
    assert post(client, route, {"taps": [5.5, 1.5]}).json()["found"] == [True, True]
    assert post(client, route, {"taps": []}).json()["taps"] == [1.5, 5.5]
    Recording.objects.filter(clip=second.clip).update(reserved=True)
    assert client.get(f"/api/v1/pointings/{second.pk}/audio/").status_code == 404
    assert onward(learner).endswith("/wheezes/")


def test_an_educator_sees_places_only_while_the_course_is_set(library, cohort, educator):
    ada, teacher, page = factories.seated(cohort, "ada"), signed_in(educator), f"/cohorts/{cohort.pk}/course/"
    cohort.seats.create(name="Ben")
    take(ada, "crackles")
    assert "Ada" not in teacher.get(page).text
    assert "can see how far" not in signed_in(ada).get("/assessments/").text
    shown = teacher.post(page, follow=True).text
    assert "At “Normal or wheezes”" in shown
    assert "Has not joined" in shown
    assert "can see how far" in signed_in(ada).get("/assessments/").text
    assert "Ada" not in teacher.post(page, {"withdraw": ""}, follow=True).text


def test_only_a_revealed_question_can_be_reviewed(library, learner, cohort):
    done = factories.quiz(learner, right=10)
    assert 'data-reviewed="12"' in signed_in(learner).get(f"/quiz/{done.pk}/?question=12").text
    assert signed_in(learner).get(f"/quiz/{done.pk}/?question=x").url.endswith("/result/")
    ada = factories.seated(cohort, "ada")
    withheld = factories.sit(
        factories.assessment(cohort, feedback="closed", closes_at=timezone.now() + timedelta(1)), ada
    )
    assert signed_in(ada).get(f"/quiz/{withheld.pk}/?question=1").url.endswith("/result/")


def test_naming_one_sound_throughout_passes_no_unit():
    for unit in (*UNITS.values(), PLACEMENT):
        pools = {label: [drawing.Candidate(f"{label} {n}", label) for n in range(30)] for label in unit.options}
        for seed in range(20):
            clips = starting.fading(pools, unit.length, unit.fade, drawing.new_to([]), Random(seed))
            assert max(Counter(one.patient for one in clips).values()) < unit.to_pass


def test_a_case_follows_the_four_sounds(library, monkeypatch):
    monkeypatch.setattr(path, "next_case_url", lambda learner: "/cases/next/")
    resident = factories.member("resident", "resident")
    take(resident, "placement")
    assert onward(resident) == "/cases/next/"
