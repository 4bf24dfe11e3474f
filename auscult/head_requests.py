"""Waitress sends whatever body it is given, even for HEAD, and the client reads that as its next response."""

from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress.channel import HTTPChannel
from waitress.task import ErrorTask


def without_bodies(application: WSGIApplication) -> WSGIApplication:
    """HEAD gets the headers of GET, with the length of the body that is left out."""

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["REQUEST_METHOD"] != "HEAD":
            return application(environ, start_response)
        started: list[tuple[str, list[tuple[str, str]]]] = []
        written: list[bytes] = []

        def hold(status: str, headers: list[tuple[str, str]], exc_info: Any = None) -> Callable[[bytes], None]:
            started.append((status, headers))
            return written.append

        body = application(environ, hold)
        try:
            status, headers = started[-1]  # Django starts its response before it returns
            # With no length, waitress would send chunks, and the closing chunk is a body too.
            if not any(name.lower() == "content-length" for name, _ in headers):
                headers = [*headers, ("Content-Length", str(sum(map(len, body)) + sum(map(len, written))))]
        finally:
            if hasattr(body, "close"):
                body.close()
        start_response(status, headers)
        return []

    return respond


class _Refusal(ErrorTask):
    def write(self, data: bytes) -> None:
        super().write(b"" if getattr(self.request, "command", "") == "HEAD" else data)


class Channel(HTTPChannel):
    """Covers the errors that waitress answers by itself, without asking the application."""

    error_task_class = _Refusal
