"""Finds the usable recordings in a folder or zip."""

import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from classifier.datasets import PUBLISHED, own
from classifier.datasets.base import AUDIO_SUFFIXES, Skipped, Source
from classifier.datasets.unpacking import Limits, Unpacker
from classifier.decoding import load
from classifier.errors import AudioError, DataError
from classifier.findings import Origin
from classifier.progress import Progress, tracked, unreported

CONFLICT = "The same audio appears under two labels."


@dataclass
class Scan:
    sources: list[Source] = field(default_factory=list)
    """Every one decodes, and no two hold the same audio."""
    digests: dict[Path, str] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)
    roots: list[Path] = field(default_factory=list)

    def name_of(self, path: Path) -> str:
        """As the person who supplied it knows it."""
        return next((path.relative_to(root).as_posix() for root in self.roots if root in path.parents), path.name)


@contextmanager
def scan(
    root: Path,
    progress: Progress = unreported,
    *,
    own_origin: Origin | None = None,
    limits: Limits | None = None,
    called: str = "",
) -> Iterator[Scan]:
    """Recognise data sets by their file names, at any depth. Files from zips last as long as the context.

    With `own_origin`, a folder that holds no published data set is read as a site's own recordings.
    """
    if not root.exists():
        raise DataError(f"{root} does not exist.")
    if not root.is_dir() and root.suffix.lower() != ".zip" and not zipfile.is_zipfile(root):
        raise DataError(f"{root} is neither a folder nor a zip file.")
    with tempfile.TemporaryDirectory(prefix="auscult-") as scratch:
        result, root = Scan(), root.resolve()
        unpacker = Unpacker(Path(scratch), limits or Limits(), result.skipped)
        files = list(unpacker.files(root))
        result.roots = [root, *unpacker.folders]
        found = [item for dataset in PUBLISHED for item in dataset.read(files)]
        if own_origin and not any(isinstance(item, Source) for item in found):
            ours = list(own.read(files, result.roots, own_origin))
            # Names that look like a published set's, with nothing else to label them, keep that set's complaint.
            if not found or any(isinstance(item, Source) and item.findings for item in ours):
                found = ours
        if not found:
            names = ", ".join(dataset.name for dataset in PUBLISHED)
            wanted = "No recording" if own_origin else f"No data set that Auscult knows ({names})"
            faults = "".join(f" {item.reason}" for item in result.skipped if item.fault)
            raise DataError(f"{wanted} was found in {called or root}.{faults}")
        known = {item.path for item in found}
        result.skipped += [item for item in found if isinstance(item, Skipped)]
        result.skipped += [
            Skipped(path, "Not part of the published data set beside it. Import it by itself.", fault=False)
            for path in files
            if path not in known and path.suffix.lower() in AUDIO_SUFFIXES
        ]
        _keep_distinct([item for item in found if isinstance(item, Source)], result, progress)
        yield result


def _keep_distinct(sources: list[Source], result: Scan, progress: Progress) -> None:
    twins: dict[str, list[Source]] = defaultdict(list)
    for source in tracked(sorted(sources, key=lambda source: not source.findings), "Checking recordings", progress):
        try:
            digest = load(source.path).digest()
        except AudioError as error:
            result.skipped.append(Skipped(source.path, str(error)))
            continue
        # A site's own file names may identify patients, and are not unique either.
        twins[digest].append(replace(source, take=digest[:16]) if source.dataset.startswith("own-") else source)
    # When one filter of a take contradicts another recording, neither label can be trusted for any filter.
    disputed = {
        source.take_key
        for group in twins.values()
        if len({(source.label, source.distractor) for source in group if source.findings or source.distractor}) > 1
        for source in group
    }
    for digest, group in twins.items():
        for source in group:
            if source.take_key in disputed:
                result.skipped.append(Skipped(source.path, CONFLICT, fault=False))
            elif source is not group[0]:
                result.skipped.append(Skipped(source.path, "A copy of another file.", fault=False))
            else:
                result.sources.append(source)
                result.digests[source.path] = digest
