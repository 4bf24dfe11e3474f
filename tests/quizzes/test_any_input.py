"""Whatever a roster, manifest or annotation holds, reading it ends in a result or a refusal."""

import json
import math
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from classifier.datasets import hf_lung, icbhi, own, sprsound
from classifier.datasets.base import Skipped
from classifier.errors import DataError
from classifier.findings import Origin
from quizzes.cohorts.rosters import MAX_LENGTH, read_roster

WORDS = [
    "",
    "a.wav",
    "../a",
    "wheezes",
    "Wheeze",
    "D",
    "0",
    "1",
    "-1",
    "nan",
    "1e999",
    "0:0:1",
    "a@b.org",
    "MS3",
    "x" * 300,
]
cells = st.sampled_from(WORDS) | st.text(max_size=6)
many = settings(max_examples=200)


def tables(*headers):
    rows = st.lists(st.lists(cells, max_size=5).map(",".join), max_size=4)
    return st.builds(lambda head, rest: "\n".join([head, *rest]).encode(), st.sampled_from(headers), rows)


def lines(width):
    return st.lists(st.lists(cells, min_size=width, max_size=width).map(" ".join), max_size=2).map("\n".join)


values = cells | st.none() | st.floats() | st.integers() | st.just([]) | st.just(10**400)
events = st.fixed_dictionaries({"start": values, "end": values, "type": values}) | values
annotations = st.fixed_dictionaries(
    {"record_annotation": st.just("CAS") | values, "event_annotation": st.lists(events, max_size=2) | values}
)


@many
@given(tables("name,email,id,level", "first name,last name", "Student,ID,SIS User ID,SIS Login ID"))
def test_any_roster(data):
    with suppress(DataError):
        for entry in read_roster(data, {"student": "Student"}).entries:
            stored = (entry.name, entry.email, entry.student_id, entry.username, entry.canvas.get("SIS User ID", ""))
            assert entry.name
            assert all(len(value) <= MAX_LENGTH and "\0" not in value for value in stored)


@many
@given(tables("file,label,patient,site,age", "label,age,file"))
def test_any_manifest(data):
    with tempfile.TemporaryDirectory() as folder:
        (manifest := Path(folder, "labels.csv")).write_bytes(data)
        found = list(own.read([manifest, Path(folder, "a.wav")], [Path(folder)], Origin.PATIENT))
    assert [one.path.name for one in found].count("a.wav") == 1
    assert all(one.reason if isinstance(one, Skipped) else 0 <= (one.age or 0) < 130 for one in found)


@pytest.mark.parametrize(
    ("read", "texts"),
    [
        (icbhi.parse_breaths, lines(4)),
        (hf_lung.parse_labels, lines(3)),
        (lambda text: sprsound.parse_annotation(text)[1], (annotations | values).map(json.dumps)),
    ],
)
@many
@given(data=st.data())
def test_any_annotation(read, texts, data):
    with suppress(DataError):
        assert all(0 <= event.start <= event.end < math.inf for event in read(data.draw(texts)))
