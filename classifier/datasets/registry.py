"""The lists of the recordings that are downloaded, with their checksums."""

import csv
import hashlib
import json
from pathlib import Path
from typing import NamedTuple

from classifier.datasets import sprsound

REGISTRY = Path(__file__).with_name("starter.tsv")
FIRST_QUIZ = 56
"""The starter set begins with this many recordings that make a quiz, among them all of the scarce sounds."""


class Entry(NamedTuple):
    """A file's path below the publisher's root, and the digest of its content."""

    path: str
    digest: str


def path_of(dataset: str) -> Path:
    return REGISTRY if dataset == sprsound.DATASET.key else REGISTRY.with_name(f"{dataset}.tsv")


def entries(dataset: str = sprsound.DATASET.key) -> list[Entry]:
    with path_of(dataset).open(newline="", encoding="utf-8") as file:
        return [Entry(*row) for row in csv.reader(file, delimiter="\t")]


def starter_recordings() -> list[tuple[Entry, Entry]]:
    """Each annotation with its audio."""
    listed = entries()
    return list(zip(listed[::2], listed[1::2], strict=True))


def annotation_digest(text: str) -> str:
    """Of the parsed content, so that other spacing, order or line ends change nothing."""
    verdict, events = sprsound.parse_annotation(text)
    return hashlib.sha256(json.dumps([verdict, [event.as_dict() for event in events]]).encode()).hexdigest()
