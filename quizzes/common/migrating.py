"""Brings the database up to date, with a way back."""

import sqlite3
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from classifier.errors import DataError


def _copy_sqlite() -> Path:
    settings.AUSCULT_BACKUPS.mkdir(parents=True, exist_ok=True)
    path = settings.AUSCULT_BACKUPS / f"before-migration-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    try:
        with closing(sqlite3.connect(path)) as copy:
            connection.connection.backup(copy)
    except sqlite3.Error as error:
        path.unlink(missing_ok=True)
        raise DataError(f"The database was not migrated, because its copy could not be saved: {error}.") from error
    return path


def migrate() -> Path | None:
    """Returns the copy of the SQLite database from before, if anything was to change in it."""
    executor = MigrationExecutor(connection)
    known, applied = executor.loader.graph, executor.loader.applied_migrations
    if any(app in executor.loader.migrated_apps and (app, name) not in known.nodes for app, name in applied):
        raise DataError("The database is from a newer Auscult. Upgrade, or restore an earlier backup.")
    if not executor.migration_plan(known.leaf_nodes()):
        return None
    copy = _copy_sqlite() if applied and connection.vendor == "sqlite" else None
    call_command("migrate", verbosity=0, interactive=False)
    return copy
