"""What each earlier release stored opens whole in this one."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from classifier.findings import Finding
from classifier.listener import load_model
from classifier.simulator import simulate
from quizzes.panels import readings_file
from tests import serving
from tests.factories import command

each_release = pytest.mark.parametrize("release", [one.parent for one in Path(__file__).parent.glob("*/facts.json")])
ASK = """from django.test import Client
print(Client().get({!r}, headers={!r}).text)"""


def counts(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        ours = [name for name in tables if name.split("_")[0] not in ("auth", "django", "sqlite")]
        return {name: database.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in ours}


@each_release
@pytest.mark.parametrize("stored", ["database", "backup"])
def test_a_site_opens_whole(release, stored, tmp_path):
    facts, data = json.loads((release / "facts.json").read_text()), tmp_path / "data"
    with zipfile.ZipFile(release / "database.zip") as archive:
        before = counts(original := Path(archive.extract("copy", data)))
    assert all(before.values())
    if stored == "database":
        original.rename(data / "auscult.sqlite3")
        with zipfile.ZipFile(release / "backup.zip") as archive:
            archive.extract("secret_key", data)
    done = serving.run(data, *(["migrate"] if stored == "database" else ["restore", release / "backup.zip"]))
    assert done.returncode == 0, done.stderr
    assert counts(data / "auscult.sqlite3").items() >= before.items()
    expected = [(one["n"], one["mean"]) for one in facts["groups"]]
    # A session is a guest's only key, so it must last as a token does.
    for proof in ({"Authorization": f"Bearer {facts['token']}"}, {"Cookie": f"sessionid={facts['session']}"}):
        ask = ASK.format(facts["report"], {"Host": "localhost", **proof})
        report = json.loads(serving.run(data, "shell", "--no-imports", "-c", ask).stdout)
        assert [(one["n"], one["mean"]) for one in report["groups"]] == expected


@each_release
def test_a_model_file_still_answers(release):
    verdict = load_model(release / "hmm.safetensors").predict(simulate(Finding.WHEEZES, 502, clarity=1).sound.cut(0, 3))
    assert (verdict.label, set(verdict.own_labels)) == ("wheezes", {"normal", "wheezes"})


@pytest.mark.parametrize("download", [*Path(__file__).parent.glob("*/study.zip")])
def test_a_reports_download_still_gives_its_numbers(download):
    assert command("stats", download, "--json")["same_as_report"]


@pytest.mark.parametrize("readings", [*Path(__file__).parent.glob("*/readings.csv")])
def test_a_panels_readings_are_written_back_as_they_were_read(readings):
    assert readings_file.write(readings_file.read(readings.read_bytes())) == readings.read_bytes()
