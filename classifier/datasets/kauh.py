"""KAUH: nearly all adults, labelled as a whole in the file name, each under three filters."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from classifier.datasets.base import ADULTS, Dataset, Skipped, Source, wavs
from classifier.findings import Finding, Origin, Phase
from classifier.patient_details import parse_sex

NAME = re.compile(
    r"(?P<filter>[BDE])P(?P<patient>\d+)_(?P<diagnosis>[^,]*),(?P<sound>[^,]*),(?P<site>[^,]*),\s*(?P<age>\d*)\s*,(?P<sex>.*)"
)
DIAGNOSES = {"n": "no lung disease", "bron": "bronchitis", "copd": "COPD", "plueral effusion": "pleural effusion"}
PHASES: dict[tuple[str, ...], str] = {
    ("I",): Phase.INSPIRATION.value,
    ("E",): Phase.EXPIRATION.value,
    ("E", "I"): "both",
}
# The diaphragm comes first: it is how lungs are listened to, and the bell all but removes them.
FILTERS = {"D": "diaphragm", "E": "extended", "B": "bell"}
SOUNDS = {
    "N": Finding.NORMAL,
    "W": Finding.WHEEZES,
    "C": Finding.CRACKLES,
    "CREP": Finding.CRACKLES,
    "BRONCHIAL": Finding.BRONCHIAL,
}
# I and E give the phase; the publisher does not define B.
IGNORED = {"I", "E", "B"}


def site_name(code: str) -> str:
    """Codes run face, side, level, but some are shuffled, short or name both sides."""
    letters = code.upper().replace(" ", "")
    face, rest = {"A": "anterior", "P": "posterior"}.get(letters[:1], ""), letters[1:]
    if len(rest) != 2:
        return face.capitalize()
    side = "right" if "R" in rest else "left" if "L" in rest else ""
    level = {"U": "upper", "M": "middle", "L": "lower"}.get(rest.replace(side[:1].upper(), "", 1), "")
    return " ".join(filter(None, (side, level, face))).capitalize()


def details_in(stem: str) -> dict[str, Any]:
    if not (name := NAME.fullmatch(stem)):
        return {}
    diagnoses = (part.strip() for part in re.split(r"\+| and ", name["diagnosis"].lower()))
    diagnosis = " and ".join(DIAGNOSES.get(one, one) for one in diagnoses)
    return {
        "site": site_name(name["site"]),
        "age": float(name["age"]) if name["age"] else None,
        "sex": parse_sex(name["sex"]),
        "diagnosis": diagnosis[:1].upper() + diagnosis[1:100],
        "heard_in": PHASES.get(tuple(sorted({"I", "E"}.intersection(name["sound"].upper().split()))), ""),
    }


def read(files: Sequence[Path]) -> Iterator[Source | Skipped]:
    named = [(path, name) for path in wavs(files) if (name := NAME.fullmatch(path.stem))]
    for path, name in sorted(named, key=lambda pair: list(FILTERS).index(pair[1]["filter"])):
        codes = set(name["sound"].upper().split()) - IGNORED
        if not codes or codes - SOUNDS.keys():
            yield Skipped(path, f"Its name has an unknown sound code: {name['sound']!r}.")
            continue
        yield Source(
            dataset=DATASET.key,
            path=path,
            patient=name["patient"],
            findings=frozenset(SOUNDS[code] for code in codes),
            device=f"Littmann 3200, {FILTERS[name['filter']]}",
            take=name["patient"],
            **details_in(path.stem),
        )


DATASET = Dataset(
    key="kauh",
    name="KAUH",
    origin=Origin.PATIENT,
    description="Mostly adults",
    citation="Fraiwan et al., Mendeley Data, 2021",
    licence="CC BY 4.0",
    url="https://data.mendeley.com/datasets/jwyy9np4gv",
    read=read,
    population=ADULTS,
    details_in=details_in,
)
