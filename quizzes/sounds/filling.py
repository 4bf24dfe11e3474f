"""Fills the library from the best source there is: a folder, the download, or the simulator."""

from django.conf import settings

from classifier.datasets import registry
from classifier.datasets.download import BASE_URL, download
from classifier.errors import DownloadError, InputError
from classifier.findings import Origin
from classifier.progress import Progress
from quizzes.sounds import importing, library


def fill(progress: Progress) -> str:
    """Returns what happened, in words. Afterwards a quiz can always be drawn, unless a wrong folder was named."""
    notes = []
    if settings.AUSCULT_SOUNDS:
        try:
            notes.append(importing.import_sounds(settings.AUSCULT_SOUNDS, progress).summary())
        except InputError as error:
            raise InputError(f"AUSCULT_SOUNDS cannot be used. {error}") from error
    elif settings.AUSCULT_OFFLINE:
        notes.append("AUSCULT_OFFLINE is set, so nothing was downloaded.")
    else:
        notes += _fetch_starter_set(progress)

    from quizzes.sounds.preparing import prepare_library  # torch takes seconds to load; say "no network" first

    notes += prepare_library(progress)[:1]
    if library.collections()[0].dataset.origin is Origin.SIMULATED:
        notes.append("Quizzes use simulated sounds until the library has real ones of all four classes.")
    return " ".join(notes)


def _fetch_starter_set(progress: Progress) -> list[str]:
    folder, entries = settings.AUSCULT_DATA_DIR / "downloads", registry.entries()
    try:
        failures = download(entries, folder, settings.AUSCULT_SOUNDS_URL or BASE_URL, progress)
    except DownloadError as error:
        progress(str(error)[:100], 0, 0)
        return [str(error)]
    notes = [importing.import_sounds(folder, progress).summary()] if any(folder.rglob("*.wav")) else []
    if failures:
        notes.append(
            f"{len(failures)} of {len(entries)} files did not arrive, such as {failures[0]} "
            "Fetch again on the Library page to go on from here."
        )
    return notes
