"""SPRSound: children, with events timed by the data set's physicians."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from classifier.datasets.base import CHILDREN, Dataset, Skipped, Source, wavs
from classifier.errors import DataError
from classifier.files import read_text
from classifier.findings import Event, Finding, Origin

NAME = re.compile(r"(?P<patient>\d*)_(?P<age>\d+(?:\.\d+)?)?_(?P<sex>[01])?_(?P<site>p\d+)_\d+")
SITES = {"p1": "Left posterior", "p2": "Left lateral", "p3": "Right posterior", "p4": "Right lateral"}
SEXES = {"0": "male", "1": "female"}
EVENT_TYPES = {
    "normal": (Finding.NORMAL,),
    "fine crackle": (Finding.FINE_CRACKLES,),
    "coarse crackle": (Finding.COARSE_CRACKLES,),
    "wheeze": (Finding.WHEEZES,),
    "rhonchi": (Finding.RHONCHI,),
    "stridor": (Finding.STRIDOR,),
    "wheeze+crackle": (Finding.WHEEZES, Finding.CRACKLES),
}
VERDICTS = ("normal", "cas", "das", "cas & das", "poor quality")
SPLITS = {"train2022_json": "train", "intra_test_json": "intra-patient test", "inter_test_json": "inter-patient test"}


def parse_annotation(text: str) -> tuple[str, tuple[Event, ...]]:
    """The verdict on the whole recording, in lower case, and its events in order. Later years may give no verdict."""
    try:
        content = json.loads(text)
        # The publisher's README and its files spell this key differently.
        key = "recording_annotation" if "recording_annotation" in content else "record_annotation"
        verdict = str(content.get(key) or "").strip().lower()
        events = sorted(
            Event(float(event["start"]) / 1000, float(event["end"]) / 1000, finding)
            for event in content["event_annotation"]
            for finding in EVENT_TYPES[str(event["type"]).strip().lower()]
        )
    except json.JSONDecodeError as error:
        raise DataError(f"Its annotation is not valid JSON (line {error.lineno}).") from error
    except KeyError as error:
        raise DataError(f"Its annotation lacks a field or has an unknown event type: {error}.") from error
    except (AttributeError, OverflowError, TypeError, ValueError) as error:
        raise DataError(f"Its annotation has a malformed value: {error}.") from error
    if verdict not in ("", *VERDICTS):
        raise DataError(f"Its annotation has an unknown verdict: {verdict!r}.")
    if not all(0 <= event.start <= event.end < math.inf for event in events):
        raise DataError("Its annotation has an event whose times are impossible.")
    return verdict, tuple(events)


def details_in(stem: str) -> dict[str, Any]:
    if not (name := NAME.fullmatch(stem)):
        return {}
    # The publisher does not say where the later years' p5 to p8 are.
    site = SITES.get(name["site"], f"Site {name['site']}")
    return {"site": site, "age": float(name["age"]) if name["age"] else None, "sex": SEXES.get(name["sex"], "")}


def read(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    # A full clone repeats annotations in task folders; the official split's copy wins.
    annotations = {
        path.stem: path
        for path in sorted(files, key=lambda path: path.parent.name in SPLITS)
        if path.suffix.lower() == ".json"
    }
    for path in wavs(files):
        if not (name := NAME.fullmatch(path.stem)):
            continue
        if path.stem not in annotations:
            yield Skipped(path, f"Its annotation, {path.stem}.json, is missing.")
            continue
        try:
            verdict, events = parse_annotation(read_text(annotations[path.stem]))
        except (DataError, OSError) as error:
            yield Skipped(path, str(error))
            continue
        findings = frozenset(event.finding for event in events) - {Finding.NORMAL}
        if verdict == "poor quality":
            yield Skipped(path, "Marked as poor quality by the data set.", fault=False)
        elif not verdict and not events:
            yield Skipped(path, "Its annotation has neither a verdict nor an event.", fault=False)
        elif verdict and (verdict == "normal") == bool(findings):
            yield Skipped(path, "Its verdict and its events disagree.")
        else:
            yield Source(
                dataset=DATASET.key,
                path=path,
                patient=name["patient"],
                findings=findings or frozenset({Finding.NORMAL}),
                device="Yunting model II",
                events=events,
                split=SPLITS.get(annotations[path.stem].parent.name, ""),
                **details_in(path.stem),
            )


DATASET = Dataset(
    key="sprsound",
    name="SPRSound",
    origin=Origin.PATIENT,
    description="Children",
    citation="Zhang et al., IEEE TBioCAS 16(5), 2022",
    licence="CC BY 4.0",
    url="https://github.com/SJTU-YONGFU-RESEARCH-GRP/SPRSound",
    read=read,
    population=CHILDREN,
    details_in=details_in,
)
