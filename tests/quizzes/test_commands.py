import json

import pytest
import soundfile
from django.core.management import CommandError

from tests import factories, serving
from tests.factories import command


def test_simulate_then_classify_with_no_database_and_one_bad_file(tmp_path):
    good, bad = tmp_path / "good.wav", tmp_path / "bad.wav"
    command("simulate", "wheezes", good, "--seed", 1)
    bad.write_text("not audio at all")
    done = serving.run(tmp_path / "data", "classify", bad, good, "--json")
    refused, heard = json.loads(done.stdout)
    assert (done.returncode, refused.keys()) == (1, {"file", "error"})
    assert heard.keys() >= {"file", "label", "p_abnormal", "probabilities", "uncertain", "events"}
    assert heard["label"] == heard["events"][0]["finding"] == "wheezes"
    assert "Traceback" not in done.stderr
    assert not list((tmp_path / "data").glob("*.sqlite3"))
    assert "not a medical device" in command("classify", good)


def test_simulate_repeats_with_a_seed(tmp_path):
    for name in ("a.wav", "b.wav"):
        command("simulate", "Pleural rub", tmp_path / name, "--seed", 7)
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    assert soundfile.info(tmp_path / "a.wav").duration == 8


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "snoring", "x.wav"], "invalid choice"),
        (["simulate", "normal", "x.mp3"], "must end in .wav"),
        (["simulate", "normal", "absent/x.wav"], "No such file"),
        (["classify", "x.wav", "--model", "absent"], "no model file"),
        (["train", "--data", "absent", "--out", "m"], "does not exist"),
        (["evaluate", "--data", "."], "No recording was found"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(CommandError, match=cause):
        command(*arguments)


def test_train_writes_a_model_that_classify_reads(tmp_path):
    made = [factories.sprsound(tmp_path / "data", factories.LABELS[number % 4], number, number) for number in range(5)]
    assert (
        command("train", "--data", tmp_path / "data", "--out", tmp_path / "m", "--steps", 1, "--json")["patients"] == 5
    )
    assert command("classify", made[0][0], "--model", tmp_path / "m", "--json")[0]["label"] in factories.LABELS
