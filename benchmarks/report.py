"""The study report over 100,000 answers, and over ten times as many.

python -m benchmarks.report
"""

import json
import time

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks import scratch  # isort: skip

from benchmarks import history
from quizzes.attempts.models import Answer

CLIPS = 40


def main() -> None:
    scratch.fill()
    study, client = history.assessment(CLIPS // 4), Client(HTTP_HOST="localhost")
    client.force_login(history.educator())
    for answers in (100_000, 1_000_000):
        history.add((answers - Answer.objects.count()) // CLIPS, study)
        times = []
        for _ in range(3):
            with CaptureQueriesContext(connection) as queries:
                started = time.perf_counter()
                page = client.get(f"/report/?assessment={study.pk}")
                times.append(time.perf_counter() - started)
        assert f"gave {answers} answers" in page.content.decode()
        print(
            json.dumps({"answers": answers, "seconds": round(sorted(times)[1], 2), "queries": len(queries)}), flush=True
        )


if __name__ == "__main__":
    main()
