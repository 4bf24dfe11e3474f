"""What must hold of a database before a restore replaces it."""

import sqlite3
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.db import OperationalError, connection
from django.utils import timezone

from classifier.errors import DataError

OTHERS = """SELECT count(*) FROM pg_stat_activity
WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()"""


def _in_use() -> bool:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(OTHERS)
            return bool(cursor.fetchone()[0])
        try:  # SQLite leaves WAL mode only for its sole connection
            cursor.execute("PRAGMA busy_timeout=1000")
            cursor.execute("PRAGMA journal_mode=DELETE")
        except OperationalError:
            return True
    connection.close()
    return False


def check_unused() -> None:
    """Answers given during a restore would be in neither the old site nor the new. A worker is always connected."""
    if _in_use():
        raise DataError("The database is in use, so nothing was changed. Stop the site and its workers first.")


def _damaged(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path)) as database:
            return database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",)
    except sqlite3.OperationalError:  # locked or out of reach, which is no damage
        return False
    except sqlite3.DatabaseError:
        return True


def set_damaged_aside(*, overwrite: bool) -> list[str]:
    """A SQLite file that cannot be read cannot be backed up either, so it is kept as it is. Returns a note of that."""
    path = Path(connection.settings_dict["NAME"])
    if not (connection.vendor == "sqlite" and path.is_file() and _damaged(path)):
        return []
    if not overwrite:
        raise DataError(f"{path} is damaged. Add --overwrite to set it aside and restore.")
    folder = settings.AUSCULT_BACKUPS / f"damaged-{timezone.now():%Y%m%d-%H%M%S}"
    folder.mkdir(parents=True)
    for part in (path, path.with_name(f"{path.name}-wal"), path.with_name(f"{path.name}-shm")):
        if part.exists():
            part.rename(folder / part.name)
    return [f"The damaged database is in {folder}."]
