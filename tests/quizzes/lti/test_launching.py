import html
import re
import time

import jwt
import pytest
from django.test import Client

from quizzes.audit.models import Change
from quizzes.cohorts.models import Cohort
from quizzes.lifecycle.archive import archive
from quizzes.lti import housekeeping
from quizzes.lti.claims import DEEP_LINKING, LTI, ROLES, Person
from quizzes.lti.models import Launch
from quizzes.people.models import User
from tests import factories
from tests.factories import signed_in
from tests.lms import INSTRUCTOR, LEARNER

WINDOW, FRAME = {"Sec-Fetch-Dest": "document"}, {"Sec-Fetch-Dest": "iframe"}


def who(browser):
    return User.objects.filter(pk=browser.session.get("_auth_user_id")).first()


def path_of(page):
    return page.request["PATH_INFO"]


def test_a_platform_that_is_not_registered_is_told_so(stranger, client):
    token = stranger.token({"client_id": "client", "nonce": "n", "state": "s"})
    pages = [
        client.get("/lti/login/", {"iss": stranger.url, "login_hint": "7"}),
        client.post("/lti/launch/", token),
        client.get("/lti/login/"),
        client.get("/lti/launch/"),
        client.post("/lti/launch/", {"id_token": "\0nonsense"}),
    ]
    assert [(page.status_code, "registered" in page.text) for page in pages] == [(403, True)] * 2 + [(400, True)] * 3
    assert {tuple(sorted(key)) for key in client.get("/lti/keys/").json()["keys"]} == {
        ("alg", "e", "kid", "kty", "n", "use")
    }


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"changes": {"aud": "another"}}, "audience"),
        ({"changes": {"aud": ["client", "another"]}}, "audience"),
        ({"changes": {"azp": "another"}}, "audience"),
        ({"changes": {f"{LTI}deployment_id": "2"}}, "deployment “2” is not registered"),
        ({"changes": {"exp": int(time.time()) - 60}}, "expired"),
        ({"changes": {"exp": None}}, "exp"),
        ({"changes": {"nonce": "guessed"}}, "nonce"),
        ({"changes": {"nonce": ""}}, "nonce"),
        ({"key": "forged"}, "signature"),
        ({"changes": {"sub": None}}, "no user ID"),
        ({"changes": {f"{LTI}context": []}}, "outside any course"),
        ({"changes": {f"{LTI}version": "1.1"}}, "not of LTI 1.3.0"),
        ({"changes": {f"{LTI}message_type": "LtiStartProctoring"}}, "does not handle"),
        ({"roles": [f"{ROLES}membership#Mentor"]}, "neither a learner nor an instructor"),
        ({"choosing": True}, "Only an instructor"),
    ],
)
def test_a_bad_launch_is_refused_with_its_cause(lms, cohort, options, said):
    page = lms.launch(**options)
    assert (page.status_code in (400, 403), said in page.text) == (True, True), page.text
    assert (who(page.client), User.objects.count(), cohort.seats.count()) == (None, 1, 0)


def test_a_token_that_is_not_signed_with_rsa_is_refused(lms, cohort, client):
    for key, algorithm in ((None, "none"), ("x" * 32, "HS256")):
        sent = lms.token(lms.begin(client))
        said = jwt.decode(sent["id_token"], options={"verify_signature": False})
        page = client.post("/lti/launch/", sent | {"id_token": jwt.encode(said, key, algorithm, {"kid": lms.kid})})
        assert (page.status_code, "signature" in page.text) == (403, True)


def test_a_launch_passes_once_in_time_and_in_its_own_browser(lms, cohort, clock):
    own, other = Client(headers=WINDOW), Client(headers=WINDOW)
    entrance = own.post("/lti/launch/", sent := lms.token(lms.begin(own), "tess", [INSTRUCTOR])).url
    assert "nonce has been used" in own.post("/lti/launch/", sent).text
    assert "another browser" in other.get(entrance).text
    assert other.post(entrance, headers={"Origin": "https://elsewhere.example"}).status_code == 403
    assert own.get(entrance).url == own.get(entrance).url == f"/cohorts/{cohort.pk}/"
    assert {other.get(entrance).status_code, other.post(entrance).status_code} == {403}
    assert who(other) is None
    begun = lms.begin(own)
    clock(minutes=61)
    assert "too long ago" in own.post("/lti/launch/", lms.token(begun)).text
    housekeeping.keep_house(seconds_running=0)
    assert not Launch.objects.exists()


def test_a_platform_may_change_its_key_and_is_not_asked_for_it_each_time(lms, cohort):
    lms.faults["certs"] = 503, ""
    assert who(lms.launch().client).name == "Ada"
    lms.kid = "second"
    assert "public keys are needed" in lms.launch().text
    lms.faults.clear()
    assert who(lms.launch().client).name == "Ada"


def test_only_an_instructor_makes_the_cohort(lms):
    assert "An instructor has to open it once" in lms.launch().text
    assert not User.objects.exists()
    for name in ("tess", "tom", "tess"):
        page = lms.launch(name, [INSTRUCTOR])
    cohort = Cohort.objects.get()
    assert (path_of(page), cohort.name, cohort.joining) == (f"/cohorts/{cohort.pk}/", "Chest medicine", "closed")
    assert sorted(cohort.educators.values_list("name", "is_owner")) == [("Tess", False), ("Tom", False)]
    assert Change.objects.filter(kind="role", person_name="Tess", cohort_name=cohort.name).count() == 1


def test_a_learner_is_asked_their_level_once_and_lands_in_the_activity(lms, cohort, settings):
    settings.AUSCULT_GUESTS = settings.AUSCULT_SIGN_UP = False
    made, browser = factories.assessment(cohort, 1), Client(headers=WINDOW)

    def launch():
        return browser.post(
            "/lti/launch/", lms.token(lms.begin(browser), activity=f"assessment:{made.pk}"), follow=True
        )

    asked = launch()
    assert "training level" in browser.post(path_of(asked), {"level": "wizard"}).text
    assert browser.post(path_of(asked), {"level": "intern"}).url == f"/assessments/{made.pk}/sit/"
    browser.logout()
    assert "Start" in launch().text
    assert list(cohort.seats.values_list("name", "email", "level")) == [("Ada", "ada@example.org", "intern")]
    closed = (
        f"/cohorts/{cohort.pk}/",
        f"/assessments/{made.pk}/lms/",
        "/lms/",
        path_of(asked).replace("enter", "pick"),
    )
    assert {browser.get(path).status_code for path in closed} == {403}


def test_a_frame_signs_nobody_in_and_offers_a_window(lms, cohort):
    frame = Client(headers=FRAME)
    page = frame.post("/lti/launch/", lms.token(lms.begin(frame), "tess", [INSTRUCTOR]), follow=True)
    assert ('target="_blank"' in page.text, who(frame), page.get("X-Frame-Options")) == (True, None, None)
    assert "frame-ancestors *" in page["Content-Security-Policy"]
    window = Client(headers=WINDOW, enforce_csrf_checks=True)
    inside = window.post(path_of(page), headers={"Origin": "http://testserver"}, follow=True)
    assert (who(window).name, inside["X-Frame-Options"]) == ("Tess", "DENY")


def test_two_tabs_and_two_people_never_mix(lms, cohort, library):
    browser, made = Client(headers=WINDOW), factories.assessment(cohort, 1)
    factories.post(browser, "attempts/", {"level": "student"})
    guest = who(browser)
    ada = who(lms.launch(browser=browser).client)
    first, second = lms.begin(browser), lms.begin(browser)
    assert "nonce" in browser.post("/lti/launch/", lms.token(first) | {"state": second["state"]}).text
    tabs = [
        browser.post("/lti/launch/", lms.token(begun, activity=name)).url
        for begun, name in ((second, "course"), (first, f"assessment:{made.pk}"))
    ]
    assert [browser.get(tab).url for tab in tabs] == ["/course/", f"/assessments/{made.pk}/sit/"]
    quiz = browser.post(f"/assessments/{made.pk}/start/").url
    ben = who(lms.launch("ben", browser=browser).client)
    assert (browser.get(quiz).status_code, browser.post(tabs[0]).status_code, who(browser)) == (404, 403, ben)
    assert [one.attempts.count() for one in (guest, ada, ben)] == [1, 1, 0]


def test_identity_is_issuer_client_and_subject_and_never_an_email(lms, cohort, educator):
    posing = who(lms.launch("educator").client)
    assert (posing != educator, posing.email, posing.is_educator) == (True, None, False)
    assert who(lms.launch("educator", changes={"email": "new@example.org"}).client) == posing
    lms.connect("second client")
    assert who(lms.launch("educator", [INSTRUCTOR], client_id="second client").client) not in (posing, educator, None)
    assert Cohort.objects.count() == 2


def test_an_instructor_who_becomes_a_learner_loses_the_cohort(lms, teacher, cohort):
    lms.launch("tess", [LEARNER])
    assert teacher.get(f"/cohorts/{cohort.pk}/").status_code == 404


@pytest.mark.parametrize(
    ("roles", "teaches", "learns"),
    [
        ("membership#Learner institution/person#Instructor institution/person#Administrator", False, True),
        ("membership#Learner membership/Instructor#TeachingAssistant", False, True),
        ("membership/Instructor#TeachingAssistant", True, False),
        ("membership#Instructor membership#Learner", True, False),
        ("system/person#Administrator", True, False),
        ("membership#Mentor institution/person#Instructor", False, False),
    ],
)
def test_roles_in_the_course_decide(roles, teaches, learns):
    person = Person.launching({"sub": 7, f"{LTI}roles": [ROLES + role for role in roles.split()]})
    assert (person.teaches, person.learns) == (teaches, learns)


def place(lms, **choice):
    picker = lms.launch("tess", [INSTRUCTOR], choosing=True, browser=Client(headers=FRAME))
    page = Client().post(path_of(picker), choice)
    assert html.unescape(re.search('action="(.+?)"', page.text)[1]) == f"{lms.url}/return?sesskey=x"
    assert Client().post(path_of(picker), choice).status_code == 403
    said = lms.read(re.search('name="JWT" value="(.+?)"', page.text)[1], lms.url)
    assert (said["iss"], said[f"{LTI}deployment_id"], said[f"{DEEP_LINKING}data"]) == ("client", "1", "opaque")
    return said[f"{DEEP_LINKING}content_items"]


def test_deep_linking_places_an_assessment_the_course_or_a_case(lms, cohort):
    made = factories.assessment(cohort, 1)
    name = f"assessment:{made.pk}"
    assert place(lms, activity=name) == [
        {
            "type": "ltiResourceLink",
            "title": "Week 1",
            "url": "http://testserver/lti/launch/",
            "custom": {"activity": name},
            "lineItem": {"label": "Week 1", "scoreMaximum": 100, "resourceId": name},
        }
    ]
    case = cohort.educators.get().written_cases.create(title="A cough", answer="Asthma", others="Croup")
    case.placements.create(site="Trachea", clip=factories.clip("wheezes"))
    for name, page in (("course", "/course/"), (f"case:{case.key}", f"/cases/{case.key}/")):
        (item,) = place(lms, activity=name)
        landed = lms.launch(activity=item["custom"]["activity"])
        assert ("lineItem" in item, path_of(landed), landed.status_code) == (False, page, 200)
    assert Cohort.objects.filter(course__isnull=False).exists()
    assert place(lms, cancel="") == []


def test_another_cohorts_assessment_can_be_neither_placed_nor_opened(lms, cohort, colleague):
    name = f"assessment:{factories.assessment(colleague.cohorts.create(name='Last year'), 1).pk}"
    picker = lms.launch("tess", [INSTRUCTOR], choosing=True)
    assert Client().post(path_of(picker), {"activity": name}).status_code == 400
    assert "select its content again" in lms.launch("tess", [INSTRUCTOR], name).text
    assert "tell your instructor" in lms.launch(activity=name).text
    assert not cohort.lms_course.links.exists()


def test_last_years_assessment_is_copied_in_the_picker(lms, cohort, colleague):
    own, foreign = (factories.assessment(one, 1) for one in (cohort, colleague.cohorts.create(name="Theirs")))
    picker = lms.launch("tess", [INSTRUCTOR], choosing=True, changes={f"{LTI}context": {"id": "3", "title": "Next"}})
    assert Client().post(path_of(picker), {"copy": foreign.pk}).status_code == 400
    page = Client().post(path_of(picker), {"copy": own.pk})
    copy = Cohort.objects.get(name="Next").assessments.get()
    assert (copy.state, copy.items.count(), f"assessment:{copy.pk}" in page.text) == ("draft", 4, True)


def test_an_archived_cohort_opens_only_for_those_already_in_it(lms, cohort):
    lms.launch()
    archive(cohort=cohort, by=cohort.educators.get())
    assert (lms.launch().status_code, "archived" in lms.launch("ben").text, cohort.seats.count()) == (200, True, 1)


def test_a_site_with_no_lms_shows_one_only_to_its_owner(colleague, educator):
    cohort = colleague.cohorts.create(name="Year 3")
    paths = (f"/cohorts/{cohort.pk}/", f"/assessments/{factories.assessment(cohort, 1).pk}/")
    assert not re.search(r'href="[^"]*/lms|lms-roster', "".join(signed_in(colleague).get(one).text for one in paths))
    assert 'href="/lms/"' in signed_in(educator).get("/cohorts/").text
