"""Each statistic against an independent implementation."""

import json
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics
from statsmodels.stats import inter_rater, meta_analysis, multitest, power

from benchmarks import validity
from classifier.errors import DataError
from quizzes.reports import sheet
from quizzes.stats import agreement, mrmc, study
from quizzes.stats.responses import LABELS

HEAD = ["learner", "group", "clip", "truth", "answer", "ai", "patient", "p_abnormal", "after_ai", "pre_test"]
GROUPS = {"student": (9, 0.4), "resident": (6, 0.6), "fellow": (5, 0.85)}
rng = np.random.default_rng(1)
TRUTH = np.arange(24) % 4
AI, P_ABNORMAL = np.where(rng.random(24) < 0.7, TRUTH, rng.integers(4, size=24)), rng.random(24).round(1)
SAID = {
    name: np.where(rng.random((n, 24)) < rate, TRUTH, rng.integers(4, size=(n, 24)))
    for name, (n, rate) in GROUPS.items()
}
AIDED = {name: np.where(rng.random(said.shape) < 0.5, AI, said) for name, said in SAID.items()}
PRE = {name: rng.random(len(said)).round(2) for name, said in SAID.items()}
ROWS = [
    [
        f"{name}{j}",
        name,
        k,
        *(LABELS[one] for one in (TRUTH[k], said[j, k], AI[k])),
        k // 2,
        P_ABNORMAL[k],
        LABELS[AIDED[name][j, k]],
        PRE[name][j],
    ]
    for name, said in SAID.items()
    for j, k in np.ndindex(said.shape)
]


def analysed(rows, head=HEAD):
    return study.analyse(sheet.read("\n".join(",".join(map(str, row)) for row in [head, *rows]).encode())[0])


def close(expected):
    return pytest.approx(expected, abs=1e-9)


@pytest.fixture(scope="module")
def figures():
    return analysed(ROWS)


def scores(name, scope="overall", said=SAID):
    return (said[name] == TRUTH)[:, slice(None) if scope == "overall" else LABELS.index(scope) == TRUTH].mean(axis=1)


@pytest.mark.parametrize("scope", ["overall", *LABELS])
def test_group_comparisons(figures, scope):
    found = [one for one in figures["comparisons"] if one["scope"] == scope]
    assert len(found) == 3
    for one in found:
        a, b = scores(one["a"], scope), scores(one["b"], scope)
        for name, equal_var in (("student", True), ("welch", False)):
            theirs = stats.ttest_ind(a, b, equal_var=equal_var)
            assert [one[f"{name}_p"], one[f"{name}_df"], *one[f"{name}_ci"]] == close(
                [theirs.pvalue, theirs.df, *theirs.confidence_interval()]
            )
        assert one["hedges_g"] == close(
            meta_analysis.effectsize_smd(a.mean(), a.std(ddof=1), len(a), b.mean(), b.std(ddof=1), len(b))[0]
        )
    for raw, corrected in (("welch_p", "holm_p"), ("student_p", "student_holm_p")):
        assert [one[corrected] for one in found] == close(
            multitest.multipletests([one[raw] for one in found], method="holm")[1]
        )


def test_paired_tests_and_changes_of_mind(figures):
    for look, change, name in zip(figures["second_looks"], figures["pre_post"], GROUPS, strict=False):
        for one, theirs in (
            (look, stats.ttest_rel(scores(name, said=AIDED), scores(name))),
            (change, stats.ttest_rel(scores(name), PRE[name])),
        ):
            assert [one["t"], one["p"], *one["ci"]] == close(
                [theirs.statistic, theirs.pvalue, *theirs.confidence_interval()]
            )
        table = metrics.confusion_matrix((SAID[name] == TRUTH).ravel(), (AIDED[name] == TRUTH).ravel())
        assert (look["wrong_to_right"], look["right_to_wrong"]) == (table[0, 1], table[1, 0])


def test_detection_and_agreement(figures):
    for one in figures["listeners"]:
        said = SAID[one["group"]]
        truth, flat = np.tile(TRUTH, len(said)), said.ravel()
        assert one["confusion"] == metrics.confusion_matrix(truth, flat).tolist()
        assert [one["specificity"], one["sensitivity"]] == close(
            metrics.recall_score(truth > 0, flat > 0, average=None)
        )
        assert one["merged_accuracy"] == close(metrics.accuracy_score(truth.clip(max=2), flat.clip(max=2)))
        for name, ratings in (("kappa", said), ("merged_kappa", said.clip(max=2))):
            assert one[name] == close(inter_rater.fleiss_kappa(inter_rater.aggregate_raters(ratings.T)[0]))
    assert figures["ai"]["roc"]["auc"] == close(metrics.roc_auc_score(TRUTH > 0, P_ABNORMAL))
    assert figures["ai"]["accuracy"] == close(metrics.accuracy_score(TRUTH, AI))


def test_a_tied_majority_shares_its_credit():
    assert (
        agreement.majority_accuracy(
            np.array([[3, 1, 0, 0], [2, 2, 0, 0], [0, 0, 0, 0], [0, 0, 1, 3]]), np.array([0, 1, 0, 2])
        )
        == 0.5
    )


def test_sample_size(figures):
    size = figures["sample_size"]
    assert size["n"] == np.ceil(power.TTestIndPower().solve_power(0.1 / size["sd"], alpha=0.05, power=0.8))
    assert study.power.power(20, 0.7) == close(power.TTestIndPower().power(0.7, 20, 0.05))


def textbook_or(lead, patient):
    """Hillis's formulas, with the jackknife done the long way. NaN is a missing answer."""
    readers, clusters = len(lead), np.unique(patient)
    theta = np.nanmean(lead, axis=1)
    without = np.array([np.nanmean(lead[:, patient != one], axis=1) for one in clusters])
    covariance = np.cov(without.T, bias=True) * (len(clusters) - 1)
    total = theta.var(ddof=1) + readers * max(covariance[~np.eye(readers, dtype=bool)].mean(), 0)
    df = min(total**2 / (theta.var(ddof=1) ** 2 / (readers - 1)), len(clusters) - 1)
    error = np.sqrt(total / readers)
    return [
        theta.mean(),
        2 * stats.t.sf(abs(theta.mean()) / error, df),
        *stats.t.interval(0.95, df, theta.mean(), error),
    ]


@given(st.integers(0, 999), st.sampled_from([0, 0.3]), st.sampled_from([1, 3]))
def test_the_test_against_the_ai_with_missing_answers_and_shared_patients(seed, missing, clips_each):
    rng, patient = np.random.default_rng(seed), np.arange(30) // clips_each
    lead = np.where(rng.random((6, 30)) < missing, np.nan, (rng.random((6, 30)) < 0.6) * 1.0 - (rng.random(30) < 0.7))
    who, which = np.nonzero(~np.isnan(lead))
    heard = np.isin(patient, patient[which])
    found = mrmc.lead_over_ai(lead[who, which], 3 * who, 2 * patient[which])
    assert [found.difference, found.test.p, *found.test.ci] == close(textbook_or(lead[:, heard], patient[heard]))


def test_the_report_tests_each_group_against_the_ai_by_patient(figures):
    for one in figures["versus_ai"]:
        lead = (SAID[one["group"]] == TRUTH) * 1.0 - (AI == TRUTH)
        assert [one["difference"], one["p"], *one["ci"]] == close(textbook_or(lead, np.arange(24) // 2))


@pytest.mark.parametrize("design", list(validity.DESIGNS.values())[::2])
def test_with_no_true_difference_each_test_errs_about_one_time_in_twenty(design):
    rates = validity.simulate(design, 1500)
    assert rates.pop("against the AI, clips ignored")["rejects"] > 0.3
    for name, one in rates.items():
        assert 0.03 <= one["rejects"] <= 0.07, name
        assert 0.93 <= one["covers"] <= 0.97, name


def rounded(figures):
    return json.loads(json.dumps(figures, allow_nan=False), parse_float=lambda text: round(float(text), 9))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_changes_nothing(figures, seed):
    assert rounded(analysed(Random(seed).sample(ROWS, len(ROWS)))) == rounded(figures)


def test_swapping_two_groups_flips_their_difference(figures):
    swap = {"student": "resident", "resident": "student"}
    before, after = (
        figures["comparisons"][0],
        analysed([[row[0], swap.get(row[1], row[1]), *row[2:]] for row in ROWS])["comparisons"][0],
    )
    assert [after["difference"], after["hedges_g"], after["holm_p"]] == close(
        [-before["difference"], -before["hedges_g"], before["holm_p"]]
    )


@given(st.lists(st.sampled_from(ROWS), min_size=1, max_size=12))
def test_scraps_of_data_give_words_and_never_nan(rows):
    figures = rounded(analysed(rows))
    for one in figures["comparisons"]:
        assert bool(one["untestable"]) == (one["welch_p"] is None)
        assert not (one["untestable"] and one["significant"])
    assert all(bool(one["untestable"]) == (one["p"] is None) for one in figures["versus_ai_by_class"])


def test_a_table_typed_up_from_paper():
    text = "Ward study\n\nAnswer;Truth;Clip;Group;Learner\n"
    text += "Wheeze;wheezes;1;Residents;a\n;normal;2;PGY-2;A\nN;Wheezes;1;Nurses;b\nW;w;1;nurses;b\n"
    data, left_out = sheet.read(text.encode("cp1252"))
    assert [(one["group"], one["mean"]) for one in study.analyse(data)["groups"]] == [("resident", 1), ("Nurses", 0)]
    assert left_out == {"rows with no answer": 1, "later answers to the same clip": 1}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["b", "student", 1, "normal", "stridor"], "Row 3: the answer 'stridor' is not one of"),
        (
            ["a", "fellow", 2, "normal", "normal"],
            "Row 3: learner 'a' has the group 'fellow' here, but 'student' in row 2",
        ),
        (["b", "student", 1, "wheezes", "normal"], "Row 3: clip '1' has the truth 'wheezes'"),
        (["b", "", 1, "normal", "normal"], "Row 3: it has no group"),
    ],
)
def test_a_table_that_contradicts_itself_is_refused(row, words):
    with pytest.raises(DataError, match=words):
        analysed([["a", "student", 1, "normal", "normal"], row], HEAD[:5])
