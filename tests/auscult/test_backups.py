import json
import shutil
import sqlite3
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests import serving
from tests.browser.steps import stored
from tests.people import Educator, Learner, Visitor
from tests.serving import Site


def succeeds(data, *arguments, **variables):
    done = serving.run(data, *arguments, **variables)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def fails(data, *arguments):
    done = serving.run(data, *arguments)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    return done.stderr


def dump(data):
    with closing(sqlite3.connect(data / "auscult.sqlite3")) as database:
        rows = (line for line in database.iterdump() if line.startswith("INSERT"))
        return sorted(line for line in rows if line.split('"')[1].split("_")[0] not in ("django", "auth", "sqlite"))


def contents(backup):
    """Rows and files, in no order: PostgreSQL keeps neither that of rows nor that of JSON keys."""
    with zipfile.ZipFile(backup) as archive:
        return {
            entry.filename: sorted(json.dumps(json.loads(row), sort_keys=True) for row in archive.open(entry))
            if entry.filename.startswith("tables/")
            else entry.CRC
            for entry in archive.infolist()
            if entry.filename != "auscult.json"
        }


def seen_by(educator, learner, address):
    """An assessment's report and answers, and the sound of its clips."""
    report = educator.get(f"/api/v1/reports/study/?assessment={address.split('/')[-2]}").json()
    (attempt,) = learner.get("/api/v1/assessments/").json()["results"][0]["attempts"]
    questions = learner.get(f"/api/v1/attempts/{attempt}/").json()["questions"]
    sounds = [learner.get(one["audio"]).content for one in questions]
    assert report["answers"] == 16
    assert all(sound.startswith(b"RIFF") for sound in sounds)
    return report, educator.get(f"{address.removeprefix(educator.url)}answers.csv").text, sounds


@pytest.fixture(scope="module")
def backed_up(_first_offline_start, tmp_path_factory):
    """A backup made while quizzes were being answered, and what two people saw of the site."""
    data, over, written = (
        shutil.copytree(_first_offline_start, tmp_path_factory.mktemp("a") / "data"),
        threading.Event(),
        [],
    )
    with Site(data) as site:
        educator = Educator(site.url, site.output)
        address, link = educator.set_assessment()
        lti_keys = educator.get("/lti/keys/").json()
        for choice in ("normal", "wheezes"):
            learner = Learner(site.url, link)
            for question in learner.sit()["questions"]:
                learner.answer(question, choice)

        def keep_writing():
            guest = Visitor(site.url)
            while not over.wait(0.1):
                for one in guest.post("/api/v1/attempts/", json={"level": "intern", "length": 4}).json()["questions"]:
                    written.append(Learner.answer(guest, one).status_code)

        (writer := threading.Thread(target=keep_writing)).start()
        try:
            succeeds(data, "backup", data.parent / "site.zip")
        finally:
            over.set()
            writer.join()
        assert set(written) == {201}
        seen = seen_by(educator, learner, address)
    path = address.removeprefix(site.url)

    def is_same_at(url):
        educator.url = learner.url = url
        return seen_by(educator, learner, path) == seen and educator.get("/lti/keys/").json() == lti_keys

    return data.parent / "site.zip", is_same_at


def test_a_backup_made_during_writes_restores_into_an_empty_folder(backed_up, tmp_path):
    file, is_same_at = backed_up
    succeeds(tmp_path / "new", "restore", file)
    with Site(tmp_path / "new") as site:
        assert is_same_at(site.url)
        assert stored(site, "PRAGMA foreign_key_check") == []


def test_restore_overwrites_only_when_told_and_keeps_what_it_replaces(backed_up, simulated_data, tmp_path):
    before = dump(simulated_data)
    assert "--overwrite" in fails(simulated_data, "restore", backed_up[0])
    assert dump(simulated_data) == before
    succeeds(simulated_data, "restore", backed_up[0], "--overwrite")
    assert dump(simulated_data) != before
    succeeds(tmp_path / "back", "restore", *(simulated_data / "backups").glob("before-restore-*"))
    assert dump(tmp_path / "back") == before


def test_restore_refuses_a_running_site_and_mends_a_damaged_one(simulated_data, tmp_path):
    file, clip = tmp_path / "site.zip", next((simulated_data / "media").rglob("*.wav"))
    succeeds(simulated_data, "backup", file)
    before, sound, whole = dump(simulated_data), clip.read_bytes(), file.read_bytes()
    with Site(simulated_data) as site:
        Visitor(site.url).get("/")
        assert "in use" in fails(simulated_data, "restore", file, "--overwrite")

    clip.unlink()
    assert "1 media files are missing" in fails(simulated_data, "backup", file)
    assert (file.read_bytes() == whole, (tmp_path / "site-incomplete.zip").exists()) == (True, True)

    clip.write_bytes(sound[::-1])
    (simulated_data / "auscult.sqlite3").write_bytes(b"damaged" * 999)
    assert "cannot be used" in fails(simulated_data, "backup", file)
    assert "damaged database is in" in succeeds(simulated_data, "restore", file, "--overwrite")
    assert (dump(simulated_data) == before, clip.read_bytes() == sound) == (True, True)


def test_a_damaged_or_newer_backup_changes_nothing(backed_up, tmp_path):
    content = bytearray(backed_up[0].read_bytes())
    content[len(content) // 2] ^= 1
    (tmp_path / "flipped.zip").write_bytes(content)
    assert "damaged" in fails(tmp_path / "new", "restore", tmp_path / "flipped.zip")
    with zipfile.ZipFile(tmp_path / "newer.zip", "w") as archive:
        archive.writestr("auscult.json", json.dumps({"format": 1, "migrations": [["people", "9999_future"]]}))
    assert "newer Auscult" in fails(tmp_path / "new", "restore", tmp_path / "newer.zip")
    assert not (tmp_path / "new" / "media").exists()
    assert "no site to back up" in fails(tmp_path / "new", "backup", tmp_path / "newer.zip")
    assert zipfile.ZipFile(tmp_path / "newer.zip").namelist() == ["auscult.json"]


def test_an_older_site_is_copied_before_it_is_migrated_and_its_backup_still_restores(simulated_data, tmp_path):
    succeeds(simulated_data, "migrate", "opponents", "zero")
    succeeds(simulated_data, "backup", tmp_path / "old.zip")
    before = dump(simulated_data)
    with Site(simulated_data) as site:
        (copy,) = (simulated_data / "backups").glob("before-migration-*.sqlite3")
        assert str(copy) in site.output
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("SELECT count(*) FROM sounds_clip").fetchone() == (200,)
        assert not database.execute("SELECT 1 FROM sqlite_master WHERE name LIKE 'opponents%'").fetchall()
    succeeds(simulated_data, "restore", tmp_path / "old.zip", "--overwrite")
    assert dump(simulated_data) == before
    assert stored(site, "SELECT count(*) FROM opponents_entry") == [(0,)]


def test_a_site_moves_to_postgresql_redis_and_a_bucket(backed_up, postgres, redis, bucket, tmp_path):
    """By the commands of deploy/compose.yaml, with two web processes and two workers."""
    (file, is_same_at), data, port = backed_up, tmp_path / "server", serving.free_port()
    url = f"http://127.0.0.1:{port}"
    variables = bucket | {"DATABASE_URL": postgres, "CELERY_BROKER_URL": redis[0], "AUSCULT_URL": url}
    succeeds(data, "restore", file, **variables)
    assert not (data / "media").exists()
    succeeds(data, "backup", tmp_path / "back.zip", **variables)
    assert contents(tmp_path / "back.zip") == contents(file)

    options = {"env": serving.environment(data, **variables, WEB_CONCURRENCY=2), "cwd": tmp_path}
    succeeds(data, *serving.deployed("prepare")[1:], **variables)
    web = [*serving.deployed("web"), "--bind", f"127.0.0.1:{port}"]
    with (
        redis[1](),
        serving.running(web, port, **options),
        serving.running(serving.deployed("worker"), **options),
        serving.running(serving.deployed("worker"), **options),
    ):
        assert is_same_at(url)
        educator = Educator(url)
        pages = [educator.upload(3, seed) for seed in (900, 903)]
        assert all("Recordings added: 3" in educator.outcome(page) for page in pages)
        learner = Learner(url, educator.set_assessment()[1])
        question = learner.sit()["questions"][0]
        with ThreadPoolExecutor(6) as tabs:
            statuses = [one.status_code for one in tabs.map(learner.answer, [question] * 6)]
        assert sorted(statuses) == [200] * 5 + [201]
        assert learner.get(question["audio"], headers={"Range": "bytes=0-3"}).content == b"RIFF"
