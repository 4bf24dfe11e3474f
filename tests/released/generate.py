"""Writes what this version stores, for later ones to open: `python -m tests.released.generate`.

Run it once for each release that changes a format, and never again for that release. All of it is generated.
"""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()


def fill():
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
    facts = fill()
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
