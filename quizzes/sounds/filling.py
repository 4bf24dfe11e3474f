"""Fills the library from the best source there is: a folder, the downloads, or the simulator."""

from contextlib import suppress
from pathlib import Path, PurePosixPath

from django.conf import settings

from classifier.datasets import registry
from classifier.downloads.catalogue import AT_FIRST_START, OFFERS
from classifier.errors import DataError, InputError
from classifier.findings import Origin
from classifier.progress import Progress, unreported
from quizzes.sounds import difficulty, fetching, importing, library
from quizzes.sounds.import_results import Outcome

PATIENCE_SECONDS = 10
"""How long downloads may bring no quiz before the wait is spent on simulated sounds."""


def fill(progress: Progress) -> str:
    """Returns what happened, in words. Afterwards a quiz can always be drawn, unless a wrong folder was named."""
    if settings.AUSCULT_SOUNDS:
        notes = [_from_folder(settings.AUSCULT_SOUNDS, progress)]
    elif settings.AUSCULT_OFFLINE:
        notes = [fetching.OFFLINE]
    else:
        fetches = fetching.fetch([OFFERS[key] for key in AT_FIRST_START], progress, _simulate_meanwhile)
        notes = [one.summary() for one in fetches]
        notes += ["The Library page goes on from here."] * any(one.problems for one in fetches)
    notes += complete(progress)[:1]
    if library.collections()[0].dataset.origin is Origin.SIMULATED:
        notes.append("Quizzes use simulated sounds until the library has real ones of all four classes.")
    return " ".join(notes)


def complete(progress: Progress) -> list[str]:
    """Prepares what is stored, and only then adds the simulated sounds. Returns what went wrong."""
    from quizzes.sounds import preparing

    problems = preparing.prepare_library(progress)
    importing.add_simulated(progress, then=preparing.prepare)
    difficulty.set_priors()
    return problems


def _simulate_meanwhile(waited: float) -> None:
    """A few at a time, so that a download that arrives is taken up at once."""
    from quizzes.sounds import preparing

    if waited > PATIENCE_SECONDS and not any(one.complete for one in library.collections()):
        importing.add_simulated(unreported, then=preparing.prepare, most=4)


def _from_folder(folder: Path, progress: Progress) -> str:
    from quizzes.sounds import preparing

    preparing.prepare_library(progress)
    outcome = Outcome()
    if folder.is_dir():  # checking a whole set takes a while, so a first quiz goes ahead
        first = {
            PurePosixPath(one.path).name
            for pair in registry.starter_recordings()[: registry.FIRST_QUIZ]
            for one in pair
        }
        with suppress(DataError):
            outcome = importing.import_sounds(folder, progress, only=first, then=preparing.prepare)
            difficulty.set_priors()
    try:
        outcome.include(importing.import_sounds(folder, progress, then=preparing.prepare))
    except InputError as error:
        raise InputError(f"AUSCULT_SOUNDS cannot be used. {error}") from error
    return outcome.summary()
