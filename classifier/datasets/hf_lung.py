"""HF_Lung_V1: adults, with timed events. It names no patients, so a day's recordings count as one."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from classifier.datasets.base import Dataset, Skipped, Source, wavs
from classifier.errors import DataError
from classifier.files import read_text
from classifier.findings import Event, Finding, Origin

NAME = re.compile(r"(?P<device>steth|trunc)_(?P<day>\d{4}-?\d\d-?\d\d)[_-].+")
DEVICES = {"steth": "Littmann 3200", "trunc": "HF-Type-1"}
TAGS = {
    "i": Finding.NORMAL,
    "e": Finding.NORMAL,
    "d": Finding.CRACKLES,
    "wheeze": Finding.WHEEZES,
    "rhonchi": Finding.RHONCHI,
    "stridor": Finding.STRIDOR,
}


def _seconds(clock: str) -> float:
    hours, minutes, seconds = clock.split(":")
    return 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def parse_labels(text: str) -> tuple[Event, ...]:
    """Rows of tag, start and end. I and E mark every breath, so only those with no added sound are normal."""
    events = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            if line.strip():
                tag, start, end = line.split()
                events.append(Event(_seconds(start), _seconds(end), TAGS[tag.lower()]))
                if not 0 <= events[-1].start <= events[-1].end < 86_400:
                    raise ValueError
        except (KeyError, ValueError):
            raise DataError(f"Line {number} of its labels is not a tag and two times: {line[:40]!r}.") from None
    if not events:
        raise DataError("Its label file is empty.")
    added = [event for event in events if event.finding is not Finding.NORMAL]
    plain = [one for one in events if not any(one.start <= other.end and other.start <= one.end for other in added)]
    return tuple(sorted(added + plain))


def read(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    for path in wavs(files):
        if not (name := NAME.fullmatch(path.stem)):
            continue
        try:
            events = parse_labels(read_text(path.with_name(f"{path.stem}_label.txt")))
        except FileNotFoundError:
            yield Skipped(path, f"Its labels, {path.stem}_label.txt, are missing.")
        except (DataError, OSError) as error:
            yield Skipped(path, str(error))
        else:
            findings = frozenset(event.finding for event in events) - {Finding.NORMAL} or frozenset({Finding.NORMAL})
            yield Source(DATASET.key, path, name["day"].replace("-", ""), findings, DEVICES[name["device"]], events)


DATASET = Dataset(
    key="hf-lung",
    name="HF_Lung_V1",
    origin=Origin.PATIENT,
    description="Adults",
    citation="Hsu et al., 2021",
    licence="CC BY 4.0",
    url="https://gitlab.com/techsupportHF/HF_Lung_V1",
    read=read,
)
