"""A running site against real providers. tests/quizzes/test_school_accounts.py has what follows a sign-in."""

import base64
import html
import os
import re
import shutil
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import psycopg
import pytest
from django.core import signing
from django.core.exceptions import ImproperlyConfigured
from playwright.sync_api import expect

from auscult import single_sign_on
from quizzes.people.accounts import SETUP_SALT
from tests import serving
from tests.browser import steps
from tests.browser.conftest import browser  # noqa: F401
from tests.factories import PASSWORD
from tests.people import Educator, Visitor
from tests.providers.servers import oidc_provider, saml_provider

OIDC = {
    "AUSCULT_OIDC_ISSUER": "https://id.school.example",
    "AUSCULT_OIDC_CLIENT_ID": "auscult",
    "AUSCULT_OIDC_CLIENT_SECRET": "secret",
}


@contextmanager
def web_process(data, port, variables):
    """With no worker and no sounds, which signing in does not need. Its owner has Ada on a roster."""
    command = [sys.executable, "-m", "waitress", f"--listen=127.0.0.1:{port}", "auscult.wsgi:application"]
    url, log = f"http://127.0.0.1:{port}", data.with_suffix(".log")
    with log.open("w") as file, serving.running(command, port, env=serving.environment(data, **variables), stderr=file):
        token = signing.dumps("setup", key=(data / "secret_key").read_text(), salt=SETUP_SALT)
        owner = Educator(url, f"/setup/{token}/")
        cohort = owner.submit("/cohorts/", {"name": "Year 3"}).url
        owner.post(f"{cohort}roster/", {"confirm": ""}, files={"file": "name,email\nAda Löw,ada@school.example"})
        yield SimpleNamespace(url=url, data=data, log=log, variables=variables)


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    data = tmp_path_factory.mktemp("sso") / "data"
    serving.run(data, "migrate", **OIDC).check_returncode()
    return data


@pytest.fixture(scope="module")
def oidc(migrated, tmp_path_factory):
    data, port = shutil.copytree(migrated, tmp_path_factory.mktemp("oidc") / "data"), serving.free_port()
    with oidc_provider(f"http://127.0.0.1:{port}") as variables, web_process(data, port, variables) as site:
        yield site


@pytest.fixture(scope="module")
def saml(migrated, tmp_path_factory):
    """A site that allows nothing else."""
    folder, port = tmp_path_factory.mktemp("saml"), serving.free_port()
    with (
        saml_provider(f"http://127.0.0.1:{port}", folder) as variables,
        web_process(shutil.copytree(migrated, folder / "data"), port, variables | {"AUSCULT_SSO_ONLY": 1}) as site,
    ):
        yield site


def leave(visitor):
    """The provider's first page."""
    visitor.get("/sign-in/")
    return visitor.get(html.unescape(re.search(r'url=(.+?)">', visitor.post("/sso/").text)[1]))


def hidden_fields(page):
    return {
        name: html.unescape(value) for name, value in re.findall(r'hidden"[^>]*name="(\w+)" value="(.*?)"', page.text)
    }


def by_oidc(visitor, login):
    page = visitor.post(leave(visitor).url, {"prompt": "login", "login": login, "password": "any"})
    return visitor.post(page.url, {"prompt": "consent"})


def saml_answer(visitor, login):
    form = leave(visitor)
    return hidden_fields(visitor.post(form.url, hidden_fields(form) | {"username": login, "password": "secret"}))


def test_two_people_in_turn_at_one_browser(oidc, browser):  # noqa: F811
    page = browser.new_page(base_url=oidc.url)

    def sign_in(login):
        page.goto("/sign-in/")
        steps.press(page, "Sign in with your school account")
        page.locator("[name=login]").fill(login)
        page.locator("[name=password]").fill("any")
        steps.press(page, "Sign-in")
        steps.press(page, "Continue")

    page.goto("/sign-in/")
    steps.check_page(page)
    sign_in("ada@school.example")
    page.get_by_label("Training level").select_option("student")
    steps.press(page, "That is me")
    expect(page.locator("main")).to_contain_text("You are here as Ada Löw, student")
    steps.press(page, "Finish and hand over")
    sign_in("ben@school.example")  # the provider still remembers Ada, and must ask all the same
    expect(page.locator(".menu summary")).to_have_text("Ben")
    page.goto("/assessments/")
    expect(page.locator("main")).to_contain_text("You are in no class yet")


def test_an_unverified_email_opens_nobody_s_account(oidc):
    stranger = Visitor(oidc.url)
    assert "gave no verified email" in by_oidc(stranger, "unverified-owner@example.org").text
    assert stranger.get("/cohorts/").status_code == 403
    owner = Visitor(oidc.url)
    by_oidc(owner, "owner@example.org")
    assert "Year 3" in owner.get("/cohorts/").text


def test_an_answer_works_once_and_only_in_the_browser_that_asked(oidc):
    visitor = Visitor(oidc.url)
    callback = next(one.url for one in by_oidc(visitor, "cy@school.example").history if "/callback/" in one.url)
    for one in (visitor, Visitor(oidc.url)):
        refused = one.get(callback)
        assert (refused.status_code, "was used already" in refused.text) == (403, True)
    assert "You cancelled it" in (other := Visitor(oidc.url)).get(f"{leave(other).url}/abort").text
    assert other.get("/sso/saml/metadata/").status_code == 404


def test_saml_seats_a_learner_and_knows_them_again(saml):
    metadata = Visitor(saml.url).get("/sso/saml/metadata/").text
    assert [one in metadata for one in (f"{saml.url}/sso/saml/acs/", 'use="encryption"', "validUntil")] == [
        True,
        True,
        False,
    ]
    ada = Visitor(saml.url)
    page = ada.post("/sso/saml/acs/", saml_answer(ada, "ada"))
    assert "You are here as Ada Löw" in ada.post(page.url, {"level": "student"}).text
    ada.post("/sign-out/")
    ada.post("/sso/saml/acs/", saml_answer(ada, "ada"))  # it gets the form again, and a new NameID
    assert "Year 3" in ada.get("/assessments/").text
    metadata = saml.variables["AUSCULT_SAML_METADATA"]
    ada.get(metadata.replace("metadata", "SingleLogoutService"), params={"ReturnTo": metadata})
    assert "/sign-in/" in ada.get("/account/").url
    assert steps.stored(saml, "SELECT subject, email FROM sso_schoolaccount") == [
        ("al1@school.example", "ada@school.example")
    ]


def test_saml_refuses_with_the_cause(saml):
    for login, cause in (("ben", "you signed in as ben@elsewhere.example"), ("cy", "nothing that lasts")):
        visitor = Visitor(saml.url)
        assert cause in visitor.post("/sso/saml/acs/", saml_answer(visitor, login)).text
    answer = saml_answer(visitor := Visitor(saml.url), "ada")
    assert "began in another browser" in Visitor(saml.url).post("/sso/saml/acs/", answer).text
    altered = base64.b64encode(
        base64.b64decode(answer["SAMLResponse"]).replace(b'IssueInstant="20', b'IssueInstant="21', 1)
    )
    assert "could not be accepted" in visitor.post("/sso/saml/acs/", {"SAMLResponse": altered}).text
    assert "Signature validation failed" in saml.log.read_text()
    for fields in ({}, {"SAMLResponse": "bm90IFhNTA=="}, {"SAMLResponse": "é"}):
        assert "That sign-in did not work" in visitor.post("/sso/saml/acs/", fields).text
    assert visitor.get("/account/").url.startswith(f"{saml.url}/sign-in/")
    assert "/sign-in/" not in visitor.submit("/sign-in/", {"username": "owner@example.org", "password": PASSWORD}).url


def test_a_backup_restores_with_single_sign_on_off_and_on(oidc, postgres, tmp_path):
    def succeeds(*arguments, **variables):
        done = serving.run(tmp_path / "data", *arguments, DATABASE_URL=postgres, **variables)
        assert done.returncode == 0, done.stderr

    by_oidc(Visitor(oidc.url), "di@school.example")
    serving.run(oidc.data, "backup", tmp_path / "on.zip", **OIDC).check_returncode()
    succeeds("restore", tmp_path / "on.zip", **OIDC)
    succeeds("restore", tmp_path / "on.zip", "--overwrite")  # off, over allauth's tables, and backing them up first
    (made_off,) = (tmp_path / "data" / "backups").iterdir()
    succeeds("restore", made_off, "--overwrite", **OIDC)

    with psycopg.connect(postgres) as database:
        assert ("di@school.example",) in database.execute("SELECT email FROM sso_schoolaccount").fetchall()


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"AUSCULT_SSO_ONLY": "1"}, "AUSCULT_SSO_ONLY needs a provider"),
        (OIDC | {"AUSCULT_OIDC_CLIENT_SECRET": ""}, "also needs AUSCULT_OIDC_CLIENT_SECRET"),
        (OIDC | {"AUSCULT_OIDC_ISSUER": "http://id.school.example"}, "must start with https://"),
        (OIDC | {"AUSCULT_SSO_DOMAINS": "*.school.example"}, "must list what follows the @"),
        (OIDC | {"AUSCULT_SAML_METADATA": __file__}, "not both"),
        ({"AUSCULT_SAML_METADATA": __file__}, "needs AUSCULT_SSO_DOMAINS"),
        ({"AUSCULT_SAML_METADATA": "idp.xml", "AUSCULT_SSO_DOMAINS": "school.example"}, "not a file that can be read"),
        (
            dict.fromkeys(("AUSCULT_SAML_METADATA", "AUSCULT_SAML_KEY_FILE"), __file__)
            | {"AUSCULT_SSO_DOMAINS": "a.b"},
            "must hold a private key",
        ),
    ],
)
def test_a_wrong_variable_is_refused_with_the_fix(monkeypatch, variables, message):
    monkeypatch.setattr(os, "environ", variables)
    with pytest.raises(ImproperlyConfigured, match=message):
        single_sign_on.configured()
