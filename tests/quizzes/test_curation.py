import io
import shutil
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from classifier.datasets.unpacking import Limits
from classifier.findings import Finding
from classifier.simulator import simulate
from quizzes.curation import batches
from quizzes.curation.models import Batch
from quizzes.sounds import importing, library, preparing
from quizzes.sounds.models import Clip, Recording
from tests import factories
from tests.factories import command, signed_in

pytestmark = pytest.mark.django_db


def wav(seed, container="WAV"):
    return simulate(Finding.NORMAL, 500 + seed).sound.encode(container)


def zipped(entries):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.fixture(autouse=True)
def _no_simulated(monkeypatch):
    monkeypatch.setattr(importing, "add_simulated", lambda progress: None)


@pytest.fixture
def upload(educator, django_capture_on_commit_callbacks):
    def send(files, reserved="1"):
        form = {
            "origin": "patient",
            "reserved": reserved,
            "files": [SimpleUploadedFile(*file) for file in files.items()],
        }
        with django_capture_on_commit_callbacks(execute=True):
            return signed_in(educator).post("/library/add/", form)

    return send


def outcomes():
    return {one["file"]: (one["outcome"], one["message"]) for one in Batch.objects.first().results}


def test_every_file_of_a_zip_gets_its_result(upload):
    manifest = "Ward sounds\nFile;Label;Patient;Age\nA.WAV;Fine crackles;MRN 17;6,5\nb;snoring;;\ngone.wav;normal;;\n"
    entries = {
        "set/labels.csv": manifest.encode("utf-16"),
        "set/a.wav": wav(1),
        "set/b.wav": wav(2),
        "set/Wheezes/Mr Smith.flac": wav(3, "FLAC"),
        "set/Wheezes/copy.wav": wav(3),
        "set/rhonchi/twin.wav": wav(4),
        "set/normal/twin.wav": wav(4),
        "set/normal/cut.wav": wav(5)[:9000],
        "set/unsorted/c.wav": wav(6),
        "__MACOSX/set/._a.wav": b"junk",
    }
    upload({"sounds.zip": zipped(entries)})
    expected = {
        "labels.csv": ("refused", "Row 5 names 'gone.wav'"),
        "a.wav": ("added", "Crackles"),
        "b.wav": ("refused", "unknown label: 'snoring'"),
        "Wheezes/Mr Smith.flac": ("added", "Wheezes"),
        "Wheezes/copy.wav": ("left out", "A copy"),
        "rhonchi/twin.wav": ("left out", "two labels"),
        "normal/twin.wav": ("left out", "two labels"),
        "normal/cut.wav": ("refused", "cut off"),
        "unsorted/c.wav": ("unlabelled", "Unlabelled"),
    }
    found = outcomes()
    assert found.keys() == {f"set/{name}" for name in expected}
    for name, (outcome, words) in expected.items():
        assert found[f"set/{name}"][0] == outcome
        assert words in found[f"set/{name}"][1]
    assert Clip.objects.values_list("detail", "recording__age").get(label="crackles") == ("fine_crackles", 6.5)
    stored = str([*Recording.objects.values(), *Clip.objects.values()])
    assert not any(secret in stored for secret in ("Smith", "MRN"))
    assert not Batch.objects.get().archive


def test_metadata_is_dropped_and_the_same_audio_is_known_again(upload):
    tagged = wav(1) + b"LIST\x14\x00\x00\x00INFOINAM\x08\x00\x00\x00Mr Smith"
    upload({"a.wav": tagged, "labels.csv": b"file,label\na.wav,normal\n"}, reserved="0")
    clip = library.open_clips().get()
    assert not any(b"Smith" in file.read() for file in (clip.audio, clip.recording.audio))
    upload({"normal.zip": zipped({"b.flac": wav(1, "FLAC")})})
    assert outcomes()["b.flac"][0] == "known"
    upload({"wheezes.zip": zipped({"b.wav": wav(1)})})
    assert outcomes()["b.wav"] == ("refused", "The library has the same audio as normal.")


def test_an_unlabelled_sound_is_labelled_and_marked_by_ear(upload, educator):
    upload({"a.wav": wav(1)}, reserved="0")
    assert not library.open_clips().exists()
    client, path = signed_in(educator), f"/library/clips/{Clip.objects.get().pk}/"
    form = {
        "label": "wheezes",
        "form-TOTAL_FORMS": 1,
        "form-INITIAL_FORMS": 0,
        "form-0-start": 1,
        "form-0-end": 2,
        "form-0-finding": "wheezes",
    }
    assert "by 8.0 s" in client.post(path, form | {"form-0-end": 9}).text
    assert "disagrees with" in client.post(path, form | {"form-0-finding": "rhonchi"}).text
    client.post(path, form)
    clip = library.open_clips().get()
    assert (clip.label, clip.events, clip.edits.get().by) == (
        "wheezes",
        [{"start": 1, "end": 2, "finding": "wheezes"}],
        educator,
    )


def test_a_failed_job_keeps_the_files_for_a_retry(upload, educator, monkeypatch, django_capture_on_commit_callbacks):
    with monkeypatch.context() as broken:
        broken.setattr(preparing, "prepare_library", lambda progress: 1 / 0)
        page = upload({"a.wav": wav(1)}).url
    assert "Try again" in signed_in(educator).get(page).text
    with django_capture_on_commit_callbacks(execute=True):
        signed_in(educator).post(page)
    assert (Batch.objects.get().job.state, Clip.objects.count()) == ("done", 1)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped({f"{n}.wav": b"" for n in range(4)}), "too many files"),
        (zipped({"a.wav": bytes(2000)}), "unpacks to"),
        (b"junk", "not a zip"),
    ],
)
def test_a_zip_past_the_limits_is_refused_before_any_job(upload, monkeypatch, content, words):
    monkeypatch.setattr(batches, "LIMITS", Limits(files=3, unpacked_bytes=1000))
    assert words in upload({"a.zip": content}).text
    assert not Batch.objects.exists()


def test_no_entry_is_written_outside_its_folder(tmp_path):
    target = tmp_path / "escaped.wav"
    (tmp_path / "a.zip").write_bytes(zipped({f"../../../../../../..{target}": wav(1), str(target): wav(1)}))
    assert command("import_sounds", tmp_path / "a.zip", "--json")["added"] == 1
    assert not target.exists()


def test_hf_lungs_layout(tmp_path):
    labels = {
        "steth_20190101_09_00_00": (
            "I 00:00:01.000 00:00:02.000\nE 00:00:02.100 00:00:03.500\nRhonchi 00:00:02.200 00:00:03.000\n"
        ),
        "trunc_2019-01-01-10-00-00-L1_3": "I 00:00:01.000 00:00:02.000\n",
        "steth_20190102_09_00_00": "Cough 00:00:01.000 00:00:02.000\n",
    }
    for seed, (name, text) in enumerate(labels.items()):
        (tmp_path / f"{name}.wav").write_bytes(wav(seed))
        (tmp_path / f"{name}_label.txt").write_text(text)
    assert "Line 1 of its labels" in command("import_sounds", tmp_path, "--json")["problems"][0]
    assert set(Recording.objects.values_list("patient", "label")) == {("20190101", "rhonchi"), ("20190101", "normal")}
    assert [(one["start"], one["finding"]) for one in Recording.objects.get(label="rhonchi").events] == [
        (1, "normal"),
        (2.2, "rhonchi"),
    ]


def test_real_icbhi_recordings_and_a_real_manifest(recordings, tmp_path):
    for name, count in (("ICBHI", 6), ("ICBHI-cycles", 3)):
        (tmp_path / name).mkdir()
        for path in sorted(path for path in (recordings / name).rglob("1*_*_*") if path.is_file())[:count]:
            shutil.copy(path, tmp_path / name)
    shutil.copy(recordings / "ICBHI-cycles" / "labels.csv", tmp_path / "ICBHI-cycles")
    for name in ("ICBHI", "ICBHI-cycles"):
        assert command("import_sounds", tmp_path / name, "--json")["added"] == 3
    assert set(Recording.objects.values_list("dataset", flat=True)) == {"icbhi", "own-patient"}
    assert not Recording.objects.filter(label="").exists()


@pytest.mark.parametrize("reserved", ["1", "0"])
def test_the_chosen_use_holds_for_a_published_set_too(upload, colleague, reserved):
    files = {f"DP{number}_N,N,P L L,70,M.wav": wav(number) for number in range(6)}
    upload({"Audio Files.zip": zipped(files)}, reserved)
    shared = 0 if reserved == "1" else 6
    assert (Clip.objects.count(), library.open_clips().count(), Clip.objects.curated_by(colleague).count()) == (
        6,
        shared,
        shared,
    )
    upload({"Audio Files.zip": zipped(files)}, "0" if reserved == "1" else "1")
    assert all("and it stays" in message for _, message in outcomes().values())


def test_an_unclear_manifest_is_corrected_on_the_page(upload, educator, django_capture_on_commit_callbacks):
    page = upload({"a.wav": wav(1), "list.csv": b"file,First,Second\na,normal,wheeze"}).url
    assert "either could be the label" in signed_in(educator).get(page).text
    form = {"m0-column": [1, 2, 3], "m0-role": ["file", "", "label"], "confirm": ""}
    for shown, count in ((["file", "label", ""], 0), (form["m0-role"], 1)):
        with django_capture_on_commit_callbacks(execute=True):
            signed_in(educator).post(page, form | {"m0-shown-role": shown})
        assert Clip.objects.filter(label="wheezes").count() == count
    assert "“Second” as label" in signed_in(educator).get(page).text


def test_sending_a_recording_again_with_its_marks_labels_it(upload):
    upload({"a.wav": wav(1)})
    upload({"a.wav": wav(1), "a.txt": b"1.0\t2.5\trhonchi\n"})
    assert Clip.objects.values_list("label", "events").get() == (
        "rhonchi",
        [{"start": 1, "end": 2.5, "finding": "rhonchi"}],
    )


def test_long_results_fold_up(upload, educator):
    page = upload({"a.zip": zipped({"a.wav": wav(1)} | {f"{number}.jpg": b"x" for number in range(30)})}).url
    assert "<b>30 files.</b> Neither a recording nor a table." in signed_in(educator).get(page).text


def test_an_educator_marks_the_phases_of_the_breath(educator):
    clip, client = factories.clip("wheezes"), signed_in(educator)
    marks = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 0, "form-0-start": 1, "form-0-end": 2.5}
    page = client.post(
        reverse("curate-clip", args=[clip.pk]),
        marks | {"label": "wheezes", "form-0-finding": "expiration"},
        follow=True,
    )
    clip.refresh_from_db()
    assert (clip.events, clip.breaths) == ([], [{"start": 1, "end": 2.5, "phase": "expiration"}])
    assert 'value="expiration" selected' in page.text
