"""Readings travel from one school to another."""

import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from classifier.findings import Event, Finding
from quizzes.panels import lifecycle
from quizzes.panels.models import Panel
from quizzes.panels.reference import Reference, Source, references
from quizzes.sounds.models import Clip, Recording
from tests import factories
from tests.factories import command, signed_in
from tests.panels import closed, now, say


@pytest.fixture
def clips(db):
    made = [factories.clip("normal", patient=f"patient-{number}", start=1.5) for number in range(4)]
    for number, clip in enumerate(made):
        Recording.objects.filter(clip=clip).update(digest=hashlib.sha256(bytes(number)).hexdigest())
    return made


@pytest.fixture
def file(educator, clips, tmp_path):
    """Of a panel that has since been deleted, so that the library is like another school's."""
    votes = (["normal"] * 2, ["crackles pleural_rub"] * 2, ["wheezes", "?"], ["normal", "rhonchi"])
    panel = closed(educator, dict(zip(clips, votes, strict=True)), simulated=True, ai_doubted=True)
    say(panel.readers.last(), clips[2], "wheezes", [Event(1, 2.25, Finding.WHEEZES)])
    written = command("export_readings", "spring", tmp_path / "r.csv", "--school", "=Nørth, East", "--json")
    assert (written["clips"], written["readings"]) == (4, 9)
    lifecycle.withdraw(panel=panel, by=educator)
    lifecycle.delete(panel=panel)
    return tmp_path / "r.csv"


def test_imported_readings_count_only_while_the_owner_trusts_them(file, clips, educator, colleague):
    assert not [secret for secret in ("patient", "Reader A", "Third ear") if secret in file.read_text()]
    preview = command("import_readings", file, "--dry-run", "--trust", "--json")
    assert preview["outcomes"] == {"upheld": 1, "relabelled": 2, "disputed": 1}
    assert not Panel.objects.exists()
    owner, upload = signed_in(educator), SimpleUploadedFile("r.csv", file.read_bytes())
    page = owner.post("/library/panels/import/", {"file": upload}, follow=True)
    assert "Read at =Nørth, East" in page.text
    assert "Simulated readers" in page.text
    assert not command("import_readings", file, "--json")["new"]
    panel = Panel.objects.get()
    act = f"/library/panels/{panel.pk}/act/"
    assert signed_in(colleague).post(act, {"apply": ""}).status_code == 403
    assert owner.get(f"/read/{panel.readers.last().token}/").status_code == 404
    assert {now(clip) for clip in clips} == {("normal", "")}

    owner.post(act, {"apply": ""})
    expected = [("normal", "confirmed"), ("mixed", "confirmed"), ("wheezes", "confirmed"), ("normal", "disputed")]
    assert [now(clip) for clip in clips] == expected
    assert clips[2].marks == [Event(1, 2.25, Finding.WHEEZES)]
    theirs = Reference(Source.IMPORTED_PANEL, "=Nørth, East", 2, 1, adjudicated=True, ai_doubted=True, simulated=True)
    assert references([clips[2].pk])[clips[2].pk] == theirs
    owner.post(act, {"withdraw": ""})
    assert {now(clip) for clip in clips} == {("normal", "")}


def test_schools_that_differ_dispute_a_clip_and_our_own_panel_settles_it(file, clips, educator):
    command("import_readings", file, "--trust")
    file.write_text(file.read_text().replace("Nørth", "South").replace("crackles + pleural_rub", "Wheezing"))
    command("import_readings", file, "--trust")
    assert [now(clip) for clip in clips[:2]] == [("normal", "confirmed"), ("normal", "disputed")]
    closed(educator, {clips[1]: ["rhonchi"] * 2}, simulated=True)
    assert now(clips[1]) == ("rhonchi", "confirmed")


def test_a_reading_of_another_stretch_or_recording_is_left_out_and_counted(file, clips):
    Clip.objects.filter(pk=clips[0].pk).update(start=1.6)
    Recording.objects.filter(clip=clips[1]).update(digest="another")
    done = command("import_readings", file, "--trust", "--json")
    assert (done["clips"], len(done["left_out"]["other_stretch"]), len(done["left_out"]["unknown"])) == (2, 1, 1)
    assert now(clips[0]) == now(clips[1]) == ("normal", "")
    Clip.objects.update(start=0)
    with pytest.raises(CommandError, match=r"0 of the 4 clips.*3 cut from another stretch"):
        command("import_readings", file)


def test_a_damaged_file_is_refused_whole(file):
    text = file.read_text()
    header, first, *rest = text.splitlines()
    for damaged, cause in (
        ("\n".join([header, *rest]), "should have . readings"),
        ("\n".join([header, first, first, *rest]), "Row 3: Reader 1 has read this clip"),
        (header, "no readings"),
        (text.replace("digest", "hash"), "lacks digest"),
        (text.replace("\n1,", "\n2,"), "reads format 1"),
        (text.replace("Spring", "Autumn", 1), "A file holds one panel"),
        (text.replace("rhonchi", "squawk"), "'squawk' is not a finding"),
        (text.replace("1-2.25", "1-9"), "must end after it starts"),
        (text.replace("1.50", "nan"), "not a plain number"),
        (text.replace("yes", "maybe"), "not yes or no"),
    ):
        file.write_text(damaged)
        with pytest.raises(CommandError, match=cause):
            command("import_readings", file)
    assert not Panel.objects.exists()
