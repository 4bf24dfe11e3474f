import json
import shutil
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django.utils import timezone

from auscult.backups.contents import INDEX, KEY, Contents, Table, applied, columns, media_of, tables
from classifier.errors import DataError
from classifier.progress import Progress, tracked


@contextmanager
def _snapshot() -> Iterator[None]:
    """One moment of the database. `atomic` would take SQLite's write lock, and so stop the site."""
    begin = "BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _write_table(archive: zipfile.ZipFile, table: Table) -> int:
    names, count = [column.attname for column in columns(table)], 0
    with archive.open(f"tables/{table._meta.db_table}.jsonl", "w", force_zip64=True) as file:
        file.write(f"{json.dumps(names)}\n".encode())
        for row in table._base_manager.order_by().values_list(*names).iterator():
            file.write(f"{json.dumps(row, default=str)}\n".encode())
            count += 1
    return count


def _write(archive: zipfile.ZipFile, progress: Progress) -> Contents:
    with _snapshot():
        contents = Contents(f"{timezone.now():%Y-%m-%d %H:%M:%S} UTC", applied())
        if not (site := tables(contents.migrations)):
            raise DataError(f"There is no site to back up in {settings.AUSCULT_DATA_DIR}. Check AUSCULT_DATA_DIR.")
        contents.rows = {one._meta.db_table: _write_table(archive, one) for one in tracked(site, "Tables", progress)}
        names = sorted(media_of(site))
    # Stored files never change, so they need no snapshot.
    for name in tracked(names, "Media", progress):
        try:
            with default_storage.open(name) as file, archive.open(zipfile.ZipInfo(f"media/{name}"), "w") as entry:
                shutil.copyfileobj(file, entry)
            contents.media.append(name)
        except FileNotFoundError:
            contents.missing.append(name)
    if contents.missing:  # a file that was deleted with its row meanwhile is not lost
        contents.missing = sorted(media_of(site).intersection(contents.missing))
    archive.writestr(KEY, settings.SECRET_KEY)
    contents.write(archive)
    return contents


def _is_backup(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return INDEX in archive.namelist()


def save(path: Path, progress: Progress) -> tuple[Contents, Path]:
    """Returns what it holds, and where. An earlier backup at `path` is replaced only by one that is whole."""
    if path.is_dir():
        raise DataError(f"{path} is a folder. Name the file to write, such as {path / 'auscult.zip'}.")
    if path.exists() and path.stat().st_size and not _is_backup(path):
        raise DataError(f"{path} exists, and is not a backup. Name another file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.touch(mode=0o600)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            contents = _write(archive, progress)
        if contents.missing and path.exists():
            path = path.with_stem(f"{path.stem}-incomplete")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return contents, path
