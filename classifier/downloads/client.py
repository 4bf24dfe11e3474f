"""Downloads files patiently: it waits when asked to, and goes on from where a transfer broke."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests
from requests.adapters import HTTPAdapter

from classifier.downloads import causes
from classifier.errors import DownloadError

CONNECTIONS = 8
CONNECT_SECONDS = 8
ANSWER_SECONDS = 120
"""A publisher may take a minute to bring a file out of cold storage."""
PAUSES = (0.5, 2, 4)
"""Before each further try after a failure that brought no new bytes."""
RATE_LIMIT_PAUSES = (5, 15, 45, 120, 300, 600)
"""After a 429 that names no time. One that does is tried as often."""
LONGEST_WAIT = 3_600
MAX_REDIRECTS = 8
MAX_BYTES = 200 * 2**20
PASSING = (408, 429, 500, 502, 503, 504)


class Unavailable(DownloadError):
    """The whole host is of no use for now, so its other files need not be tried."""


class Stopped(Exception):
    """Whoever wanted the download no longer does."""


class _TryAgain(DownloadError):
    def __init__(self, message: str, *, limited: bool = False, seconds: float | None = None) -> None:
        super().__init__(message)
        self.limited, self.seconds = limited, seconds


class Client:
    """Its threads share one pause, so that a server that asks for one gets it from all of them."""

    def __init__(self, *, keep_to_host: bool = False) -> None:
        self.keep_to_host = keep_to_host
        self.stop = threading.Event()
        self._resume_at, self._waiting_for, self._reached = 0.0, "", False
        self._session = requests.Session()
        self._session.headers.update({"User-Agent": "Auscult (lung sound trainer)", "Accept-Encoding": "identity"})
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, HTTPAdapter(pool_maxsize=CONNECTIONS))

    def close(self) -> None:
        self.stop.set()
        self._session.close()

    @property
    def waiting(self) -> str:
        """In words, while a server has asked for a pause."""
        if (left := self._resume_at - time.monotonic()) <= 0:
            return ""
        length = f"{math.ceil(left / 60)} min" if left > 60 else "under a minute"
        return f"{self._waiting_for} asks for a pause of {length}"

    def _sleep(self, seconds: float) -> None:
        if self.stop.wait(max(seconds, 0)):
            raise Stopped

    def fetch(self, url: str, target: Path, on_bytes: Callable[[int], None] = lambda size: None) -> None:
        """`target` appears only when it is whole. Until then its start waits beside it, also for a later run."""
        part, host = target.with_name(f"{target.name}.part"), str(urlsplit(url).hostname)
        target.parent.mkdir(parents=True, exist_ok=True)
        pauses, limit_pauses, furthest = iter(PAUSES), iter(RATE_LIMIT_PAUSES), 0
        while True:
            self._sleep(0)
            while self.waiting:
                self._sleep(self._resume_at - time.monotonic())
            try:
                self._transfer(url, part, host, on_bytes)
            except _TryAgain as failure:
                if part.exists() and part.stat().st_size > furthest:
                    pauses, furthest = iter(PAUSES), part.stat().st_size
                if (pause := next(limit_pauses if failure.limited else pauses, None)) is None:
                    raise (Unavailable if failure.limited else DownloadError)(str(failure)) from failure
                if not failure.limited:
                    self._sleep(pause)
                    continue
                if (pause := pause if failure.seconds is None else failure.seconds) > LONGEST_WAIT:
                    raise Unavailable(f"{failure} It asks for a pause of {pause / 3600:.1f} hours.") from failure
                self._resume_at, self._waiting_for = max(self._resume_at, time.monotonic() + pause), host
            else:
                part.replace(target)
                return

    def _get(self, url: str, start: int) -> requests.Response:
        headers = {"Range": f"bytes={start}-"} if start else {}
        for _ in range(MAX_REDIRECTS):
            response = self._session.get(
                url, headers=headers, stream=True, allow_redirects=False, timeout=(CONNECT_SECONDS, ANSWER_SECONDS)
            )
            self._reached = True
            if not response.is_redirect:
                return response
            response.close()
            before, url = urlsplit(url).hostname, urljoin(url, response.headers["Location"])
            if self.keep_to_host and urlsplit(url).hostname != before:
                raise Unavailable(f"The mirror leads on to {urlsplit(url).hostname}, and no other host is contacted.")
        raise DownloadError(f"{urlsplit(url).hostname} redirects in a circle.")

    def _transfer(self, url: str, part: Path, host: str, on_bytes: Callable[[int], None]) -> None:
        start = part.stat().st_size if part.exists() else 0
        try:
            with self._get(url, start) as response:
                status, asked = response.status_code, causes.retry_after(response)
                if status in PASSING or (status == 403 and asked is not None):
                    limited = status == 429 or asked is not None
                    raise _TryAgain(causes.answered(status, host), limited=limited, seconds=asked)
                goes_on = status == 206 and response.headers.get("Content-Range", "").startswith(f"bytes {start}-")
                if start and status in (206, 416) and not goes_on:
                    part.unlink()
                    raise _TryAgain(f"{host} cannot go on from the part that is here.")
                if status != 200 and not goes_on:
                    raise DownloadError(causes.answered(status, host))
                with part.open("ab" if goes_on else "wb") as file:
                    for block in response.iter_content(1 << 16):
                        file.write(block)
                        on_bytes(file.tell())
                        self._sleep(0)
                        if file.tell() > MAX_BYTES:
                            raise DownloadError(f"{host} sends far more than this file should have.")
        except requests.RequestException as error:
            if (cause := causes.unreachable(error, host)) and not self._reached:
                raise Unavailable(cause) from error
            if isinstance(error, requests.ReadTimeout):
                raise Unavailable(f"{host} took the request, and sent nothing for {ANSWER_SECONDS} s.") from error
            raise _TryAgain(cause or f"The connection to {host} keeps breaking.") from error
