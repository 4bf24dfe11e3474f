import re

import jwt
import pytest
from django.test import Client

from quizzes.cohorts.models import Cohort
from quizzes.lti import keys
from quizzes.lti.claims import LTI
from quizzes.lti.models import Platform, SigningKey
from quizzes.lti.registration import CANVAS, PLATFORM, TOOL
from tests.factories import signed_in
from tests.lms import INSTRUCTOR


@pytest.fixture
def owner(educator):
    return signed_in(educator)


@pytest.fixture
def register(stranger, owner):
    link = re.search(r"/lti/register/\w+/", owner.post("/lms/", {"link": ""}, follow=True).text)[0]
    asked = {"openid_configuration": f"{stranger.url}/configuration", "registration_token": "once"}
    return lambda **changes: Client(headers={"Host": "localhost:8000"}).get(link, asked | changes)


def test_one_link_registers_moodle_once(stranger, register):
    assert "Moodle is connected" in register().text
    (sent,) = stranger.registered
    assert (sent["initiate_login_uri"], sent["redirect_uris"], sent["jwks_uri"]) == (
        "http://localhost:8000/lti/login/",
        ["http://localhost:8000/lti/launch/"],
        "http://localhost:8000/lti/keys/",
    )
    assert (sent[TOOL]["domain"], sent[TOOL]["messages"][0]["placements"]) == ("localhost:8000", ["ContentArea"])
    assert len(sent["scope"].split()) == 3
    assert "Chest medicine" in stranger.launch("tess", [INSTRUCTOR]).text
    assert (register().status_code, len(stranger.registered)) == (403, 1)


def test_canvas_names_its_first_deployment_by_launching_and_the_owner_allows_others(stranger, register, owner):
    places = [f"{CANVAS}assignment_selection", "link_selection", "editor_button"]
    offered = [{"type": "LtiDeepLinkingRequest", "placements": places}]
    stranger.configuration |= {
        "authorization_server": "canvas.example.org",
        PLATFORM: {"product_family_code": "canvas", "messages_supported": offered},
    }
    del stranger.registration[TOOL]
    register()
    platform = Platform.objects.get()
    assert (platform.name, platform.audience) == ("Canvas", "")
    assert stranger.registered[0][TOOL]["messages"][0]["placements"] == places[:2]

    def launch(deployment):
        return stranger.launch("tess", [INSTRUCTOR], changes={f"{LTI}deployment_id": deployment}).status_code

    assert (launch("7:a"), launch("8:b")) == (200, 403)
    assert "8:b" in owner.get("/lms/").text
    owner.post(f"/lms/{platform.pk}/", {"allow": "8:b"})
    assert (launch("8:b"), Cohort.objects.count()) == (200, 2)


def test_a_registration_that_fails_says_why_and_keeps_the_link(stranger, register, clock):
    assert "for an LMS to open" in register(openid_configuration="").text
    assert "must be a web address" in register(openid_configuration="configuration").text
    stranger.faults["register"] = 400, "invalid_redirect_uris"
    assert "400 invalid_redirect_uris" in register().text
    stranger.configuration["issuer"] = "https://another.example.org"
    assert "comes from another host" in register().text
    clock(days=8)
    assert "has lapsed" in register().text
    assert not Platform.objects.exists()


def test_pasted_values_connect_an_lms_until_it_is_disconnected(stranger, owner, settings):
    fields = {"name": "Blackboard", "issuer": stranger.url, "client_id": " client ", "deployment_ids": "0, 1"}
    fields |= {
        f"{name}_url": f"{stranger.url}/{path}" for name, path in (("auth", "a"), ("token", "t"), ("keys", "certs"))
    }
    assert "must be a web address" in owner.post("/lms/new/", fields | {"auth_url": "lms.example.org"}).text
    assert owner.post("/lms/new/", fields).status_code == 302
    assert "connected already" in owner.post("/lms/new/", fields).text
    assert stranger.launch("tess", [INSTRUCTOR]).status_code == 200
    settings.AUSCULT_URL, page = "https://lung.example.org", f"/lms/{Platform.objects.get().pk}/"
    assert "must start with https://" in owner.post(page, fields | {"token_url": "http://lms.example.org/t"}).text
    owner.post(page, {"disconnect": ""})
    assert (Platform.objects.count(), Cohort.objects.count()) == (0, 1)


def test_the_next_key_is_published_before_it_signs_and_the_last_for_a_while_after(lms, owner, clock):
    before, cached = keys.sign({"aud": "lms"}), {key["kid"] for key in Client().get("/lti/keys/").json()["keys"]}
    owner.post("/lms/", {"rotate": ""})
    after = keys.sign({"aud": "lms"})
    assert {jwt.get_unverified_header(token)["kid"] for token in (before, after)} == cached
    assert [lms.read(token, "lms")["aud"] for token in (before, after)] == ["lms", "lms"]
    assert SigningKey.objects.exclude(retired_at=None).get().private_pem == ""
    clock(minutes=16)
    with pytest.raises(KeyError):
        lms.read(before, "lms")
