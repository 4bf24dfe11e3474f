import re

import pytest
from django.test import Client

from quizzes.attempts.models import Answer, Attempt
from quizzes.live.models import Room, Vote
from quizzes.people import accounts
from quizzes.people.models import User
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import LABELS, post, signed_in, wrong

pytestmark = pytest.mark.django_db


class Session:
    def __init__(self, educator, **form):
        self.host = signed_in(educator)
        self.host.post("/rooms/", {"title": "Lecture", "dataset": "sprsound", "sound": "speakers", "count": 2} | form)
        self.room = Room.objects.earliest("-created_at")

    def phone(self, client=None):
        (client := client or Client()).get(f"/live/{self.room.code}/")
        return client

    @property
    def state(self):
        return Client().get(f"/api/v1/live/{self.room.pk}/state/").json()

    @property
    def label(self):
        return self.room.rounds.get(pk=self.state["round"]).label

    def step(self, action="next", version=None):
        body = {"action": action, "version": version or self.state["version"]}
        return post(self.host, f"live/{self.room.pk}/screen/", body).json()

    def vote(self, phone, choice, ballot=1):
        return post(
            phone, f"live-rounds/{self.state['round']}/vote/", {"choice": choice, "ballot": ballot}, "put"
        ).json()


@pytest.fixture
def session(library, educator):
    return Session(educator)


def test_a_class_votes_discusses_and_meets_the_ai(session):
    phones = [session.phone() for _ in range(3)]
    session.step()
    right, other = session.label, wrong(session.label)
    for phone, choice in zip(phones, (right, other, other), strict=True):
        session.vote(phone, choice)
    assert session.step()["splits"] == [dict.fromkeys(LABELS, 0) | {right: 1, other: 2}]
    session.step("again")
    session.vote(phones[1], right, 2)  # the other two keep their answers
    session.step()
    shown = session.step()
    assert [one[right] for one in shown["splits"]] == [1, 2]
    assert (shown["voted_again"], shown["votes"]) == (1, 3)
    assert (shown["label"], shown["room_says"], shown["sound"]["label"]) == (right, right, right)
    for _ in range(4):  # nobody votes on the second clip
        session.step()
    assert (session.state["phase"], session.state["score"]) == ("ended", {"clips": 1, "room": 1, "ai": 1})
    assert "33%" in session.host.get(f"/rooms/{session.room.pk}/").text
    assert session.step("another")["number"] == 3
    assert (User.objects.count(), Attempt.objects.count(), Answer.objects.count()) == (1, 0, 0)


def test_no_phone_and_no_projector_is_told_anything_before_the_reveal(session):
    phone, planned = session.phone(), session.room.rounds.last().pk
    for _ in range(2):
        screen, asked = session.step(), session.state["round"]
        assert set(session.state) == {"version", "phase", "round", "number", "ballot"}
        assert not {"label", "sound", "score"} & screen.keys()
        assert bool(screen["splits"]) == (screen["phase"] == "split")
        assert phone.get(f"/api/v1/live-rounds/{asked}/audio/").status_code == 200
        for hidden in (f"{asked}/", f"{asked}/spectrogram/", f"{planned}/audio/"):
            assert phone.get(f"/api/v1/live-rounds/{hidden}").status_code == 404
        page = phone.get(f"/live/{session.room.code}/").text
        assert len({len(re.findall(label, page)) for label in LABELS}) == 1
    session.step()
    assert phone.get(f"/api/v1/live-rounds/{asked}/spectrogram/").status_code == 200


def test_each_vote_counts_once_and_a_delayed_one_until_the_reveal(session):
    early, delayed, asleep = (session.phone() for _ in range(3))
    session.step()
    assert [session.vote(early, one)["choice"] for one in ("normal", "normal", "wheezes")] == [
        "normal",
        "normal",
        "wheezes",
    ]
    assert '/1": "wheezes"' in early.get(f"/live/{session.room.code}/").text  # a reload keeps the voter and the vote
    assert session.vote(early, "normal", 2)["code"] == "not_open"
    session.step()
    assert (session.vote(early, "rhonchi"), session.vote(delayed, "crackles")) == (
        {"choice": "wheezes"},
        {"choice": "crackles"},
    )
    assert session.step()["room_says"] == ""
    assert (session.vote(delayed, "crackles")["choice"], session.vote(asleep, "normal")["code"]) == (
        "crackles",
        "revealed",
    )
    assert session.vote(Client(), "normal")["code"] == "permission_denied"
    assert Vote.objects.count() == 2


def test_a_repeated_step_is_taken_once(session):
    version = session.state["version"]
    assert [session.step(version=version)["phase"] for _ in range(2)] == ["voting", "voting"]


def test_votes_are_anonymous_even_from_an_account_and_across_sessions(session, educator, learner):
    phone = signed_in(learner)
    for one in (session, Session(educator)):
        one.phone(phone)
        one.step()
        one.vote(phone, "normal")
    assert [vote.learner for vote in Vote.objects.all()] == [None, None]
    assert len({vote.voter for vote in Vote.objects.all()}) == 2


def test_a_cohorts_session_is_by_name_and_follows_its_learner(library, educator, cohort, learner):
    session, phone = Session(educator, cohort=cohort.pk), Client()
    joining = phone.get(f"/live/{session.room.code}/")["Location"]
    assert "You vote as Ada" in phone.post(joining, {"name": "Ada", "level": "student"}, follow=True).text
    session.step()
    assert session.vote(signed_in(learner), "normal")["code"] == "permission_denied"
    session.vote(phone, session.label)
    accounts.absorb(guest=cohort.seats.get().learner, into=learner, with_seats=True)
    session.vote(signed_in(learner), session.label)
    session.step()
    session.step()
    assert "<th>Ada</th><td>1 of 1" in session.host.get(f"/rooms/{session.room.pk}/").text
    accounts.delete_account(user=learner)
    assert not Vote.objects.exists()


def test_a_clip_picked_on_the_spot_comes_next_and_an_exams_clip_never(session):
    session.step()
    picked, kept = factories.clip("rhonchi"), factories.clip("rhonchi", reserved=True)
    answers = [session.host.post(f"/rooms/{session.room.pk}/pick/", {"next": one.pk}) for one in (picked, kept)]
    assert [one.status_code for one in answers] == [302, 404]
    Clip.objects.filter(pk=session.room.rounds.last().clip_id).update(retired=True)
    for _ in range(3):
        screen = session.step()
    assert (session.room.rounds.get(pk=screen["round"]).clip, screen["left"]) == (picked, 0)


def test_a_phones_poll_is_one_query(session, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert session.state["phase"] == "lobby"


def test_too_many_clips_and_a_wrong_code_get_words(session):
    form = {"title": "Long", "dataset": "sprsound", "sound": "speakers", "count": 60}
    assert "too few clips" in session.host.post("/rooms/", form).text
    assert Room.objects.count() == 1
    assert "No live session has that code" in Client().get("/live/NOPE/").text
