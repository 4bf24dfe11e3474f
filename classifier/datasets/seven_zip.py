"""Reads a 7z archive, whole or split into `.7z.001`, `.7z.002` and so on."""

import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from classifier.errors import DataError
from classifier.file_kinds import SEVEN_ZIP_MAGIC

PART = re.compile(r"(?i)(?P<archive>.+\.7z)\.(?P<number>\d{3})")
START_HEADER = struct.Struct("<6s6xQQ4x")


def first_part(path: Path) -> Path:
    """The file by which an archive is opened, given any of its parts."""
    return path.with_name(f"{part['archive']}.001") if (part := PART.fullmatch(path.name)) else path


def whole_size(first: Path) -> int:
    """The bytes of all its parts, as its first says; 0 for a file that is no 7z."""
    with first.open("rb") as file:
        head = file.read(START_HEADER.size)
    if len(head) < START_HEADER.size or not head.startswith(SEVEN_ZIP_MAGIC):
        return 0
    _, index_at, index_size = START_HEADER.unpack(head)
    return START_HEADER.size + index_at + index_size


def _check_parts(first: Path) -> None:
    if not first.exists():
        raise DataError(f"{first.name}, the first part of the archive, is missing.")
    size, expected = first.stat().st_size, whole_size(first)
    for number in range(2, 1_000) if PART.fullmatch(first.name) else ():
        if size >= expected:
            return
        if not (part := first.with_suffix(f".{number:03}")).exists():
            raise DataError(f"{part.name} is missing, or an earlier part is cut short. Put all parts in one folder.")
        size += part.stat().st_size


@contextmanager
def _opened(first: Path) -> Iterator[Any]:
    import multivolumefile  # slow to import, and seldom needed
    import py7zr

    _check_parts(first)
    try:
        with (
            multivolumefile.open(first.with_suffix(""), "rb")
            if PART.fullmatch(first.name)
            else first.open("rb") as file,
            py7zr.SevenZipFile(file) as archive,  # type: ignore[arg-type]
        ):
            yield archive
    except (DataError, OSError):
        raise
    except Exception as error:  # py7zr passes on whatever its decoders raise
        raise DataError(f"{first.name} is damaged, has a password, or is not a 7z archive.") from error


def checked_names(first: Path) -> list[str]:
    """Of its files, after reading each against its checksum."""
    from py7zr.exceptions import CrcError
    from py7zr.io import NullIOFactory

    with _opened(first) as archive:
        try:  # `testzip` would open the archive again by its name, which a split one does not have
            archive.extractall(factory=NullIOFactory())
        except CrcError as error:
            raise DataError(f"{error.filename} fails its checksum.") from error
        return [one.filename for one in archive.list() if not one.is_directory]


def unpack(first: Path, target: Path, admit: Callable[[int, int], None]) -> None:
    """`admit` is told the number of files and their size first, and may refuse."""
    with _opened(first) as archive:
        members = archive.list()
        admit(len(members), sum(one.uncompressed for one in members))
        if any(one.is_symlink for one in members):
            raise DataError(f"{first.name} holds links to other files, which are not followed.")
        archive.extractall(target)
