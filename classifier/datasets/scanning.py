"""Finds the usable recordings in a folder or zip."""

import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from classifier.datasets import PUBLISHED, audacity, own
from classifier.datasets.base import Skipped, Source, wavs
from classifier.datasets.manifests import Manifest, name_below, read_manifests
from classifier.datasets.unpacking import Limits, Unpacker
from classifier.decoding import load
from classifier.errors import AudioError, DataError
from classifier.file_kinds import Kind, kind_of
from classifier.findings import Origin
from classifier.progress import Progress, tracked, unreported
from classifier.tables import Choices

CONFLICT = "The same audio appears under two labels."


@dataclass
class Scan:
    sources: list[Source] = field(default_factory=list)
    """Every one decodes, and no two hold the same audio."""
    digests: dict[Path, str] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)
    roots: list[Path] = field(default_factory=list)
    manifests: list[Manifest] = field(default_factory=list)

    def name_of(self, path: Path) -> str:
        """As the person who supplied it knows it."""
        return name_below(path, self.roots)


class NeedsReview(DataError):
    """Nothing is imported until a person has seen to the manifests: a wrong label is hard to take back."""

    def __init__(self, manifests: Sequence[Manifest]) -> None:
        super().__init__(" ".join(f"{one.name}: {one.problem}" for one in manifests if one.problem))
        self.manifests = manifests


@contextmanager
def scan(
    root: Path,
    progress: Progress = unreported,
    *,
    own_origin: Origin | None = None,
    limits: Limits | None = None,
    called: str = "",
    choices: Mapping[str, Choices] | None = None,
    review: bool = False,
    only: Collection[str] | None = None,
) -> Iterator[Scan]:
    """Recognise data sets by their file names, at any depth. Files from zips last as long as the context.

    With `own_origin`, a folder that holds no published data set is read as a site's own recordings. `choices` are
    by manifest, or under "" for all. With `review`, any manifest raises `NeedsReview`, as an unclear one always does.
    `only` names the files to look at.
    """
    if not root.exists():
        raise DataError(f"{root} does not exist.")
    if not root.is_dir() and kind_of(root) not in (Kind.ZIP, Kind.SEVEN_ZIP) and not zipfile.is_zipfile(root):
        raise DataError(f"{root} is neither a folder nor a zip or 7z file.")
    with tempfile.TemporaryDirectory(prefix="auscult-") as scratch:
        result, root = Scan(), root.resolve()
        unpacker = Unpacker(Path(scratch), limits or Limits(), result.skipped, only)
        files = list(unpacker.files(root))
        result.roots = [root, *unpacker.folders]
        found = [item for dataset in PUBLISHED for item in dataset.read(files)]
        if own_origin and not any(isinstance(item, Source) for item in found):
            manifests = read_manifests(files, result.roots, unpacker.spellings, choices)
            if any(one.reading and (review or one.problem) for one in manifests):
                raise NeedsReview([one for one in manifests if one.reading])
            ours = list(own.read(files, result.roots, own_origin, manifests))
            # Names that look like a published set's, with nothing else to label them, keep that set's complaint.
            if not found or any(isinstance(item, Source) and item.findings for item in ours):
                found, result.manifests = list(ours), [one for one in manifests if one.reading]
        if not found:
            names = ", ".join(dataset.name for dataset in PUBLISHED)
            wanted = "No recording" if own_origin else f"No data set that Auscult knows ({names})"
            faults = "".join(f" {item.reason}" for item in result.skipped if item.fault)
            raise DataError(f"{wanted} was found in {called or root}.{faults}")
        result.skipped += [item for item in found if isinstance(item, Skipped)]
        result.skipped += _unused(files, found, {one.path for one in result.manifests})
        _keep_distinct([item for item in found if isinstance(item, Source)], result, progress)
        yield result


def _unused(files: Sequence[Path], found: Sequence[Source | Skipped], manifests: set[Path]) -> list[Skipped]:
    """The files that no reader took, as a recording or as what describes one."""
    sounds, tables = set(wavs(files)), tuple(ending for dataset in PUBLISHED for ending in dataset.tables)
    known = {item.path for item in found} | manifests
    if any(isinstance(item, Source) and item.dataset.startswith("own-") for item in found):
        known |= set(audacity.label_files(files).values())
        annotated, tables = set(), ()
    else:
        timed = [item.path.stem for item in found if isinstance(item, Skipped) or item.events]
        annotated = {*timed, *(f"{stem}_label" for stem in timed)}
    reasons = {
        True: "Not part of the published data set beside it. Import it by itself.",
        False: "It is neither a manifest nor the labels of a recording that was read.",
    }
    return [
        Skipped(path, reasons[path in sounds], fault=False)
        for path in files
        if path not in known and (path in sounds or not (path.stem in annotated or path.name.lower().endswith(tables)))
    ]


def _keep_distinct(sources: list[Source], result: Scan, progress: Progress) -> None:
    twins: dict[str, list[Source]] = defaultdict(list)
    for source in tracked(sorted(sources, key=lambda source: not source.findings), "Checking recordings", progress):
        try:
            sound = load(source.path)
        except AudioError as error:
            result.skipped.append(Skipped(source.path, str(error)))
            continue
        digest = sound.digest()
        if source.dataset.startswith("own-"):
            starts = [one.start for one in source.events] + [one.start for one in source.breaths]
            if late := [start for start in starts if start > sound.seconds]:
                reason = f"Its labels have a mark at {late[0]:.1f} s, but it ends at {sound.seconds:.1f} s."
                result.skipped.append(Skipped(source.path, reason))
                continue
            source = replace(source, take=digest[:16])  # its file name may identify a patient, and is not unique
        twins[digest].append(source)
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
