"""The intervals and the comparison of arms, against other implementations and by simulation."""

import numpy as np
import pytest
from statsmodels.api import OLS
from statsmodels.stats.proportion import proportion_confint

from benchmarks import validity
from quizzes.common.templatetags.figures import points_range
from quizzes.stats import agreement, arms, intervals, ttests

rng = np.random.default_rng(3)


def test_ancova_is_that_of_statsmodels():
    baseline, arm = rng.random(23), np.arange(23) % 2
    outcome = 0.6 * baseline + 0.1 * arm + rng.normal(0, 0.05 + 0.1 * arm)
    theirs = OLS(outcome, np.column_stack([np.ones(23), arm, baseline])).fit(cov_type="HC3", use_t=True)
    ours = arms.ancova(outcome, baseline, arm)
    assert [ours.difference, ours.test.p, *ours.test.ci] == pytest.approx(
        [theirs.params[1], theirs.pvalues[1], *theirs.conf_int()[1]], abs=1e-9
    )


def test_a_lucky_baseline_is_not_taken_for_an_effect():
    arm = np.repeat([0, 1], 20)
    baseline = rng.normal(0.5 + 0.15 * arm, 0.1)
    outcome = baseline + rng.normal(0, 0.01, 40)
    assert ttests.compare(outcome[20:].tolist(), outcome[:20].tolist()).welch.p < 0.01
    assert abs(arms.ancova(outcome, baseline, arm).difference) < 0.01


@pytest.mark.parametrize(
    ("outcome", "baseline", "arm", "words"),
    [
        ([0.2, 0.4, 0.6, 0.8], [0.1, 0.3, 0.5, 0.9], [0, 0, 1, 1], "at least 3"),
        ([0.2, 0.4, 0.6] * 2, [0.2, 0.4, 0.6] * 2, [0, 0, 0, 1, 1, 1], "explains every score"),
        ([0.2, 0.4, 0.6] * 2, [0.2] * 3 + [0.6] * 3, [0, 0, 0, 1, 1, 1], "only between the arms"),
        ([0.2, 0.4, 0.6] * 2, [0.5] * 6, [0, 0, 0, 1, 1, 1], ""),
        ([0.2, 0.4, 0.6] * 2, [0.5] * 5 + [0.7], [0, 0, 0, 1, 1, 1], ""),
    ],
)
def test_arms_that_cannot_be_compared_say_why(outcome, baseline, arm, words):
    effect = arms.ancova(*map(np.array, (outcome, baseline, arm)))
    assert words in effect.untestable
    assert (effect.test is None) == bool(words)
    assert words or np.isfinite(effect.test.ci).all()


def test_kappas_interval_is_that_of_two_literal_jackknives():
    learner, clip = np.nonzero(rng.random((7, 18)) < 0.6)
    said, patient = np.where(rng.random(len(clip)) < 0.6, clip % 4, rng.integers(4, size=len(clip))), clip // 2

    def kappa(rows):
        return agreement.fleiss_kappa(agreement.crosstab(clip[rows], said[rows], 18))

    parts = [[kappa(ids != one) for one in set(ids)] for ids in (learner, patient)]
    variances = [(len(one) - 1) * np.var(one) for one in parts]
    df = sum(variances) ** 2 / sum(one**2 / (len(part) - 1) for one, part in zip(variances, parts, strict=True))
    margin, whole = ttests.critical_t(df) * sum(variances) ** 0.5, kappa(clip >= 0)
    assert intervals.of_kappa(said, clip, learner, patient) == pytest.approx((whole - margin, whole + margin))


def test_many_learners_cannot_narrow_what_few_patients_leave_open():
    """Everyone gets the same 150 of 200 patients right, which is the AI's case too."""
    learner, patient = np.divmod(np.arange(50 * 200), 200)
    assert intervals.of_rate(patient < 150, learner, patient) == pytest.approx(
        proportion_confint(150, 200, method="wilson"), abs=0.002
    )


def test_more_clips_of_the_same_patients_do_not_narrow_an_auc():
    positive = np.arange(30) % 2 == 1
    once = positive, rng.normal(positive, 1), np.arange(30)
    assert intervals.of_auc(*(np.tile(one, 4) for one in once)) == pytest.approx(intervals.of_auc(*once))


def test_a_perfect_rate_has_an_interval_and_a_tiny_sample_has_none():
    learner, patient = np.divmod(np.arange(40), 10)
    assert intervals.of_rate(patient >= 0, learner, patient) == pytest.approx((0.66, 1), abs=0.01)
    assert intervals.of_rate(patient < 5, learner % 2, patient) is None
    assert points_range((-2.09, 1.42)) == "Too wide to tell"


def test_intervals_hold_the_true_value_about_95_times_in_100():
    for name, held in validity.coverage(validity.Design((11, 0), 20, 2, 0.1), 400).items():
        assert 0.91 < held < 0.995, name
