import json

import numpy as np
import pytest

from classifier.audio import Sound
from classifier.decoding import load
from classifier.errors import ModelError
from classifier.findings import CLASSES, Distractor, Finding
from classifier.manifest import SHIPPED
from classifier.model import Model
from classifier.simulator import simulate
from classifier.simulator.distractors import distractor


@pytest.fixture(scope="module")
def model():
    return Model()


def test_the_shipped_model_is_small_and_its_card_is_current(model):
    assert SHIPPED.stat().st_size <= 15 * 2**20
    assert json.loads(SHIPPED.with_suffix(".json").read_text())["model"] == model.manifest.version
    assert set(model.manifest.held_out.values()) == set(range(5))
    assert "icbhi" not in model.manifest.training


def test_a_training_patient_is_scored_only_by_the_fold_that_never_heard_them(model):
    sound, alone = simulate(Finding.CRACKLES, 1).sound, Model()
    key, fold = next(iter(model.manifest.held_out.items()))
    dataset, patient = key.split("/")
    alone.folds = [alone.folds[fold]]
    scored = model.predict(sound, dataset=dataset, patient=patient).probabilities
    assert scored == alone.predict(sound).probabilities != model.predict(sound).probabilities


def test_it_admits_which_sources_it_may_have_heard(model):
    assert model.may_have_heard("simulator", "")
    assert model.may_have_heard("hls-cmds", "manikin")
    assert model.may_have_heard("sprsound", "")
    assert not model.may_have_heard("sprsound", "123")


@pytest.mark.parametrize("finding", CLASSES)
def test_it_names_clear_simulated_sounds(model, finding):
    verdicts = [model.predict(simulate(finding, seed, clarity=0.9).sound) for seed in range(10)]
    assert sum(one.label is finding for one in verdicts) >= 9
    assert sum(verdicts[0].probabilities.values()) == pytest.approx(1)


def test_it_locates_what_it_hears(model):
    made = simulate(Finding.WHEEZES, 5, clarity=1)
    heard = model.predict(made.sound).events
    assert heard
    for event in heard:
        assert any(event.start < true.end and true.start < event.end for true in made.events)


def test_it_says_when_it_hears_two_findings(model):
    sounds = [simulate(Finding.CRACKLES, seed, also=Finding.WHEEZES, clarity=1).sound for seed in range(10)]
    assert sum(set(model.predict(sound).findings) == {"crackles", "wheezes"} for sound in sounds) >= 7


@pytest.mark.parametrize("kind", Distractor)
def test_it_says_when_a_sound_is_not_breathing(model, kind):
    sounds = [Sound(distractor(kind, np.random.default_rng(seed), 32_000, 4000), 4000) for seed in range(10)]
    verdicts = [model.predict(sound) for sound in sounds]
    assert sum(one.unusable == kind and one.uncertain for one in verdicts) >= 8


def test_a_click_in_silence_is_unusable(model):
    samples = np.zeros(32_000, np.float32)
    samples[9000:9100] = 0.5
    assert model.predict(Sound(samples, 4000)).unusable == "silence"


def test_gain_and_rate_change_nothing_on_real_recordings(model, recordings):
    for path in sorted((recordings / "SPRSound").rglob("*.wav"))[::200]:
        sound = load(path)
        changed = Sound(sound.at(44_100).samples * 0.05, 44_100)
        assert model.predict(changed).probabilities == pytest.approx(model.predict(sound).probabilities, abs=0.02)


@pytest.mark.parametrize(
    "content", [b"", b"\x80\x04junk", SHIPPED.read_bytes()[:100_000]], ids=["empty", "pickle", "cut"]
)
def test_a_damaged_model_file_is_refused(tmp_path, content):
    (tmp_path / "model").write_bytes(content)
    with pytest.raises(ModelError, match="not an Auscult model"):
        Model(tmp_path / "model")
