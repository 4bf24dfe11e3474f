"""Fetches SPRSound's single files: in parallel, verified, and never the same file twice."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from classifier.datasets.registry import Entry, annotation_digest
from classifier.decoding import decode
from classifier.downloads.client import CONNECTIONS, Client, Unavailable
from classifier.errors import DownloadError, InputError
from classifier.progress import Progress, unreported

BASE_URL = (
    "https://raw.githubusercontent.com/SJTU-YONGFU-RESEARCH-GRP/SPRSound/bca1e51422a42a042441010081519610ef3845d0/"
)
GIVE_UP_AFTER = 16
"""Failures in a row that mean the network has gone, or the set is not there."""


def download(entries: Sequence[Entry], folder: Path, base_url: str, progress: Progress = unreported) -> list[str]:
    """Fetch what `folder` lacks, and return a message for each file still missing.

    Raises `DownloadError` when the address is of no use at all.
    """
    with closing(Client(keep_to_host=base_url != BASE_URL)) as client:
        failures, fatal = fetch_entries(client, entries, folder, base_url, progress)
    if isinstance(fatal, Unavailable):
        raise fatal
    return failures


def fetch_entries(
    client: Client, entries: Sequence[Entry], folder: Path, base_url: str, progress: Progress
) -> tuple[list[str], DownloadError | None]:
    """A message for each file still missing, and the error that ended it early, if one did."""
    failures: list[str] = []
    in_a_row, pool = 0, ThreadPoolExecutor(CONNECTIONS)
    try:
        futures = [pool.submit(_fetch, client, base_url, entry, folder) for entry in entries]
        for done, future in enumerate(as_completed(futures), 1):
            progress("Downloading recordings", done, len(entries))
            failure = future.result()
            failures += [failure] if failure else []
            in_a_row = in_a_row + 1 if failure else 0
            if in_a_row == GIVE_UP_AFTER:
                return failures + ["Not tried."] * (len(entries) - done), DownloadError(failure)
    except Unavailable as error:
        return failures, error
    finally:
        pool.shutdown(cancel_futures=True)
    return failures, None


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


def _fetch(client: Client, base_url: str, entry: Entry, folder: Path) -> str | None:
    if _is_stored(entry, folder):
        return None
    name = Path(entry.path).name
    try:
        client.fetch(f"{base_url.rstrip('/')}/{quote(entry.path)}", folder / entry.path)
    except Unavailable:
        raise
    except DownloadError as error:
        return f"{name}: {error}"
    return None if _is_stored(entry, folder) else f"{name}: its content does not match the registry."
