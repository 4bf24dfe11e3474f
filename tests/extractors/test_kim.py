"""Kim et al.'s six extractors. These need the methods extra, so `make test-methods` runs them in its environment.

Their weights are random here, which checks shapes and the whole pass, and says nothing of accuracy.
"""

import numpy as np
import pytest
import safetensors.torch
import timm
import torch
from django.core.management import CommandError

from classifier.findings import Finding
from classifier.methods import catalogue, kim
from classifier.methods.names import EXTRACTORS
from classifier.simulator import simulate
from tests.factories import command, labelled_folder

SHAPES = {
    "vgg16": (8, 8, 512),
    "vgg19": (8, 8, 512),
    "resnet50": (8, 8, 2048),
    "resnet101": (8, 8, 2048),
    "densenet201": (8, 8, 1920),
    "inceptionv3": (6, 6, 2048),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return labelled_folder(tmp_path_factory.mktemp("data"), ("normal", "wheezes", "crackles"), 5, seconds=3, each=2)


@pytest.mark.parametrize("backbone", EXTRACTORS)
def test_train_and_predict_with_both_heads_and_the_second_computes_no_feature(backbone, folder, tmp_path, monkeypatch):
    torch.manual_seed(0)
    safetensors.torch.save_model(timm.create_model(EXTRACTORS[backbone]), weights := str(tmp_path / "w.safetensors"))
    arguments = ["train", "--data", folder, "--weights", weights, "--method"]
    command(*arguments, f"kim-{backbone}-cnn:epochs=1", "--out", tmp_path / "cnn")
    with monkeypatch.context() as patch:
        patch.delattr(kim, "picture")
        command(*arguments, f"kim-{backbone}-svm", "--out", tmp_path / "svm")
    for head in ("cnn", "svm"):
        (result,) = command("classify", "--model", tmp_path / head, "--json", next(folder.glob("*.wav")))
        assert set(result["own_labels"]) == {"normal", "crackles", "wheezes"}
        assert sum(result["probabilities"].values()) == pytest.approx(1, abs=1e-5)
    method = catalogue.build(f"kim-{backbone}-svm", {})
    maps = method.extractor(method.pretrained(weights))(simulate(Finding.NORMAL, 0).sound.samples[: kim.WINDOW])
    assert (maps.shape, bool(np.isfinite(maps).all())) == (SHAPES[backbone], True)


def test_weights_that_cannot_be_had_are_an_error_and_never_random(folder, tmp_path):
    (tmp_path / "wrong.safetensors").write_bytes(b"not weights")
    for more, source in (([], "Hugging Face"), (["--weights", tmp_path / "wrong.safetensors"], "wrong.safetensors")):
        with pytest.raises(CommandError, match=f"cannot be loaded from .*{source}"):
            command("train", "--method", "kim-vgg19-svm", "--data", folder, "--out", tmp_path / "model", *more)
