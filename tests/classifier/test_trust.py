"""The two priors, the flag for unfamiliar sound, paired comparisons, and model files of the first format."""

from dataclasses import asdict

import numpy as np
import pytest
import torch

from classifier import model as models
from classifier.audio import Sound
from classifier.encoders.shared import Encoders
from classifier.errors import ModelError
from classifier.evaluation import metrics, side_by_side
from classifier.familiarity import TRAITS, UNFAMILIAR_ABOVE, Familiarity
from classifier.features import Features, FeatureSpec
from classifier.findings import CLASSES, Event, Finding
from classifier.fold import FirstFormatFold
from classifier.manifest import Manifest
from classifier.network import NetworkSpec, peak
from classifier.simulator import simulate
from classifier.training.calibration import quiz_weights, recording_weights
from classifier.training.examples import Example


def example(finding=None, marks=2, split=""):
    events = tuple(Event(number, number + 1, finding or Finding.NORMAL) for number in range(marks))
    return Example(np.zeros(1), "sprsound", frozenset({finding} - {None}), events, split=split)


def test_a_quiz_counts_its_classes_evenly_and_thin_labels_less():
    weights = quiz_weights([*(example() for _ in range(8)), example(Finding.WHEEZES), example(Finding.WHEEZES, 1)])
    assert weights[:8].sum() == pytest.approx(weights[8:].sum())
    assert weights[8] == pytest.approx(4 * weights[9])


def test_a_small_split_counts_as_much_as_a_large_one_for_whole_recordings():
    examples = [*(example(split="train") for _ in range(8)), example(Finding.WHEEZES, split="test")]
    assert recording_weights(examples, None)[-1] == pytest.approx(4.5)
    assert recording_weights(examples, 0.7)[:8].sum() == pytest.approx(0.7 * 9)


def test_the_shipped_model_expects_more_findings_in_a_quiz_than_in_a_childs_recording():
    fold, scores = models.Model().folds[0], torch.tensor([-1.0, -3, -5, -3, -5, -7])
    children = torch.tensor([float(key == "sprsound") for key in sorted(Manifest.read(models.SHIPPED).training)])
    assert fold.quiz(scores, children).softmax(0)[0] < fold.recording(scores, children).softmax(0)[0] - 0.1


def test_familiarity_is_measured_from_each_data_set():
    rng, familiarity = np.random.default_rng(0), Familiarity(3)
    familiarity.fit([rng.normal(0, 1, (500, TRAITS)), rng.normal(4, 1, (500, TRAITS)), np.empty((0, TRAITS))])
    own, other, unfitted = familiarity(torch.from_numpy(rng.normal(0, 1, (200, TRAITS))).float()).mean(0)
    assert own == pytest.approx(1, abs=0.15)
    assert min(other, unfitted) > 5 * UNFAMILIAR_ABOVE


def test_an_unfamiliar_sound_keeps_its_label_and_loses_confidence():
    model, sound = models.Model(), simulate(Finding.WHEEZES, 3, clarity=0.9).sound
    familiar = model.predict(sound)
    for fold in model.folds:
        fold.familiarity.whitening *= 10
    flagged = model.predict(sound)
    assert (familiar.unfamiliar, flagged.as_dict()["unfamiliar"], flagged.label) == (False, True, familiar.label)
    assert flagged.probabilities[Finding.WHEEZES] < familiar.probabilities[Finding.WHEEZES]


@pytest.mark.parametrize("seconds", [1, 5.2, 10.3, 41])
def test_any_length_gets_a_score_for_every_frame(seconds):
    samples = np.resize(simulate(Finding.CRACKLES, 1).sound.at(4000).samples, round(seconds * 4000))
    assert len(models.Model().predict(Sound(samples, 4000)).timeline) == len(samples) // 320


def test_a_file_of_the_first_format_answers_with_the_mean_of_all_its_folds(tmp_path):
    spec, features = NetworkSpec((4, 4, 4), 8, (1,)), Features.designed(FeatureSpec())
    folds = [FirstFormatFold(spec, features.spec.bands).eval() for _ in range(5)]
    recipe = {"features": asdict(features.spec), "network": asdict(spec), "folds": 5}
    models.save(tmp_path / "m", models.weights_of(features, None, folds), Manifest("old", recipe, {}, {}))
    model, sound = models.Model(tmp_path / "m"), simulate(Finding.WHEEZES, 1).sound.at(4000)
    views = features(torch.from_numpy(sound.samples[None]).float())
    expected = torch.cat([fold.classes(peak(fold.network(views)[..., :3], 16)).softmax(1) for fold in folds]).mean(0)
    for verdict in (model.predict(sound), model.predict_clip(sound)):
        assert [verdict.probabilities[one] for one in CLASSES] == pytest.approx(expected.tolist(), abs=1e-3)
        assert not verdict.unfamiliar


def test_missing_encoders_are_named(tmp_path):
    with pytest.raises(ModelError, match=r"timm/resnet18\.a1_in1k"):
        Encoders.published(tmp_path)


def test_a_comparison_is_paired_and_calls_a_change_clear_only_when_it_is(monkeypatch):
    monkeypatch.setattr(metrics, "RESAMPLES", 200)
    truth, patients = np.tile([0, 1], 20), np.repeat(np.arange(20), 2)
    old = np.c_[np.where(patients < 10, truth, 0), np.where(patients < 10, truth, 0)]
    new = np.c_[truth, truth]
    new[0] = 1
    figures = side_by_side.paired(truth, old, new, patients)
    assert (figures["old"]["mean"]["value"], figures["new"]["mean"]["value"]) == pytest.approx((0.75, 0.975))
    assert figures["old"]["auc"]["value"] == pytest.approx(metrics.auc(truth > 0, old[:, 1]))
    changes = {name: one["change"] for name, one in figures["gain"]["classes"].items()}
    assert changes == {"normal": "unclear", "crackles": "better"}
    assert side_by_side.paired(truth, old, old, patients)["gain"]["mean"]["ci"] == [0, 0]
