"""A site's own recordings, labelled by a manifest, by Audacity's marks, by their folders' names, or not yet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from classifier.datasets import audacity
from classifier.datasets.base import Dataset, Skipped, Source, wavs
from classifier.datasets.manifests import FileIndex, Manifest, folder_findings, layout, read_manifests
from classifier.errors import DataError
from classifier.findings import Origin
from classifier.tables import Row
from classifier.tables import read as read_table

DATASETS = {
    origin: Dataset(
        key=f"own-{origin}",
        name=f"This site's {name}",
        origin=origin,
        description=f"This site's {name}",
        citation="Added and labelled by this site's educators",
        licence="",
        url="",
        read=lambda files: iter(()),
    )
    for origin, name in zip(Origin, ("patients", "manikin", "simulated sounds"), strict=True)
}


def standing_alone(source: Source) -> Source:
    """The recording as a patient by itself, if it is one of a site's own patients'. Any other comes back as it is."""
    return (
        replace(source, patient=f"recording {source.take}")
        if source.dataset == DATASETS[Origin.PATIENT].key
        else source
    )


def read_manifest(data: bytes) -> list[Row]:
    return read_table(data, layout(FileIndex([], {}))).rows


def read(
    files: Sequence[Path], roots: Sequence[Path], origin: Origin, manifests: Sequence[Manifest] | None = None
) -> Iterator[Source | Skipped]:
    """A source with no findings still needs its label. Only folders below a root can give one."""
    manifests = read_manifests(files, roots) if manifests is None else manifests
    yield from (fault for manifest in manifests for fault in manifest.faults)
    label_files = audacity.label_files(files)
    for path in wavs(files):
        source = Source(DATASETS[origin].key, path, "", frozenset(), "")
        try:
            listed = [manifest for manifest in manifests if path in manifest.rows]
            for manifest in listed:
                source = manifest.applied_to(source)
            source = replace(source, findings=source.findings or folder_findings(path, roots))
            if path in label_files:
                source = audacity.marked(source, label_files[path])
        except DataError as error:
            yield Skipped(path, str(error))
            continue
        unlisted = not listed and any(manifest.rows for manifest in manifests)
        yield source.noting("The manifest does not list it.") if unlisted else source
