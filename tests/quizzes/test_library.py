import shutil
import socket

import pytest
from django.core.management import CommandError

from classifier.manifest import SHIPPED, Manifest
from classifier.progress import unreported
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.sounds import filling, importing, library, simulated_plan
from quizzes.sounds.models import Clip, Prediction, Problem, Recording
from tests import factories
from tests.factories import command, post, signed_in

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _few_simulated(monkeypatch):
    monkeypatch.setattr(simulated_plan, "SIMULATED_PER_CLASS", 2)
    monkeypatch.setattr(simulated_plan, "SIMULATED_PER_RARER", 0)


def real():
    return Clip.objects.exclude(recording__dataset="simulator")


def test_importing_twice_or_from_a_zip_adds_nothing(tmp_path):
    for number, label in enumerate(["normal", "fine_crackles", "stridor"]):
        factories.sprsound(tmp_path / "set", label, number, number)
    factories.sprsound(tmp_path / "set", "normal", 9, 9)[0].write_text("no audio")
    first = command("import_sounds", tmp_path / "set", "--json")
    assert (first["added"], len(first["problems"])) == (3, 1)
    assert set(real().values_list("label", "detail", "seconds")) == {
        ("normal", "normal", 8),
        ("crackles", "fine_crackles", 8),
        ("stridor", "stridor", 8),
    }
    assert all(clip.prediction and clip.audio.size < 300_000 and clip.label not in clip.audio.name for clip in real())
    for path in (tmp_path / "set", shutil.make_archive(tmp_path / "copy", "zip", tmp_path / "set")):
        again = command("import_sounds", path, "--json")
        assert (again["added"], again["already_there"], real().count()) == (0, 3, 3)


def test_a_wrong_folder_is_an_error(tmp_path):
    with pytest.raises(CommandError, match="No recording was found"):
        command("import_sounds", tmp_path)


def test_patients_are_reserved_whole_and_never_with_rhonchi(tmp_path, monkeypatch):
    monkeypatch.setattr(importing, "RESERVE_ONE_IN", 1)
    for number, (patient, label) in enumerate([(1, "normal"), (1, "wheezes"), (2, "normal"), (2, "rhonchi")]):
        factories.sprsound(tmp_path / "first", label, patient, number)
    factories.sprsound(tmp_path / "later", "crackles", 2, 8)
    for folder in ("first", "later"):
        importing.import_sounds(tmp_path / folder, unreported)
    assert set(Recording.objects.values_list("patient", "reserved")) == {("1", True), ("2", False)}


def test_with_no_network_it_says_so_and_simulates(settings):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.AUSCULT_OFFLINE, settings.AUSCULT_SOUNDS_URL = False, f"http://127.0.0.1:{closed.getsockname()[1]}"
        message = filling.fill(unreported)
    assert "No network" in message
    assert "simulated" in message
    assert [one.dataset.key for one in library.collections()] == ["simulator"]
    assert all(Prediction.objects.values_list("heard_in_training", flat=True))


def test_the_fetch_button_fills_the_library_in_a_job(
    educator, learner, tmp_path, settings, django_capture_on_commit_callbacks
):
    factories.clips(6, dataset="simulator")
    Prediction.objects.update(model_version=Manifest.read(SHIPPED).version)
    factories.sprsound(tmp_path, "rhonchi", 1, 1)
    settings.AUSCULT_SOUNDS = tmp_path
    assert "Fetch real recordings" in signed_in(educator).get("/").text
    assert "Simulated sounds" in signed_in(learner).get("/").text
    assert signed_in(learner).post("/library/fetch/").status_code == 403
    with django_capture_on_commit_callbacks(execute=True):
        signed_in(educator).post("/library/fetch/")
    assert "1 from SPRSound" in signed_in(educator).get("/library/").text


def test_a_new_model_predicts_again_and_leaves_results_alone(
    learner, settings, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(library, "MIN_CLIPS_PER_CLASS", 1)
    filling.fill(unreported)
    assert library.catch_up() is None
    Prediction.objects.update(model_version="older")
    attempt = factories.quiz(learner, length=4)
    with django_capture_on_commit_callbacks(execute=True):
        assert library.catch_up().task == library.PREPARE
    assert {clip.prediction.model_version for clip in Clip.objects.all()} == {
        Manifest.read(settings.AUSCULT_MODEL).version
    }
    assert {question.prediction.model_version for question in attempt.questions.all()} == {"older"}


def test_a_job_runs_once_and_keeps_its_failure():
    job, runs = queue.enqueue("some.task"), []
    assert queue.enqueue("some.task") == job
    for _ in range(2):
        queue.run(job.pk, lambda job, progress: runs.append(job) or 1 / 0)
    assert (len(runs), Job.objects.get().state) == (1, "failed")


def test_a_reported_clip_reaches_educators_who_can_retire_it(learner, educator):
    clip = factories.clip("wheezes")
    for note in ("", "<b>A child is crying</b>", ""):
        assert post(signed_in(learner), f"clips/{clip.pk}/problem/", {"note": note}, "put").status_code == 200
    assert Problem.objects.count() == 1
    assert "&lt;b&gt;A child is crying" in signed_in(educator).get("/library/").text
    assert signed_in(learner).post(f"/library/clips/{clip.pk}/settle/", {"retire": ""}).status_code == 403
    signed_in(educator).post(f"/library/clips/{clip.pk}/settle/", {"retire": ""})
    assert not library.open_clips().exists()
    assert not Problem.objects.get().open
