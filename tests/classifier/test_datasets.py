import json
import shutil
import socket
import zipfile
from collections import Counter

import pytest

from classifier.datasets import icbhi, kauh, registry
from classifier.datasets.download import download
from classifier.datasets.scanning import scan
from classifier.decoding import load
from classifier.errors import DataError, DownloadError
from classifier.findings import Finding
from classifier.simulator import simulate
from tests import factories
from tests.conftest import file_server


def write(path, seed):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(simulate(Finding.NORMAL, seed).sound.encode())


def read(root):
    with scan(root) as found:
        return found.sources, {one.path.name: one.reason for one in found.skipped}


def test_sprsound_events_come_out_in_order_and_in_seconds(tmp_path):
    factories.sprsound(tmp_path, "wheezes", 41, 1)
    factories.sprsound(tmp_path, "normal", "", 2)
    unnamed, named = sorted(read(tmp_path)[0], key=lambda one: one.patient)
    assert (named.patient, named.label, named.age, named.site) == ("41", "wheezes", 4.5, "Left posterior")
    assert list(named.events) == sorted(named.events)
    assert named.events[-1].end <= 8
    assert unnamed.patient_key == ""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_annotation_saved_by_an_editor_reads_the_same(tmp_path, encoding):
    _, annotation = factories.sprsound(tmp_path, "wheezes", 41, 1)
    before = read(tmp_path)
    annotation.write_text(json.dumps(json.loads(annotation.read_text()), indent=2), encoding, newline="\r\n")
    assert read(tmp_path) == before


@pytest.mark.parametrize("row", ["nan 1 0 0", "1 inf 0 0", "2 1 0 0", "1 2 nan 0"])
def test_an_impossible_breath_is_named(row):
    with pytest.raises(DataError, match=r"Line 2 .* impossible"):
        icbhi.parse_breaths(f"0 1 0 0\n{row}")


def test_each_unusable_file_is_named_with_its_reason(tmp_path):
    factories.sprsound(tmp_path, "normal", 1, 1, verdict="Poor Quality")
    factories.sprsound(tmp_path, "normal", 1, 2)[1].unlink()
    factories.sprsound(tmp_path, "normal", 1, 3)[1].write_text("{")
    factories.sprsound(tmp_path, "normal", 1, 4)[0].write_bytes(b"")
    factories.sprsound(tmp_path, "wheezes", 1, 5, verdict="Normal")
    sources, skipped = read(tmp_path)
    assert not sources
    for number, cause in enumerate(["poor quality", "missing", "not valid JSON", "empty", "disagree"], 1):
        assert cause in skipped[f"1_4.5_0_p1_{number}.wav"]


def test_the_same_audio_under_two_labels_is_held_back_under_every_filter(tmp_path):
    write(tmp_path / "DP76_N,N,P L L,70,M.wav", 1)
    write(tmp_path / "DP77_Asthma,E W,P L L,70,M.wav", 1)
    write(tmp_path / "BP77_Asthma,E W,P L L,70,M.wav", 2)
    write(tmp_path / "DP78_Heart failure,I Crep,A U R,61,F.wav", 3)
    (kept,), skipped = read(tmp_path)
    assert (kept.patient, kept.label, kept.site) == ("78", "crackles", "Right upper anterior")
    assert len(skipped) == 3


@pytest.mark.parametrize(
    ("code", "name"), [("P L L", "Left lower posterior"), ("P L L R", "Posterior"), ("P", "Posterior")]
)
def test_irregular_kauh_sites(code, name):
    assert kauh.site_name(code) == name


def test_a_zip_with_litter_and_nested_folders(tmp_path):
    write(tmp_path / "F_FC_LUA.wav", 1)
    with zipfile.ZipFile(tmp_path / "LS.zip", "w") as archive:
        archive.write(tmp_path / "F_FC_LUA.wav", "LS/LS/F_FC_LUA.wav")
        archive.writestr("__MACOSX/LS/._F_FC_LUA.wav", b"junk")
        archive.writestr("LS/.DS_Store", b"junk")
    (source,), skipped = read(tmp_path / "LS.zip")
    assert (source.dataset, source.findings, skipped) == ("hls-cmds", {Finding.FINE_CRACKLES}, {})


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "does not exist"), ("", "No data set"), ("bad.zip", "unpacked")]
)
def test_a_wrong_path_is_explained(tmp_path, name, cause):
    (tmp_path / "bad.zip").write_text("no zip")
    with pytest.raises(DataError, match=cause):
        read(tmp_path / name)


def test_the_starter_registry_matches_the_real_set(recordings):
    with scan(recordings / "SPRSound") as found:
        listed = {one.digest for one in registry.entries()}
        chosen = [one for one in found.sources if found.digests[one.path] in listed]
        everything = Counter(one.label for one in found.sources)
    assert Counter(one.label for one in chosen) == {
        "normal": 130,
        "crackles": 134,
        "wheezes": 81,
        "rhonchi": 19,
        "stridor": 3,
        "mixed": 29,
    }
    assert everything["rhonchi"] == 19
    assert len({one.patient for one in chosen if one.label == "normal"}) == 130


class TestDownload:
    @pytest.fixture
    def entries(self, tmp_path):
        made = [factories.sprsound(tmp_path / "host", "normal", 1, number) for number in range(3)]
        digests = [(load(wav).digest(), registry.annotation_digest(text.read_text())) for wav, text in made]
        return [
            registry.Entry(path.relative_to(tmp_path / "host").as_posix(), digest)
            for paths, pair in zip(made, digests, strict=True)
            for path, digest in zip(paths, pair, strict=True)
        ]

    def test_it_keeps_only_what_matches_and_goes_on_from_there(self, tmp_path, entries):
        wav = tmp_path / "host" / entries[0].path
        whole = wav.read_bytes()
        wav.write_bytes(whole[:-2] + b"\x01\x40")
        with file_server(tmp_path / "host") as (url, fetched):
            assert download(entries, tmp_path / "got", url) == [f"{wav.name}: its content does not match the registry."]
            assert not (tmp_path / "got" / entries[0].path).exists()
            wav.write_bytes(whole)
            fetched.clear()
            assert download(entries, tmp_path / "got", url) == []
        assert fetched == [f"/{entries[0].path}"]

    def test_a_repaired_header_or_line_end_upstream_still_passes(self, tmp_path, entries):
        wav, text = (tmp_path / "host" / one.path for one in entries[:2])
        wav.write_bytes(wav.read_bytes()[:32] + b"\x04\x00" + wav.read_bytes()[34:])
        text.write_text(json.dumps(json.loads(text.read_text()), indent=4), newline="\r\n")
        with file_server(tmp_path / "host") as (url, _):
            assert download(entries, tmp_path / "got", url) == []

    def test_a_damaged_local_copy_is_fetched_again(self, tmp_path, entries):
        shutil.copytree(tmp_path / "host", tmp_path / "got")
        (tmp_path / "got" / entries[2].path).write_bytes(b"RIFF")
        with file_server(tmp_path / "host") as (url, fetched):
            assert download(entries, tmp_path / "got", url) == []
        assert fetched == [f"/{entries[2].path}"]

    def test_an_unreachable_host_is_no_network(self, tmp_path, entries):
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            with pytest.raises(DownloadError, match="No network"):
                download(entries, tmp_path / "got", f"http://127.0.0.1:{closed.getsockname()[1]}")
