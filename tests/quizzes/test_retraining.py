import pytest
import safetensors.torch
from django.core.management import CommandError

from auscult.backups import contents
from classifier.evaluation import metrics
from classifier.manifest import SHIPPED, Manifest
from classifier.progress import unreported
from classifier.training import fitting
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.retraining import lifecycle, selection, training
from quizzes.retraining.models import Retraining
from quizzes.sounds import importing, library, preparing, site_model
from quizzes.sounds.models import Clip, Prediction, SiteModel
from tests import factories
from tests.factories import command, signed_in

ORIGINAL = Manifest.read(SHIPPED)


@pytest.fixture
def ward(db, tmp_path, monkeypatch):
    """Five of the site's own patients, stored under pseudonyms, and a child whom the shipped model trained on."""
    monkeypatch.setattr(metrics, "RESAMPLES", 50)
    for name in ("own", "published"):
        (tmp_path / name).mkdir()
    factories.labelled_folder(tmp_path / "own", ["normal", "wheezes"], patients=5, seconds=3)
    importing.import_sounds(tmp_path / "own", unreported, own=importing.Own())
    child = next(key for key in ORIGINAL.held_out if key.startswith("sprsound/"))
    factories.sprsound(tmp_path / "published", "crackles", child.partition("/")[2], 1)
    importing.import_sounds(tmp_path / "published", unreported)
    preparing.prepare_library(unreported)


def finished(version):
    """A run with a model, which is the shipped one under another name."""
    model = SiteModel(version=version)
    with SHIPPED.open("rb") as file:
        model.file.save("model.safetensors", file)
    return Retraining.objects.create(labels={}, model=model, comparison={"old": "", "new": version, "datasets": []})


@pytest.mark.slow
def test_a_site_retrains_after_a_stop_then_adopts_and_goes_back(ward, educator, cohort, monkeypatch):
    monkeypatch.setattr(fitting, "SAVE_EVERY", 1)
    run, steps = lifecycle.start(steps=2), []

    def stop_after_one_step(stage, done, total):
        steps.extend([done] * (stage == "Training"))
        if stage == "Training" and steps == [0, 1]:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        training.retrain(run.job, stop_after_one_step)
    Clip.objects.filter(pk=Clip.objects.filter(label="normal").first().pk).update(label="wheezes")
    training.retrain(run.job, stop_after_one_step)
    assert steps == [0, 1, 1, 2]  # it went on, although a label had changed meanwhile
    assert not lifecycle.workspace(run).exists()

    result = command("retrain", "--json")  # it finds the same run, which has only to be closed
    children, ours = result["datasets"]
    assert (result["old"], children["key"], ours["key"]) == (ORIGINAL.version, "sprsound", "own-patient")
    assert (ours["new"]["clips"], ours["new"]["patients"], ours["old_may_have_heard"]) == (10, 5, False)
    manifest = Manifest.read(site_model.path_of(SiteModel.objects.get()))
    pseudonyms = {f"own-patient/{clip.recording.patient}" for clip in Clip.objects.exclude(label="crackles")}
    assert sorted(manifest.held_out[patient] for patient in pseudonyms) == [0, 1, 2, 3, 4]
    assert ORIGINAL.held_out.items() <= manifest.held_out.items()
    page = signed_in(educator).get(f"/library/retraining/{run.pk}/").text
    assert "10 clips of 5 patients" in page
    assert "Adopt the new model" in page
    assert site_model.version_in_use() == ORIGINAL.version

    clip = Clip.objects.get(label="crackles")
    study = cohort.assessments.create(title="Study", dataset="sprsound")
    item = study.items.create(clip=clip, label=clip.label, prediction=clip.prediction)
    assert command("retrain", "--adopt", result["new"], "--json")["in_use"] == result["new"]
    in_use = Prediction.objects.filter(pk__in=Clip.objects.values("prediction"))
    assert set(in_use.values_list("model_version", "heard_in_training")) == {(result["new"], False)}
    item.refresh_from_db()
    assert item.prediction.model_version == ORIGINAL.version
    assert "retrained on this site" in signed_in(educator).get("/model/").text
    assert SiteModel.objects.get().file.name in contents.media_of(contents.tables(contents.applied()))

    command("retrain", "--go-back")
    assert set(in_use.values_list("model_version", flat=True)) == {ORIGINAL.version}


def test_it_learns_from_curated_labels_and_counts_what_it_leaves_out(db):
    breath, wheeze = ({"start": 0, "end": 1, "finding": name} for name in ("normal", "wheezes"))
    marked = factories.clip("wheezes", events=[breath, wheeze])
    relabelled = factories.clip("wheezes", events=[breath, wheeze])
    cleared = factories.clip("wheezes", events=[breath, wheeze])
    Clip.objects.filter(pk=relabelled.pk).update(label="rhonchi")
    Clip.objects.filter(pk=cleared.pk).update(label="normal")
    factories.clip("normal", retired=True)
    factories.clip("stridor")
    factories.clip("normal", dataset="simulator")
    unnamed = factories.clip("normal", dataset="own-patient").recording
    unnamed.patient = ""
    unnamed.save()
    chosen = selection.select()
    assert chosen.labels == {
        str(marked.pk): {"findings": ["wheezes"], "events": [breath, wheeze]},
        str(relabelled.pk): {"findings": ["rhonchi"], "events": []},
        str(cleared.pk): {"findings": [], "events": [breath]},
    }
    assert chosen.left_out == {selection.RETIRED: 1, selection.OUTSIDE: 1, selection.UNNAMED: 1}


def test_a_library_of_too_few_patients_is_refused_and_icbhi_does_not_count(educator):
    factories.clips(1)
    factories.clips(2, dataset="icbhi")
    page = signed_in(educator).post("/library/retraining/", follow=True).text
    assert "at least 5 named patients, and the library has 4" in page
    assert not Job.objects.exists()


def test_a_second_press_joins_the_run_and_discarding_stops_it(ward, educator, monkeypatch):
    monkeypatch.setattr(queue, "REPORT_EVERY_SECONDS", -1)
    client = signed_in(educator)
    page = client.post("/library/retraining/").url
    assert client.post("/library/retraining/").url == page
    assert "Stop and discard" in client.get(page).text
    job = Job.objects.get(task=lifecycle.RETRAIN)
    stages = []

    def discarded_at_once(claimed, progress):
        def report(stage, done, total):
            stages.append(stage)
            client.post(page, {"discard": ""})
            progress(stage, done, total)

        return training.retrain(claimed, report)

    queue.run(job.pk, discarded_at_once)
    assert stages == ["Reading clips"]
    assert not Retraining.objects.exists()
    assert client.post("/library/retraining/").url != page


def test_going_back_retraces_each_adoption_and_a_model_in_use_is_kept(educator, django_capture_on_commit_callbacks):
    client, first, second = signed_in(educator), finished("first"), finished("second")

    def pressed(path, button=""):
        page = client.post(f"/library/retraining/{path}/", {button: ""}, follow=True).text
        return page, site_model.version_in_use()

    assert pressed(first.pk, "adopt")[1] == "first"
    page, version = pressed(second.pk, "adopt")
    assert ("being prepared" in page, version) == (True, "first")
    for path, button, expected in ((second.pk, "adopt", "second"), ("go-back", "", "first")):
        Job.objects.filter(task=library.PREPARE).delete()
        assert pressed(path, button)[1] == expected
    assert "Go back to the earlier one first" in pressed(first.pk, "discard")[0]
    Job.objects.filter(task=library.PREPARE).delete()
    assert pressed("go-back")[1] == ORIGINAL.version
    stored = site_model.path_of(first.model)
    with django_capture_on_commit_callbacks(execute=True):
        pressed(first.pk, "discard")
    assert not stored.exists()


def test_a_model_that_heard_the_sites_patients_under_other_names_is_no_starting_point(settings, tmp_path):
    heard = ORIGINAL.training | {"own-patient": {}}
    manifest = Manifest("other", ORIGINAL.recipe, ORIGINAL.held_out, heard, ORIGINAL.format)
    settings.AUSCULT_MODEL = tmp_path / "model"
    safetensors.torch.save_file({}, settings.AUSCULT_MODEL, manifest.as_metadata())
    assert training._starting_point().manifest.version == ORIGINAL.version


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "at least 5 named patients"),
        (["--adopt", "x"], "No retrained model"),
        (["--go-back"], "nothing to go back"),
    ],
)
def test_the_command_says_what_is_wrong(db, arguments, message):
    with pytest.raises(CommandError, match=message):
        command("retrain", *arguments)
