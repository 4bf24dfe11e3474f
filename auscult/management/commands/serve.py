import errno
import ipaddress
import itertools
import signal
import socket
import threading
import time
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.db import DatabaseError, connection
from django.urls import reverse
from waitress.server import create_server

from auscult.worker import Worker
from auscult.wsgi import application
from classifier.limits import MAX_BYTES
from quizzes.common.commands import Command as BaseCommand
from quizzes.common.commands import whole_number
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.people import accounts
from quizzes.sounds import library

TICK_SECONDS = 3


class Command(BaseCommand):
    help = "Migrate, fill an empty library, and run the site and its worker until Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 opens the site to other devices")
        parser.add_argument("--port", type=whole_number(0, 65535), default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        # First, so that a busy port fails at once and before a running site's jobs are touched.
        listener = _listen(host, port)
        address = _announce(host, listener)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self.migrate()
        queue.resume()
        job = library.catch_up()
        worker = Worker()
        try:
            if job and job.task == library.FILL:
                self._await(job, worker)
            elif job:
                self.say("The library is being brought up to date in the background.")
            # The limit sits above the product's own, so that people get its message and not the server's.
            server = create_server(application, sockets=[listener], threads=8, max_request_body_size=10 * MAX_BYTES)
            threading.Thread(target=server.run, daemon=True).start()
            self.say(f"\nAuscult is running at {address}/ (Ctrl-C stops it)")
            if token := accounts.setup_token():
                link = address + reverse("first-educator", args=[token])
                self.say(f"Create the first educator with this one-time link:\n{link}")
            self._supervise(worker)
        except KeyboardInterrupt:
            self.say("\nStopped.")
        finally:
            worker.stop()

    def _await(self, job: Job, worker: Worker) -> None:
        self.say("Filling the library.")
        with self.progress() as progress:
            while job.active:
                if not worker.alive:
                    raise CommandError("The worker stopped before the library was filled; its error is above.")
                time.sleep(0.2)
                before = job.stage
                job.refresh_from_db()
                if job.total:
                    progress(job.stage, job.done, job.total)
                elif job.stage != before:  # news, with nothing to count
                    self.say(job.stage)
        if job.state == Job.State.FAILED and not library.collections():
            raise CommandError(job.message)
        self.say(job.message)

    def _supervise(self, worker: Worker) -> None:
        for tick in itertools.count():
            time.sleep(TICK_SECONDS)
            if tick % (3600 // TICK_SECONDS) == 0:
                self._tidy()
            if not worker.alive:
                self.stderr.write("The worker stopped, and is being started again.")
                queue.fail_running("The worker stopped during this job, perhaps for lack of memory.")
                worker.start()

    def _tidy(self) -> None:
        try:
            accounts.remove_abandoned_guests()
        except DatabaseError as error:  # no reason to stop the site
            self.stderr.write(f"Abandoned guests could not be removed this time: {error}")
        finally:
            connection.close()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} is already in use. Stop the program that has it, or pick another: "
                f"`auscult serve --port {port + 1}` or `make run PORT={port + 1}`."
            ) from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error


def _announce(host: str, listener: socket.socket) -> str:
    """The address to open. Names that lead to it are allowed as hosts."""
    bound, port = listener.getsockname()[:2]
    if settings.AUSCULT_URL:
        return settings.AUSCULT_URL
    everywhere = ipaddress.ip_address(bound).is_unspecified
    name = "localhost" if everywhere else f"[{host}]" if ":" in host else host
    # A classroom reaches this machine by names that it cannot know.
    settings.ALLOWED_HOSTS.append("*" if everywhere else name)
    return f"http://{name}:{port}"
