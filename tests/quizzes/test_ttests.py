import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from quizzes.stats import ttests

scores = st.lists(st.integers(0, 20).map(lambda right: right / 20), min_size=2, max_size=30)


@given(scores, scores)
def test_both_tests_agree_with_scipy(a, b):
    assume(len(set(a)) > 1 and len(set(b)) > 1)
    ours = ttests.compare(a, b)
    for test, equal_var in ((ours.student, True), (ours.welch, False)):
        theirs = stats.ttest_ind(a, b, equal_var=equal_var)
        expected = (theirs.statistic, theirs.df, theirs.pvalue, *theirs.confidence_interval())
        assert (test.t, test.df, test.p, *test.ci) == pytest.approx(expected, abs=1e-9)


@given(scores, scores)
def test_swapping_groups_flips_only_the_sign(a, b):
    forward, backward = ttests.compare(a, b), ttests.compare(b[::-1], a)
    assert forward.difference == -backward.difference
    assert (forward.welch and forward.welch.p) == pytest.approx(backward.welch and backward.welch.p)


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [([], [0.5, 0.6], "no answers"), ([0.4], [0.5, 0.6], "group of one"), ([0.1] * 3, [0.7] * 3, "do not vary")],
)
def test_an_undefined_test_gets_words(a, b, words):
    result = ttests.compare(a, b)
    assert (result.student, result.welch) == (None, None)
    assert words in result.untestable


def test_holm_on_a_worked_example():
    assert ttests.holm([0.01, 0.04, None, 0.03, 0.005]) == pytest.approx([0.03, 0.06, None, 0.06, 0.02])
    assert ttests.holm([0.6, 0.7]) == [1, 1]
