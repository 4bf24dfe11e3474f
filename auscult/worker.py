"""The Celery worker: started by `serve` as its child, or alone by `auscult worker`."""

import itertools
import logging
import os
import subprocess
import sys
import threading
import time
import uuid
import warnings

logger = logging.getLogger(__name__)
SWEEP_SECONDS = 2
TIDY_SECONDS = 3600


class Child:
    """It leaves when its standard input closes, so it cannot outlive the site, even one that is killed."""

    def __init__(self) -> None:
        self.start()

    def start(self) -> None:
        self.name = uuid.uuid4().hex
        # Its own process group keeps Ctrl-C from reaching it in the middle of a traceback-prone import.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, self.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        """At once: jobs go on from where they were at the next start."""
        self._process.kill()
        self._process.communicate()


def _leave_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(0)


def _keep_house() -> None:
    from django.db import connection

    from auscult import broker
    from quizzes.jobs import queue
    from quizzes.lti import housekeeping as lti
    from quizzes.people import accounts, limits

    for tick in itertools.count():
        try:
            queue.sweep()
            if tick % (TIDY_SECONDS // SWEEP_SECONDS) == 1:
                accounts.remove_abandoned_guests()
                limits.forget_lapsed()
            broker.forget_delivered()
            lti.keep_house(seconds_running=tick * SWEEP_SECONDS)
        except Exception as error:  # an outage must not end the loop that recovers from it
            logger.warning("Housekeeping failed, and is tried again: %s", error)
            connection.close()
        time.sleep(SWEEP_SECONDS)


def work(name: str = "", threads: int = 4) -> None:
    """Threads work on every platform and share one model; torch can hang in a forked process."""
    # Jobs are many small steps, and the site needs the other cores.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if hasattr(os, "nice"):
        os.nice(10)  # an import can wait, and a learner cannot
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    warnings.filterwarnings("ignore", "You're running the worker with superuser")  # it names a flag that we lack
    import django

    from auscult.celery import app

    django.setup()
    from quizzes.jobs import queue

    queue.worker_name = name or queue.worker_name
    app.loader.import_default_modules()
    threading.Thread(target=_keep_house, daemon=True).start()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", "--pool=threads", f"--concurrency={threads}", "--loglevel=ERROR", *quiet])


if __name__ == "__main__":
    # On Windows, loading a library stalls while a thread reads standard input, so the pipe moves off it.
    _pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_leave_with_parent, args=(_pipe,), daemon=True).start()
    work(sys.argv[1])
