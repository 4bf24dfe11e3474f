"""A class sits one assessment, against real server processes on loopback.

python -m benchmarks.load --learners 300 --importing SOUNDS.zip
DATABASE_URL=... CELERY_BROKER_URL=... python -m benchmarks.load --learners 1000 --arriving 200 --processes 2
"""

import argparse
import asyncio
import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import psutil
import yaml
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from benchmarks import scratch  # isort: skip

from benchmarks import crowd, history
from quizzes.attempts.models import Answer
from quizzes.curation import batches
from quizzes.curation.models import Batch

COMPOSE = Path(__file__).parent.parent / "deploy" / "compose.yaml"
QUIZ_FILES = (
    "base parts pages player quiz",
    "quiz api connection device dom feedback limits opinion player preload problem scope",
)


@contextmanager
def _running(*command: object) -> Iterator[psutil.Process]:
    program = Path(sys.executable).with_name(str(command[0]))
    with (scratch.FOLDER / "log").open("a") as log:
        process = subprocess.Popen([program, *map(str, command[1:])], stdout=log, stderr=log)
    try:
        yield psutil.Process(process.pid)
    finally:
        process.terminate()
        process.wait()


def _start(stack: ExitStack, processes: int) -> tuple[str, list[psutil.Process]]:
    """The site's address, and its web processes."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    if processes:
        deployed = yaml.safe_load(COMPOSE.read_text())["services"]["web"]["command"]
        server = stack.enter_context(_running(*deployed, "--workers", processes, "--bind", f"127.0.0.1:{port}"))
        stack.enter_context(_running("auscult", "worker"))
    else:
        server = stack.enter_context(_running("auscult", "serve", "--port", port))
    time.sleep(10)
    return f"http://127.0.0.1:{port}", server.children() if processes else [server]


def _summary(seconds: list[float]) -> dict[str, float]:
    shares = 1000 * np.percentile(seconds, (50, 95, 99))
    return {"n": len(seconds)} | dict(zip(("p50", "p95", "p99"), shares.round().tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--learners", type=int, default=300)
    parser.add_argument("--arriving", type=float, default=50, help="seconds over which they follow the link")
    parser.add_argument("--seconds", type=float, default=60, help="how long they all go on after that")
    parser.add_argument("--processes", type=int, default=0, help="gunicorn's; by default, `auscult serve`")
    parser.add_argument("--feedback", choices=["each", "end"], default="end", help="each adds the pictures")
    parser.add_argument("--importing", type=Path, help="a zip that the worker imports meanwhile")
    given = parser.parse_args()
    scratch.fill()
    made, batch = history.assessment(8, feedback=given.feedback), Batch(origin="patient", reserved=False)
    files = [
        f"/static/{kind}/{name}.{kind}"
        for kind, names in zip(("css", "js"), QUIZ_FILES, strict=True)
        for name in names.split()
    ]
    with ExitStack() as stack:
        url, web = _start(stack, given.processes)
        if given.importing:
            batches.receive(batch=batch, files=[SimpleUploadedFile("sounds.zip", given.importing.read_bytes())])
        began, way_in = time.monotonic(), (f"/join/{made.cohort.code}/", made.pk, files)
        psutil.cpu_percent()
        tally = asyncio.run(crowd.crowd(url, given.learners, given.arriving, given.seconds, *way_in))
        figures = {
            "database": connection.vendor,
            "learners": given.learners,
            "cores": os.cpu_count(),
            "cpu_percent": psutil.cpu_percent(),
            "started": len(tally.started),
            "last_started_after_s": round(max(tally.started) - began, 1),
            "errors": tally.errors,
            "ms": {kind: _summary(seconds) for kind, seconds in tally.seconds(began).items()},
            "ms_once_all_in": {kind: _summary(seconds) for kind, seconds in tally.seconds(max(tally.started)).items()},
            "web_mb": [round(one.memory_info().rss / 1e6) for one in web],
            "import_still_running": bool(given.importing and Batch.objects.filter(job__state="running").exists()),
        }
    stored = {str(question): choice for question, choice in Answer.objects.values_list("question", "choice")}
    log = (scratch.FOLDER / "log").read_text()
    figures |= {"acknowledged": len(tally.acknowledged), "each_stored_once": stored == tally.acknowledged}
    print(json.dumps(figures | {"locked": log.count("database is locked"), "logged_errors": log.count(" ERROR ")}))


if __name__ == "__main__":
    main()
