"""The published methods, on simulated recordings that each should tell apart."""

import json
import pickle
import shutil
import sys
from collections import Counter

import numpy as np
import pytest
import safetensors.numpy
from django.core.management import CommandError
from sklearn.decomposition import PCA
from sklearn.svm import SVC

from classifier.comparison.figures import paired
from classifier.comparison.running import sample
from classifier.datasets.scanning import scan
from classifier.errors import ModelError
from classifier.evaluation import report
from classifier.findings import Finding, Origin
from classifier.listener import load_model
from classifier.manifest import Manifest
from classifier.methods import catalogue, kim, nandagopal, svm, training
from classifier.methods.base import Lesson
from classifier.methods.model import four_classes
from classifier.methods.windows import Windows
from classifier.progress import unreported
from classifier.simulator import simulate
from tests.factories import command, labelled_folder

pytestmark = pytest.mark.slow
SOUNDS = ("normal", "wheezes", "bronchial", "crackles and wheezes")


@pytest.fixture(autouse=True)
def _few_simulated_sounds(monkeypatch):
    monkeypatch.setattr(report, "SIMULATED_PER_CLASS", 2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return labelled_folder(tmp_path_factory.mktemp("data"), SOUNDS, patients=5, seconds=5)


@pytest.fixture(scope="module")
def hmm(folder):
    command("train", "--method", "mfcc-hmm", "--data", folder, "--out", path := folder.with_suffix(".model"))
    return path


def test_a_method_learns_the_labels_that_the_data_has_and_answers_in_the_four_classes(folder, hmm):
    results = command("classify", "--model", hmm, "--json", *sorted(folder.glob("*.wav")))
    assert {max(one["own_labels"], key=one["own_labels"].get) for one in results if "bronchial" in one["file"]} == {
        "bronchial"
    }
    for one in results:
        assert set(one["own_labels"]) == {"normal", "wheezes", "bronchial", "crackles+wheezes"}
        assert sum(one["probabilities"].values()) == pytest.approx(1, abs=1e-5)
        likeliest = max(one["own_labels"], key=one["own_labels"].get)
        assert (one["label"] == "normal") == (likeliest == "normal")
        assert likeliest != "bronchial" or not one["events"]
    assert command("evaluate", "--data", folder, "--model", hmm, "--json")["datasets"]["own-patient"]["patients"] == 5


def test_naming_the_patients_after_training_does_not_let_a_fold_score_what_it_heard(folder, tmp_path):
    for file in folder.glob("[nw]*.wav"):
        (tmp_path / "data" / file.stem.split()[0]).mkdir(parents=True, exist_ok=True)
        shutil.copy(file, tmp_path / "data" / file.stem.split()[0])
    command("train", "--method", "mfcc-svm", "--data", tmp_path / "data", "--out", tmp_path / "model")
    assert command("evaluate", "--data", folder, "--model", tmp_path / "model", "--json")["split_by_recording"] == 10
    command("train", "--method", "mfcc-hmm", "--data", tmp_path / "data", "--out", tmp_path / "model")
    with pytest.raises(CommandError, match="another kind of file"):
        command("train", "--method", "mfcc-hmm", "--data", folder, "--out", folder / "labels.csv")


def test_the_first_stage_decides_whether_a_sound_is_abnormal():
    assert kim.KimSvm("resnet50").decide(np.array([0.4, 0.25, 0.35])) == 2


def test_the_chains_run_left_to_right(hmm):
    transitions = safetensors.numpy.load_file(hmm)["fold0.transitions"]
    assert not np.tril(transitions, -1).any()
    assert not np.triu(transitions, 2).any()


def test_long_sequences_that_run_against_the_chain_stay_finite():
    rng = np.random.default_rng(0)
    rising = np.linspace(0, 50, 3000)[:, None] + rng.normal(size=(3000, 2))
    lesson = Lesson([*[rising] * 9, rising[::-1]], np.zeros(10, int), np.arange(10), 0)
    assert all(np.isfinite(value).all() for value in catalogue.build("mfcc-hmm", {}).fit(lesson).values())


def test_a_training_patient_is_scored_by_the_fold_that_left_them_out(folder, hmm, tmp_path):
    """Changing one patient's labels changes every fold but theirs."""
    with scan(folder, own_origin=Origin.PATIENT) as found:
        sources = [one for one in found.sources if not (one.patient == "0" and one.label == "wheezes")]
        held_out, method = Manifest.read(hmm).held_out, catalogue.build("mfcc-hmm", {})
        training.train("mfcc-hmm", Windows(method, {}), sources, held_out, tmp_path / "other", 0, unreported)
    sound, models = simulate(Finding.WHEEZES, 99).sound, [load_model(hmm), load_model(tmp_path / "other")]
    said = {one: [m.predict(sound, dataset="own-patient", patient=one).own_labels for m in models] for one in "01"}
    assert said["0"][0] == said["0"][1]
    assert said["1"][0] != said["1"][1]


def test_mixed_and_rarer_labels_stay_abnormal():
    labels = ["normal", "bronchial", "crackles+wheezes", "wheezes"]
    assert four_classes(labels, np.array([0.1, 0.3, 0.4, 0.2])) == pytest.approx([0.1, 0.3, 0.6, 0], abs=1e-9)


@pytest.mark.parametrize("count", [2, 4])
def test_the_stored_svm_agrees_with_scikit_learn(count):
    rng = np.random.default_rng(count)
    labels = np.arange(80) % count
    rows, new = rng.normal(labels[:, None], size=(80, 6)), rng.normal(1, 2, size=(30, 6))
    fitted = SVC(C=10, gamma=0.1, decision_function_shape="ovo").fit(rows, labels)
    theirs = fitted.decision_function(new)
    ours = svm.margins(state := svm.fit(rows, labels, 10, 0.1), new)
    assert ours == pytest.approx(-theirs[:, None] if count == 2 else theirs, abs=1e-4)
    assert (svm.probabilities(state, new).argmax(axis=1) == fitted.predict(new)).all()


def test_the_principal_axes_agree_with_scikit_learn():
    rows = np.random.default_rng(0).normal(size=(30, 200)) * np.geomspace(1, 1e-3, 200)
    rows -= rows.mean(axis=0)
    theirs = PCA(0.99, svd_solver="full").fit(rows).components_
    assert np.abs(nandagopal.principal_axes(rows).T) == pytest.approx(np.abs(theirs), abs=1e-6)


def test_windows_and_features_have_the_published_shapes():
    assert [one.start / kim.RATE for one in kim.windows(round(14.5 * kim.RATE))] == [0, 3, 6]
    samples = simulate(Finding.CRACKLES, 0).sound.samples[:9000]
    assert kim.picture(samples).shape == (1, 3, 256, 256)
    assert catalogue.build("mfcc-svm", {}).extractor({})(samples).shape == (20, 431, 1)


def test_compare_writes_one_table_and_a_report(folder, tmp_path):
    methods = ["mfcc-hmm", "mfcc-svm", "mfcc-cnn:kernel=3:epochs=1"]
    arguments = ["compare", "--data", folder, "--out", tmp_path / "report.html", "--json", "--methods"]
    rows = command(*arguments, *methods)["datasets"]["own-patient"]["methods"]
    assert [one["method"] for one in rows] == ["auscult", *methods]
    assert {(one["recordings"], one["patients"]) for one in rows} == {(10, 5)}
    for one in rows[1:]:
        lead = one["four_class"]["accuracy"]["value"] - rows[0]["four_class"]["accuracy"]["value"]
        assert one["versus_shipped"]["difference"] == pytest.approx(lead)
    assert rows[1]["all_labels"]["value"] > 0.4  # chance is 0.25
    assert (tmp_path / "report.html").read_text().count("Plotly.newPlot(") == 2
    again = command(*arguments, "mfcc-hmm", "--random-split")["datasets"]["own-patient"]["methods"][1]
    assert (again["four_class"], again["random_split"]["recordings"]) == (rows[1]["four_class"], 8)


def test_a_sample_takes_whole_patients(folder):
    with scan(folder, own_origin=Origin.PATIENT) as found:
        assert list(Counter(one.patient for one in sample(found.sources, 3, 0)).values()) == [len(SOUNDS)] * 3


def test_the_paired_test_counts_patients_and_not_recordings():
    """Three patients can reach no lower than 2 of 8 sign patterns, however many recordings they have."""
    found = paired(np.ones(300, bool), np.zeros(300, bool), np.arange(300) % 3)
    assert (found["difference"], found["p"]) == (1, 0.25)


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        ("mfcc-rnn", "no method called.*mfcc-hmm"),
        ("mfcc-hmm:kernel=3", "no setting 'kernel'"),
        ("mfcc-cnn:epochs=many", "whole number from 1"),
        ("mfcc-hmm", r"needs hmmlearn.*\[methods\]"),
        ("kim-vgg16-svm", r"needs timm.*\[methods\]"),
    ],
)
def test_a_wrong_method_or_a_missing_package_is_named(folder, tmp_path, monkeypatch, method, cause):
    if "needs" in cause:
        for package in ("hmmlearn.hmm", "timm"):
            monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(CommandError, match=cause):
        command("train", "--method", method, "--data", folder, "--out", tmp_path / "model")
    assert not list(tmp_path.iterdir())


def test_loading_runs_no_code_and_names_damage(hmm, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    (tmp_path / "pickled").write_bytes(pickle.dumps(Trap()))
    with pytest.raises(ModelError, match="not an Auscult model"):
        load_model(tmp_path / "pickled")
    assert not (tmp_path / "ran").exists()
    arrays, metadata = safetensors.numpy.load_file(hmm), Manifest.read(hmm).as_metadata()
    safetensors.numpy.save_file(arrays | {"fold2.codebook": np.zeros((3, 3), "f")}, tmp_path / "odd", metadata)
    with pytest.raises(ModelError, match="damaged"):
        load_model(tmp_path / "odd")
    content = json.loads(metadata["auscult"])
    content["recipe"]["settings"]["states"] = 10**9
    safetensors.numpy.save_file(arrays, tmp_path / "huge", {"auscult": json.dumps(content)})
    with pytest.raises(ModelError, match="from 1 to 50"):
        load_model(tmp_path / "huge")
