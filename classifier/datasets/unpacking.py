"""Lists the files of a folder or archive, unpacking archives within it under one set of limits."""

import errno
import os
import re
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from classifier import text_encoding
from classifier.datasets import seven_zip
from classifier.datasets.base import Skipped
from classifier.errors import DataError
from classifier.file_kinds import Kind, kind_of

LITTER = re.compile(r"(?i)\._.*|~\$.*|\.~lock\..*|__MACOSX|\.DS_Store|Thumbs\.db|desktop\.ini")
UTF8_NAME = 0x800
UNICODE_PATH_FIELD = 0x7075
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
    """What operating systems and office programs leave beside a file. It holds nothing of anyone's."""
    return bool(LITTER.fullmatch(name))


def _unicode_name(member: zipfile.ZipInfo) -> str:
    """Empty where the zip does not say how the name is encoded."""
    if member.flag_bits & UTF8_NAME or member.orig_filename.isascii():
        return member.filename
    extra = member.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == UNICODE_PATH_FIELD:
            return extra[9 : 4 + size].decode(errors="replace")
        extra = extra[4 + size :]
    return ""


def _inside(target: Path, name: str) -> Path:
    """Some Windows tools write backslashes. No name may lead out of the folder."""
    parts = (part.replace(":", "_") if os.name == "nt" else part for part in re.split(r"[/\\]", name))
    return target.joinpath(*(part for part in parts if part not in ("", ".", "..")))


@dataclass
class Unpacker:
    scratch: Path
    limits: Limits
    skipped: list[Skipped]
    only: Collection[str] | None = None
    """The names of the files to list, where not all are wanted."""
    count: int = 0
    size: int = 0
    folders: list[Path] = field(default_factory=list)
    """One for each zip, and named after it."""
    spellings: dict[Path, set[str]] = field(default_factory=dict)
    """For a file whose name's encoding was a guess, what it is called in every other encoding."""

    def files(self, root: Path, depth: int = 0) -> Iterator[Path]:
        if not root.is_dir():
            root, depth = self._unzip(seven_zip.first_part(root)), depth + 1
        visited = set()
        for folder, folders, names in os.walk(root, followlinks=True):
            if (real := os.path.realpath(folder)) in visited:  # a link that loops
                folders.clear()
                continue
            visited.add(real)
            hidden = [Path(folder, name) for name in folders if name.startswith(".") and not is_litter(name)]
            self.skipped += [Skipped(path, "A hidden folder.", fault=False) for path in hidden]
            folders[:] = sorted(name for name in folders if not is_litter(name) and not name.startswith("."))
            wanted = (
                name for name in sorted(names) if not is_litter(name) and (self.only is None or name in self.only)
            )
            for path in dict.fromkeys(seven_zip.first_part(Path(folder, name)) for name in wanted):
                if (kind := kind_of(path)) in (Kind.ZIP, Kind.SEVEN_ZIP):
                    yield from self._nested(path, depth)
                elif kind is Kind.OTHER:
                    self.skipped.append(Skipped(path, "Neither a recording nor a table.", fault=False))
                else:
                    yield path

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
        self._count(len(archive.infolist()), sum(member.file_size for member in archive.infolist()))

    def _count(self, files: int, size: int) -> None:
        self.count, self.size = self.count + files, self.size + size
        if self.count > self.limits.files:
            raise TooLarge(f"There are too many files: {self.count:,}, and the limit is {self.limits.files:,}.")
        if self.size > self.limits.unpacked_bytes:
            limit = self.limits.unpacked_bytes / GB
            raise TooLarge(f"It unpacks to {self.size / GB:.1f} GB, and the limit is {limit:g} GB.")

    def _unzip(self, path: Path) -> Path:
        target = Path(tempfile.mkdtemp(dir=self.scratch), path.stem.strip(".") or "zip")
        try:
            if kind_of(path) is Kind.SEVEN_ZIP:
                seven_zip.unpack(path, target, self._count)
            else:
                with zipfile.ZipFile(path) as archive:
                    self.admit(archive)
                    self._extract(archive, target)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
            if getattr(error, "errno", 0) == errno.ENOSPC:
                raise
            raise DataError(f"{path.name} cannot be unpacked: {error}.") from error
        self.folders.append(target)
        return target

    def _extract(self, archive: zipfile.ZipFile, target: Path) -> None:
        members = [member for member in archive.infolist() if not member.filename.endswith(("/", "\\"))]
        if not members:
            raise DataError("The zip is empty.")
        unmarked = {member: member.orig_filename.encode("cp437") for member in members if not _unicode_name(member)}
        encoding = text_encoding.decode(b"\n".join(unmarked.values()), usual="cp850").encoding
        for number, member in enumerate(members, 1):
            name = unmarked[member].decode(encoding, "replace") if member in unmarked else _unicode_name(member)
            if (path := _inside(target, name)).exists():  # a zip can hold one name twice
                path = _inside(path.parent, f"entry {number}/{path.name}")
            path.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, path.open("wb") as file:
                shutil.copyfileobj(packed, file)
            for other in text_encoding.LEGACY if member in unmarked and encoding != "utf-8" else ():
                with suppress(UnicodeDecodeError):
                    self.spellings.setdefault(path, set()).add(unmarked[member].decode(other))
