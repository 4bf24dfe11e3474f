"""Reads up to millions of answers into arrays.

Making a Python row for each answer would take longer than all the statistics. So the database packs each question into
one whole number, and sends those of an attempt as one string.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.models import Aggregate, BigIntegerField, Case, F, Func, Q, QuerySet, TextField, When
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.stats.responses import LABELS, Array

LONGEST_TENTHS = 100
"""Slower answers are all alike to the rules that look at time."""


class Asked(NamedTuple):
    """One entry for each question, in the order of the attempts. Labels are coded as in `Responses`."""

    attempt: Array
    prediction: Array
    truth: Array
    answer: Array
    on_speaker: Array
    tenths: Array
    """Of a second, from first play to answer. It is -1 if the clip was not played."""
    second_looks: dict[str, Array]


class _Joined(Aggregate):
    function, output_field = "GROUP_CONCAT", TextField()

    def as_postgresql(self, *args: Any, **more: Any) -> Any:
        return self.as_sql(*args, template="STRING_AGG((%(expressions)s)::text, ',')", **more)


class _Label(Func):
    """From 1, or 0 for none."""

    arity, output_field = 1, BigIntegerField()
    cases = " ".join(f"WHEN '{label}' THEN {code}" for code, label in enumerate(LABELS, 1))
    template = f"CASE %(expressions)s {cases} ELSE 0 END"


def as_text(field: str) -> Cast:
    """An id as text, because making many thousands of UUID objects is slow too."""
    return Cast(field, TextField())


@contextmanager
def _memory_mapped() -> Iterator[None]:
    """SQLite's own cache is too small for the index of answers. Mapping the file halves the time."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.cursor().execute("PRAGMA mmap_size=2000000000")
    try:
        yield
    finally:
        connection.cursor().execute("PRAGMA mmap_size=0")


def _digits(aids: Sequence[str]) -> list[tuple[int, Any]]:
    """The digits of the packed number, each with its base. The prediction's id stands before them."""
    tenths = Case(
        When(
            answer__seconds__lt=LONGEST_TENTHS / 10,
            then=Cast(Func(F("answer__seconds") * 10, function="ROUND"), BigIntegerField()) + 1,
        ),
        When(Q(answer__seconds__isnull=False) | Q(plays__gt=0), then=LONGEST_TENTHS + 1),
        default=0,
        output_field=BigIntegerField(),
    )
    on_speaker = Case(When(answer__output=Answer.Output.SPEAKER, then=2), default=1)
    labels = [F("label"), F("answer__choice"), *(KeyTextTransform(aid, "answer__second_looks") for aid in aids)]
    return [(LONGEST_TENTHS + 2, tenths), (3, on_speaker), *((len(LABELS) + 1, _Label(one)) for one in labels)]


def read(attempts: QuerySet[Attempt], places: Mapping[str, int], aids: Sequence[str]) -> Asked:
    """The questions that count, of those attempts that `places` numbers by their id."""
    digits, packed = _digits(aids), F("prediction")
    for base, digit in digits:
        packed = packed * base + digit
    questions = Question.objects.filter(attempt__in=attempts, dropped=False).order_by()
    with _memory_mapped():
        rows = list(questions.values_list("attempt").annotate(row=_Joined(packed)))
    by_hex = {key.replace("-", ""): place for key, place in places.items()}
    wanted = sorted((by_hex[pk.hex], row) for pk, row in rows if pk.hex in by_hex)
    numbers = np.fromstring(",".join(row for _, row in wanted), np.int64, sep=",")
    columns: list[Array] = []
    for base, _ in reversed(digits):
        numbers, digit = np.divmod(numbers, base)
        columns.insert(0, (digit - 1).astype(np.int8))
    tenths, on_speaker, truth, answer, *looks = columns
    attempt = np.repeat(np.array([place for place, _ in wanted], np.intp), [row.count(",") + 1 for _, row in wanted])
    return Asked(attempt, numbers, truth, answer, on_speaker, tenths, dict(zip(aids, looks, strict=True)))
