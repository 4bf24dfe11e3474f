import logging
import re
from dataclasses import replace

import pytest
from django.conf import settings as live
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils.module_loading import import_string

from quizzes.people import limits
from quizzes.people.models import ApiToken, Level, Strike
from tests import factories
from tests.factories import PASSWORD, post, signed_in

pytestmark = pytest.mark.django_db


def test_a_token_works_without_cookies_until_it_is_revoked(learner, outsider, library):
    browser, program = signed_in(learner), Client(enforce_csrf_checks=True)
    secret = re.search(r"auscult_[\w-]+", browser.post("/account/tokens/", {"name": "Script"}).text)[0]
    program.defaults["HTTP_AUTHORIZATION"] = f"Bearer {secret}"
    assert post(program, "attempts/").status_code == 201
    assert learner.attempts.count() == 1
    assert program.get("/account/").status_code == 302
    assert secret not in browser.get("/account/tokens/").text + str(ApiToken.objects.values())
    for client, status in ((signed_in(outsider), 200), (browser, 403)):
        client.post("/account/tokens/", {"revoke": learner.tokens.get().pk})
        assert program.get("/api/v1/assessments/").status_code == status


def test_a_cookie_alone_changes_nothing(learner, library):
    (forged := Client(enforce_csrf_checks=True)).force_login(learner)
    assert {post(forged, "attempts/").status_code, forged.post("/account/tokens/", {"name": "x"}).status_code} == {403}


def test_wrong_passwords_lock_one_account_at_one_address_for_a_while(learner, outsider, clock):
    def attempt(user, password, address="10.0.0.1"):
        return Client(REMOTE_ADDR=address).post("/sign-in/", {"username": user.email.upper(), "password": password})

    for _ in range(10):
        attempt(learner, "wrong")
    assert "too many wrong passwords" in attempt(learner, PASSWORD).text
    assert (attempt(outsider, PASSWORD).status_code, attempt(learner, PASSWORD, "10.0.0.2").status_code) == (302, 302)
    clock(minutes=16)
    assert attempt(learner, PASSWORD).status_code == 302
    limits.forget_lapsed()
    assert not Strike.objects.exists()


def test_a_lecture_hall_with_typos_gets_in_and_a_guesser_is_stopped(cohort, monkeypatch):
    for _ in range(300):
        assert Client().get("/join/WRONG/").status_code == 404
    form = {"name": "Ada", "level": "student"}
    assert {Client().post(f"/join/{cohort.code}/", form).url for _ in range(300)} == {"/assessments/"}
    monkeypatch.setattr(limits, "WRONG_CODES", replace(limits.WRONG_CODES, most=1))
    Client().get("/join/WRONG/")
    assert Client().get(f"/join/{cohort.code}/", headers={"X-Forwarded-For": "10.9.9.9"}).status_code == 429


def test_guests_and_uploads_are_limited(library, learner, monkeypatch):
    for name in ("NEWCOMERS", "UPLOADS"):
        monkeypatch.setattr(limits, name, replace(getattr(limits, name), most=1))
    assert [post(Client(), "attempts/", {"level": "student"}).status_code for _ in range(2)] == [201, 429]
    sent = [signed_in(learner).post("/api/v1/uploads/", {"file": SimpleUploadedFile("a.wav", b"x")}) for _ in range(2)]
    assert [one.status_code for one in sent] == [202, 429]


def test_names_and_titles_stay_text(educator):
    text = '"><img src=x></script>'
    Level.objects.filter(slug="student").update(name=text)
    cohort = educator.cohorts.create(name=text)
    made, ada = factories.assessment(cohort, 1), factories.seated(cohort, "ada")
    made.title = ada.name = text
    for row in (made, ada):
        row.save()
    cohort.seats.update(name=text)
    attempt = factories.sit(made, ada)
    educator.opponents.create(name=text, patients=5)
    ada.uploads.create(name=text)
    pages = {
        educator: f"cohorts/ cohorts/{cohort.pk}/ cohorts/{cohort.pk}/screen/ assessments/{made.pk}/ people/ "
        f"report/?assessment={made.pk} report.html?assessment={made.pk} library/models/",
        ada: f"assessments/ quiz/{attempt.pk}/result/ recordings/ account/",
    }
    for user, paths in pages.items():
        for path in paths.split():
            response = signed_in(user).get(f"/{path}")
            assert ("&lt;img src=x" in response.text, "<img src=x" in response.text) == (True, False), path
            assert "\\u003Cimg" not in response.text, f"{path} hands markup to Plotly"
            assert "<" not in response.get("Content-Disposition", "")
            assert "default-src 'self'" in response["Content-Security-Policy"]


def test_logs_hold_no_secret_link_and_no_value():
    config = live.LOGGING["formatters"]["plain"]
    formatter, private = import_string(config["class"])(config["format"], style="{"), "Ann Smith.wav"
    try:
        try:
            raise FileNotFoundError(2, "No such file", private)
        except OSError as error:
            raise ValueError(private) from error
    except ValueError as error:
        record = logging.makeLogRecord({"msg": "Error: /seat/s3cret/", "exc_info": (ValueError, error, None)})
    logged = formatter.format(record)
    assert all(kept in logged for kept in ("FileNotFoundError: No such file", "ValueError", "test_security.py"))
    assert not re.search("Smith|s3cret", logged)
