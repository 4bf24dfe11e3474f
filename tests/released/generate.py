"""Writes what this version stores, for later ones to open: `python -m tests.released.generate`.

Run it once for each release that changes a format, and never again for that release. All of it is generated.
"""

import io
import json
import os
import shutil
import sqlite3
import zipfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()


def fill_teaching(educator, cohort, learner):
    from quizzes.cases import working, written
    from quizzes.course.models import Assignment, Run
    from quizzes.live import planning, running
    from tests import factories

    clip, attempt = factories.clip("wheezes"), factories.quiz(learner, 3, 4)
    Assignment.objects.create(cohort=cohort)
    Run.objects.create(attempt=attempt, unit="crackles")
    attempt.pointings.create(number=1, clip=clip, label="wheezes", events=[], taps=[1.5])
    case = educator.written_cases.create(title="Short of breath", answer="Asthma", others="Croup")
    case.placements.create(site="Trachea", clip=clip)
    cohort.case_assignments.create(key=case.key)
    working.name_sound(
        stop=working.start(outline=written.outline_of(case), learner=learner).stops.get(), choice="normal"
    )
    educator.lesson_revisions.create(lesson="wheezes", changes={})
    educator.lesson_signatures.create(lesson="wheezes", version="0" * 64, name="Educator", role="Test account")
    running.publish(room := educator.rooms.create(dataset="sprsound", cohort=cohort))
    planning.add(room=room, clip=clip)
    asked = running.step(room=room, action=running.NEXT, version=room.version).current
    running.vote(round_id=asked.pk, ballot=1, voter="seat 1", learner=learner.pk, choice="wheezes")


def fill_school(made, learner, job):
    from django.utils import timezone

    from quizzes.lti import keys, models

    keys.live()
    seat, site = learner.seats.get(), "https://lms.example.org"
    addresses = {name: f"{site}/{name}" for name in ("auth_url", "token_url", "keys_url")}
    platform = models.Platform.objects.create(name="LMS", issuer=site, client_id="1", deployments=["1"], **addresses)
    identity = platform.identities.create(subject="7", user=learner)
    course = platform.courses.create(deployment="1", context_id="2", cohort=made.cohort)
    course.members.create(subject="7", seat=seat)
    link = course.links.create(resource_link_id="3", title=made.title, assessment=made)
    link.grades.create(identity=identity, right=2, total=4, state="sent")
    models.RegistrationLink.objects.create(expires_at=timezone.now())
    models.Launch.objects.create(platform=platform, expires_at=timezone.now())
    learner.school_accounts.create(issuer="https://sso.example.org", subject="7", email=learner.email)
    seat.mails.create(occasion=seat.token, address=learner.email, job=job, state="sent")


def fill_research(educator, folder):
    from quizzes.retraining.models import Retraining
    from quizzes.sounds.models import SiteModel
    from quizzes.studies.models import Design, Participant
    from tests import factories, panels

    clip = factories.clip("rhonchi")
    clip.recording.digest = "ab" * 32
    clip.recording.save()
    panel = panels.closed(educator, {clip: ["wheezes"] * 3}, simulated=True)
    factories.command("export_readings", panel.pk, folder / "readings.csv", "--school", "Test school")
    Retraining.objects.create(labels={}, model=SiteModel.objects.create(version="test", file=clip.audio))
    study = factories.assessment(educator.cohorts.create(name="Trial", consent="I agree."), 1)
    Design.objects.create(
        cohort=study.cohort, intervention="ai", simulated=True, questions=[{"text": "Years", "options": []}]
    )
    for years, name in enumerate(("dee", "eli", "flo")):
        learner = factories.seated(study.cohort, name)
        Participant.objects.create(seat=learner.seats.get(), replies=[years])
        factories.sit(study, learner, lambda question, years=years: question.number > years)
    download = factories.signed_in(educator).get(f"/report.zip?assessment={study.pk}", headers={"Host": "localhost"})
    with zipfile.ZipFile(io.BytesIO(download.content)) as whole, zipfile.ZipFile(folder / "study.zip", "w") as kept:
        for name in whole.namelist():
            if name != "report.html":  # which holds several MB of Plotly
                kept.writestr(name, whole.read(name), zipfile.ZIP_DEFLATED)


def fill(folder):
    from django.conf import settings

    from quizzes.assessments import grading
    from quizzes.curation import editing
    from quizzes.jobs.models import Job
    from quizzes.people import limits, tokens
    from tests import factories

    educator = factories.member("educator", is_educator=True, is_owner=True)
    cohort = educator.cohorts.create(name="Year 3")
    made, clips = factories.assessment(cohort, 1), factories.clips(1)
    for number, name in enumerate(("ada", "ben", "cy")):
        learner = factories.seated(cohort, name)
        factories.sit(made, learner, lambda question, number=number: question.number > number)
    grading.regrade(item=made.items.first(), by=educator, label="wheezes", reason="Heard again")
    made.extra_times.create(seat=cohort.seats.first(), minutes=5)
    factories.quiz(learner, 3, 4)
    editing.edit(clip=clips[0], by=educator, label="crackles", events=[])
    clips[1].problems.create(reporter=learner, note="Noisy")
    job = Job.objects.create(task="curation.import", state="done")
    educator.batches.create(origin="patient", reserved=True, job=job)
    learner.uploads.create(name="mine.wav", audio=clips[0].audio, prediction=factories.prediction(None, "normal"))
    answers = {item.clip_id: {"label": "normal", "p_abnormal": 0.25} for item in made.items.all()}
    made.entries.create(opponent=educator.opponents.create(name="HMM", method="mfcc-hmm", patients=5), answers=answers)
    limits.UPLOADS.strike(learner.pk)
    fill_teaching(educator, cohort, learner)
    fill_school(made, learner, job)
    fill_research(educator, folder)
    path = f"/api/v1/reports/study/?assessment={made.pk}"
    settings.SESSION_COOKIE_AGE = 100 * 365 * 24 * 3600
    client = factories.signed_in(educator)
    return {
        "token": tokens.issue(user=educator, name="Tests"),
        "session": client.cookies["sessionid"].value,
        "report": path,
        "groups": client.get(path, headers={"Host": "localhost"}).json()["groups"],
    }


def main():
    from django.conf import settings

    from tests.factories import command, labelled_folder

    (folder := Path(__file__).with_name(version("auscult-trainer"))).mkdir()
    command("migrate")
    facts = fill(folder)
    command("backup", folder / "backup.zip")
    with closing(sqlite3.connect(settings.DATABASES["default"]["NAME"])) as database:
        database.execute("VACUUM INTO ?", [str(settings.AUSCULT_DATA_DIR / "copy")])
    shutil.make_archive(folder / "database", "zip", settings.AUSCULT_DATA_DIR, "copy")

    (data := settings.AUSCULT_DATA_DIR / "sounds").mkdir()
    labelled_folder(data, ("normal", "wheezes"), 5, seconds=3)
    command("train", "--method", "mfcc-hmm:symbols=8:states=2", "--data", data, "--out", folder / "hmm.safetensors")
    (folder / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")


if __name__ == "__main__":
    main()
