from dataclasses import replace

import numpy as np
import pytest

from classifier.datasets.scanning import scan
from classifier.errors import DataError
from classifier.evaluation import metrics, report
from classifier.evaluation.text import describe
from classifier.findings import Event, Finding
from classifier.model import Model
from classifier.network import OUTPUTS, NetworkSpec
from classifier.progress import unreported
from classifier.training import fitting, run
from classifier.training.batches import targets
from classifier.training.examples import Example, recorded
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
def trained_file(sources, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.safetensors"
    run.train(sources, path, TINY)
    return path


@pytest.fixture(scope="module")
def trained(trained_file):
    return Model(trained_file)


@pytest.mark.slow
def test_a_stopped_run_goes_on_to_the_same_weights(sources, trained, tmp_path, monkeypatch):
    steps = []

    def stop_once(stage, done, total):
        steps.extend([done] * (stage == "Training"))
        if stage == "Training" and steps == [0, 1, 2, 3]:
            raise KeyboardInterrupt

    monkeypatch.setattr(fitting, "SAVE_EVERY", 2)
    with pytest.raises(KeyboardInterrupt):
        run.train(sources, tmp_path / "model", TINY, stop_once)
    manifest = run.train(sources, tmp_path / "model", TINY, stop_once)
    assert steps[4] == 2
    assert manifest.version == trained.manifest.version
    assert [path.name for path in tmp_path.iterdir()] == ["model"]
    assert len(manifest.held_out) == 10


@pytest.mark.slow
def test_a_folds_own_patients_change_nothing_in_it_not_even_as_a_background(sources, trained, tmp_path):
    """Playing one fold's patients backwards changes every other fold, and leaves that one as it was."""
    held_out = trained.manifest.held_out
    recipe = TINY.changed({"background": 1, "bursts": 1, "batch": 8, "steps": 3})
    real = recorded(sources, 4000, unreported)
    real += [replace(one, spoiled=True) for one in real]
    altered = [replace(one, samples=one.samples[::-1].copy()) if held_out[one.patient] == 2 else one for one in real]
    results = []
    for examples in (real, altered):
        run.train_on(examples, tmp_path / "model", recipe)
        results.append(Model(tmp_path / "model").folds)

    def same(part):
        pairs = zip(*([getattr(fold, part).state_dict() for fold in folds] for folds in results), strict=True)
        return [all(first[name].equal(second[name]) for name in first) for first, second in pairs]

    assert same("network") == same("reader") == same("familiarity") == [False, False, True, False, False]


def test_a_warm_start_keeps_every_patients_fold(sources, trained, trained_file, tmp_path):
    earlier = Model(trained_file, trainable=True)
    newcomers = [replace(one, patient=f"9{one.patient}") for one in sources[:4]]
    recipe = TINY.changed({"steps": 1, "network_steps": 0})
    manifest = run.train([*sources[8:], *newcomers], tmp_path / "model", recipe, start=earlier)
    assert manifest.held_out.items() > trained.manifest.held_out.items()
    for before, after in zip(trained.folds, Model(tmp_path / "model").folds, strict=True):
        assert before.network.head.weight.equal(after.network.head.weight)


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
    assert figures["quiz"]["sprsound"]["all"]["classes"]["rhonchi"]["n"] == 5
    assert real["splits"]["train"]["false_alarms"]["value"] == pytest.approx(
        1 - real["normal_abnormal"]["classes"]["normal"]["recall"]
    )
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
