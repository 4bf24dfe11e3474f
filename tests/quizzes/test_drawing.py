from collections import Counter
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quizzes.attempts import drawing
from quizzes.attempts.drawing import Candidate
from quizzes.common.errors import Conflict
from tests.factories import LABELS

SUPPLY = {"normal": 1500, "crackles": 300, "wheezes": 140, "rhonchi": 19}


@pytest.fixture(scope="module")
def quizzes():
    rng = Random(0)
    return [drawing.draw_labels(SUPPLY, 20, rng) for _ in range(2000)]


def test_classes_are_equally_likely_however_uneven_the_library(quizzes):
    counts = Counter(label for quiz in quizzes for label in quiz)
    assert [count / counts.total() for count in counts.values()] == pytest.approx([0.25] * 4, abs=0.01)
    assert all(set(quiz) == set(LABELS) for quiz in quizzes)


def test_counting_earlier_answers_barely_helps(quizzes):
    """With five of each class, naming the rarest so far would always get the last question right."""
    hits = [min(LABELS, key=quiz[:at].count) == quiz[at] for quiz in quizzes for at in range(15, 20)]
    assert sum(hits) / len(hits) < 0.3


@given(st.lists(st.integers(0, 9), min_size=4, max_size=4), st.integers(4, 30), st.integers(0, 99))
def test_any_library_gives_distinct_clips_or_a_refusal(sizes, length, seed):
    pools = {n: [Candidate(100 * n + k, str(k)) for k in range(size)] for n, size in enumerate(sizes)}
    if sum(sizes) < length or sum(map(bool, sizes)) < 2:
        with pytest.raises(Conflict, match="too few clips"):
            drawing.draw(pools, length, drawing.new_to([]), Random(seed))
    else:
        assert len(set(drawing.draw(pools, length, drawing.new_to([]), Random(seed)))) == length


def test_unheard_patients_come_before_new_clips_of_heard_ones():
    pools = {n: [Candidate(100 * n + k, f"{n}/{k // 2}") for k in range(24)] for n in range(2)}
    heard = [pool[k] for pool in pools.values() for k in (0, 2, 4, 6)]
    drawn = drawing.draw(pools, 8, drawing.new_to(heard), Random(1))
    assert len({one.patient for one in drawn} - {one.patient for one in heard}) == 8
