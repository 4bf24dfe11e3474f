import errno
import ipaddress
import select
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.db import DatabaseError, connection
from waitress.server import create_server

from auscult import head_requests
from auscult.event_loop import Connections
from auscult.health import awaiting_first_quiz
from auscult.second_server import SecondServer
from auscult.worker import Child
from auscult.wsgi import application
from classifier.limits import MAX_BYTES
from quizzes.common.commands import Command as BaseCommand
from quizzes.common.commands import whole_number
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.people import accounts
from quizzes.sounds import library

TICK_SECONDS = 3
OPEN_FILES = 4_096
WAITRESS = {
    "threads": 4,
    # Above the product's own limits, so that people get its message and not the server's.
    "max_request_body_size": 10 * MAX_BYTES,
    # Every browser in a lecture hall holds connections open. Idle ones close soon, and `select` takes too few.
    "connection_limit": 2_000 if hasattr(select, "poll") else 500,
    "channel_timeout": 30,
    "cleanup_interval": 5,
    "clear_untrusted_proxy_headers": False,  # the settings decide whether to believe them
}


class Command(BaseCommand):
    help = "Migrate, fill an empty library, and run the site and its worker until Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 opens the site to other devices")
        parser.add_argument("--port", type=whole_number(0, 65535), default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        # First, so that a busy port fails at once.
        listener = _listen(host, port)
        address = _announce(host, listener)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _allow_many_connections()
        second = SecondServer(partial(_serve, listener))
        self.migrate()
        job = library.catch_up()
        worker = Child()
        try:
            if job and job.task == library.FILL and not _can_quiz():
                awaiting_first_quiz.set()
            threading.Thread(target=_serve, args=[listener], daemon=True).start()
            if job and awaiting_first_quiz.is_set():
                self.say(f"Filling the library. Watch it at {address}/")
                self._await(job, worker)
                awaiting_first_quiz.clear()
            second.release()  # only now, since it does not know when the first quiz is ready
            self.say(f"\nAuscult is running at {address}/ (Ctrl-C stops it)\n{accounts.first_invitation(address)}")
            if job and job.active:
                self.say("The library is being brought up to date in the background.")
            self._supervise(worker, job)
        except KeyboardInterrupt:
            self.say("\nStopped.")
        finally:
            second.stop()
            worker.stop()
            _release(worker, crashed=False)

    def _await(self, job: Job, worker: Child) -> None:
        """Until there is a quiz. Real recordings go on arriving behind it; simulated ones are soon all there."""
        real = settings.AUSCULT_SOUNDS or not settings.AUSCULT_OFFLINE
        with self.progress() as progress:
            while job.active and not (real and _can_quiz()):
                if not worker.alive:
                    raise CommandError("The worker stopped before the library was filled; its error is above.")
                time.sleep(0.2)
                job.refresh_from_db()
                if job.stage:
                    progress(job.stage, job.done, job.total)
        if job.state == Job.State.FAILED and not library.collections():
            raise CommandError(job.message)
        if not job.active:
            self.say(job.message)

    def _supervise(self, worker: Child, job: Job | None) -> None:
        while True:
            time.sleep(TICK_SECONDS)
            if not worker.alive:
                self.stderr.write("The worker stopped, and is being started again.")
                _release(worker, crashed=True)
                worker.start()
            if job and job.active:
                with suppress(DatabaseError, Job.DoesNotExist):
                    job.refresh_from_db()
                if not job.active:
                    self.say(job.message)


def _serve(listener: socket.socket) -> None:
    # A thread that holds SQLite's write lock gives up the GIL at each query, and must get it back soon.
    sys.setswitchinterval(0.0005)
    connections = Connections()
    server = create_server(head_requests.without_bodies(application), connections, sockets=[listener], **WAITRESS)
    server.channel_class = head_requests.Channel
    connections.run()


def _can_quiz() -> bool:
    return any(one.complete for one in library.collections())


def _release(worker: Child, *, crashed: bool) -> None:
    with suppress(DatabaseError):  # then its jobs wait out their lease
        queue.release(worker.name, crashed=crashed)
    connection.close()


def _allow_many_connections() -> None:
    """Linux starts a process with 1,024 open files, and macOS with 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < OPEN_FILES:
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(OPEN_FILES, hard) if hard > 0 else OPEN_FILES, hard))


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
