"""The tidy table of a study's answers: written for export, and read back or typed up from paper."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from classifier import tables
from classifier.errors import DataError
from classifier.tables import Choices, Reading, Row
from classifier.words import as_typed
from quizzes.cohorts.levels import parse_level
from quizzes.reports import answer_columns, wide_answers
from quizzes.stats.arms import ARMS
from quizzes.stats.published import KIM
from quizzes.stats.responses import LABELS, NONE, Responses, coded, numbered

LEVELS = {slug: slug for slug in KIM}
ONE_GROUP = "everyone"
OWNERS = {
    "group": "learner",
    "pre_test": "learner",
    "randomised_arm": "learner",
    "truth": "clip",
    "ai": "clip",
    "p_abnormal": "clip",
    "patient": "clip",
}
"""What belongs to a learner or a clip, and so need be written only once."""
NAMES = {"ai": "AI answer", "pre_test": "pre-test score", "randomised_arm": "arm"}
MODEL = "ai_version"


@dataclass(frozen=True)
class AnswerTable:
    data: Responses
    left_out: Mapping[str, int]
    """Rows, by the reason."""
    reading: Reading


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
    if data.arm is not None:
        columns["randomised_arm"] = np.array([*ARMS, ""])[data.arm].tolist()
    # The AI's answer to a clip changes with the model, and `read_answers` takes two only from two models.
    opinions: dict[int, dict[tuple[str, Any], int]] = {}
    said = zip(data.clip.tolist(), zip(columns["ai"], columns["p_abnormal"], strict=True), strict=True)
    models = [(seen := opinions.setdefault(clip, {})).setdefault(opinion, len(seen) + 1) for clip, opinion in said]
    if max(models) > 1:
        columns[MODEL] = models
    yield list(columns)
    for at in np.lexsort((data.clip, data.learner)):
        yield [column[at] for column in columns.values()]


def _label(row: Row, column: str) -> str:
    if (label := answer_columns.class_of(row[column])) is None:
        name = NAMES.get(column, column)
        raise DataError(f"Row {row.number}: the {name} {row[column]!r} is not one of {', '.join(LABELS)}.")
    return label


def _arm(row: Row) -> int:
    if (arm := row["randomised_arm"]).casefold() not in ARMS:
        raise DataError(f"Row {row.number}: the arm {arm!r} is not {' or '.join(ARMS)}.")
    return ARMS.index(arm.casefold())


def _share(row: Row, column: str, *, in_percent: bool) -> float | None:
    if answer_columns.is_blank(row[column]):
        return None
    if (share := answer_columns.number_of(row[column], in_percent=in_percent)) is None or not 0 <= share <= 1:
        raise DataError(f"Row {row.number}: the {column} {row[column]!r} is not a number from 0 to 1, or a percentage.")
    return share


@lru_cache(maxsize=1_024)
def _group_key(name: str) -> str:
    """The same for spellings of one name, such as "PGY-2" and "pgy 2", or "Residents" and "resident"."""
    spelt = re.sub(r"[\s_]+|(?<=[^\W\d])-(?=\w)|\.$", "", as_typed(name).casefold())
    plain = re.sub(r"^med(?:ical)?|s$", "", spelt)
    return plain if plain in LEVELS else spelt


def _same_group(one: str, other: str) -> bool:
    """Of one learner, who may be a "resident" in one row and "PGY-2" in another."""
    keys = _group_key(one), _group_key(other)
    return keys[0] == keys[1] or parse_level(one, LEVELS) == keys[1] or parse_level(other, LEVELS) == keys[0]


def _group_names(written: Sequence[str]) -> dict[str, str]:
    """Groups take the names of training levels, if each is a different one. MS1 and MS4 are not."""
    firsts = {_group_key(name): name for name in reversed(written)}
    levelled = {key: parse_level(name, LEVELS) or name for key, name in firsts.items()}
    one_each = len(set(levelled.values()) & LEVELS.keys()) == len(levelled)
    names = {key: levelled[key] if one_each or key in LEVELS else name for key, name in firsts.items()}
    return {name: names[_group_key(name)] for name in written}


def _owner(row: Row, field: str) -> tuple[str, ...]:
    """A study that outlasted a model has an AI answer from each."""
    return row[OWNERS[field]].casefold(), row[MODEL] if field in ("ai", "p_abnormal") else ""


def _settled(rows: Sequence[Row], field: str, *, in_percent: bool) -> dict[tuple[str, ...], Any]:
    """Each learner's or clip's one value of `field`, from whichever of its rows give it."""
    seen: dict[tuple[str, ...], tuple[Any, Row]] = {}
    for row in (row for row in rows if row[field]):
        value: Any = row[field]
        if field in ("truth", "ai"):
            value = _label(row, field) or None
        elif field in ("p_abnormal", "pre_test"):
            value = _share(row, field, in_percent=in_percent)
        elif field == "randomised_arm":
            value = _arm(row)
        elif field == "patient":
            value = value.casefold()
        if value is None:
            continue
        earlier, first = seen.setdefault(_owner(row, field), (value, row))
        close = isinstance(value, float) and math.isclose(value, earlier)
        if not (value == earlier or close or (field == "group" and _same_group(value, earlier))):
            owner, name = OWNERS[field], NAMES.get(field, field)
            raise DataError(
                f"Row {row.number}: {owner} {row[owner]!r} has the {name} {row[field]!r} here, "
                f"but {first[field]!r} in row {first.number}. A {owner} cannot have two {name}s."
            )
    return {owner: value for owner, (value, _) in seen.items()}


def read_answers(content: bytes, choices: Choices | None = None, groups: Sequence[str] = ()) -> AnswerTable:
    """`groups` gives them in order where they are known, as in a report's download. Then none is merged or renamed."""
    table = tables.read(content, answer_columns.LAYOUT, choices)
    every = wide_answers.one_row_for_each_answer(table) if table.series else table.rows
    for row in every:
        if row.fault or (empty := [name for name in ("learner", "clip") if not row[name]]):
            raise DataError(f"Row {row.number}: {row.fault or f'it has no {empty[0]}.'}")
    known = {field: _settled(every, field, in_percent="%" in table.reading.header_of(field)) for field in OWNERS}
    left_out = Counter[str]()
    kept: dict[tuple[str, str], Row] = {}
    for row in every:
        for field in ("truth", "group") if known["group"] else ("truth",):
            if _owner(row, field) not in known[field]:
                raise DataError(f"Row {row.number}: it has no {field}.")
        if not _label(row, "answer"):
            left_out["rows with no answer"] += 1
        elif kept.setdefault((row["learner"].casefold(), row["clip"].casefold()), row) is not row:
            left_out["later answers to the same clip"] += 1
    if not (rows := list(kept.values())):
        raise DataError("The table has no answers.")
    for place, field in enumerate(("learner", "clip")):
        spellings: dict[str, str] = {}
        for name in dict.fromkeys(pair[place] for pair in kept):
            if name.isdecimal() and (other := spellings.setdefault(name.lstrip("0"), name)) != name:
                raise DataError(
                    f"There is a {field} {other!r} and a {field} {name!r}. If they are one, write them alike."
                )
    if not known["group"]:
        table.reading.warnings.append("No groups were found, so all learners are one group.")

    def values(field: str, default: Any) -> list[Any]:
        return [known[field].get(_owner(row, field), default) for row in rows]

    written = values("group", ONE_GROUP)
    names = {name: name for name in written} if groups else _group_names(written)
    order = [*(groups or LEVELS)]
    groups = sorted(set(names.values()), key=lambda name: ([*order, name].index(name), name))
    places = {name: place for place, name in enumerate(groups)}
    clip, clips = numbered(clip for _, clip in kept)
    looks = {aid: coded(_label(row, f"after_{aid}") for row in rows) for aid in ("picture", "ai")}
    data = Responses(
        groups=groups,
        clips=clips,
        group=np.array([places[names[name]] for name in written]),
        learner=numbered(learner for learner, _ in kept)[0],
        clip=clip,
        patient=numbered(patient or (clip,) for patient, (_, clip) in zip(values("patient", ""), kept, strict=True))[0],
        truth=coded(values("truth", "")),
        answer=coded(_label(row, "answer") for row in rows),
        ai=coded(values("ai", "")),
        p_abnormal=np.array(values("p_abnormal", math.nan)),
        second_looks={aid: said for aid, said in looks.items() if (said != NONE).any()},
        pre_test=np.array(values("pre_test", math.nan)) if "pre_test" in table.fields else None,
        arm=np.array(values("randomised_arm", NONE)) if known["randomised_arm"] else None,
    )
    return AnswerTable(data, left_out, table.reading)


def read(content: bytes) -> tuple[Responses, Mapping[str, int]]:
    """The answers, and how many rows were left out for each reason."""
    table = read_answers(content)
    return table.data, table.left_out
