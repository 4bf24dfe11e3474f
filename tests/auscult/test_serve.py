import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from tests import factories, serving
from tests.serving import Site, until


def children(pid):
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True).stdout
    return [int(child) for child, parent in map(str.split, listing.splitlines()) if int(parent) == pid]


def running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state and not state.startswith("Z")


def test_a_restart_fills_nothing_and_neither_ctrl_c_nor_a_kill_leaves_a_process(simulated_data):
    with Site(simulated_data) as site:
        assert requests.get(f"{site.url}/healthz").status_code == 200
        assert "Filling" not in site.output
        started = list(children(site.process.pid))
        assert started
    assert (site.process.returncode, any(map(running, started))) == (0, False)
    assert "Traceback" not in site.output
    with Site(simulated_data) as site:
        started = list(children(site.process.pid))
        assert started
        site.process.kill()
        until(lambda: not any(map(running, started)))


def test_a_busy_port_gets_a_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = serving.run(tmp_path, "serve", "--port", taken.getsockname()[1])
    assert done.returncode == 1
    assert "already in use" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("AUSCULT_GUESTS", "maybe"),
        ("AUSCULT_SOUNDS_URL", "localhost"),
        ("DATABASE_URL", "what"),
        ("AUSCULT_MAIL_URL", "smtp://localhost"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, name, value):
    done = serving.run(tmp_path, "check", **{name: value})
    assert done.returncode == 1
    assert name in done.stderr
    assert "Traceback" not in done.stderr


def test_the_web_process_imports_neither_torch_nor_librosa(tmp_path):
    script = (
        "import sys, auscult.wsgi, auscult.urls, auscult.management.commands.serve;"
        "import quizzes.sounds.tasks, quizzes.uploads.tasks;"
        "print({'torch', 'librosa', 'sklearn'} & set(sys.modules))"
    )
    root = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", script], env=serving.environment(tmp_path), cwd=root, capture_output=True, text=True
    )
    assert done.stdout.strip() == "set()", done.stderr


def test_the_secret_key_is_private(tmp_path):
    serving.run(tmp_path, "check")
    assert (tmp_path / "secret_key").stat().st_mode & 0o077 == 0 or os.name == "nt"


@pytest.mark.django_db
def test_the_schema_is_valid_and_errors_have_one_shape(client):
    assert "/api/v1/questions/{id}/answer/" in factories.command("spectacular", "--validate", "--fail-on-warn")
    assert client.get("/api/v1/docs/").status_code == 200
    for response in (
        client.get("/api/v1/nothing/"),
        client.get("/api/v1/attempts/"),
        factories.post(client, "attempts/", [1]),
    ):
        assert response.json().keys() == {"code", "message", "details"}


def test_production_settings_are_clean_and_work_behind_a_proxy(simulated_data):
    public, port = {"AUSCULT_URL": "https://lung.example.org"}, serving.free_port()
    done = serving.run(simulated_data, "check", "--deploy", "--fail-level", "WARNING", **public)
    assert "no issues (0 silenced)" in done.stdout, done.stderr
    command = [*serving.MANAGE, "serve", "--port", port]
    with serving.running(command, port, env=serving.environment(simulated_data, **public)):
        proxied = {"Host": "lung.example.org", "X-Forwarded-Proto": "https"}
        plain, secure = (
            requests.get(f"http://127.0.0.1:{port}/sign-in/", headers=one, allow_redirects=False)
            for one in ({}, proxied)
        )
    assert (plain.status_code, secure.status_code) == (301, 200)
    assert ("Secure" in secure.headers["Set-Cookie"], "Strict-Transport-Security" in secure.headers) == (True, True)
