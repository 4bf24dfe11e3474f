import pytest
from django.test import Client

from quizzes.attempts import starting
from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.people.models import User
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import AUDIO, post, signed_in, wrong

pytestmark = pytest.mark.django_db


@pytest.fixture
def attempt(library, learner, client):
    client.force_login(learner)
    return starting.start_quiz(learner=learner)


def send(client, question, choice, **more):
    return post(client, f"questions/{question.pk}/answer/", {"choice": choice, **more})


def test_a_visitor_starts_as_a_guest_with_twenty_questions(library, client):
    started = post(client, "attempts/", {"level": "fellow"})
    assert started.status_code == 201
    assert len(started.json()["questions"]) == 20
    assert not User.objects.get().has_account
    assert client.get(f"/api/v1/attempts/{started.json()['id']}/").json()["level"] == "fellow"


@pytest.mark.parametrize(
    ("wish", "code"),
    [
        ({}, "level_needed"),
        ({"level": "dean"}, "invalid"),
        ({"level": "student", "length": 0}, "invalid"),
        ({"level": "student", "length": 60}, "too_few_clips"),
        ({"level": "student", "dataset": "kauh"}, "unknown_dataset"),
    ],
)
def test_a_refused_start_says_why_and_leaves_no_guest(library, client, wish, code):
    assert post(client, "attempts/", wish).json()["code"] == code
    assert not User.objects.exists()


def test_an_empty_library_is_explained_on_the_page(client):
    assert "no clips yet" in client.post("/quiz/", {"level": "student"}, follow=True).text


def test_a_quiz_keeps_to_one_data_set_and_to_open_clips_of_full_length(library, learner):
    factories.clips(20, dataset="simulator")
    factories.clips(20, reserved=True)
    factories.clips(20, retired=True)
    factories.clips(20, seconds=6)
    assert {question.clip for question in starting.start_quiz(learner=learner).questions.all()} <= set(library)


def test_nothing_tells_questions_apart_before_they_are_answered(attempt, client):
    listed = client.get(f"/api/v1/attempts/{attempt.pk}/").json()
    assert listed["result"] is None
    for one in listed["questions"]:
        audio = f"/api/v1/questions/{one['id']}/audio/"
        blank = {"plays": 0, "answered": False, "done": False, "correct": None}
        assert one == {"id": one["id"], "number": one["number"], "audio": audio, **blank}
        assert client.get(f"/api/v1/questions/{one['id']}/spectrogram/").status_code == 404
        assert client.get(f"/api/v1/questions/{one['id']}/answer/").status_code == 404
    assert len({str(client.get(one["audio"]).headers) for one in listed["questions"]}) == 1


def test_the_reference_grades_and_the_ai_is_shown_as_wrong(attempt, client):
    question = attempt.questions.first()
    label = question.clip.label
    question.clip.predictions.update(label=wrong(label))
    feedback = send(client, question, label).json()["feedback"]
    assert (feedback["correct"], feedback["ai_correct"], feedback["contrast"]) == (True, False, None)
    assert (feedback["clip"]["age_band"], feedback["clip"]["dataset"]["origin"]) == ("1–5 years", "patient")


def test_a_miss_is_contrasted_with_the_clearest_clip_outside_the_quiz(attempt, library, client):
    question = attempt.questions.first()
    choice = wrong(question.clip.label)
    factories.clip(choice, prior=-9, reserved=True)
    factories.clip(choice, prior=-9, dataset="simulator")
    clearest = factories.clip(choice, prior=-1)
    Clip.objects.filter(questions__attempt=attempt).update(prior=-5)
    assert send(client, question, choice).json()["feedback"]["contrast"]["id"] == clearest.pk


def test_an_answer_is_stored_once(attempt, client):
    question = attempt.questions.first()
    first, again, changed = (send(client, question, choice) for choice in ("normal", "normal", "rhonchi"))
    assert [one.status_code for one in (first, again, changed)] == [201, 200, 409]
    assert first.json() == again.json()
    assert Answer.objects.get().choice == "normal"
    assert Question.objects.get(pk=question.pk).clip.first_answers == 1


def test_only_a_clip_that_this_learner_has_answered_is_a_repeat(library, learner, outsider):
    def repeated(who, clip):
        attempt = Attempt(learner=who, kind="quiz", level=who.level, dataset="sprsound", options=["normal"])
        question = starting.store(attempt, [starting.Asked(clip.pk, clip.label, clip.prediction_id)]).questions.get()
        return send(signed_in(who), question, "normal").json()["feedback"]["repeated"]

    one, another = library[:2]
    turns = [(outsider, one), (learner, another), (learner, one), (learner, one)]
    assert [repeated(*turn) for turn in turns] == [False, False, False, True]
    assert Clip.objects.get(pk=one.pk).first_answers == 2


@pytest.mark.parametrize(
    "body", [{"choice": "stridor"}, {"choice": None}, {"seconds": -1}, {"seconds": "NaN"}, {"output": "x"}]
)
def test_a_malformed_answer_is_refused(attempt, client, body):
    response = post(client, f"questions/{attempt.questions.first().pk}/answer/", {"choice": "normal"} | body)
    assert (response.status_code, list(response.json()["details"])) == (400, list(body))
    assert not Answer.objects.exists()


def test_an_answer_keeps_the_level_label_and_prediction_of_its_time(attempt, learner, client):
    question = attempt.questions.first()
    clip = question.clip
    before = send(client, question, clip.label, output="speaker", confidence="certain", seconds=4.2).json()["feedback"]
    post(client, "attempts/", {"level": "fellow"})
    clip.label, clip.prediction = wrong(clip.label), factories.prediction(clip, wrong(clip.label), "newer")
    clip.save()
    after = client.get(f"/api/v1/questions/{question.pk}/answer/").json()["feedback"]
    assert (after["correct"], after["label"], after["ai_correct"]) == (True, before["label"], True)
    assert after["clip"]["prediction"]["model_version"] == "test"
    assert Answer.objects.values_list("question__attempt__level", "output", "confidence", "seconds").get() == (
        "student",
        "speaker",
        "certain",
        4.2,
    )


def test_the_result_has_a_grade_the_classes_the_ai_and_the_misses(library, learner):
    attempt, client = factories.quiz(learner, right=14), signed_in(learner)
    result = client.get(f"/api/v1/attempts/{attempt.pk}/").json()["result"]
    assert result["grade"] == "B"
    assert (result["overall"]["learner"]["accuracy"], result["overall"]["ai"]["accuracy"]) == (0.7, 1)
    assert sum(one["learner"]["right"] for one in result["classes"]) == 14
    page = client.get(f"/quiz/{attempt.pk}/", follow=True).text
    assert "14 of 20 right" in page
    assert page.count("You said") == 6


def test_an_unfinished_quiz_has_no_result_and_is_offered_again(attempt, client):
    send(client, attempt.questions.first(), "normal")
    assert client.get(f"/quiz/{attempt.pk}/result/").url == f"/quiz/{attempt.pk}/"
    assert "1 of 20 answered" in client.get("/").text


def test_nobody_else_can_open_or_answer_it(attempt, outsider, educator):
    question = attempt.questions.first()
    for client, refusal in ((signed_in(outsider), 404), (signed_in(educator), 404), (Client(), 403)):
        assert client.get(f"/api/v1/attempts/{attempt.pk}/").status_code == refusal
        assert client.get(f"/api/v1/questions/{question.pk}/audio/").status_code == refusal
        assert send(client, question, "normal").status_code == refusal


def test_another_site_cannot_answer_or_start(attempt, learner):
    client = Client(enforce_csrf_checks=True)
    assert client.post("/api/v1/attempts/", {"level": "student"}).status_code == 415
    client.force_login(learner)
    assert send(client, attempt.questions.first(), "normal").status_code == 403
    assert Attempt.objects.count() == 1


@pytest.mark.parametrize(
    ("header", "first", "last"),
    [
        ("bytes=0-1", 0, 1),
        ("bytes=0-", 0, 999),
        ("bytes=-10", 990, 999),
        ("bytes=500-5000", 500, 999),
        ("bytes=999-999", 999, 999),
    ],
)
def test_a_range_gets_exactly_its_bytes(attempt, client, header, first, last):
    response = client.get(
        f"/api/v1/questions/{attempt.questions.first().pk}/audio/", headers={"Range": header, "Accept": "audio/*"}
    )
    assert (response.status_code, response["Content-Range"]) == (206, f"bytes {first}-{last}/1000")
    assert response.getvalue() == AUDIO[first : last + 1]
    assert int(response["Content-Length"]) == last + 1 - first


@pytest.mark.parametrize(
    ("header", "status"), [("bytes=1000-", 416), ("bytes=-0", 416), ("bytes=9-2", 200), ("pages=1", 200)]
)
def test_other_ranges(attempt, client, header, status):
    assert (
        client.get(f"/api/v1/questions/{attempt.questions.first().pk}/audio/", headers={"Range": header}).status_code
        == status
    )


def test_speaker_mode_has_its_own_audio(attempt, client):
    assert (
        client.get(f"/api/v1/questions/{attempt.questions.first().pk}/audio/?output=speaker").getvalue() == AUDIO[::-1]
    )
