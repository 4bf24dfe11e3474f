"""HF_Lung_V1: adults, with timed events. It names no patients, so a day's recordings count as one."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from classifier.datasets.base import ADULTS, Dataset, Skipped, Source, wavs
from classifier.errors import DataError
from classifier.files import read_text
from classifier.findings import Breath, Event, Finding, Origin, Phase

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
PHASES = {"i": Phase.INSPIRATION, "e": Phase.EXPIRATION}
SITES = {
    f"L{first + step}": f"{side} {space} intercostal space"
    for side, first in (("Right", 1), ("Left", 5))
    for step, space in ((0, "second"), (1, "fifth"), (3, "tenth"))
}
EMPTY = "Its label file is empty."


def _seconds(clock: str) -> float:
    hours, minutes, seconds = clock.split(":")
    return 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def _rows(text: str) -> Iterator[tuple[str, float, float]]:
    for number, line in enumerate(text.splitlines(), 1):
        try:
            if line.strip():
                tag, *times = line.lower().split()
                start, end = map(_seconds, times)
                if tag not in TAGS or not 0 <= start <= end < 86_400:
                    raise ValueError
                yield tag, start, end
        except ValueError:
            raise DataError(f"Line {number} of its labels is not a tag and two times: {line[:40]!r}.") from None


def parse_labels(text: str) -> tuple[Event, ...]:
    """Rows of tag, start and end. I and E mark every breath, so only those with no added sound are normal."""
    if not (events := [Event(start, end, TAGS[tag]) for tag, start, end in _rows(text)]):
        raise DataError(EMPTY)
    added = [event for event in events if event.finding is not Finding.NORMAL]
    plain = [one for one in events if not any(one.start <= other.end and other.start <= one.end for other in added)]
    return tuple(sorted({*added, *plain}))


def details_in(stem: str) -> dict[str, Any]:
    site = re.search(r"-(L\d)_", stem)
    return {"site": SITES.get(site[1], "")} if site else {}


def read(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    for path in wavs(files):
        if not (name := NAME.fullmatch(path.stem)):
            continue
        try:
            events = parse_labels(text := read_text(path.with_name(f"{path.stem}_label.txt")))
        except FileNotFoundError:
            yield Skipped(path, f"Its labels, {path.stem}_label.txt, are missing.")
        except (DataError, OSError) as error:
            yield Skipped(path, str(error), fault=str(error) != EMPTY)
        else:
            yield Source(
                dataset=DATASET.key,
                path=path,
                patient=name["day"].replace("-", ""),
                findings=frozenset(event.finding for event in events) - {Finding.NORMAL} or frozenset({Finding.NORMAL}),
                device=DEVICES[name["device"]],
                events=events,
                breaths=tuple(
                    sorted(Breath(start, end, PHASES[tag]) for tag, start, end in _rows(text) if tag in PHASES)
                ),
                **details_in(path.stem),
            )


DATASET = Dataset(
    key="hf-lung",
    name="HF_Lung_V1",
    origin=Origin.PATIENT,
    description="Adults",
    citation="Hsu et al., 2021",
    licence="CC BY 4.0",
    url="https://gitlab.com/techsupportHF/HF_Lung_V1",
    read=read,
    population=ADULTS,
    details_in=details_in,
)
