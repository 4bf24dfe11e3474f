import json
import shutil

import pytest
from django.core.management import CommandError

from classifier.progress import unreported
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.sounds import importing, library, preparing, public_sets, tasks
from quizzes.sounds.models import Clip, Recording
from tests import factories, hf_lung
from tests.conftest import absent
from tests.factories import command, signed_in
from tests.mirror import publisher, zipped

pytestmark = pytest.mark.django_db
HF_NAMES = ["test/steth_20190801_09_46_05", "test/steth_20190811_10_09_06", "test/trunc_2019-07-16-11-46-52-L5_11"]


@pytest.fixture
def mirror(tmp_path, settings):
    """Its folder, and the requests that it got."""
    with publisher(tmp_path / "mirror") as (url, asked):
        settings.AUSCULT_OFFLINE, settings.AUSCULT_SOUNDS_URL, settings.AUSCULT_DATA_DIR = False, url, tmp_path / "data"
        yield tmp_path / "mirror", asked


@pytest.fixture
def adults(recordings):
    return sorted((recordings / "KAUH").rglob("DP*.wav"))[3:6]


@pytest.fixture
def hf_archive(recordings, tmp_path):
    if not shutil.which("7z"):
        absent("Needs 7-Zip on the PATH.")
    return hf_lung.archive(recordings / "HF_Lung-labels", tmp_path / "mirror" / "hf-lung", "test", HF_NAMES, 150_000)


def test_a_missing_set_holds_up_no_other_and_nothing_is_fetched_twice(mirror, adults):
    folder, asked = mirror
    zipped(folder / "kauh" / "Audio Files.zip", adults)
    for _ in range(2):
        with pytest.raises(CommandError, match=r"hls-cmds: .*LS.zip did not arrive.*404"):
            command("fetch_sounds", "hls-cmds", "KAUH")
    assert sorted(path for path, _ in asked) == ["/hls-cmds/LS.zip"] * 2 + ["/kauh/Audio Files.zip"]
    assert Clip.objects.filter(prediction__isnull=False).count() == 3
    assert all(all(row) for row in Recording.objects.values_list("sex", "diagnosis", "site", "age"))
    listed = {one["name"]: (one["in_library"], one["fetched"]) for one in command("fetch_sounds", "--list", "--json")}
    assert (listed["kauh"], listed["hls-cmds"]) == ((3, True), (0, False))


def test_a_download_that_differs_leaves_the_library_as_it_was(mirror, adults, tmp_path):
    swapped = shutil.copy(adults[1], tmp_path / adults[0].name)
    zipped(mirror[0] / "kauh" / "Audio Files.zip", [adults[2], swapped])
    with pytest.raises(CommandError, match=r"not what its publisher gave out: .* holds other audio"):
        command("fetch_sounds", "kauh")
    assert not Recording.objects.exists()
    zipped(mirror[0] / "kauh" / "Audio Files.zip", adults)
    assert command("fetch_sounds", "kauh", "--json")[0]["added"] == 3


@pytest.mark.parametrize(("name", "cause"), [("lungs", "no set called 'lungs'"), ("icbhi", "research only")])
def test_a_set_that_cannot_be_fetched_is_explained(name, cause):
    with pytest.raises(CommandError, match=cause):
        command("fetch_sounds", name)


def test_hf_lung_arrives_in_parts_with_its_phases_and_sites(mirror, hf_archive):
    assert command("fetch_sounds", "hf-lung", "--json")[0]["added"] == 3
    assert [path for path, _ in mirror[1]] == [f"/hf-lung/test.7z.00{number}" for number in (1, 2, 3)]
    assert set(Recording.objects.values_list("patient", "site")) == {
        ("20190801", ""),
        ("20190811", ""),
        ("20190716", "Left second intercostal space"),
    }
    breaths = [one for clip in Clip.objects.all() for one in clip.breaths]
    assert {one["phase"] for one in breaths} == {"inspiration", "expiration"}
    assert all(0 <= one["start"] < one["end"] <= 8 for one in breaths)


def test_a_damaged_part_adds_nothing(mirror, hf_archive):
    hf_archive.with_suffix(".002").write_bytes(bytes(150_000))
    with pytest.raises(CommandError, match="fails its checksum"):
        command("fetch_sounds", "hf-lung")
    assert not Recording.objects.exists()


def test_a_split_archive_on_disk_opens_by_any_part_and_names_a_missing_one(hf_archive):
    assert importing.import_sounds(hf_archive.with_suffix(".002"), unreported).added.total() == 3
    hf_archive.with_suffix(".003").unlink()
    with pytest.raises(CommandError, match=r"test\.7z\.003 is missing"):
        command("import_sounds", hf_archive)


def test_the_owner_fetches_cancels_and_resumes(mirror, hf_archive, educator, monkeypatch):
    owner, prepare = signed_in(educator), importing._store
    assert "/library/fetch/hf-lung/" in owner.get("/groups/").text

    def store_and_cancel(*arguments, **options):
        owner.post("/library/fetch/hf-lung/", {"cancel": ""})
        return prepare(*arguments, **options)

    monkeypatch.setattr(queue, "REPORT_EVERY_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(importing, "_store", store_and_cancel)
        owner.post("/library/fetch/hf-lung/")
        tasks.fetch(str(Job.objects.get().pk))
    assert (Job.objects.get().state, Recording.objects.count()) == ("cancelled", 1)
    assert "Resume" in owner.get("/library/").text
    owner.post("/library/fetch/hf-lung/")
    tasks.fetch(str(Job.objects.get(state="queued").pk))
    assert (Recording.objects.count(), len(mirror[1])) == (3, 3)
    assert [one.offer.key for one in public_sets.states() if one.whole] == ["hf-lung"]
    assert "/library/fetch/hf-lung/" not in owner.get("/groups/").text


def test_an_offline_site_offers_no_download(educator):
    assert not any("Fetch<" in signed_in(educator).get(page).text for page in ("/library/", "/groups/"))
    signed_in(educator).post("/library/fetch/kauh/")
    assert not Job.objects.filter(task=library.FETCH).exists()


def test_one_patient_gives_only_so_many_of_a_sound(tmp_path):
    for number, label in enumerate(["normal"] * 4 + ["wheezes"]):
        factories.sprsound(tmp_path, label, 7, number)
    for _ in range(2):
        importing.import_sounds(tmp_path, unreported, per_patient=2)
        assert sorted(Recording.objects.values_list("label", flat=True)) == ["normal", "normal", "wheezes"]


def test_later_sprsound_years_are_read(tmp_path):
    for number, stem in enumerate(["_3.9_0_p2_15958", "00412_11.0_1_p7_2"]):
        wav, text = factories.sprsound(tmp_path, "wheezes", 1, number)
        wav.rename(wav.with_stem(stem))
        events = json.loads(text.read_text())["event_annotation"]
        text.rename(text.with_stem(stem)).write_text(json.dumps({"event_annotation": events}))
    importing.import_sounds(tmp_path, unreported)
    assert set(Recording.objects.values_list("patient", "sex", "site", "label")) == {
        ("", "male", "Left lateral", "wheezes"),
        ("00412", "female", "Site p7", "wheezes"),
    }


def test_a_stored_recording_gains_the_details_that_its_source_has(adults, tmp_path):
    shutil.copy(adults[0], tmp_path)
    command("import_sounds", tmp_path)
    known = Recording.objects.values_list("sex", "diagnosis").get()
    Recording.objects.update(sex="", diagnosis="")
    Clip.objects.update(outdated=True, acoustics={})
    preparing.prepare_library(unreported)
    assert Recording.objects.values_list("sex", "diagnosis").get() == known
    assert Clip.objects.get().acoustics
