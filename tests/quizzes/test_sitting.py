"""Nobody loses an answer, and nobody learns one early."""

import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from quizzes.assessments import grading
from quizzes.attempts import results
from quizzes.attempts.models import Answer, Attempt
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import post, signed_in

pytestmark = pytest.mark.django_db


class Sitter:
    def __init__(self, cohort, **rules):
        self.assessment, self.learner = factories.assessment(cohort, **rules), factories.seated(cohort, "ada")
        self.client = signed_in(self.learner)

    def start(self):
        return post(self.client, f"assessments/{self.assessment.pk}/attempts/").json()

    @property
    def attempt(self):
        return Attempt.objects.latest("started_at")

    def question(self, number):
        return self.attempt.questions.get(number=number)

    def answer(self, number):
        question = self.question(number)
        return post(self.client, f"questions/{question.pk}/answer/", {"choice": question.label})

    def get(self, path, **headers):
        return self.client.get(f"/api/v1/{path}", headers=headers)

    @property
    def standing(self):
        return grading.standings(self.assessment)[0]


def test_when_time_runs_out_what_arrived_is_graded(cohort, clock):
    ada = Sitter(cohort, minutes=5, pass_mark=75)
    started = ada.start()
    for number in range(1, 10):
        ada.answer(number)
    clock(minutes=6)
    assert ada.answer(10).json()["code"] == "time_up"
    assert ada.answer(9).status_code == 200  # its reply had been lost
    assert ada.get(f"attempts/{started['id']}/").json()["result"]["overall"]["learner"] == {
        "right": 9,
        "total": 12,
        "accuracy": 0.75,
    }
    assert (ada.standing.status, ada.standing.passed, Answer.objects.count()) == ("Out of time", True, 9)


def test_starting_again_resumes_and_never_resets_the_timer(cohort, clock):
    ada = Sitter(cohort, minutes=5, attempts=2)
    first = ada.start()
    clock(minutes=2)
    again = ada.start()
    assert (again["id"], Attempt.objects.count()) == (first["id"], 1)
    assert again["seconds_left"] == pytest.approx(180, abs=30)


def test_attempts_are_limited_and_the_best_is_the_grade(cohort):
    ada = Sitter(cohort, attempts=2)
    for right in (8, 3):
        factories.sit(ada.assessment, ada.learner, lambda question, right=right: question.number <= right)
    assert ada.start()["code"] == "no_attempts_left"
    assert ada.standing.best.right == 8


def test_the_window_and_extra_time(cohort, educator, clock):
    now = timezone.now()
    ada = Sitter(cohort, opens_at=now + timedelta(hours=1), closes_at=now + timedelta(hours=2), minutes=30)
    assert ada.start()["code"] == "scheduled"
    clock(minutes=110)
    assert ada.start()["seconds_left"] == pytest.approx(600, abs=30)
    clock(minutes=11)
    assert (ada.answer(1).json()["code"], ada.start()["code"]) == ("time_up", "closed")
    result = results.result_of(Attempt.objects.get())
    assert (result.overall.learner.total, sum(one.learner.total for one in result.classes)) == (12, 0)
    signed_in(educator).post(
        f"/assessments/{ada.assessment.pk}/extra-time/", {"seat": cohort.seats.get().pk, "minutes": 15}
    )
    assert ada.answer(1).status_code == 201


def test_a_learner_is_shown_their_own_closing_time_and_limit(cohort, educator):
    ada = Sitter(cohort, closes_at=datetime(2099, 1, 5, 9, tzinfo=UTC), minutes=30)
    ada.assessment.extra_times.create(seat=cohort.seats.get(), minutes=15)
    assert "2099, 09:15 UTC · 45 min" in ada.client.get("/assessments/").text
    assert "2099, 09:00 UTC · 30 min" in signed_in(educator).get(f"/assessments/{ada.assessment.pk}/").text


def test_a_clip_relabelled_after_publishing_is_pointed_out_to_both(cohort, educator):
    ada = Sitter(cohort, feedback="each")
    ada.start()
    assert ada.answer(1).json()["feedback"]["other_label"] == ""
    question, page = ada.question(2), f"/assessments/{ada.assessment.pk}/clips/"
    assert "Library:" not in signed_in(educator).get(page).text
    Clip.objects.filter(pk=question.clip_id).update(label=(other := factories.wrong(question.label)), detail=other)
    feedback = ada.answer(2).json()["feedback"]
    assert (feedback["correct"], feedback["other_label"]) == (
        True,
        f"You are graded against {question.label}, but the library's label and marks say {other}.",
    )
    assert f"Library: {other}" in signed_in(educator).get(page).text


def test_range_requests_and_repeats_are_one_play_and_a_reload_keeps_the_count(cohort, clock):
    ada = Sitter(cohort, plays=2)
    path = f"questions/{ada.start()['questions'][0]['id']}"
    for header in ("bytes=0-1", "bytes=0-", "bytes=500-"):
        assert ada.get(f"{path}/audio/", Range=header).status_code == 206
    assert ada.start()["questions"][0]["plays"] == 0
    assert [
        post(ada.client, f"{path}/plays/", {"plays": count}, "put").json().get("plays") for count in (1, 1, 2, 1, 3)
    ] == [1, 1, 2, 2, None]
    assert ada.start()["questions"][0]["plays"] == 2
    assert ada.get(f"{path}/audio/").status_code == 200
    clock(minutes=3)
    assert ada.get(f"{path}/audio/").json()["code"] == "no_plays_left"


def everything_ada_can_see(ada):
    question, client = ada.question(1), ada.client
    paths = ["/", "/progress/", "/assessments/", f"/quiz/{ada.attempt.pk}/result/", "/api/v1/assessments/"]
    paths += [f"/api/v1/attempts/{ada.attempt.pk}/", f"/api/v1/clips/{question.clip_id}/"]
    paths += [f"/api/v1/questions/{question.pk}/{part}/" for part in ("answer", "spectrogram")]
    seen = [client.get(path, follow=True).text for path in paths]
    with zipfile.ZipFile(io.BytesIO(b"".join(client.get("/account/data/").streaming_content))) as archive:
        return seen + [archive.read(name).decode() for name in archive.namelist()]


@pytest.mark.parametrize(("feedback", "answered"), [("end", 11), ("closed", 11), ("closed", 12)])
def test_withheld_feedback_leaves_no_trace_of_right_or_wrong(cohort, clock, monkeypatch, feedback, answered):
    monkeypatch.setattr("django.middleware.csrf._mask_cipher_secret", lambda secret: secret * 2)
    ada = Sitter(cohort, feedback=feedback, pass_mark=50, closes_at=timezone.now() + timedelta(hours=1))
    ada.start()
    for number in range(1, answered + 1):
        assert ada.answer(number).json()["feedback"] is None
    frozen = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: frozen)
    all_right = everything_ada_can_see(ada)
    for question in ada.attempt.questions.all():
        ada.attempt.questions.filter(pk=question.pk).update(label=factories.wrong(question.label))
    assert everything_ada_can_see(ada) == all_right

    frozen += timedelta(hours=2)
    assert "0 of 12 right" in ada.client.get("/assessments/").text
    assert ada.get(f"questions/{ada.question(1).pk}/answer/").json()["feedback"]["correct"] is False
    assert ada.get(f"questions/{ada.question(1).pk}/spectrogram/").status_code == 200


def test_feedback_after_closing_waits_for_a_classmates_extra_time(cohort, educator, clock):
    ada = Sitter(cohort, feedback="closed", closes_at=timezone.now() + timedelta(hours=1))
    factories.sit(ada.assessment, ada.learner)
    seat = factories.seated(cohort, "ben").seats.get()
    signed_in(educator).post(f"/assessments/{ada.assessment.pk}/extra-time/", {"seat": seat.pk, "minutes": 30})
    clock(minutes=70)
    assert not ada.attempt.result_shown
    clock(minutes=21)
    assert ada.attempt.result_shown


def test_the_educator_has_the_last_word_on_the_level(cohort):
    ada = Sitter(cohort)
    cohort.seats.update(level="resident")
    assert ada.start()["level"] == "resident"


def test_second_looks_come_in_order_show_no_reference_and_leave_the_unaided_answer(cohort):
    ada = Sitter(cohort, aids=["picture", "ai"], feedback="each")
    ada.start()
    question = ada.question(1)
    other = factories.wrong(question.label)

    def look(aid, choice):
        return post(ada.client, f"questions/{question.pk}/second-look/", {"aid": aid, "choice": choice}).json()

    assert look("picture", other)["code"] == "not_due"
    reply = ada.answer(1).json()
    assert (reply["feedback"], reply["look"]["aid"], reply["look"]["opinion"]) == (None, "picture", None)
    assert reply["look"]["picture"].keys() == {"audio", "spectrogram", "seconds", "top_hz", "waveform"}
    assert look("ai", other)["code"] == "not_due"
    reply = look("picture", other)
    assert (reply["feedback"], reply["look"]["opinion"]["label"]) == (None, question.label)
    assert look("picture", question.label)["code"] == "already_answered"
    assert look("ai", other)["feedback"]["correct"]
    assert Answer.objects.values_list("choice", "second_looks").get() == (
        question.label,
        {"picture": other, "ai": other},
    )
