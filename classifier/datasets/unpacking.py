"""Lists the files of a folder or zip, unpacking zips within it under one set of limits."""

import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from classifier.datasets.base import AUDIO_SUFFIXES, Skipped
from classifier.errors import DataError

WANTED_SUFFIXES = (*AUDIO_SUFFIXES, ".json", ".txt", ".csv", ".tsv", ".xlsx")
MAX_ZIP_DEPTH = 3
GB = 2**30


@dataclass(frozen=True)
class Limits:
    """On everything that one import unpacks."""

    files: int = 100_000
    unpacked_bytes: int = 20 * GB


class TooLarge(DataError):
    """Ends the whole import, where a damaged zip is only left out."""


def is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name == "__MACOSX"


@dataclass
class Unpacker:
    scratch: Path
    limits: Limits
    skipped: list[Skipped]
    count: int = 0
    size: int = 0
    folders: list[Path] = field(default_factory=list)
    """One for each zip, and named after it."""

    def files(self, root: Path, depth: int = 0) -> Iterator[Path]:
        if not root.is_dir():
            root, depth = self._unzip(root), depth + 1
        visited = set()
        for folder, folders, names in os.walk(root, followlinks=True):
            if (real := os.path.realpath(folder)) in visited:  # a link that loops
                folders.clear()
                continue
            visited.add(real)
            folders[:] = sorted(name for name in folders if not is_litter(name))
            for path in (Path(folder, name) for name in sorted(names) if not is_litter(name)):
                if path.suffix.lower() in WANTED_SUFFIXES:
                    yield path
                elif path.suffix.lower() == ".zip":
                    yield from self._nested(path, depth)
                else:
                    self.skipped.append(Skipped(path, "Neither a recording nor a table, by its name.", fault=False))

    def _nested(self, path: Path, depth: int) -> Iterator[Path]:
        try:
            if depth >= MAX_ZIP_DEPTH:
                raise DataError(f"Zips are opened only {MAX_ZIP_DEPTH} deep.")
            yield from self.files(path, depth)
        except TooLarge:
            raise
        except DataError as error:
            self.skipped.append(Skipped(path, str(error)))

    def admit(self, archive: zipfile.ZipFile) -> None:
        """From the zip's own index, before anything is unpacked. Reading stops at the size that it states."""
        self.count += len(archive.infolist())
        self.size += sum(member.file_size for member in archive.infolist())
        if self.count > self.limits.files:
            raise TooLarge(f"There are too many files: {self.count:,}, and the limit is {self.limits.files:,}.")
        if self.size > self.limits.unpacked_bytes:
            limit = self.limits.unpacked_bytes / GB
            raise TooLarge(f"It unpacks to {self.size / GB:.1f} GB, and the limit is {limit:g} GB.")

    def _unzip(self, path: Path) -> Path:
        target = Path(tempfile.mkdtemp(dir=self.scratch), path.stem.strip(".") or "zip")
        try:
            with zipfile.ZipFile(path) as archive:
                self.admit(archive)
                target.mkdir()
                for member in archive.infolist():
                    member.filename = member.filename.replace("\\", "/")  # as some Windows tools write them
                    archive.extract(member, target)  # it drops roots and "..", and makes no links
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
            raise DataError(f"{path.name} cannot be unpacked: {error}.") from error
        self.folders.append(target)
        return target
