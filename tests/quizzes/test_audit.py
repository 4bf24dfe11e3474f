"""The owner's log, and the changes of role that it records."""

import csv

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from quizzes.assessments import grading
from quizzes.audit.log import ERASED
from quizzes.audit.models import Change
from quizzes.cohorts import enrolling
from quizzes.people import accounts
from quizzes.people.models import User
from tests import factories
from tests.factories import PASSWORD, signed_in


def lines(kind):
    return list(Change.objects.filter(kind=kind).order_by("pk").values_list("by_name", "person_name", "text"))


def test_changes_to_a_roster_are_logged_with_who_made_them(cohort, educator):
    client, base = signed_in(educator), f"/cohorts/{cohort.pk}"
    for _ in range(2):  # the second import changes nothing, and so logs nothing
        client.post(f"{base}/roster/", {"file": SimpleUploadedFile("a.csv", b"name,email\nAda,a@x.org"), "confirm": ""})
    seat = cohort.seats.get()
    Client().post(f"/seat/{seat.token}/", {"level": "student"})
    client.post(f"{base}/learners/{seat.pk}/", {"name": "Ada", "email": "ada@x.org", "level": "intern"})
    client.post(f"{base}/learners/{seat.pk}/", {"remove": ""})
    assert lines("roster") == [
        ("Educator", "Ada", "Added from a roster."),
        ("Ada", "Ada", "Took their seat on the roster."),
        ("Educator", "Ada", "Details changed: Training level, Email."),
        ("Educator", "Ada", "Removed from the cohort."),
    ]


def test_changes_to_grades_are_logged(cohort, educator):
    made, client = factories.assessment(cohort, 1, pass_mark=50), signed_in(educator)
    seat, item = factories.seated(cohort, "ada").seats.get(), made.items.first()
    grading.regrade(item=item, label="", by=educator, reason="Too faint.")
    client.post(f"/assessments/{made.pk}/extra-time/", {"seat": seat.pk, "minutes": 5})
    rules = {"title": "Week 1", "time_zone": "UTC", "attempts": 1, "feedback": "end", "pass_mark": 60}
    for _ in range(2):
        client.post(f"/assessments/{made.pk}/settings/", rules)
    assert [text for _, _, text in lines("grade")] == [
        f"Regraded clip {item.clip_id} of “Week 1” from normal to dropped. Too faint.",
        "Extra time in “Week 1” set to 5 minutes.",
        "In “Week 1”, changed the pass mark from 50 to 60.",
    ]


def test_a_study_s_participants_are_not_logged(educator, learner):
    study = educator.cohorts.create(name="Study", consent="I agree.")
    enrolling.join(cohort=study, learner=learner, level=learner.level)
    accounts.delete_account(user=learner)
    assert not Change.objects.exists()


def test_deleting_an_account_takes_its_name_out_of_the_log(cohort):
    accounts.delete_account(user=factories.seated(cohort, "ada"))
    assert set(Change.objects.values_list("by_name", "person_name")) == {(ERASED, ERASED)}
    assert Change.objects.count() == 2


def test_the_owner_searches_and_downloads_the_log(cohort, educator, colleague):
    factories.seated(cohort, "ada")
    client = signed_in(educator)
    client.post(f"/people/{colleague.pk}/educator/", {"revoke": ""})
    found = client.get("/people/log/", {"q": "year 3"}).text
    assert ("Ada" in found, "Made a learner." in found) == (True, False)
    rows = list(csv.reader(client.get("/people/log/?kind=role&csv=1").content.decode("utf-8-sig").splitlines()))
    assert [row[1:] for row in rows[1:]] == [["role", "", "Colleague", "Made a learner.", "Educator"]]


def test_the_site_is_handed_to_an_educator_with_the_owner_s_password(educator, colleague, learner):
    client = signed_in(educator)
    for heir, password in ((colleague, "wrong"), (learner, PASSWORD), (educator, PASSWORD)):
        assert client.post("/people/owner/", {"heir": heir.pk, "password": password}).context["form"].errors
    client.post("/people/owner/", {"heir": colleague.pk, "password": PASSWORD})
    assert (User.objects.get(is_owner=True), User.objects.filter(is_educator=True).count()) == (colleague, 2)
    assert lines("role") == [("Educator", "Colleague", "Made the site's owner.")]
    assert client.get("/people/log/").status_code == 403


def test_a_colleague_is_removed_but_never_the_last_educator(cohort, educator, colleague):
    client, base = signed_in(educator), f"/cohorts/{cohort.pk}"
    client.post(f"{base}/settings/", {"name": cohort.name, "joining": "open", "colleague": colleague.email})
    client.post(f"{base}/educators/{colleague.pk}/remove/")
    assert signed_in(colleague).get(f"{base}/").status_code == 404
    assert "is its only educator" in client.post(f"{base}/educators/{educator.pk}/remove/", follow=True).text
    assert [text.split()[0] for _, _, text in lines("role")] == ["Added", "Removed"]


def test_a_cohort_is_handed_over_and_returns_to_the_owner_when_its_educator_goes(cohort, educator, colleague, learner):
    client, base = signed_in(educator), f"/cohorts/{cohort.pk}"
    for name, error in ((learner.email, "No educator has"), (educator.email, "That is you")):
        assert error in client.post(f"{base}/transfer/", {"heir": name}).text
    client.post(f"{base}/transfer/", {"heir": colleague.email})
    assert (list(cohort.educators.all()), client.get(f"{base}/").status_code) == ([colleague], 404)
    client.post(f"/people/{colleague.pk}/educator/", {"revoke": ""})
    assert client.get(f"{base}/").status_code == 200
