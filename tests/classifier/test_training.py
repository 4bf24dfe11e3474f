import numpy as np
import pytest

from classifier.datasets.scanning import scan
from classifier.errors import DataError
from classifier.evaluation import metrics, report
from classifier.evaluation.text import describe
from classifier.findings import Event, Finding
from classifier.model import Model
from classifier.network import OUTPUTS, NetworkSpec
from classifier.training import fitting, run
from classifier.training.batches import targets
from classifier.training.examples import Example
from classifier.training.recipe import Recipe
from tests import factories

TINY = Recipe(steps=6, batch=4, crop_frames=32, network=NetworkSpec((4, 4, 4), 8, (1,)))


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    for number in range(20):
        factories.sprsound(folder, factories.LABELS[number % 4], number // 2, number)
    with scan(folder) as found:
        return found.sources


@pytest.fixture(scope="module")
def trained(sources, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.safetensors"
    run.train(sources, path, TINY)
    return Model(path)


def test_a_stopped_run_goes_on_to_the_same_weights_and_no_fold_hears_its_patients(
    sources, trained, tmp_path, monkeypatch
):
    heard, first_steps, stopping = {}, [], [True]

    def watched(network, features, examples, recipe, fold, checkpoint):
        heard[fold] = {example.patient for example in examples}
        for number, done in enumerate(fitting.fit(network, features, examples, recipe, fold, checkpoint)):
            if not number:
                first_steps.append(done)
            if stopping and done == 3:
                raise KeyboardInterrupt
            yield done

    monkeypatch.setattr(fitting, "SAVE_EVERY", 2)
    monkeypatch.setattr(run, "fit", watched)
    with pytest.raises(KeyboardInterrupt):
        run.train(sources, tmp_path / "model", TINY)
    stopping.clear()
    manifest = run.train(sources, tmp_path / "model", TINY)
    assert max(first_steps) == 2
    assert manifest.version == trained.manifest.version
    assert [path.name for path in tmp_path.iterdir()] == ["model"]
    assert len(manifest.held_out) == 10
    for patient, fold in manifest.held_out.items():
        assert [number for number in range(5) if patient not in heard[number]] == [fold]


def test_too_few_patients_are_refused(sources, tmp_path):
    with pytest.raises(DataError, match="at least 5 patients"):
        run.train(sources[:3], tmp_path / "model", TINY)


def test_unmarked_stretches_of_an_abnormal_recording_are_unknown():
    events = (Event(0, 1, Finding.NORMAL), Event(2, 3, Finding.WHEEZES))
    example = Example(np.zeros(1), "sprsound", frozenset({Finding.WHEEZES}), events)
    frames, whole = targets(example, 4, 1.0)
    np.testing.assert_equal(frames[:, OUTPUTS.index(Finding.WHEEZES)], [0, np.nan, 1, np.nan])
    assert whole[:3].tolist() == [0, 1, 0]


def test_an_evaluation_keeps_simulated_sounds_apart(sources, trained, monkeypatch):
    monkeypatch.setattr(report, "SIMULATED_PER_CLASS", 2)
    monkeypatch.setattr(metrics, "RESAMPLES", 20)
    figures = report.evaluate(trained, sources)
    real, simulated = figures["datasets"]["sprsound"], figures["datasets"]["simulator"]
    assert (real["recordings"], real["patients"], real["heard_in_training"]) == (20, 10, False)
    assert (simulated["recordings"], simulated["heard_in_training"]) == (8, True)
    assert np.sum(real["four_class"]["confusion"], axis=1).tolist() == [5, 5, 5, 5]
    assert "Task 1-1 score, train split" in describe(figures)


def test_intervals_resample_patients_and_not_recordings():
    hits = np.repeat([True, False] * 5, 20)
    by_patient = metrics.proportion(hits, np.repeat(np.arange(10), 20))["ci"]
    by_recording = metrics.proportion(hits, np.arange(200))["ci"]
    assert np.ptp(by_patient) > 3 * np.ptp(by_recording)


def test_figures_on_a_worked_example():
    truth, called = np.array([1, 1, 1, 1, 0, 0], bool), np.array([1, 1, 1, 0, 0, 1], bool)
    assert metrics.challenge_score(truth, called)["score"] == pytest.approx((0.625 + 0.6) / 2)
    abnormal = metrics.classification(truth, called, ("normal", "abnormal"), np.arange(6))["classes"]["abnormal"]
    assert (abnormal["precision"], abnormal["recall"], abnormal["f1"]) == (0.75, 0.75, 0.75)
    assert metrics.calibration(np.array([0.95, 0.95, 0.55, 0.55]), np.array([1, 0, 1, 0]))["error"] == pytest.approx(
        0.25
    )
    assert metrics.roc(truth, np.array([0.9, 0.8, 0.7, 0.2, 0.1, 0.3]), np.arange(6))["auc"] == pytest.approx(7 / 8)
