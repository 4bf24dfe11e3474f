"""Invitations and reminders, sent to a real SMTP server."""

import re
from datetime import UTC, datetime

import pytest
from django.test import Client

from quizzes.invitations import outbox, tasks
from quizzes.invitations.models import Mail
from quizzes.jobs.models import Job
from quizzes.lti.models import Platform
from quizzes.people import accounts
from tests import factories
from tests.factories import signed_in
from tests.mail_server import mail_server
from tests.serving import free_port

NAMES = ("ada", "ben", "cy")
EVERYONE = [f"{name}@example.org" for name in NAMES]


@pytest.fixture
def port(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.AUSCULT_URL = "127.0.0.1", free_port(), "http://localhost"
    return settings.EMAIL_PORT


@pytest.fixture
def inbox(port):
    with mail_server(port) as running:
        yield running


@pytest.fixture
def press(cohort, educator, django_capture_on_commit_callbacks):
    """Presses a button on the mail page, lets its job run, and returns the page."""
    for name, email in zip(NAMES, EVERYONE, strict=True):
        cohort.seats.create(name=name.title(), email=email, listed=True, level_id="student")
    client, path = signed_in(educator), f"/cohorts/{cohort.pk}/mail/"

    def post(**fields):
        with django_capture_on_commit_callbacks(execute=True):
            client.post(path, fields or {"remind": ""})
        return client.get(path, follow=True).text

    return post


def test_each_learner_is_invited_once_by_a_link_that_works(inbox, press, cohort, educator):
    cohort.seats.create(name="No Address", listed=True)
    factories.seated(cohort, "cy")
    assert "1 learner has no email" in press(note="Bring headphones & <care>, Zoë.")
    assert "Nobody is due that mail" in press()
    Job.objects.update(state="queued")  # as when a worker dies before it reports
    tasks.send(str(Job.objects.get().pk))
    assert inbox.addresses == EVERYONE[:2]

    message = inbox.messages[0]
    assert (message["Subject"], message["Reply-To"]) == ("Join Year 3 on Auscult", educator.email)
    assert "Bring headphones & <care>, Zoë." in message.get_content()
    Client().post(re.search(r"http://localhost(/seat/\S+)", message.get_content())[1])
    assert cohort.seats.get(name="Ada").learner

    signed_in(educator).post(f"/cohorts/{cohort.pk}/learners/{cohort.seats.get(name='Ben').pk}/", {"renew": ""})
    press()
    assert inbox.addresses[2:] == ["ben@example.org"]


def test_reminders_reach_those_who_have_not_finished(inbox, press, cohort):
    made = factories.assessment(cohort, 1, closes_at=datetime(2099, 3, 2, 8, tzinfo=UTC), time_zone="Asia/Seoul")
    factories.sit(made, factories.seated(cohort, "ada"))
    made.extra_times.create(seat=factories.seated(cohort, "ben").seats.get(), minutes=30)
    accounts.delete_account(user=factories.seated(cohort, "cy"))
    Client().post(f"/join/{cohort.code}/", {"name": "Di", "known_as": "typed@example.org", "level": "student"})
    for _ in range(2):
        press(remind=made.pk)
    assert inbox.addresses == ["ben@example.org", "typed@example.org"]
    ben, di = (message.get_content() for message in inbox.messages)
    assert "Monday 2 March 2099 at 17:30 (Asia/Seoul)" in ben
    assert "/seat/" not in ben + di


def test_an_lms_s_learner_is_sent_there_and_gets_no_link(inbox, press, cohort):
    course = Platform.objects.create(name="LMS").courses.create(cohort=cohort)
    course.members.create(seat=cohort.seats.get(name="Ada"), subject="7")
    press()
    assert ["http" in message.get_content() for message in inbox.messages] == [False, True, True]


def test_mail_waits_out_a_server_that_is_down(port, press, cohort):
    assert "could not be reached (Connection refused). 3 mails are kept" in press()
    factories.seated(cohort, "ada")
    with mail_server(port) as inbox:
        assert "Not sent" not in press(retry="unsent")
    assert inbox.addresses == EVERYONE[1:]


def test_a_refused_address_stops_no_other_and_can_be_corrected(inbox, press, cohort):
    inbox.refusals["ada@example.org"] = "550 No such user"
    assert "at ada@example.org. The mail server said: 550 No such user" in press()
    cohort.seats.filter(name="Ada").update(email="ada.l@example.org")
    assert "Not sent" not in press()
    assert inbox.addresses == [*EVERYONE[1:], "ada.l@example.org"]


def test_a_server_that_has_had_enough_keeps_the_rest_waiting(inbox, press):
    inbox.refusals["ben@example.org"] = "421 Too many messages"
    assert "stopped taking mail (421 Too many messages). 2 mails are kept" in press()
    inbox.refusals.clear()
    press(retry="unsent")
    assert inbox.addresses == EVERYONE


def test_mail_that_may_have_gone_is_sent_again_only_when_asked(inbox, press):
    inbox.hangs_up_on.add("ben@example.org")
    press()
    inbox.hangs_up_on.clear()
    assert "Perhaps not sent" in press(retry="unsent")
    assert inbox.addresses == EVERYONE
    assert "Perhaps not sent" not in press(retry="in-doubt")
    assert inbox.addresses[3:] == ["ben@example.org"]


def test_a_large_cohort_is_sent_over_several_connections(inbox, press, cohort):
    for number in range(22):
        cohort.seats.create(name="Learner", email=f"{number}@example.org", listed=True)
    assert "25 sent" in press()
    assert (len(set(inbox.addresses)), outbox.unsent(cohort).count()) == (25, 0)


def test_a_site_without_mail_offers_none(press, cohort, educator):
    assert "Invite or remind" not in signed_in(educator).get(f"/cohorts/{cohort.pk}/").text
    assert "has no mail server" in press()
    assert not Mail.objects.exists()
