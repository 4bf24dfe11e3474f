"""Storing an answer and returning its feedback, against a bare signed-in view that inserts one row.

    python -m benchmarks.answer [--stored 1000000]

Both go through the whole middleware in this process, in turns, so no web server's share flatters the ratio.
"""

import argparse
import io
import json
import random
import statistics
import time
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import HttpRequest, JsonResponse
from django.test import Client
from django.urls import include, path

from benchmarks import scratch  # isort: skip

from benchmarks import history
from quizzes.attempts import starting
from quizzes.attempts.models import Answer
from quizzes.people.models import User
from quizzes.sounds.models import Clip, Problem

QUIZZES = 40
TOKEN = "a" * 32


def bare(request: HttpRequest, clip: int) -> JsonResponse:
    return JsonResponse({"id": Problem.objects.create(clip_id=clip, reporter_id=request.user.pk, open=False).pk})


urlpatterns = [path("bare/<int:clip>/", bare), path("", include("auscult.urls"))]


def _post(application: Any, address: str, session: str, content: dict[str, str]) -> float:
    body, statuses = json.dumps(content).encode(), []
    environ = {
        "REQUEST_METHOD": "POST",
        "PATH_INFO": address,
        "HTTP_HOST": "localhost",
        "HTTP_COOKIE": f"sessionid={session}; csrftoken={TOKEN}",
        "HTTP_X_CSRFTOKEN": TOKEN,
        "CONTENT_TYPE": "application/json",
        "CONTENT_LENGTH": str(len(body)),
        "wsgi.input": io.BytesIO(body),
        "wsgi.url_scheme": "http",
    }
    started = time.perf_counter()
    response = application(environ, lambda status, headers: statuses.append(status))
    response.close()
    seconds = time.perf_counter() - started
    assert statuses[0].startswith("20"), response.content
    return seconds


def measure() -> dict[str, float]:
    """Learners are right on about five questions in eight; a miss also looks up a contrasting clip."""
    application, rng, clip = get_wsgi_application(), random.Random(0), Clip.objects.earliest("pk").pk
    answers, inserts = [], []
    for _ in range(QUIZZES):
        learner, client = User.objects.create(level_id="student"), Client()
        client.force_login(learner)
        session = client.cookies["sessionid"].value
        for question in starting.start_quiz(learner=learner).questions.all():
            choice = {"choice": question.label if rng.random() < 0.5 else rng.choice(history.LABELS)}
            answers.append(_post(application, f"/api/v1/questions/{question.pk}/answer/", session, choice))
            inserts.append(_post(application, f"/bare/{clip}/", session, choice))
    answer, insert = statistics.fmean(answers[20:]), statistics.fmean(inserts[20:])
    return {
        "answer_ms": round(1000 * answer, 2),
        "bare_ms": round(1000 * insert, 2),
        "ratio": round(answer / insert, 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stored", type=int, default=1_000_000, help="answers to store before the second round")
    stored = parser.parse_args().stored
    settings.ROOT_URLCONF = __name__
    scratch.fill()
    print(json.dumps({"stored": Answer.objects.count(), **measure()}), flush=True)
    if stored:
        history.add(stored // 20)
        print(json.dumps({"stored": Answer.objects.count(), **measure()}))


if __name__ == "__main__":
    main()
