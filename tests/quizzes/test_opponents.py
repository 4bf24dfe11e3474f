import pytest
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile

from classifier.findings import Finding
from classifier.listener import load_model
from classifier.simulator import simulate
from quizzes.opponents.models import Entry, Opponent
from quizzes.sounds.models import Prediction
from tests import factories
from tests.factories import command, signed_in

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    folder = factories.labelled_folder(tmp_path_factory.mktemp("data"), ("normal", "wheezes"), 5, seconds=4)
    command("train", "--method", "mfcc-hmm", "--data", folder, "--out", folder / "hmm.safetensors")
    return folder / "hmm.safetensors"


def register(educator, content):
    form = {"name": "Kotb's HMM", "file": SimpleUploadedFile("mine.safetensors", content)}
    return signed_in(educator).post("/library/models/", form, follow=True).text


def test_a_registered_model_answers_a_studys_clips_and_stands_in_its_report(
    educator, model_file, django_capture_on_commit_callbacks
):
    study, model, right = (
        factories.assessment(educator.cohorts.create(name="Ward", consent="Yes."), 1),
        load_model(model_file),
        0,
    )
    for item in study.items.all():
        sound = simulate(Finding(item.label), 7, clarity=1).sound
        item.clip.recording.audio.save("a.wav", ContentFile(sound.encode()))
        right += model.predict(sound).label == item.label
    for name in ("ada", "ben"):
        factories.sit(study, factories.seated(study.cohort, name))
    assert "is registered" in register(educator, model_file.read_bytes())
    assert "registered this model already" in register(educator, model_file.read_bytes())
    client, opponent, predictions = signed_in(educator), Opponent.objects.get(), Prediction.objects.count()
    with django_capture_on_commit_callbacks(execute=True):
        client.post(f"/assessments/{study.pk}/models/", {"enter": opponent.pk})
    assert "Answered 4 clips" in client.get(f"/assessments/{study.pk}/models/").text

    own, other = client.get(f"/api/v1/reports/study/?assessment={study.pk}").json()["models_side_by_side"]
    assert (own["accuracy"], other["accuracy"], other["method"]) == (1, right / 4, "mfcc-hmm")
    assert other["versus"][0]["difference"] == 1 - right / 4
    assert f"(method mfcc-hmm, version {opponent.version})" in client.get(f"/report.html?assessment={study.pk}").text
    assert Prediction.objects.count() == predictions

    assert "Withdraw it there first" in client.post(f"/library/models/{opponent.pk}/remove/", follow=True).text
    client.post(f"/assessments/{study.pk}/models/", {"withdraw": opponent.pk})
    client.post(f"/library/models/{opponent.pk}/remove/")
    assert not Opponent.objects.exists()
    assert not opponent.file.storage.exists(opponent.file.name)


def test_a_file_that_is_no_model_is_refused_by_its_name(educator, model_file):
    for content in (b"\x80\x04pickle", model_file.read_bytes()[:-9]):
        assert "mine.safetensors is not an Auscult model file" in register(educator, content)
    assert not Opponent.objects.exists()


def test_nobody_enters_another_educators_model(educator, colleague, cohort, model_file):
    register(colleague, model_file.read_bytes())
    path = f"/assessments/{factories.assessment(cohort, 1).pk}/models/"
    assert signed_in(educator).post(path, {"enter": Opponent.objects.get().pk}).status_code == 404
    assert not Entry.objects.exists()
