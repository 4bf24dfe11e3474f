"""What follows once a provider has said who someone is."""

from dataclasses import replace

import pytest
from django.test import Client
from django.urls import path

from auscult import urls
from auscult.single_sign_on import SingleSignOn
from quizzes.assessments import grading
from quizzes.cohorts import enrolling
from quizzes.common.errors import Conflict
from quizzes.lti.models import Platform
from quizzes.people import tokens
from quizzes.people.models import User
from quizzes.sso import arrival
from quizzes.sso.identity import identity_from
from tests import factories
from tests.factories import PASSWORD, signed_in

ADA = {"email": "Ada@example.org", "email_verified": True, "name": "Ada Löw"}


def returning(request):
    """Stands where a protocol's callback does, once the provider's answer has been checked."""
    claims = request.GET.dict()
    identity = identity_from(issuer="school", subject=claims.get("sub", "1"), claims=claims)
    return arrival.arrive(request, identity, {"next": "/", "user": request.user.pk, "mine": "mine" in claims})


urlpatterns = [path("returning/", returning), *urls.urlpatterns]


@pytest.fixture(autouse=True)
def configure(db, settings):
    settings.ROOT_URLCONF = __name__

    def change(**values):
        settings.AUSCULT_SSO = replace(SingleSignOn("oidc", "School ID"), **values)

    change()
    return change


def arrives(client=None, **claims):
    """The user who is then signed in, and the page that they land on."""
    page = (client or Client()).get("/returning/", ADA | claims, follow=True)
    return User.objects.get(pk=page.wsgi_request.user.pk), page.text


def listed(cohort, **fields):
    return cohort.seats.create(
        **{"name": "Ada L", "email": "ada@example.org", "listed": True, "level_id": "intern"} | fields
    )


def test_a_verified_email_takes_its_seats_even_on_a_later_roster(cohort, educator):
    seat, client = listed(cohort), Client()
    ada, page = arrives(client)
    assert (ada.seats.get(), ada.level_id, "have now joined it" in page) == (seat, "intern", True)
    listed(educator.cohorts.create(name="Later"), level_id=None)
    listed(educator.cohorts.create(name="Shut", joining="closed"))
    listed(educator.cohorts.create(name="Typed"), listed=False)
    client.get("/assessments/")
    assert sorted(seat.cohort.name for seat in ada.seats.all()) == ["Later", "Year 3"]


def test_an_unverified_email_takes_no_account_and_no_seat(cohort):
    existing, seat = factories.member("ada"), listed(cohort)
    stranger, _ = arrives(email_verified=False)
    seat.refresh_from_db()
    assert (stranger != existing, stranger.email, stranger.has_account, seat.learner) == (True, None, True, None)
    assert User.objects.get(pk=existing.pk).check_password(PASSWORD)


def test_listed_domains_vouch_for_a_silent_provider_and_admit_nobody_else(configure):
    assert arrives(email_verified="", sub="2")[0].email is None
    configure(domains=("example.org",))
    assert arrives(email_verified="")[0].email == "ada@example.org"
    for claims in ({"email_verified": False}, {"email": "ada@notexample.org"}, {"email": ""}):
        with pytest.raises(Conflict):
            arrives(**claims)


def test_a_verified_email_opens_its_account_and_shuts_out_whoever_made_it():
    existing = factories.member("ada")
    earlier, _ = signed_in(existing), tokens.issue(user=existing, name="script")
    ada, page = arrives()
    assert (ada, ada.has_usable_password(), ada.tokens.count()) == (existing, False, 0)
    assert "no longer with a password" in page
    assert earlier.get("/account/").status_code == 302


def test_an_email_that_was_typed_into_an_lms_s_account_does_not_open_it():
    typed = factories.member("ada")
    typed.lms_identities.create(platform=Platform.objects.create(name="LMS"), subject="7")
    assert arrives()[0] != typed


def test_the_subject_is_the_identity_and_not_the_email():
    ada, _ = arrives()
    assert arrives(email="married@example.org")[0] == ada
    assert arrives(sub="the next holder of her address")[0] != ada


def test_someone_signed_in_connects_a_school_account_of_any_email(learner, outsider):
    assert arrives(signed_in(learner))[0] == arrives()[0] == learner
    assert User.objects.get(pk=learner.pk).check_password(PASSWORD)
    with pytest.raises(Conflict, match="opens another account"):
        arrives(signed_in(outsider))


def test_connecting_brings_in_the_practice_of_an_account_that_signing_in_made(learner, library):
    made, _ = arrives()
    made.level = learner.level
    quiz = factories.quiz(made, length=4)
    assert arrives(signed_in(learner))[0].attempts.get() == quiz
    assert list(User.objects.all()) == [arrives()[0]] == [learner]


@pytest.mark.parametrize(("claims", "seats"), [({}, 0), ({"mine": "on"}, 1)])
def test_a_guest_s_results_carry_over_unless_they_may_be_the_last_person_s(cohort, library, claims, seats):
    guest = User.objects.create(level_id="fellow")
    quiz = factories.quiz(guest, length=4)
    ada, _ = arrives(signed_in(guest))
    assert (ada.attempts.get(), ada.level_id) == (quiz, "fellow")
    enrolling.join(cohort=cohort, learner=(seated := User.objects.create()), level=ada.level, name="Someone")
    assert arrives(signed_in(seated), **claims)[0].seats.count() == seats


def test_a_seat_is_taken_from_a_guest_with_its_grade_but_never_from_an_account(cohort, educator, learner):
    made, guest, seat = factories.assessment(cohort, 1), User.objects.create(), listed(cohort)
    enrolling.claim(seat=seat, learner=guest, level=None)
    factories.sit(made, guest)
    held = listed(educator.cohorts.create(name="Other"), learner=learner)
    ada, page = arrives()
    assert [(row.seat.learner, row.percent) for row in grading.standings(made)] == [(ada, 100)]
    assert (learner.seats.get(), "Another account has your place in Other" in page) == (held, True)


def test_someone_who_joined_by_code_is_merged_with_their_later_roster_row(cohort):
    ada, _ = arrives(client := Client())
    client.post(f"/join/{cohort.code}/", {"name": "Ada", "level": "student"})
    seat = listed(cohort)
    client.get("/assessments/")
    assert [(one, one.learner) for one in cohort.seats.all()] == [(seat, ada)]


def test_the_school_s_id_finds_a_row_that_has_no_email(configure, cohort, educator):
    configure(id_claim="uid")
    seat = listed(cohort, email="", username="AL1")
    listed(educator.cohorts.create(name="Other"), email="other@example.org", student_id="al1")
    assert arrives(uid="al1")[0].seats.get() == seat


def test_with_sign_up_closed_only_those_on_a_roster_get_an_account(settings, cohort):
    settings.AUSCULT_SIGN_UP = False
    with pytest.raises(Conflict, match="no class list"):
        arrives()
    listed(cohort)
    assert arrives()[0].seats.exists()


def test_a_site_can_allow_nothing_else(configure, settings, cohort, educator, learner):
    configure(only=True)
    settings.AUSCULT_GUESTS, visitor = False, Client()
    assert "Sign in with School ID" in visitor.get(f"/join/{cohort.code}/").text
    for route in ("/sign-up/", "/password/reset/"):
        assert visitor.post(route, {"name": "A", "email": "a@b.org", "password": PASSWORD}).url.startswith("/sign-in/")
    assert "takes no passwords" in visitor.post("/sign-in/", {"username": learner.email, "password": PASSWORD}).text
    assert visitor.post("/sign-in/", {"username": educator.email, "password": PASSWORD}).status_code == 302
    page = visitor.post("/people/", {"name": "Ada", "email": "ada@example.org", "is_educator": "on"}, follow=True).text
    assert ("Password link" in page, arrives()[0].is_educator) == (False, True)


def test_someone_with_no_password_can_delete_their_account():
    arrives(client := Client())
    assert "Change my password" not in client.get("/account/").text
    client.post("/account/delete/")
    assert not User.objects.exists()


def test_a_site_without_it_shows_nothing_of_it(settings, learner):
    settings.AUSCULT_SSO = SingleSignOn()
    assert "/sso/" not in Client().get("/sign-in/").text + signed_in(learner).get("/account/").text
    for route in ("", "oidc/callback/", "saml/metadata/", "saml/acs/", "saml/acs/finish/", "saml/logout/"):
        assert Client().post(f"/sso/{route}").status_code == 404
