import itertools
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from auscult.backups import clearing, saving
from auscult.backups.contents import KEY, OPTIONAL, Contents, Migration, Table, applied, columns, media_of, tables
from classifier.errors import DataError
from classifier.progress import Progress, tracked

BATCH = 2_000
FILLED_BY_MIGRATIONS = {"people_level"}


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Contents]]:
    """Every checksum is read before anything is written."""
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            contents = Contents.read(archive)
            needed = {KEY, *(f"tables/{one._meta.db_table}.jsonl" for one in tables(contents.migrations))}
            needed |= {f"media/{name}" for name in contents.media}
            strays = [one for one in map(PurePosixPath, contents.media) if one.is_absolute() or ".." in one.parts]
            if strays or not needed <= set(archive.namelist()) or archive.testzip():
                raise ValueError
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, TypeError, ValueError):
            raise DataError(f"{path} is not an Auscult backup, or is damaged. Nothing was changed.") from None
        yield archive, contents


def _migrate_to(migrations: list[Migration]) -> None:
    if not set(applied()) <= set(migrations):
        # The tables are newer than the backup. Migrations need not run backwards, so they start again.
        ours = {table._meta.db_table for table in tables(applied())} | {MigrationRecorder.Migration._meta.db_table}
        with connection.schema_editor() as editor:
            for name in connection.introspection.table_names():
                if name in ours or name.startswith(("auth_", "django_content_type", *(f"{app}_" for app in OPTIONAL))):
                    editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
    executor = MigrationExecutor(connection)
    due = [one for one in executor.migration_plan(executor.loader.graph.leaf_nodes()) if _key(one[0]) in migrations]
    executor.migrate([], plan=due)


def _key(migration: Any) -> Migration:
    return migration.app_label, migration.name


def _load(archive: zipfile.ZipFile, table: Table) -> None:
    """By plain SQL, since saving a model would stamp it with today's date."""
    quote = connection.ops.quote_name
    with archive.open(f"tables/{table._meta.db_table}.jsonl") as file, connection.cursor() as cursor:
        rows, by_name = map(json.loads, file), {column.attname: column for column in columns(table)}
        fields = [by_name[name] for name in next(rows)]
        names, marks = ", ".join(quote(field.column) for field in fields), ", ".join(["%s"] * len(fields))
        while batch := list(itertools.islice(rows, BATCH)):
            values = [
                [field.get_db_prep_save(value, cursor.db) for field, value in zip(fields, row, strict=True)]
                for row in batch
            ]
            cursor.executemany(f"INSERT INTO {quote(table._meta.db_table)} ({names}) VALUES ({marks})", values)


@transaction.atomic
def _replace_rows(archive: zipfile.ZipFile, site: list[Table], progress: Progress) -> None:
    with connection.cursor() as cursor:
        names = [table._meta.db_table for table in site]
        for statement in connection.ops.sql_flush(no_style(), names, allow_cascade=True):  # to the optional tables
            cursor.execute(statement)
        for table in tracked(site, "Tables", progress):
            _load(archive, table)
        for statement in connection.ops.sequence_reset_sql(no_style(), site):
            cursor.execute(statement)


def _copy_media(archive: zipfile.ZipFile, contents: Contents, progress: Progress) -> None:
    for name in tracked(contents.media, "Media", progress):
        if default_storage.exists(name):
            with default_storage.open(name) as present:
                if zlib.crc32(present.read()) == archive.getinfo(f"media/{name}").CRC:
                    continue
            default_storage.delete(name)
        with archive.open(f"media/{name}") as entry:
            default_storage.save(name, File(entry))


def _adopt_key(key: str) -> list[str]:
    """Sessions, guests' only way to their results, are signed with it."""
    if not settings.AUSCULT_SECRET_KEY:
        (settings.AUSCULT_DATA_DIR / KEY).write_text(key)
    elif key != settings.SECRET_KEY:
        return [f"Set AUSCULT_SECRET_KEY to the backup's {KEY}, or everyone is signed out."]
    return []


def restore(path: Path, progress: Progress, *, overwrite: bool) -> tuple[Contents, list[str]]:
    """Returns what the backup held, and notes for the administrator."""
    with _opened(path) as (archive, contents):
        notes = clearing.set_damaged_aside(overwrite=overwrite)
        before = tables(applied())
        if any(one._base_manager.exists() for one in before if one._meta.db_table not in FILLED_BY_MIGRATIONS):
            if not overwrite:
                raise DataError(
                    "This site already holds data, so nothing was changed. "
                    "Restore into an empty AUSCULT_DATA_DIR and database, or add --overwrite."
                )
            clearing.check_unused()
            kept = settings.AUSCULT_BACKUPS / f"before-restore-{timezone.now():%Y%m%d-%H%M%S-%f}.zip"
            saving.save(kept, progress)
            notes.append(f"What was here before is in {kept}.")
        replaced = media_of(before) - set(contents.media)
        _copy_media(archive, contents, progress)
        _migrate_to(contents.migrations)
        _replace_rows(archive, tables(contents.migrations), progress)
        notes += _adopt_key(archive.read(KEY).decode())
    call_command("migrate", verbosity=0, interactive=False)
    for name in replaced:
        default_storage.delete(name)
    return contents, notes
