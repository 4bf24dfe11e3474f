"""Every route, tried by everyone. A new route fails here until it is listed."""

import re
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from quizzes.cases import working, written
from quizzes.curation.models import Batch
from quizzes.jobs.models import Job
from quizzes.lti.models import Platform
from quizzes.panels import lifecycle
from quizzes.panels.models import Panel
from quizzes.people.models import User
from quizzes.retraining.models import Retraining
from quizzes.sounds.models import Recording
from quizzes.studies.models import Design
from quizzes.uploads.models import Upload
from tests import factories
from tests.factories import signed_in

# Open to all, or about the asker alone; or opened by a secret in the address.
UNOWNED = """
    home start-quiz learn lesson browse sound-check practice progress download-data model enter-code assignments
    sign-in sign-up sign-out password-reset password-change account tokens delete-account uploads health
    drill mistakes
    course continue unit
    first-educator password-set join personal-link hand-over cases
    sso-start openid_connect_callback saml_metadata saml_acs saml_finish_acs saml_sls
    lti-login lti-launch lti-keys lti-register lti-enter lti-pick
    api:levels api:library api:collections api:attempts api:rounds api:uploads api:assessments
    read api:reader api:reader-clip api:reader-audio api:reader-spectrogram
    enter-live-code live api:live-state api:vote api:round-audio api:round-spectrogram api:round-sound
    api:schema api:docs api:not-found
"""
ANY_EDUCATOR = "groups demo library fetch-sounds people cohorts compose-study add-sounds curate opponents api:groups"
ANY_EDUCATOR += " archived-cohorts levels rooms panels new-panel"
BODY = {
    "choice": "normal",
    "aid": "ai",
    "plays": 1,
    "label": "normal",
    "name": "Changed",
    "minutes": 5,
    "remove": "1",
    "retire": "",
    "close": "",
}
SECRETS = ("Secret cohort", "Secret test", "Secret model", "Secret case", "Secret panel", "Ada", "secret.wav")


def route_names(resolver, prefix=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(pattern, f"{pattern.namespace}:")
        else:
            yield f"{prefix}{pattern.name}"


@pytest.fixture
def world(db, colleague, educator, outsider):
    """A colleague teaches Ada. The site's owner is the other educator, with no part in that cohort."""
    cohort = colleague.cohorts.create(name="Secret cohort")
    made = factories.assessment(cohort, 1, closes_at=timezone.now() + timedelta(1))
    made.title = "Secret test"
    made.save()
    ada = factories.seated(cohort, "ada")
    attempt, item = factories.sit(made, ada), made.items.first()
    Recording.objects.update(owner=colleague)
    factories.clips(2)
    factories.quiz(factories.member("quizzed"), length=4)
    question, clip = attempt.questions.first().pk, item.clip
    files = {name: getattr(clip, name) for name in ("audio", "speaker_audio", "spectrogram")}
    upload = Upload.objects.create(
        owner=ada, name="secret.wav", prediction=factories.prediction(None, "normal"), **files
    ).pk
    job = Job.objects.create(task="t", subject="s", owner=colleague, state="done")
    batch = Batch.objects.create(owner=colleague, origin="patient", reserved=True, job=job)

    pointing = attempt.pointings.create(number=1, clip=factories.clip("wheezes"), label="wheezes", events=[])
    case = colleague.written_cases.create(title="Secret case", answer="Asthma", others="Croup")
    case.placements.create(site="Trachea", clip=factories.clip("wheezes"))
    cohort.case_assignments.create(key=case.key)
    work = working.start(outline=written.outline_of(case), learner=ada)
    stop = working.name_sound(stop=work.stops.get(), choice="normal")
    panel = lifecycle.create(panel=Panel(title="Secret panel", owner=colleague), clips=[clip], readers=["Ada", "Ben"])

    lms = Platform.objects.create(name="Moodle")
    lms.courses.create(cohort=cohort)

    def routes(names, *arguments, query=""):
        return {name: reverse(name, args=arguments) + query for name in names.split()}

    learners = (
        routes("quiz result api:attempt", attempt.pk)
        | routes("api:answer api:plays api:second-look api:question-audio api:question-spectrogram", question)
        | routes("upload delete-upload api:upload api:upload-audio api:upload-spectrogram", upload)
        | routes("pointing api:pointing-audio api:pointing-answer", pointing.pk)
        | routes("start-assessment api:sittings", made.pk)
        | routes("lti-assessment", made.pk)
        | routes("case-work", work.pk)
        | routes("api:case-answer api:case-audio api:case-spectrogram", stop.pk)
    )
    educators = (
        routes("cohort cohort-settings cohort-screen roster personal-links compose cohort-course", cohort.pk)
        | routes("gradebook cohort-mail copy-cohort archive-cohort delete-cohort transfer-cohort", cohort.pk)
        | routes("gradebook-export", cohort.pk, "grades", "csv")
        | routes("remove-colleague", cohort.pk, colleague.pk)
        | routes("seat", cohort.pk, ada.seats.get().pk)
        | routes("merge-seats", cohort.pk, ada.seats.get().pk, cohort.seats.create(name="Ada").pk)
        | routes("assessment assessment-act assessment-rules assessment-pick", made.pk)
        | routes("assessment-standings assessment-clips assessment-models extra-time", made.pk)
        | routes("assessment-item", made.pk, item.pk)
        | routes("assessment-export", made.pk, "grades", "csv")
        | routes("report api:study", query=f"?assessment={made.pk}")
        | routes("report-export", "csv", query=f"?cohort={cohort.pk}")
        | routes("curate-clip settle-clip api:clip api:clip-audio api:clip-spectrogram", clip.pk)
        | routes("remove-opponent", colleague.opponents.create(name="Secret model", patients=5, file="gone").pk)
        | routes("lti-grades", made.pk)
        | routes("lti-roster", cohort.pk)
        | routes("batch", batch.pk)
        | routes(
            "room room-pick projector api:live-screen",
            colleague.rooms.create(title="Secret test", dataset="sprsound").pk,
        )
        | routes("panel panel-act", panel.pk)
        | routes("panel-reader", panel.pk, panel.readers.first().pk)
        | routes("edit-case delete-case", case.pk)
        | routes("pick-case-clip", case.pk, "trachea")
        | routes("cohort-cases", cohort.pk)
        | routes("api:job", job.pk)
    )
    clients = {
        "visitor": Client(),
        "guest": signed_in(User.objects.create(level_id="student")),
        "learner": signed_in(ada),
        "another learner": signed_in(outsider),
        "classmate": signed_in(factories.seated(cohort, "ben")),
        "educator": signed_in(colleague),
        "owner": signed_in(educator),
        "another educator": signed_in(factories.member("third", is_educator=True)),
    }
    allowed = {name: (path, {"learner"}) for name, path in learners.items()}
    allowed |= {name: (path, {"educator"}) for name, path in educators.items()}
    allowed |= {name: (path, {"educator", "owner", "another educator"}) for name, path in routes(ANY_EDUCATOR).items()}
    allowed["fetch-set"] = reverse("fetch-set", args=["kauh"]), {"educator", "owner", "another educator"}
    allowed["write-case"] = reverse("write-case"), {"educator", "owner", "another educator"}
    allowed["change-level"] = reverse("change-level", args=["student"]), {"educator", "owner", "another educator"}
    Design.objects.create(cohort=cohort, questions=[{"text": "Years", "options": []}])
    allowed["about-you"] = reverse("about-you", args=[cohort.pk]), {"learner", "classmate"}
    allowed["case"] = reverse("case", args=[case.key]), {"learner", "classmate", "educator"}
    for name, path in routes("edit-lesson sign-lesson", "wheezes").items():
        allowed[name] = path, {"educator", "owner", "another educator"}
    for name in ("start-assessment", "api:sittings", "lti-assessment"):
        allowed[name][1].add("classmate")
    allowed["api:clip-problem"] = reverse("api:clip-problem", args=[clip.pk]), {"learner", "educator"}
    allowed["password-link"] = reverse("password-link", args=[ada.pk]), {"educator", "owner"}
    allowed |= {name: (path, {"owner"}) for name, path in routes("change-log transfer-site import-readings").items()}
    allowed["promote"] = reverse("promote", args=[ada.pk]), {"owner"}
    owners = routes("retrainings previous-model") | routes("retraining", Retraining.objects.create(labels={}).pk)
    owners |= routes("lti-platforms lti-connect") | routes("lti-platform", lms.pk)
    allowed |= {name: (path, {"owner"}) for name, path in owners.items()}
    return clients, allowed


def gets_in(client, path):
    """Whether any method is let through, and whether any wrote to the database."""
    entered = wrote = False
    for method in ("get", "post", "put", "delete"):
        kind = {"content_type": "application/json"} if "/api/" in path and method != "get" else {}
        with transaction.atomic(), CaptureQueriesContext(connection) as queries:
            response = getattr(client, method)(path, *[BODY] * (method != "get"), **kind)
            transaction.set_rollback(True)
        wrote |= any(re.match("INSERT|UPDATE|DELETE", query["sql"]) for query in queries)
        entered |= response.status_code not in (403, 404, 405) and not response.get("Location", "").startswith(
            "/sign-in/"
        )
    return entered, wrote


def test_every_route_is_accounted_for(world):
    assert set(route_names(get_resolver())) == {*world[1], *UNOWNED.split()}


def test_nobody_reads_or_changes_what_is_not_theirs(world):
    clients, allowed = world
    for name, (path, owners) in allowed.items():
        for who, client in clients.items():
            entered, wrote = gets_in(client, path)
            assert entered == (who in owners), (name, who)
            assert who in owners or not wrote, (name, who)


def test_shared_pages_show_nothing_of_others(world):
    names = [
        name
        for name in (UNOWNED + ANY_EDUCATOR).split()
        if (name in get_resolver().reverse_dict and name not in ("drill", "read")) or name == "api:assessments"
        if not name.startswith(("openid_", "saml_"))
    ]
    paths = [
        reverse(name)
        for name in names
        if name not in ("lesson", "unit", "first-educator", "password-set", "join", "personal-link", "download-data")
        and name not in ("live", "lti-register", "lti-enter", "lti-pick")
    ]
    for who in ("visitor", "guest", "another learner", "another educator"):
        seen = "".join(world[0][who].get(path).text for path in paths)
        assert not [secret for secret in SECRETS if re.search(rf"\b{secret}\b", seen)], who
