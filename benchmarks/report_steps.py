"""The steps of `benchmarks.report`. Release 0.1.0 runs this file too, so it uses only what that has."""

import sys
import time

from django.test import Client

from benchmarks import scratch  # isort: skip

from benchmarks import history
from quizzes.assessments.models import Assessment
from quizzes.common import migrating

CLIPS = 40


def prepare(answers: int) -> None:
    scratch.fill()
    history.assessment(CLIPS // 4)


def store(answers: int) -> None:
    migrating.migrate()
    history.add(answers // CLIPS, Assessment.objects.get())


def open_report(answers: int) -> None:
    """It prints the seconds that the first request takes, once the site has loaded its code."""
    client, study = Client(HTTP_HOST="localhost"), Assessment.objects.get()
    client.force_login(history.educator())
    client.get("/report/?quizzes=simulated")
    import scipy.special  # noqa: F401

    started = time.perf_counter()
    page = client.get(f"/report/?assessment={study.pk}")
    print(time.perf_counter() - started)
    assert f"gave {answers} answers" in page.content.decode()


if __name__ == "__main__":
    {"prepare": prepare, "store": store, "open": open_report}[sys.argv[1]](int(sys.argv[2]))
