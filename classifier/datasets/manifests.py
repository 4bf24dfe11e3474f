"""Reads the tables that label a site's own recordings, and matches their rows to the files."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from classifier import tables
from classifier.datasets import audacity
from classifier.datasets.base import Skipped, Source, wavs
from classifier.datasets.manifest_columns import findings_in_header, flag, layout_for
from classifier.errors import DataError
from classifier.findings import Finding, display, label_of
from classifier.labels import parse_findings, parse_label
from classifier.patient_details import is_unknown, parse_age, parse_sex, parse_site
from classifier.tables import Choices, ColumnError, Layout, Reading, Row
from classifier.words import same_name

ROLE_TITLES = {role.name: role.title for role in layout_for(bool).roles}
SHOWN_ROWS = 8


def name_below(path: Path, roots: Sequence[Path]) -> str:
    return next((path.relative_to(root).as_posix() for root in roots if root in path.parents), path.name)


def folder_findings(path: Path, roots: Sequence[Path]) -> frozenset[Finding]:
    """From the nearest folder, not above a root, that is named after a finding."""
    folders = [folder for folder in path.parents if any(folder.is_relative_to(root) for root in roots)]
    return next(filter(None, (parse_findings(folder.name) for folder in folders)), frozenset())


class FileIndex:
    """Finds a recording by any end of its path, with or without its extension."""

    def __init__(self, sounds: Sequence[Path], spellings: Mapping[Path, set[str]]) -> None:
        self._paths: dict[tuple[str, ...], set[Path]] = defaultdict(set)
        for path in sounds:
            for spelling in {path.as_posix(), *spellings.get(path, ())}:
                *folders, name = self._parts(spelling)
                for ending in {name, name.rpartition(".")[0] or name}:
                    for depth in range(min(len(folders), 4) + 1):
                        self._paths[*folders[len(folders) - depth :], ending].add(path)

    @staticmethod
    def _parts(name: str) -> list[str]:
        return re.split(r"[/\\]+", same_name(name))

    def find(self, name: str) -> set[Path]:
        """As many of the name's folders count as some file has."""
        parts = self._parts(name)[-5:]
        return next(filter(None, (self._paths.get(tuple(parts[at:])) for at in range(len(parts)))), set())


def layout(index: FileIndex) -> Layout:
    return layout_for(lambda cell: bool(index.find(cell)))


@dataclass
class Manifest:
    path: Path
    name: str
    reading: Reading | None = None
    """None for a file that is no manifest."""
    problem: str = ""
    """What a person must settle before it can be used."""
    rows: dict[Path, list[Row]] = field(default_factory=dict)
    one_hot: tuple[str, ...] = ()
    """The headers of its columns of ones and zeros, if it labels that way."""
    gives_labels: bool = False
    faults: list[Skipped] = field(default_factory=list)

    def _findings(self, row: Row) -> frozenset[Finding]:
        if row.fault:
            raise DataError(f"Row {row.number} of the manifest cannot be read. {row.fault}")
        if not self.one_hot:
            if not (findings := parse_label(row["label"])) and not is_unknown(row["label"]):
                raise DataError(f"Row {row.number} of the manifest has an unknown label: {row['label']!r}.")
            return findings
        named = [findings_in_header(header) for header in self.one_hot]
        flags = [flag(cell) for cell in row.series]
        if unclear := [cell for cell, value in zip(row.series, flags, strict=True) if cell and value is None]:
            raise DataError(f"Row {row.number} of the manifest has {unclear[0]!r} where 1 or 0 belongs.")
        findings = frozenset().union(*(one for one, value in zip(named, flags, strict=True) if value))
        if Finding.NORMAL in findings and len(findings) > 1:
            raise DataError(f"Row {row.number} of the manifest calls it normal and abnormal at once.")
        denies_all = None not in flags and {Finding.NORMAL} not in named and not self._ticked_elsewhere(row)
        return findings or frozenset({Finding.NORMAL} if denies_all else ())

    def _ticked_elsewhere(self, row: Row) -> str:
        """An ignored column of ones and zeros may be a finding that Auscult does not know, such as "diminished"."""
        for column in self.reading.columns if self.reading and self.one_hot else ():
            ticked = not column.role and column.number <= len(row.record) and flag(row.record[column.number - 1])
            if ticked and None not in map(flag, column.examples):
                return str(column)
        return ""

    def applied_to(self, source: Source) -> Source:
        """What an earlier manifest gave stays, where this one is silent."""
        assert self.reading
        row, *others = self.rows[source.path]
        findings = self._findings(row)
        if other := next((one for one in others if self._findings(one) != findings), None):
            raise DataError(f"Rows {row.number} and {other.number} of the manifest give it different labels.")
        if findings and source.findings and findings != source.findings:
            raise DataError(f"Row {row.number} of {self.name} and another manifest give it different labels.")
        age = parse_age(row["age"], self.reading.header_of("age"))
        source = replace(
            source,
            findings=findings or source.findings,
            patient=source.patient if is_unknown(row["patient"]) else row["patient"],
            site=parse_site(row["site"]) or source.site,
            age=source.age if age is None else age,
            sex=parse_sex(row["sex"]) or source.sex,
            diagnosis=row["diagnosis"][:100] or source.diagnosis,
            split=row["split"] or source.split,
        )
        if not findings and (ticked := self._ticked_elsewhere(row)):
            source = source.noting(f"Row {row.number} ticks only {ticked}, which is no finding that Auscult knows.")
        for name, value in (("age", age), ("sex", source.sex or None)):
            if value is None and not is_unknown(row[name]):
                source = source.noting(
                    f"Its {name}, {row[name]!r} in row {row.number}, cannot be read and is left empty."
                )
        return source

    def _preview(self, path: Path, row: Row) -> dict[str, str]:
        try:
            findings = self._findings(row)
        except DataError as error:
            return {"file": path.name, "label": str(error)}
        return {"file": path.name, "label": display(label_of(findings) if findings else "")}

    def as_dict(self) -> dict[str, Any]:
        return {
            "file": self.name,
            **(self.reading or Reading()).as_dict(),
            "problem": self.problem,
            "matched": len(self.rows),
            "first_rows": [self._preview(path, rows[0]) for path, rows in list(self.rows.items())[:SHOWN_ROWS]],
        }


def _match(manifest: Manifest, rows: Sequence[Row], index: FileIndex) -> None:
    absent, folder = [], manifest.path.parent
    for row in rows:
        found = index.find(row["file"])
        if len(found) > 1:  # each of several folders may have its own manifest and its own 1.wav
            found = {path for path in found if folder in path.parents} or found
        if len(found) == 1:
            manifest.rows.setdefault(next(iter(found)), []).append(row)
        elif found:
            problem = f"{len(found)} files have that name: add its folder"
            manifest.faults.append(Skipped(manifest.path, f"Row {row.number} names {row['file']!r}, but {problem}."))
        else:
            absent.append(f"Row {row.number} names {row['file']!r}, but there is no such file.")
    if absent:  # in one message, since a whole manifest often comes with a few of its files
        more = f" The same goes for {len(absent) - 3} more rows." if len(absent) > 3 else ""
        manifest.faults.append(Skipped(manifest.path, " ".join(absent[:3]) + more))


def _is_about(sounds: FileIndex, reading: Reading) -> bool:
    return any(one.role in ("file", "label") or any(map(sounds.find, one.examples)) for one in reading.columns)


def _read(path: Path, index: FileIndex, roots: Sequence[Path], choices: Choices) -> Manifest:
    manifest = Manifest(path, name_below(path, roots))
    try:
        table = tables.read(path.read_bytes(), layout(index), choices)
    except (DataError, OSError) as error:
        is_note = path.suffix.lower() == ".txt"  # more often than not
        if isinstance(error, ColumnError) and _is_about(index, error.reading):
            manifest.reading, manifest.problem = error.reading, str(error)
        elif choices != Choices() and not isinstance(error, ColumnError) and not is_note:
            manifest.reading, manifest.problem = Reading(), str(error)
        else:
            manifest.faults.append(Skipped(path, f"It is not a manifest. {error}", fault=not is_note))
        return manifest
    manifest.reading, manifest.one_hot = table.reading, table.series
    manifest.gives_labels = "label" in table.fields or bool(table.series) or "label" in choices.columns
    _match(manifest, table.rows, index)
    return manifest


def read_manifests(
    files: Sequence[Path],
    roots: Sequence[Path],
    spellings: Mapping[Path, set[str]] | None = None,
    choices: Mapping[str, Choices] | None = None,
) -> list[Manifest]:
    """Every file that could be one. `choices` are by a manifest's name, or under "" for all."""
    sounds, choices = list(wavs(files)), choices or {}
    index, marks = FileIndex(sounds, spellings or {}), audacity.label_files(files)
    taken = {*sounds, *marks.values()}
    manifests = [
        _read(path, index, roots, choices.get(name_below(path, roots)) or choices.get("", Choices()))
        for path in files
        if path not in taken and path.suffix.lower() != ".json"
    ]
    # A table of patients' details needs no labels, where something else gives them.
    labelled = {*marks, *(sound for one in manifests if one.gives_labels for sound in one.rows)}
    for one in manifests:
        if one.reading and any(sound not in labelled and not folder_findings(sound, roots) for sound in one.rows):
            one.problem = str(ColumnError("A column is missing. The table needs a column for the label.", one.reading))
    return manifests
