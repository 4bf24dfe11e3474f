"""The list of starter recordings and their checksums.

Rebuild it with `python -m classifier.datasets.registry PATH/TO/SPRSound`.
"""

import csv
import hashlib
import itertools
import json
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from classifier.datasets import sprsound
from classifier.datasets.base import Source
from classifier.datasets.scanning import scan
from classifier.files import read_text
from classifier.findings import CLASSES, MIXED, Finding

REGISTRY = Path(__file__).with_name("starter.tsv")
QUOTAS: dict[str, int] = dict.fromkeys(map(str, CLASSES), 136) | {Finding.STRIDOR.value: 12, MIXED: 12}


class Entry(NamedTuple):
    """A file's path below the publisher's root, and the digest of its content."""

    path: str
    digest: str


def entries() -> list[Entry]:
    with REGISTRY.open(newline="", encoding="utf-8") as file:
        return [Entry(*row) for row in csv.reader(file, delimiter="\t")]


def annotation_digest(text: str) -> str:
    """Of the parsed content, so that other spacing, order or line ends change nothing."""
    verdict, events = sprsound.parse_annotation(text)
    return hashlib.sha256(json.dumps([verdict, [event.as_dict() for event in events]]).encode()).hexdigest()


def choose(sources: Sequence[Source]) -> list[Source]:
    """Of each label, every patient's best-marked recording, then every patient's second, and so on."""
    chosen: list[Source] = []
    for finding, quota in QUOTAS.items():
        by_patient = defaultdict(list)
        for source in sorted(sources, key=lambda source: (-_marked_seconds(source), source.path.name)):
            if source.label == finding:
                by_patient[source.patient].append(source)
        rounds = itertools.chain.from_iterable(itertools.zip_longest(*by_patient.values()))
        chosen += itertools.islice(filter(None, rounds), quota)
    return chosen


def _marked_seconds(source: Source) -> float:
    return sum(event.end - event.start for event in source.events if event.finding in source.findings)


def rebuild(root: Path) -> None:
    rows = []
    with scan(root / "BioCAS2022") as found:
        annotations = {path.stem: path for path in (root / "BioCAS2022").rglob("*.json")}
        for source in sorted(choose(found.sources), key=lambda source: source.path.name):
            annotation = annotations[source.path.stem]
            rows.append((annotation.relative_to(root).as_posix(), annotation_digest(read_text(annotation))))
            rows.append((source.path.relative_to(root).as_posix(), found.digests[source.path]))
    REGISTRY.write_text("".join(f"{path}\t{digest}\n" for path, digest in rows), encoding="utf-8")


if __name__ == "__main__":
    rebuild(Path(sys.argv[1]))
