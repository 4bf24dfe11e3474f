"""The right person gets the grade."""

import pytest
from django.test import Client

from quizzes.assessments import grading
from quizzes.cohorts import duplicates, enrolling
from quizzes.cohorts.rosters import read_roster
from tests import factories
from tests.factories import PASSWORD, signed_in

pytestmark = pytest.mark.django_db
ROSTER = (
    b"name,email,id\nZoe Adams,zoe@example.edu,00123\nBen O'Neil,o'neil@example.edu,00124\nBen O'Neil,b2@example.edu,9"
)


@pytest.fixture
def link(cohort):
    enrolling.enrol(cohort=cohort, roster=read_roster(ROSTER, {}))
    return f"/join/{cohort.code}/"


def join(link, name, known_as="", client=None, **more):
    client = client or Client()
    client.post(link, {"name": name, "known_as": known_as, "level": "student", **more})
    return client


def who(client):
    return client.session.get("_auth_user_id")


def test_the_next_person_is_asked_who_they_are(cohort, link):
    made, computer = factories.assessment(cohort, 1), join(link, "Zoe", "00123")
    zoe = who(computer)
    factories.sit(made, cohort.seats.get(learner=zoe).learner)
    page = computer.get(link)
    assert ("last used by <b>Zoe Adams" in page.text, "of 4" in page.text) == (True, False)
    assert (computer.post(link, {"who": "me"}).url, who(computer)) == ("/assessments/", zoe)
    assert "Your name" in computer.post(link, {"who": "other"}, follow=True).text
    assert "4 of 4" not in join(link, "Ben", "00124", computer).get("/assessments/").text
    assert {row.seat.student_id: row.percent for row in grading.standings(made)} == {
        "00123": 100,
        "00124": None,
        "9": None,
    }


def test_a_form_left_open_does_not_make_the_next_person_the_last(cohort, link):
    zoe = who(computer := join(link, "Zoe Adams", "00123"))
    assert who(join(link, "Ben", "00124", computer)) not in (None, zoe)


def test_another_cohorts_link_asks_too(cohort, link, educator):
    zoe, other = who(computer := join(link, "Zoe", "00123")), f"/join/{educator.cohorts.create(name='B').code}/"
    assert "Who is there" in computer.get(other).text
    assert 'value="Zoe Adams"' in computer.post(other, {"who": "me"}).text
    assert who(join(other, "Zoe A", "", computer, who="confirmed")) == zoe


def test_a_study_asks_too(educator):
    study, computer = educator.cohorts.create(name="Study", consent="Agree?"), Client()
    for _ in range(2):
        computer.post(link := f"/join/{study.code}/", {"level": "student", "agree": "on"})
        assert "Someone has taken part" in computer.post(link, {"level": "fellow", "agree": "on"}).text
        computer.post(link, {"who": "other"})
    assert study.seats.count() == 2


def without_reply(client, link, fields):
    """The form arrives, and the browser keeps the cookies that it had."""
    client.get(link)
    sender = Client()
    sender.cookies.load({name: one.value for name, one in client.cookies.items()})
    assert sender.post(link, fields).status_code == 302
    return who(sender)


@pytest.mark.parametrize(
    ("consent", "fields"),
    [
        ("", {"name": "Zoe", "known_as": "zoe@example.edu"}),
        ("", {"name": "Zoe"}),
        ("Agree?", {"agree": "on"}),
    ],
)
def test_joining_again_after_a_lost_reply_gives_the_same_seat(educator, consent, fields):
    cohort, phone = educator.cohorts.create(name="Hall", consent=consent), Client()
    link, fields = f"/join/{cohort.code}/", fields | {"level": "student"}
    first = without_reply(phone, link, fields)
    assert phone.post(link, fields).url == "/assessments/"
    assert who(phone) == first == str(cohort.seats.get().learner_id)


@pytest.mark.parametrize("who_else", ["another browser", "another name", "much later", "after handing over"])
def test_a_lost_reply_opens_the_seat_to_nobody_else(link, clock, who_else):
    fields, computer = {"name": "Zoe", "known_as": "00123", "level": "student"}, Client()
    without_reply(computer, link, fields)
    if who_else == "another browser":
        (computer := Client()).get(link)
    elif who_else == "another name":
        fields["name"] = "Ben"
    elif who_else == "much later":
        clock(minutes=16)
    else:
        computer.post(link, fields)
        computer.post("/hand-over/", follow=True)
    assert "Someone has joined with that email or ID" in computer.post(link, fields).text
    assert who(computer) is None


def test_an_account_left_signed_in_does_not_take_anothers_personal_link(cohort, link, learner):
    seat, computer = cohort.seats.get(name="Zoe Adams"), signed_in(learner)
    for fields in ({"level": "student"}, {"who": "other"}, {"level": "student"}):
        assert not learner.seats.exists()
        computer.post(f"/seat/{seat.token}/", fields)
    assert cohort.seats.get(pk=seat.pk).learner.name == "Zoe Adams"


def test_handing_over_is_one_tap_and_keeps_the_code_from_those_who_never_had_it(cohort, link):
    computer = join(link, "Zoe", "00123")
    page = computer.get("/assessments/")
    assert ("Finish and hand over" in page.text, "no-store" in page["Cache-Control"]) == (True, True)
    assert f"/seat/{cohort.seats.get(name='Zoe Adams').token}/" in page.text
    assert (computer.post("/hand-over/").url, who(computer)) == (link, None)
    computer.post(f"/seat/{cohort.seats.get(student_id='9').token}/", {"level": "student"})
    assert computer.post("/hand-over/").url == "/join/"


def test_a_curly_apostrophe_is_an_apostrophe(cohort, link):
    phone = join(link, "Ben", "O’Neil@example.edu\u200b ")
    assert cohort.seats.get(learner=who(phone)).student_id == "00124"
    phone.post("/sign-up/", {"name": "Ben", "email": "o’neil@example.edu", "password": PASSWORD})
    for typed in ("o'neil@example.edu", "o’neil@example.edu"):
        assert Client().post("/sign-in/", {"username": typed, "password": PASSWORD}).status_code == 302


@pytest.mark.parametrize(
    ("name", "known_as"),
    [("adams, ZOË", ""), ("Z", "123"), ("Z", "zoe@exmaple.edu"), ("Zoe Adms", ""), ("Zoe M. Adams", "")],
)
def test_a_likely_duplicate_is_one_click_from_merging(cohort, link, educator, name, known_as):
    join(link, "Cy Chen")
    walk_in, made = who(join(link, name, known_as)), factories.assessment(cohort, 1)
    ((kept, other, _),) = duplicates.likely_duplicates(cohort)
    path = f"/cohorts/{cohort.pk}/learners/{kept.pk}/merge/{other.pk}/"
    for page in (f"/cohorts/{cohort.pk}/", f"/assessments/{made.pk}/"):
        assert path in signed_in(educator).get(page).text
    signed_in(educator).post(path, {"merge": ""})
    assert cohort.seats.values_list("name", "student_id").get(learner=walk_in) == ("Zoe Adams", "00123")
    assert not duplicates.likely_duplicates(cohort)


def test_merging_two_who_have_sat_keeps_every_attempt_and_two_people_stay_two(cohort, link, educator):
    made = factories.assessment(cohort, 1)
    for known_as, right in (("00123", 3), ("", 1), ("", 0)):
        learner = cohort.seats.get(learner=who(join(link, "Zoe Adams", known_as))).learner
        factories.sit(made, learner, lambda question, right=right: question.number <= right)
    for action in ("merge", "apart"):
        kept, other, _ = duplicates.likely_duplicates(cohort)[0]
        signed_in(educator).post(f"/cohorts/{cohort.pk}/learners/{kept.pk}/merge/{other.pk}/", {action: ""})
    assert not duplicates.likely_duplicates(cohort)
    assert [(row.percent, len(row.attempts)) for row in grading.standings(made) if row.best] == [(75, 2), (0, 1)]
