"""Stored files, whether on this disk or in a bucket."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.cache import cache
from django.core.files import File
from django.core.files.storage import FileSystemStorage
from django.db.models.fields.files import FieldFile

CACHED_BYTES = 300_000
CACHED_SECONDS = 600


class DiskStorage(FileSystemStorage):
    """A write that fails, as on a full disk, leaves nothing behind."""

    def _save(self, name: str, content: Any) -> str:
        try:
            return super()._save(name, content)  # type: ignore[misc]
        except OSError:
            self.delete(name)
            raise


def content_of(stored: FieldFile) -> bytes:
    """A name is never used twice, so a bucket's small files can be cached: a whole class fetches the same few."""
    remote = not isinstance(stored.storage, FileSystemStorage)
    if remote and (content := cache.get(f"media/{stored.name}")):
        return content
    if not stored.name:
        raise FileNotFoundError
    with stored.storage.open(stored.name) as file:  # not `stored.open`, since threads may share `stored`
        content = file.read()
    if remote and len(content) <= CACHED_BYTES:
        cache.set(f"media/{stored.name}", content, CACHED_SECONDS)
    return content


@contextmanager
def local_copy(file: File) -> Iterator[Path]:
    """For readers that need a path."""
    if isinstance(file, FieldFile) and isinstance(file.storage, FileSystemStorage):
        yield Path(file.path)
        return
    with tempfile.TemporaryDirectory(prefix="auscult-") as folder:
        path = Path(folder, f"copy{Path(file.name or '').suffix[:20]}")
        with path.open("wb") as copy:
            copy.writelines(file.chunks())
        yield path
