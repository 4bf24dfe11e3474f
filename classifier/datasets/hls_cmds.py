"""HLS-CMDS: one manikin, so all of it counts as a single patient."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from classifier.datasets.base import Dataset, Skipped, Source, wavs
from classifier.errors import DataError
from classifier.findings import Distractor, Finding, Origin
from classifier.tables import read_table

LUNG_SITES = {
    f"{side[0]}{level[0].upper()}A": f"{side} {level} anterior"
    for side in ("Left", "Right")
    for level in ("upper", "middle", "lower")
}
HEART_SITES = {
    "A": "Apex",
    "APEX": "Apex",
    "LC": "Left costal margin",
    "RC": "Right costal margin",
    "LUSB": "Left upper sternal border",
    "LLSB": "Left lower sternal border",
    "RUSB": "Right upper sternal border",
}
# Single sounds are labelled from their file names, because LS.csv spells the crackles' names differently.
SINGLE = re.compile(rf"[FM]_(?P<sound>[A-Z0-9]+)_(?P<site>{'|'.join(LUNG_SITES | HEART_SITES)})")
MIX = re.compile(r"[HLM]\d{4}")
MIXED_FILE = re.compile(r"M\d{4}")
CODES = {
    "N": Finding.NORMAL,
    "FC": Finding.FINE_CRACKLES,
    "CC": Finding.COARSE_CRACKLES,
    "W": Finding.WHEEZES,
    "R": Finding.RHONCHI,
    "PR": Finding.PLEURAL_RUB,
}
TYPES = {finding.display.lower(): finding for finding in CODES.values()} | {"wheezing": Finding.WHEEZES}
IDS = ("heartsoundid", "lungsoundid", "mixedsoundid")
COLUMNS = {name: (name,) for name in ("lungsoundtype", "location", *IDS)}


def read_mix_table(path: Path) -> dict[str, tuple[str, str]]:
    """The lung sound type and site code of every file that Mix.csv names."""
    needs = "the columns Lung Sound Type, Location, Heart Sound ID, Lung Sound ID and Mixed Sound ID"
    rows = read_table(path.read_bytes(), COLUMNS, set(COLUMNS).issubset, needs).rows
    return {row[column].upper(): (row["lungsoundtype"], row["location"]) for row in rows for column in IDS}


def _source(path: Path, finding: Finding | None, site: str) -> Source:
    return Source(
        dataset=DATASET.key,
        path=path,
        patient="manikin",
        findings=frozenset({finding} if finding else ()),
        device="Manikin, with heart sounds on" if MIXED_FILE.fullmatch(path.stem) else "Manikin",
        site=(LUNG_SITES | HEART_SITES).get(site.upper(), ""),
        distractor=None if finding else Distractor.HEART,
    )


def _singles(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    for path in wavs(files):
        if not (name := SINGLE.fullmatch(path.stem)):
            continue
        if name["site"] in HEART_SITES:
            yield _source(path, None, name["site"])
        elif name["sound"] in CODES:
            yield _source(path, CODES[name["sound"]], name["site"])
        else:
            yield Skipped(path, f"Its name has an unknown sound code: {name['sound']!r}.")


def _mixes(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    paths = [path for path in wavs(files) if MIX.fullmatch(path.stem)]
    table: dict[str, tuple[str, str]] = {}
    unlisted = "Mix.csv, which holds its label, is missing."
    for path in files:
        if paths and path.name.lower() == "mix.csv":
            try:
                table |= read_mix_table(path)
                unlisted = "Mix.csv does not list it."
            except (DataError, OSError) as error:
                unlisted = f"Mix.csv cannot be read. {error}"
    for path in paths:
        if path.stem not in table:
            yield Skipped(path, unlisted)
            continue
        kind, site = table[path.stem]
        if path.stem.startswith("H"):
            yield _source(path, None, site)
        elif kind.lower() in TYPES:
            yield _source(path, TYPES[kind.lower()], site)
        else:
            yield Skipped(path, f"Mix.csv gives it an unknown lung sound type: {kind!r}.")


def read(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    yield from _singles(files)
    yield from _mixes(files)


DATASET = Dataset(
    key="hls-cmds",
    name="HLS-CMDS",
    origin=Origin.MANIKIN,
    description="Manikin",
    citation="Torabi, Shirani and Reilly, Mendeley Data, 2025",
    licence="CC BY 4.0",
    url="https://data.mendeley.com/datasets/8972jxbpmp",
    read=read,
    tables=("mix.csv",),
)
