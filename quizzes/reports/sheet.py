"""The tidy table of a study's answers: written for export, and read back or typed up from paper."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from classifier.errors import DataError
from classifier.findings import label_of
from classifier.labels import parse_findings
from classifier.tables import Row, key, read_table
from quizzes.cohorts.levels import parse_level
from quizzes.stats.published import KIM
from quizzes.stats.responses import LABELS, NONE, Responses, coded, numbered

NEEDED = ("learner", "group", "clip", "truth", "answer")
COLUMNS = {
    "learner": ("learner", "learnerid", "participant", "reader"),
    "group": ("group", "level", "traininglevel"),
    "clip": ("clip", "clipid", "case"),
    "truth": ("truth", "reference", "label"),
    "answer": ("answer", "response"),
    "ai": ("ai", "aianswer"),
    "patient": ("patient", "patientid"),
    "p_abnormal": ("pabnormal",),
    "after_picture": ("afterpicture",),
    "after_ai": ("afterai",),
    "pre_test": ("pretest",),
}
BLANKS = ("", "na", "nan", "null")
INITIALS = {label[0]: label for label in LABELS}
LEVELS = {slug: slug for slug in KIM}


def write(data: Responses) -> Iterator[list[Any]]:
    """Learners and patients are numbered afresh, so the table names nobody."""
    names = np.array([*LABELS, ""])  # so that NONE, which is -1, is blank
    columns: dict[str, list[Any]] = {
        "learner": [f"L{number + 1}" for number in data.learner.tolist()],
        "group": [data.groups[number] for number in data.group.tolist()],
        "clip": [data.clips[number] for number in data.clip.tolist()],
        **{name: names[getattr(data, name)].tolist() for name in ("truth", "answer", "ai")},
        "patient": [f"P{number + 1}" for number in data.patient.tolist()],
        **{f"after_{aid}": names[said].tolist() for aid, said in data.second_looks.items()},
    }
    for name in ("p_abnormal", "pre_test"):
        if (values := getattr(data, name)) is not None:
            columns[name] = [None if math.isnan(value) else value for value in values.tolist()]
    yield list(columns)
    for at in np.lexsort((data.clip, data.learner)):
        yield [column[at] for column in columns.values()]


class _Cells:
    """Reads each distinct spelling once."""

    def __init__(self) -> None:
        self.labels: dict[str, str] = {}
        self.groups: dict[str, str] = {}

    def label(self, row: Row, column: str) -> str:
        if (text := row[column]) not in self.labels:
            findings = parse_findings(text)
            label = "" if key(text) in BLANKS else INITIALS.get(key(text)) or (label_of(findings) if findings else None)
            if label is None or label not in ("", *LABELS):
                raise DataError(f"Row {row.number}: the {column} {text!r} is not one of {', '.join(LABELS)}.")
            self.labels[text] = label
        return self.labels[text]

    def group(self, row: Row) -> str:
        if (word := row["group"].casefold()) not in self.groups:
            self.groups[word] = parse_level(word, LEVELS) or row["group"]
        return self.groups[word]


def _share(row: Row, column: str) -> float:
    try:
        if key(row[column]) in BLANKS:
            return math.nan
        if 0 <= (share := float(row[column].replace(",", "."))) <= 1:
            return share
    except ValueError:
        pass
    raise DataError(f"Row {row.number}: the {column} {row[column]!r} is not a number from 0 to 1.")


def _check_constant(seen: dict[tuple[str, str], tuple[str, int]], row: Row, owner: str, field: str, value: str) -> None:
    earlier, number = seen.setdefault((field, row[owner].casefold()), (value, row.number))
    if earlier != value:
        raise DataError(
            f"Row {row.number}: {owner} {row[owner]!r} has the {field} {value!r} here, but {earlier!r} in row {number}."
        )


def read(content: bytes) -> tuple[Responses, Mapping[str, int]]:
    """The answers, and how many rows were left out for each reason."""
    table = read_table(content, COLUMNS, set(NEEDED).issubset, f"the columns {', '.join(NEEDED)}")
    cells, left_out = _Cells(), Counter[str]()
    seen: dict[tuple[str, str], tuple[str, int]] = {}
    kept: dict[tuple[str, str], Row] = {}
    for row in table.rows:
        if row.fault or (empty := [name for name in NEEDED[:-1] if not row[name]]):
            raise DataError(f"Row {row.number}: {row.fault or f'it has no {empty[0]}.'}")
        if not cells.label(row, "truth"):
            raise DataError(f"Row {row.number}: it has no truth.")
        _check_constant(seen, row, "learner", "group", cells.group(row))
        _check_constant(seen, row, "clip", "truth", cells.label(row, "truth"))
        _check_constant(seen, row, "clip", "patient", row["patient"].casefold())
        if not cells.label(row, "answer"):
            left_out["rows with no answer"] += 1
        elif kept.setdefault((row["learner"].casefold(), row["clip"].casefold()), row) is not row:
            left_out["later answers to the same clip"] += 1
    if not (rows := list(kept.values())):
        raise DataError("The table has no answers.")

    def labels(column: str) -> Any:
        return coded(cells.label(row, column) for row in rows)

    groups = sorted({cells.group(row) for row in rows}, key=lambda name: ([*LEVELS, name].index(name), name))
    clip, clips = numbered(clip for _, clip in kept)
    looks = {aid: labels(f"after_{aid}") for aid in ("picture", "ai")}
    data = Responses(
        groups=groups,
        clips=clips,
        group=np.array([groups.index(cells.group(row)) for row in rows]),
        learner=numbered(learner for learner, _ in kept)[0],
        clip=clip,
        patient=numbered(row["patient"].casefold() or (row["clip"].casefold(),) for row in rows)[0],
        truth=labels("truth"),
        answer=labels("answer"),
        ai=labels("ai"),
        p_abnormal=np.array([_share(row, "p_abnormal") for row in rows]),
        second_looks={aid: said for aid, said in looks.items() if (said != NONE).any()},
        pre_test=np.array([_share(row, "pre_test") for row in rows]) if "pre_test" in table.fields else None,
    )
    return data, left_out
