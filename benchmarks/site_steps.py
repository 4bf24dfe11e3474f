"""Prepares and reads the site of a load benchmark. Release 0.1.0 runs this file too, so it uses only what that has."""

import json
import os
import sys
from pathlib import Path
from typing import Any
from uuid import UUID

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "auscult.settings"
django.setup()

from django.core.files.uploadedfile import SimpleUploadedFile  # noqa: E402
from django.core.management import call_command  # noqa: E402
from django.test import Client  # noqa: E402

from benchmarks import history  # noqa: E402
from classifier.progress import unreported  # noqa: E402
from quizzes.attempts.models import Answer  # noqa: E402
from quizzes.curation import batches  # noqa: E402
from quizzes.curation.models import Batch  # noqa: E402
from quizzes.people.models import Strike  # noqa: E402
from quizzes.sounds import filling, library  # noqa: E402


def fill() -> Any:
    call_command("migrate", verbosity=0)
    return "" if library.collections() else filling.fill(unreported)


def assessment(feedback: str) -> Any:
    Strike.objects.all().delete()  # or a kept site would soon refuse more newcomers from this address
    made = history.assessment(8, feedback=feedback)
    return {"link": f"/join/{made.cohort.code}/", "assessment": str(made.pk)}


def start_import(path: str) -> Any:
    files = [SimpleUploadedFile("sounds.zip", Path(path).read_bytes())]
    batches.receive(batch=Batch(origin="patient", reserved=False), files=files)


def answers(assessment: str) -> Any:
    stored = Answer.objects.filter(question__attempt__sitting__assessment=UUID(assessment))
    return {str(question): choice for question, choice in stored.values_list("question", "choice")}


def room(sound: str) -> Any:
    client, host = Client(HTTP_HOST="localhost"), history.educator()
    client.force_login(host)
    client.post(
        "/rooms/", {"title": "Benchmark", "dataset": library.collection().dataset.key, "sound": sound, "count": 4}
    )
    made = host.rooms.latest("created_at")
    return {"room": str(made.pk), "code": made.code, "session": client.cookies["sessionid"].value}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
