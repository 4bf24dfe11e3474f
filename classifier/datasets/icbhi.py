"""ICBHI 2017: the outside test. It is for research only, so it enters no weights, and a library only on request."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from classifier.datasets.base import Dataset, Skipped, Source, wavs
from classifier.errors import DataError
from classifier.files import read_text
from classifier.findings import Event, Finding, Origin
from classifier.patient_details import parse_sex

NAME = re.compile(r"(?P<patient>\d{3})_\w+?_(?P<site>Tc|[APL][lr])_[sm]c_(?P<device>[A-Za-z0-9]+)")
SITES = {"Tc": "Trachea"} | {
    f"{face[0].upper()}{side[0].lower()}": f"{side} {face}"
    for face in ("anterior", "posterior", "lateral")
    for side in ("Left", "Right")
}


def parse_breaths(text: str) -> tuple[Event, ...]:
    """Rows of start, end, crackle, wheeze. A breath with both becomes two events."""
    events: list[Event] = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        try:
            start, end, crackle, wheeze = map(float, line.split())
        except ValueError:
            raise DataError(f"Line {number} of its annotation is not four numbers: {line[:40]!r}.") from None
        if not (0 <= start <= end < math.inf and {crackle, wheeze} <= {0, 1}):
            raise DataError(f"Line {number} of its annotation has impossible values: {line[:40]!r}.")
        findings = [Finding.CRACKLES] * bool(crackle) + [Finding.WHEEZES] * bool(wheeze)
        events += (Event(start, end, finding) for finding in findings or [Finding.NORMAL])
    if not events:
        raise DataError("Its annotation is empty.")
    return tuple(sorted(events))


def _column(files: Sequence[Path], name_ending: str, place: int = 1) -> dict[str, str]:
    tables = [path for path in files if path.name.lower().endswith(name_ending)]
    rows = [line.split() for path in tables for line in read_text(path).splitlines()]
    return {row[0]: row[place] for row in rows if len(row) > place}


def read(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    ages, sexes = (_column(files, "demographic_information.txt", place) for place in (1, 2))
    splits, diagnoses = _column(files, "train_test.txt"), _column(files, "diagnosis.txt")
    for path in wavs(files):
        if not (name := NAME.fullmatch(path.stem)):
            continue
        try:
            events = parse_breaths(read_text(path.with_suffix(".txt")))
        except FileNotFoundError:
            yield Skipped(path, f"Its annotation, {path.stem}.txt, is missing.")
            continue
        except (DataError, OSError) as error:
            yield Skipped(path, str(error))
            continue
        age = ages.get(name["patient"], "")
        yield Source(
            dataset=DATASET.key,
            path=path,
            patient=name["patient"],
            findings=frozenset(event.finding for event in events) - {Finding.NORMAL} or frozenset({Finding.NORMAL}),
            device=name["device"],
            events=events,
            site=SITES[name["site"]],
            age=float(age) if re.fullmatch(r"\d+(\.\d+)?", age) else None,
            sex=parse_sex(sexes.get(name["patient"], "")),
            diagnosis=diagnoses.get(name["patient"], "")[:100],
            split=splits.get(path.stem, ""),
        )


DATASET = Dataset(
    key="icbhi",
    name="ICBHI 2017",
    origin=Origin.PATIENT,
    description="Children and adults",
    citation="Rocha et al., 2018",
    licence="For research",
    url="https://bhichallenge.med.auth.gr/",
    read=read,
    tables=("demographic_information.txt", "train_test.txt", "diagnosis.txt"),
    evaluation_only=True,
)
