import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from quizzes.cohorts import enrolling
from quizzes.cohorts.levels import parse_level
from quizzes.cohorts.models import Cohort, Seat
from quizzes.cohorts.rosters import read_roster
from quizzes.people import accounts
from quizzes.people.models import User
from tests import factories
from tests.factories import CANVAS, PASSWORD, command, signed_in

pytestmark = pytest.mark.django_db
LEVELS = {slug: slug.title() for slug in ("student", "intern", "resident", "fellow")} | {"nurse": "Staff nurse"}
ROSTER = b"Surname,First name,E-mail,Level,Student ID\nOne,Ada,ADA@example.org,MS3,007\nTwo,Ben,,PGY-1,008\n"


def read(text):
    return read_roster(text.encode(), LEVELS)


@pytest.mark.parametrize(
    ("level", "spellings"),
    [
        ("student", ["Medical student", "MS3", "M2", "students", "3rd year medical student"]),
        ("intern", ["PGY-1", "pgy 1", "Interns"]),
        ("resident", ["Residents", "PGY-2", "R3", "Resident (PGY-4)"]),
        ("fellow", [" FELLOW "]),
        ("nurse", ["staff nurses"]),
        (None, ["PGY-4", "R1", "F1", "Year 3", "Doctor", "Resident/fellow"]),
    ],
)
def test_levels_are_read_and_never_guessed(level, spellings):
    assert {parse_level(text, LEVELS) for text in spellings} == {level}


def test_moodles_list():
    (entry,) = read("username,firstname,lastname,email\naone,Ada,One,Ada@Example.org\n").entries
    assert (entry.name, entry.email, entry.username) == ("Ada One", "ada@example.org", "aone")


def test_canvas_gradebook():
    roster = read(CANVAS)
    assert [(one.name, one.student_id, one.email) for one in roster.entries] == [
        ("Ada One", "101", ""),
        ("Ben Two", "102", ""),
    ]
    assert roster.problems == []


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Cy,cy@,1", "not an email"),
        ("Cy,,1.23E+11", "rounded"),
        (",,9", "no name"),
        ("-----,,", "no name"),
        ("Cy,ADA@example.org,", "email of row 2, but may be someone else"),
        ("ada,ADA@example.org,", "read once"),
    ],
)
def test_a_problem_names_its_row_and_spares_the_others(row, cause):
    roster = read(f"name,email,id\nAda,ada@example.org,5\n\n{row}\nBen,,6\n")
    assert [one.name for one in roster.entries] == ["Ada", "Ben"]
    assert roster.problems[0][0] == 4
    assert cause in roster.problems[0][1]


def test_the_command_previews_writes_and_changes_nothing_the_second_time(tmp_path, educator, colleague):
    (path := tmp_path / "class.csv").write_bytes(ROSTER + b"Three,Cy,,PGY-4,009\n")
    preview = command("import_roster", path, "--cohort", "Year 3", "--dry-run", "--json")
    assert preview["learners"][0] == {
        "name": "Ada One",
        "email": "ada@example.org",
        "group": "student",
        "id": "007",
        "outcome": "new",
    }
    assert [one["row"] for one in preview["problems"]] == [4]
    assert not Cohort.objects.exists()
    command("import_roster", path, "--cohort", "Year 3")
    before = list(Seat.objects.values())
    assert {one["outcome"] for one in command("import_roster", path, "--cohort", "year 3", "--json")["learners"]} == {
        "unchanged"
    }
    assert list(Seat.objects.values()) == before
    assert (Cohort.objects.taught_by(educator).count(), Cohort.objects.taught_by(colleague).count()) == (1, 0)


def test_the_page_asks_before_it_writes(cohort, educator):
    client, path = signed_in(educator), f"/cohorts/{cohort.pk}/roster/"
    preview = client.post(path, {"file": SimpleUploadedFile("r.csv", ROSTER.replace(b"MS3", b"PGY-4"))})
    assert "Which training level is “PGY-4”" in preview.text
    confirm = {"data": preview.context["data"], "confirm": ""}
    client.post(path, confirm)
    assert not Seat.objects.exists()
    client.post(path, confirm | {"written": "PGY-4", "meant": "fellow"})
    assert list(Seat.objects.values_list("level", flat=True)) == ["fellow", "intern"]


@pytest.fixture
def listed(cohort):
    enrolling.enrol(cohort=cohort, roster=read_roster(ROSTER, LEVELS))
    return cohort


def join(cohort, known_as="", client=None):
    return (client or Client()).post(
        f"/join/{cohort.code.lower()}/", {"name": "Someone", "known_as": known_as, "level": "fellow"}
    )


@pytest.mark.parametrize("known_as", ["Ada@Example.org", "007"])
def test_joining_takes_the_rosters_seat_and_its_level(listed, known_as):
    assert join(listed, known_as).url == "/assessments/"
    assert listed.seats.exclude(learner=None).values_list("name", "level").get() == ("Ada One", "student")
    assert "Someone has joined with that" in join(listed, known_as).text


def test_a_cohort_can_be_kept_to_its_roster_or_closed(listed):
    for joining, known_as, words in (("roster", "999", "not on this cohort"), ("closed", "007", "closed")):
        Cohort.objects.update(joining=joining)
        assert words in join(listed, known_as).text
    assert User.objects.count() == 1


def test_a_stranger_gets_a_new_seat_that_the_educator_can_match(listed, educator):
    join(listed)
    joined, ben = listed.seats.get(name="Someone"), listed.seats.get(name="Ben Two")
    joined.extra_times.create(assessment=factories.assessment(listed, 1), minutes=30)
    signed_in(educator).post(f"/cohorts/{listed.pk}/learners/{joined.pk}/", {"name": "Someone", "same_as": ben.pk})
    assert list(listed.seats.values_list("name", "learner")) == [("Ada One", None), ("Ben Two", joined.learner_id)]
    assert ben.extra_times.get().minutes == 30


def test_a_personal_link_lets_a_guest_in_anywhere_but_never_opens_an_account(listed):
    link, phone, laptop = f"/seat/{listed.seats.first().token}/", Client(), Client()
    for client in (phone, laptop):
        assert "as Ada One" in client.post(link, follow=True).text
    phone.post("/sign-up/", {"name": "Ada", "username": "ada", "password": PASSWORD})
    assert Client().post(link).url.startswith("/sign-in/")


def test_a_seat_follows_a_guest_who_signs_in_and_keeps_them_from_being_cleaned_away(listed, learner, settings):
    join(listed, "007", client := Client())
    settings.SESSION_COOKIE_AGE, age = 0, settings.SESSION_COOKIE_AGE
    assert accounts.remove_abandoned_guests() == 0
    settings.SESSION_COOKIE_AGE = age
    client.post("/sign-in/", {"username": learner.email, "password": PASSWORD, "mine": "on"})
    assert listed.seats.get(name="Ada One").learner == learner


@pytest.mark.parametrize(("ben_is_seated", "ticked"), [(False, {}), (True, {"mine": "on"})])
def test_the_next_person_at_a_shared_computer_does_not_get_the_last_ones_grade(listed, learner, ben_is_seated, ticked):
    if ben_is_seated:
        join(listed, "008", signed_in(learner))
    join(listed, "007", computer := Client())
    ada = listed.seats.get(name="Ada One").learner
    attempt = factories.sit(factories.assessment(listed, 1), ada)
    computer.post("/sign-in/", {"username": learner.email, "password": PASSWORD} | ticked)
    assert (listed.seats.get(name="Ada One").learner, ada.attempts.get()) == (ada, attempt)


def test_a_personal_link_at_a_shared_computer_opens_its_own_seat(listed):
    computer = Client()
    for seat in listed.seats.all():
        assert f"as {seat.name}" in computer.post(f"/seat/{seat.token}/", follow=True).text
    assert len(set(listed.seats.values_list("learner"))) == 2


def test_deleting_ones_data_leaves_the_rosters_row_and_says_so(listed):
    for known_as in ("007", "stranger"):
        join(listed, known_as, client := Client())
        client.post("/account/delete/")
    assert list(listed.seats.values_list("name", "learner", "erased")) == [
        ("Ada One", None, True),
        ("Ben Two", None, False),
    ]


def test_an_id_alone_never_puts_another_person_on_a_seat(listed):
    def enrolled(text):
        done = enrolling.enrol(cohort=listed, roster=read_roster(text.encode(), LEVELS))
        return [outcome for _, _, outcome in done.rows] + [message for _, message in done.problems]

    for row in ("Cat Three,,007", "Cat One,cat@example.org,007"):
        assert "cannot be told apart from Ada One" in enrolled(f"name,email,id\n{row}")[0]
    assert enrolled("name,id\nAda B. One,007") == ["changed"]
    canvas = 'Student,ID,SIS User ID,SIS Login ID,Section\n"New, Nina",008,777,nn,A\n"Two, Ben",5501,008,bt,A'
    assert (enrolled(canvas), enrolled(canvas)) == (["new", "changed"], ["unchanged"] * 2)
    assert list(listed.seats.values_list("student_id", flat=True)) == ["007", "008", "777"]


def test_the_code_admits_to_a_site_with_no_guests_and_no_sign_up(listed, client, settings):
    settings.AUSCULT_GUESTS = settings.AUSCULT_SIGN_UP = False
    assert "need an account" in join(listed, client=client).text
    client.post("/sign-up/", {"name": "Ada", "email": "ada@example.org", "password": PASSWORD})
    join(listed, client=client)
    assert listed.seats.get(name="Ada One").learner.email == "ada@example.org"


def test_a_colleague_can_be_added_and_a_learner_cannot(cohort, educator, colleague):
    path, form = f"/cohorts/{cohort.pk}/settings/", {"name": "Year 3", "joining": "open"}
    assert "No educator" in signed_in(educator).post(path, form | {"colleague": factories.member("plain").email}).text
    signed_in(educator).post(path, form | {"colleague": colleague.email.upper()})
    assert signed_in(colleague).get(f"/cohorts/{cohort.pk}/").status_code == 200
