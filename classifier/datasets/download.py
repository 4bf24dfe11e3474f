"""Fetches the starter recordings: in parallel, verified, and never the same file twice."""

import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from pathlib import Path
from urllib.parse import quote, urlsplit

import requests
from requests.adapters import HTTPAdapter, Retry

from classifier.datasets.registry import Entry, annotation_digest
from classifier.decoding import decode
from classifier.errors import DownloadError, InputError
from classifier.files import write_atomically
from classifier.progress import Progress, unreported

BASE_URL = (
    "https://raw.githubusercontent.com/SJTU-YONGFU-RESEARCH-GRP/SPRSound/bca1e51422a42a042441010081519610ef3845d0/"
)
CONNECTIONS = 8
PROBE_SECONDS = 4
TIMEOUT_SECONDS = 15
GIVE_UP_AFTER = 16
"""Failures in a row that mean the network has gone."""


def download(entries: Sequence[Entry], folder: Path, base_url: str, progress: Progress = unreported) -> list[str]:
    """Fetch what `folder` lacks, and return a message for each file still missing.

    Raises `DownloadError` within seconds when the address cannot be reached at all.
    """
    missing = [entry for entry in entries if not _is_stored(entry, folder)]
    if not missing:
        return []
    base_url = base_url.rstrip("/") + "/"
    _probe(base_url + quote(missing[0].path))
    failures: list[str] = []
    in_a_row = 0
    with requests.Session() as session:
        retry = Retry(
            total=2, backoff_factor=0.3, status_forcelist=(429, 500, 502, 503, 504), respect_retry_after_header=False
        )
        session.mount(base_url, HTTPAdapter(pool_maxsize=CONNECTIONS, max_retries=retry))
        pool = ThreadPoolExecutor(CONNECTIONS)
        try:
            futures = [pool.submit(_fetch, session, base_url, entry, folder) for entry in missing]
            for done, future in enumerate(as_completed(futures), len(entries) - len(missing) + 1):
                progress("Downloading recordings", done, len(entries))
                failure = future.result()
                failures += [failure] if failure else []
                in_a_row = in_a_row + 1 if failure else 0
                if in_a_row == GIVE_UP_AFTER:
                    return failures + ["Not tried."] * (len(entries) - done)
        finally:
            pool.shutdown(cancel_futures=True)
    return failures


def _matches(entry: Entry, data: bytes) -> bool:
    try:
        if entry.path.endswith(".json"):
            return annotation_digest(data.decode("utf-8-sig", errors="replace")) == entry.digest
        return decode(data).digest() == entry.digest
    except InputError:
        return False


def _is_stored(entry: Entry, folder: Path) -> bool:
    path = folder / entry.path
    if path.is_file() and not _matches(entry, path.read_bytes()):
        path.unlink()
    return path.is_file()


def _probe(url: str) -> None:
    """In a thread, because no timeout of a request covers a name look-up that hangs."""
    reached: Future[bool] = Future()

    def knock() -> None:
        try:
            requests.head(url, timeout=PROBE_SECONDS)
            reached.set_result(True)
        except (requests.RequestException, ValueError):
            reached.set_result(False)

    thread = threading.Thread(target=knock, daemon=True)
    thread.start()
    thread.join(PROBE_SECONDS)
    if not (reached.done() and reached.result()):
        raise DownloadError(f"No network: {urlsplit(url).hostname or url} cannot be reached.")


def _fetch(session: requests.Session, base_url: str, entry: Entry, folder: Path) -> str | None:
    name = Path(entry.path).name
    try:
        response = session.get(base_url + quote(entry.path), timeout=TIMEOUT_SECONDS)
    except requests.RequestException:
        return f"{name}: the connection failed."
    if not response.ok:
        return f"{name}: the server answered {response.status_code}."
    if not _matches(entry, response.content):
        return f"{name}: its content does not match the registry."
    write_atomically(folder / entry.path, response.content)
    return None
