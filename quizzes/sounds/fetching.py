"""Downloads public sets side by side, and imports each part as it arrives. Only workers and commands load this."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, PriorityQueue

from django.conf import settings
from filelock import FileLock, Timeout

from classifier.downloads.catalogue import Offer
from classifier.downloads.client import Client, Stopped
from classifier.downloads.sets import BATCHES, Transfer
from classifier.errors import InputError
from classifier.progress import Progress
from quizzes.sounds import difficulty, importing
from quizzes.sounds.import_results import Outcome
from quizzes.sounds.models import Recording

TICK_SECONDS = 0.25
OFFLINE = "AUSCULT_OFFLINE is set, so nothing was downloaded."
Arrivals = PriorityQueue[tuple[int, int, Path]]
"""The number of a set's part, the set's place, and the folder. Every set's first part comes before any second."""


@dataclass
class Fetch:
    offer: Offer
    transfer: Transfer
    outcome: Outcome = field(default_factory=Outcome)
    error: Exception | None = None
    downloading: bool = True

    def download(self, place: int, arrivals: Arrivals) -> None:
        """On a thread of its own, which never touches the database."""
        try:
            for number, folder in enumerate(BATCHES[self.offer.key](self.transfer)):
                arrivals.put((number, place, folder))
        except Stopped:
            pass
        except Exception as error:  # the importing thread reports it, or raises it
            self.error = error
        finally:
            self.downloading = False

    @property
    def problems(self) -> list[str]:
        return self.transfer.problems + ([str(self.error)] if self.error else [])

    def summary(self) -> str:
        if not self.problems:
            return self.outcome.summary() if self.outcome.files else f"{self.offer} is in the library already."
        added = f"{self.outcome.summary()} " if self.outcome.added else ""
        return f"{added}{self.offer} is not complete. {' '.join(self.problems)}"

    def report(self, progress: Progress) -> None:
        transfer = self.transfer
        if transfer.client.waiting:
            progress(f"{self.offer.dataset.name}: {transfer.client.waiting}", 0, 0)
        elif transfer.total:
            progress(f"Downloading {self.offer.dataset.name} ({transfer.unit})", transfer.done, transfer.total)
        else:
            progress(f"Asking for {self.offer.dataset.name}", 0, 0)


def _started(offers: Sequence[Offer], arrivals: Arrivals, stack: ExitStack) -> Iterator[Fetch]:
    for place, offer in enumerate(offers):
        folder = settings.AUSCULT_DATA_DIR / "downloads" / offer.dataset.key
        folder.mkdir(parents=True, exist_ok=True)
        have = set(Recording.objects.filter(dataset=offer.dataset.key).values_list("digest", flat=True))
        client = Client(keep_to_host=bool(settings.AUSCULT_SOUNDS_URL))
        one = Fetch(offer, Transfer(client, folder, settings.AUSCULT_SOUNDS_URL, have))
        try:
            stack.enter_context(FileLock(folder / "lock", timeout=2))
        except Timeout:
            one.error, one.downloading = InputError("It is being fetched already."), False
        else:
            stack.enter_context(closing(client))
            threading.Thread(target=one.download, args=(place, arrivals), daemon=True).start()
        yield one


def _import(one: Fetch, folder: Path, progress: Progress, then: importing.Then) -> None:
    def named(stage: str, done: int, total: int) -> None:
        progress(f"{one.offer.dataset.name}: {stage.lower()}", done, total)

    try:
        one.outcome.include(importing.import_sounds(folder, named, then=then, called=str(one.offer)))
        one.transfer.mark_imported(folder)
    except InputError as error:
        one.error = error
    difficulty.set_priors()


def fetch(offers: Sequence[Offer], progress: Progress, idle: Callable[[float], None] | None = None) -> list[Fetch]:
    """A set that fails holds up no other. While nothing has arrived, `idle` is told for how many seconds."""
    if settings.AUSCULT_OFFLINE:
        raise InputError(OFFLINE)
    arrivals = Arrivals()
    with ExitStack() as stack:
        fetches = list(_started(offers, arrivals, stack))
        from quizzes.sounds import preparing  # torch takes seconds to load, which the downloads can use

        preparing.prepare_library(progress)
        began = time.monotonic()
        while (waited_for := [one for one in fetches if one.downloading]) or not arrivals.empty():
            with suppress(Empty):
                _, place, folder = arrivals.get(timeout=TICK_SECONDS)
                _import(fetches[place], folder, progress, preparing.prepare)
                continue
            waited_for[0].report(progress)
            if idle:
                idle(time.monotonic() - began)
    for one in fetches:
        if one.error and not isinstance(one.error, InputError):
            raise one.error
    return fetches
