import csv
import io
import json
import re
import zipfile
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.test import Client
from django.utils import timezone

from quizzes.attempts.models import Answer, Attempt
from quizzes.people import accounts
from quizzes.people.models import User
from tests import factories
from tests.factories import PASSWORD, post, signed_in

pytestmark = pytest.mark.django_db
NEW = {"name": "New", "email": "New@Example.org", "username": "New.One", "password": PASSWORD}


def signs_in(name, password=PASSWORD, client=None):
    return (client or Client()).post("/sign-in/", {"username": name, "password": password}).status_code == 302


def set_password(link):
    client = Client()
    page = client.get(link, follow=True)
    if page.context["validlink"]:
        client.post(
            page.redirect_chain[-1][0], {"new_password1": "coarse-crackles", "new_password2": "coarse-crackles"}
        )
    return page.context["validlink"]


def test_signing_up_keeps_a_guests_results(library, client):
    post(client, "attempts/", {"level": "intern"})
    client.post("/sign-up/", NEW)
    assert Attempt.objects.get().learner.email == "new@example.org"
    assert client.get("/account/").status_code == 200


def test_signing_in_brings_a_guests_results_along(library, learner, client):
    post(client, "attempts/", {"level": "intern"})
    assert signs_in(learner.email, client=client)
    assert Attempt.objects.get().learner == User.objects.get() == learner


@pytest.mark.parametrize("name", ["NEW@example.ORG", "new.ONE", " New.One "])
def test_either_name_signs_in_in_any_case(client, name):
    client.post("/sign-up/", NEW)
    assert signs_in(name)
    assert not signs_in(name, "another")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"email": "LEARNER@example.org"}, "already has an account"),
        ({"email": "", "username": ""}, "Give an email or a username"),
        ({"username": "a@b"}, "Use only letters"),
        ({"password": "password"}, "too common"),
    ],
)
def test_a_bad_sign_up_is_explained(learner, client, change, message):
    assert message in client.post("/sign-up/", NEW | change).text
    assert User.objects.count() == 1


def test_two_people_may_both_lack_an_email():
    for name in ("first", "second"):
        Client().post("/sign-up/", NEW | {"email": "", "username": name})
        assert signs_in(name)


def test_sign_up_never_leads_to_another_site(client):
    assert client.post("/sign-up/?next=//example.org/", NEW).url == "/"


def test_the_first_educator_link_works_once(client):
    link = f"/setup/{accounts.setup_token()}/"
    assert Client().post("/setup/guessed/", NEW).status_code == 410
    assert client.post(link, NEW).url == "/groups/"
    assert Client().post(link, NEW | {"email": "late@example.org", "username": ""}).status_code == 410
    assert User.objects.get().is_owner
    assert accounts.setup_token() is None


def test_a_reset_by_mail(learner, client, settings, mailoutbox):
    settings.EMAIL_HOST, settings.AUSCULT_URL = "localhost", "http://testserver"
    client.post("/password/reset/", {"email": "LEARNER@example.org"})
    link = re.search(r"http://testserver\S+", mailoutbox[0].body)[0]
    assert set_password(link)
    assert signs_in(learner.email, "coarse-crackles")
    assert not set_password(link)


def test_with_no_mail_an_educator_makes_the_link(learner, educator, client, mailoutbox):
    assert "Ask an educator" in client.post("/password/reset/", {"email": learner.email}).text
    assert not mailoutbox
    assert set_password(signed_in(educator).post(f"/people/{learner.pk}/password-link/").context["link"])
    assert signs_in(learner.email, "coarse-crackles")


def test_only_the_owner_makes_links_for_educators_or_adds_them(learner, outsider, educator, colleague):
    User.objects.filter(pk=educator.pk).update(added_by=colleague)
    assert signed_in(colleague).post(f"/people/{educator.pk}/password-link/").status_code == 403
    assert signed_in(colleague).post(f"/people/{learner.pk}/password-link/").status_code == 404
    assert signed_in(colleague).post(f"/people/{learner.pk}/educator/").status_code == 403
    assert signed_in(learner).post(f"/people/{outsider.pk}/password-link/").status_code == 403
    assert signed_in(educator).post(f"/people/{colleague.pk}/password-link/").status_code == 200
    for by, name in ((colleague, "plain"), (educator, "raised")):
        signed_in(by).post("/people/", {"name": name, "username": name, "is_educator": "on"})
        assert User.objects.get(username=name).is_educator is (by == educator)


def test_a_locked_out_owner_gets_a_link_from_the_command_line(educator):
    assert set_password(factories.command("password_link", educator.email, "--json")["link"])
    with pytest.raises(CommandError, match="No account"):
        factories.command("password_link", "nobody")


def test_a_site_can_close_guests_and_sign_up(library, educator, client, settings):
    settings.AUSCULT_GUESTS = settings.AUSCULT_SIGN_UP = False
    assert post(client, "attempts/", {"level": "student"}).status_code == 403
    assert client.post("/quiz/", {"level": "student"}).url.startswith("/sign-in/")
    assert client.get(f"/api/v1/clips/{library[0].pk}/audio/").status_code == 403
    assert client.post("/sign-up/", NEW).status_code == 403
    assert set_password(signed_in(educator).post("/people/", {"name": "Added", "username": "added"}).context["link"])
    assert signs_in("added", "coarse-crackles", client)
    assert post(client, "attempts/", {"level": "student"}).status_code == 201


def test_changing_level_leaves_past_answers_alone(library, learner):
    factories.quiz(learner)
    signed_in(learner).post("/account/", {"name": "Learner", "email": learner.email, "level": "resident"})
    assert User.objects.get().level_id == "resident"
    assert set(Attempt.objects.values_list("level", flat=True)) == {"student"}


def test_my_data_holds_my_answers_and_nobody_elses(library, learner, outsider):
    factories.quiz(learner, right=15)
    factories.quiz(outsider)
    with zipfile.ZipFile(io.BytesIO(b"".join(signed_in(learner).get("/account/data/").streaming_content))) as archive:
        rows = list(csv.DictReader(archive.read("answers.csv").decode("utf-8-sig").splitlines()))
        account = json.loads(archive.read("account.json"))
    assert (len(rows), sum(row["truth"] == row["answer"] for row in rows)) == (20, 15)
    assert account["email"] == learner.email
    assert "password" not in account


def test_deleting_an_account_needs_its_password_and_hands_the_site_on(library, educator, colleague):
    factories.quiz(educator)
    client = signed_in(educator)
    assert "not your password" in client.post("/account/delete/", {"password": "guess"}).text
    client.post("/account/delete/", {"password": PASSWORD})
    assert not Answer.objects.exists()
    assert User.objects.get(is_owner=True) == User.objects.get() == colleague


def test_only_guests_whose_cookie_has_lapsed_are_cleaned_away(learner):
    long_ago = timezone.now() - timedelta(91)
    User.objects.update(seen_at=long_ago)
    User.objects.create(seen_at=long_ago)
    kept = {
        learner,
        User.objects.create(seen_at=long_ago + timedelta(2)),
        User.objects.create(seen_at=long_ago, is_simulated=True),
    }
    assert accounts.remove_abandoned_guests() == 1
    assert set(User.objects.all()) == kept
