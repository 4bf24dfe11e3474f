"""Takes an educator's files in, and leaves the work to the worker."""

import shutil
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from django.core.files import File
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from classifier.datasets.unpacking import GB, Limits, Unpacker
from classifier.errors import DataError
from quizzes.curation.models import Batch
from quizzes.jobs import queue
from quizzes.people import limits

IMPORT = "curation.import"
MAX_SENT_BYTES = 500 * 2**20
MAX_SENT_FILES = 500
LIMITS = Limits(files=5_000, unpacked_bytes=2 * GB)


def _check(files: Sequence[UploadedFile]) -> None:
    if not files:
        raise DataError("Choose some files first.")
    if len(files) > MAX_SENT_FILES:
        raise DataError(f"There are too many files: the limit is {MAX_SENT_FILES}. Put them in a zip.")
    if sum(file.size or 0 for file in files) > MAX_SENT_BYTES:
        raise DataError(f"The upload is too large: the limit is {MAX_SENT_BYTES // 2**20} MB.")
    unpacker = Unpacker(Path(), LIMITS, [])
    for file in files:
        if str(file.name).lower().endswith(".zip"):
            try:
                with zipfile.ZipFile(file) as archive:
                    unpacker.admit(archive)
            except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
                raise DataError(f"{file.name} is damaged, or is not a zip file.") from None


def receive(*, batch: Batch, files: Sequence[UploadedFile]) -> None:
    _check(files)
    limits.UPLOADS.spend(batch.owner_id)
    with tempfile.TemporaryFile() as packed:
        with zipfile.ZipFile(packed, "w") as archive:
            for number, file in enumerate(files, 1):
                file.seek(0)
                twin = file.name in archive.NameToInfo
                with archive.open(f"{number}/{file.name}" if twin else str(file.name), "w") as entry:
                    shutil.copyfileobj(file, entry)
        batch.archive.save("batch.zip", File(packed), save=False)
    start(batch=batch)


@transaction.atomic
def start(*, batch: Batch) -> None:
    batch.job = queue.enqueue(IMPORT, subject=str(batch.pk), owner=batch.owner)
    batch.save()
