"""A site's own recordings, labelled by a manifest, by their folders' names, or not yet."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from classifier.datasets.base import AUDIO_SUFFIXES, Dataset, Skipped, Source
from classifier.errors import DataError
from classifier.findings import Origin
from classifier.labels import parse_findings
from classifier.tables import Row, read_table

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
COLUMNS = {
    "file": ("file", "filename", "path", "filepath", "recording"),
    "label": ("label", "finding", "findings", "class", "sound"),
    "patient": ("patient", "patientid", "subject"),
    "site": ("site", "location", "chestsite"),
    "age": ("age", "ageyears"),
    "split": ("split",),
}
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
    return read_table(data, COLUMNS, {"file", "label"}.issubset, "the columns file and label").rows


def _listed(files: Sequence[Path], audio: Sequence[Path]) -> tuple[dict[Path, list[Row]], list[Skipped]]:
    """Each file's manifest rows. A row may give any end of the file's path, with or without its extension."""
    by_name = defaultdict(list)
    for path in audio:
        by_name[path.name.casefold()].append(path)
        by_name[path.stem.casefold()].append(path)
    rows: dict[Path, list[Row]] = defaultdict(list)
    faults = []
    for manifest in (path for path in files if path.suffix.lower() in TABLE_SUFFIXES):
        try:
            listed = read_manifest(manifest.read_bytes())
        except DataError as error:
            faults.append(Skipped(manifest, str(error)))
            continue
        absent = []
        for row in listed:
            named = PurePosixPath(row["file"].replace("\\", "/").casefold())
            found = by_name.get(named.name, [])
            if len(found) > 1:
                found = [
                    path for path in found if path.parent.as_posix().casefold().endswith(f"/{named.parent}")
                ] or found
            if len(found) == 1:
                rows[found[0]].append(row)
            elif found:
                problem = f"{len(found)} files have that name: add its folder"
                faults.append(Skipped(manifest, f"Row {row.number} names {row['file']!r}, but {problem}."))
            else:
                absent.append(f"Row {row.number} names {row['file']!r}, but there is no such file.")
        if absent:  # in one message, since a whole manifest often comes with a few of its files
            more = f" The same goes for {len(absent) - 3} more rows." if len(absent) > 3 else ""
            faults.append(Skipped(manifest, " ".join(absent[:3]) + more))
    return rows, faults


def _from_manifest(path: Path, rows: Sequence[Row], dataset: str) -> Source | Skipped:
    row = rows[0]
    findings, age = parse_findings(row["label"]), row["age"].replace(",", ".")
    if row.fault:
        return Skipped(path, f"Row {row.number} of the manifest cannot be read. {row.fault}")
    if row["label"] and not findings:
        return Skipped(path, f"Row {row.number} of the manifest has an unknown label: {row['label']!r}.")
    if other := next((one for one in rows if parse_findings(one["label"]) != findings), None):
        return Skipped(path, f"Rows {row.number} and {other.number} of the manifest give it different labels.")
    if age.lower() in ("na", "nan", "n/a", "unknown", "-"):
        age = ""
    if age and not (re.fullmatch(r"\d{1,3}(\.\d+)?", age) and float(age) < 130):
        return Skipped(path, f"Row {row.number} of the manifest has an age that is not in years: {row['age']!r}.")
    years = float(age) if age else None
    return Source(
        dataset, path, row["patient"], findings, "", site=row["site"][:50].capitalize(), age=years, split=row["split"]
    )


def read(files: Sequence[Path], roots: Sequence[Path], origin: Origin) -> Iterator[Source | Skipped]:
    """A source with no findings still needs its label. Only folders below a root can give one."""
    audio = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    rows, faults = _listed(files, audio)
    yield from faults
    for path in audio:
        if path in rows:
            yield _from_manifest(path, rows[path], DATASETS[origin].key)
            continue
        folders = [folder for folder in path.parents if any(folder.is_relative_to(root) for root in roots)]
        findings = next(filter(None, (parse_findings(folder.name) for folder in folders)), frozenset())
        yield Source(DATASETS[origin].key, path, "", findings, "")
