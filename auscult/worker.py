"""The Celery worker that `serve` runs beside the site."""

import os
import subprocess
import sys
import threading
import warnings


class Worker:
    """The child leaves when its standard input closes, so it cannot outlive the site, even one that is killed."""

    def __init__(self) -> None:
        self.start()

    def start(self) -> None:
        # Its own process group keeps Ctrl-C from reaching it in the middle of a traceback-prone import.
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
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


def main() -> None:
    # On Windows, loading a library stalls while a thread reads standard input, so the pipe moves off it.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_leave_with_parent, args=(pipe,), daemon=True).start()
    # Jobs are many small steps, and the site needs the other cores.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    warnings.filterwarnings("ignore", "You're running the worker with superuser")  # it names a flag that `serve` lacks
    from auscult.celery import app

    # Threads work on every platform and share one model. With two, an upload need not wait for the library.
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", "--pool=threads", "--concurrency=2", "--loglevel=ERROR", *quiet])


if __name__ == "__main__":
    main()
