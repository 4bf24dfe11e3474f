"""Audacity's label files: a start, an end and a text on each line, separated by tabs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from classifier.datasets.base import Source, wavs
from classifier.errors import DataError
from classifier.files import read_text
from classifier.findings import Breath, Event, Finding, Phase, abnormal_families, display, label_of
from classifier.labels import parse_label
from classifier.limits import MAX_SECONDS
from classifier.words import same_name, vocabulary, words_of

MAX_BYTES = 2**20
SHORTEST_MARK = 0.12
"""A point label, or one around a single crackle, is widened to this so that it can be seen and tapped."""
TIME = r"(-?\d{1,6}(?:[.,]\d{0,20})?)"
LINE = re.compile(rf"\s*{TIME}[\t ]+{TIME}(?:[\t ]+(.*))?")
NAME_ENDING = re.compile(r"[ ._-]*(?:labels?|marks|label track|annotations?)$")
PHASES = {
    **dict.fromkeys(
        vocabulary("i, in, insp, inspiration, inhale, inhalation, einatmung, inspiración, 흡기"), Phase.INSPIRATION
    ),
    **dict.fromkeys(
        vocabulary("e, out, exp, expiration, exhale, exhalation, ausatmung, exspiration, espiración, 호기"),
        Phase.EXPIRATION,
    ),
}


@dataclass
class Marks:
    events: list[Event] = field(default_factory=list)
    breaths: list[Breath] = field(default_factory=list)
    unnamed: list[tuple[float, float]] = field(default_factory=list)
    unknown: Counter[str] = field(default_factory=Counter)


def parse(text: str) -> Marks:
    marks = Marks()
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip() or line.startswith("\\"):  # a backslash begins the frequencies of a spectral selection
            continue
        if not (match := LINE.fullmatch(line[:500].rstrip())):
            raise DataError(f"Line {number} is not a start, an end and a label: {line[:40]!r}.")
        start, end = (float(time.replace(",", ".")) for time in match.group(1, 2))
        if not start <= end or not 0 <= end <= MAX_SECONDS + 1:
            raise DataError(f"Line {number} has impossible times: {line[:40]!r}.")
        start, name = max(start, 0), (match[3] or "").strip()
        if phase := PHASES.get("".join(words_of(name))):
            marks.breaths.append(Breath(start, end, phase))
            continue
        if end - start < SHORTEST_MARK:
            start = max((start + end - SHORTEST_MARK) / 2, 0)
            end = start + SHORTEST_MARK
        if not name:
            marks.unnamed.append((start, end))
        elif findings := parse_label(name):
            marks.events += [Event(start, end, finding) for finding in findings]
        else:
            marks.unknown[name[:40]] += 1
    return marks


def _begins_as_labels(path: Path) -> bool:
    try:
        return path.stat().st_size <= MAX_BYTES and bool(LINE.fullmatch(read_text(path).strip().splitlines()[0][:500]))
    except (OSError, IndexError):
        return False


def label_files(files: Sequence[Path]) -> dict[Path, Path]:
    """By recording: `a.txt`, `a.wav.txt` or `a_labels.txt`, beside `a.wav` or, if that name is unique, anywhere."""
    texts = [path for path in files if path.suffix.lower() == ".txt"]
    by_name: dict[str, list[Path]] = {}
    for sound in wavs(files) if texts else ():
        for name in {same_name(sound.stem), same_name(sound.name)}:
            by_name.setdefault(name, []).append(sound)
    found: dict[Path, Path] = {}
    for text in texts:
        named = by_name.get(stem := same_name(text.stem)) or by_name.get(NAME_ENDING.sub("", stem), [])
        meant = [sound for sound in named if sound.parent == text.parent] or named
        if len(meant) == 1 and _begins_as_labels(text):
            found.setdefault(meant[0], text)
    return found


def marked(source: Source, path: Path) -> Source:
    """The marks give the recording its label, or must agree with the one that it has."""
    try:
        marks = parse(read_text(path))
    except DataError as error:
        raise DataError(f"Its labels, {path.name}, cannot be read. {error}") from error
    heard = frozenset(event.finding for event in marks.events)
    abnormal = heard - {Finding.NORMAL}
    if source.findings and not abnormal_families(heard) <= abnormal_families(source.findings):
        raise DataError(f"It is labelled {display(source.label).lower()}, but {path.name} marks {label_of(heard)}.")
    # Marks that could not be read may be findings, so normal breaths beside them do not make it normal.
    findings = source.findings or abnormal or (frozenset() if marks.unknown or marks.unnamed else heard)
    events, unused = marks.events, marks.unknown.copy()
    if len(findings) == 1:
        events = events + [Event(start, end, *findings) for start, end in marks.unnamed]
    elif marks.unnamed:
        unused[""] = len(marks.unnamed)
    source = replace(source, findings=findings, events=tuple(sorted(events)), breaths=tuple(sorted(marks.breaths)))
    source = source.noting(f"Marks read from {path.name}: {len(events) + len(marks.breaths)}.")
    names = ", ".join(map(repr, list(unused)[:5]))
    return source.noting(f"Marks left out, as they name no finding: {unused.total()} ({names}).") if unused else source
