"""Finds the usable recordings in a folder or zip."""

import os
import tempfile
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from classifier.datasets import PUBLISHED
from classifier.datasets.base import Skipped, Source, wavs
from classifier.decoding import load
from classifier.errors import AudioError, DataError
from classifier.limits import MAX_BYTES
from classifier.progress import Progress, tracked, unreported

WANTED_SUFFIXES = (".wav", ".json", ".csv", ".txt")
MAX_ZIP_DEPTH = 3


@dataclass
class Scan:
    sources: list[Source] = field(default_factory=list)
    """Every one decodes, and no two hold the same audio."""
    digests: dict[Path, str] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)


@contextmanager
def scan(root: Path, progress: Progress = unreported) -> Iterator[Scan]:
    """Recognise data sets by their file names, at any depth. Files from zips last as long as the context."""
    if not root.exists():
        raise DataError(f"{root} does not exist.")
    if not root.is_dir() and root.suffix.lower() != ".zip" and not zipfile.is_zipfile(root):
        raise DataError(f"{root} is neither a folder nor a zip file.")
    with tempfile.TemporaryDirectory(prefix="auscult-") as scratch:
        result = Scan()
        if root.is_dir():
            files = list(_files(root, Path(scratch), result.skipped, depth=0))
        else:
            files = list(_files(_unzip(root, Path(scratch)), Path(scratch), result.skipped, depth=1))
        found = [item for dataset in PUBLISHED for item in dataset.read(files)]
        if not found:
            names = ", ".join(dataset.name for dataset in PUBLISHED)
            faults = "".join(f" {item.reason}" for item in result.skipped)
            raise DataError(f"No data set that Auscult knows ({names}) was found in {root}.{faults}")
        known = {item.path for item in found}
        result.skipped += [item for item in found if isinstance(item, Skipped)]
        result.skipped += [
            Skipped(path, "Not named as in any known data set.", fault=False)
            for path in wavs(files)
            if path not in known
        ]
        _keep_distinct([item for item in found if isinstance(item, Source)], result, progress)
        yield result


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _files(root: Path, scratch: Path, skipped: list[Skipped], depth: int) -> Iterator[Path]:
    visited = set()
    for folder, folders, names in os.walk(root, followlinks=True):
        if (real := os.path.realpath(folder)) in visited:  # a link that loops
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        for path in (Path(folder, name) for name in sorted(names) if not _is_litter(name)):
            if path.suffix.lower() in WANTED_SUFFIXES:
                yield path
            elif path.suffix.lower() == ".zip" and depth < MAX_ZIP_DEPTH:
                try:
                    yield from _files(_unzip(path, scratch), scratch, skipped, depth + 1)
                except DataError as error:
                    skipped.append(Skipped(path, str(error)))


def _unzip(path: Path, scratch: Path) -> Path:
    target = Path(tempfile.mkdtemp(dir=scratch))
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                member.filename = member.filename.replace("\\", "/")  # as some Windows tools write them
                name = member.filename.lower()
                if name.endswith(".zip") or (name.endswith(WANTED_SUFFIXES) and member.file_size <= MAX_BYTES):
                    archive.extract(member, target)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise DataError(f"{path.name} cannot be unpacked: {error}.") from error
    return target


def _keep_distinct(sources: list[Source], result: Scan, progress: Progress) -> None:
    twins: dict[str, list[Source]] = defaultdict(list)
    for source in tracked(sources, "Checking recordings", progress):
        try:
            twins[load(source.path).digest()].append(source)
        except AudioError as error:
            result.skipped.append(Skipped(source.path, str(error)))
    # When one filter of a take contradicts another recording, neither label can be trusted for any filter.
    disputed = {
        source.take_key
        for group in twins.values()
        if len({(source.label, source.distractor) for source in group}) > 1
        for source in group
    }
    for digest, group in twins.items():
        for source in group:
            if source.take_key in disputed:
                result.skipped.append(Skipped(source.path, "The same audio appears under two labels.", fault=False))
            elif source is not group[0]:
                result.skipped.append(Skipped(source.path, "A copy of another file.", fault=False))
            else:
                result.sources.append(source)
                result.digests[source.path] = digest
