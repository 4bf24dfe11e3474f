"""A panel's agreement, against other implementations and by simulation."""

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score
from statsmodels.stats.inter_rater import aggregate_raters, fleiss_kappa
from statsmodels.stats.proportion import proportion_confint

from quizzes.stats import kappa
from tests import factories
from tests.panels import closed


def test_kappas_match_statsmodels_and_scikit_learn():
    rng = np.random.default_rng(1)
    labels = rng.integers(4, size=60)
    answers = np.where(rng.random((60, 3)) < 0.7, labels[:, None], rng.integers(4, size=(60, 3)))
    patients = list(map(str, range(60)))
    between = kappa.between_readers(answers.tolist(), patients)
    assert between.kappa == pytest.approx(fleiss_kappa(aggregate_raters(answers)[0]))
    against = kappa.with_labels(answers.tolist(), labels.tolist(), patients)
    assert against.kappa == pytest.approx(cohen_kappa_score(answers.ravel(), labels.repeat(3)))
    alone = kappa.with_labels(answers[:, :1].tolist(), labels.tolist(), patients)
    wilson = proportion_confint((answers[:, 0] == labels).sum(), 60, method="wilson")
    assert alone.share_interval == pytest.approx(wilson, abs=0.003)


def test_intervals_cover_the_truth_when_a_patients_clips_are_alike():
    """Each of 30 patients is easy or hard in all five clips, so agreement is 0.625 and kappa 0.5."""
    rng, covered = np.random.default_rng(2), []
    patients = np.arange(30).repeat(5)
    for _ in range(200):
        labels, easy = rng.integers(4, size=30)[patients], (rng.random(30) < 0.5)[patients]
        answers = np.where(easy[:, None], labels[:, None], rng.integers(4, size=(150, 3))).tolist()
        found = kappa.between_readers(answers, list(map(str, patients)))
        truths = ((found.share_interval, 0.625), (found.kappa_interval, 0.5))
        covered.append([low <= truth <= high for (low, high), truth in truths])
    assert min(np.mean(covered, axis=0)) >= 0.9


def test_perfect_agreement_is_not_shown_as_certain():
    found = kappa.between_readers([[one] * 2 for one in "abababab"], list("12345678"))
    assert (found.share, found.kappa, found.kappa_interval) == (1, 1, None)
    assert found.share_interval[0] < 0.7
    assert kappa.between_readers([["a", "a"]] * 8, list("12345678")).kappa is None


@pytest.mark.parametrize(
    ("votes", "said"),
    [(["normal", "normal"], "only 1 clip from 1 patient"), (["?", "?"], "No clip has two readers who could tell")],
)
def test_a_tiny_panel_gets_a_warning_and_no_verdict(educator, votes, said):
    panel = closed(educator, {factories.clip("normal"): votes})
    page = factories.signed_in(educator).get(f"/library/panels/{panel.pk}/").text
    assert said in page
    assert not [word for word in ("None", "nan", "almost perfect", 'interval">') if word in page]
