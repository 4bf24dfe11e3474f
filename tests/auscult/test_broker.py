import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests import serving
from tests.conftest import absent
from tests.people import Educator
from tests.serving import Site, until

ODD_NAME = "100%25 a%2Fb; c?d=e #f 폐음 é"
# Settings are read again for each address, which is quicker than a process for each.
REACH = """
import importlib, json, os, sys
import celery, django
from django.utils.module_loading import import_string
from auscult import settings

def works(attempt):
    try:
        return attempt() is not None
    except Exception:
        return False

outcomes = {}
for url in sys.argv[1:]:
    os.environ["CELERY_BROKER_URL"] = url
    importlib.reload(settings)
    app = celery.Celery()
    app.config_from_object(settings, namespace="CELERY")
    config = settings.CACHES["default"]
    cache = import_string(config["BACKEND"])(config["LOCATION"], config)
    outcomes[url] = [
        works(lambda: app.connection_for_read().default_channel.client.ping()),
        works(lambda: app.connection_for_write().default_channel.client.ping()),
        works(lambda: cache.has_key("anything")),
    ]
print(json.dumps(outcomes))
"""


def python(data, script, *arguments, **variables):
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments],
        env=serving.environment(data, **variables),
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def messages(data):
    with closing(sqlite3.connect(data / "broker.sqlite3")) as database:
        return database.execute("SELECT visible, count(*) FROM kombu_message GROUP BY visible").fetchall()


@pytest.fixture
def tls_redis(tmp_path):
    """Its port and its certificate, which is self-signed and names 127.0.0.1 alone."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        absent("Needs redis-server and openssl on the PATH.")
    port, certificate, key = serving.free_port(), tmp_path / "redis.pem", tmp_path / "redis.key"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    command = ["redis-server", "--bind", "127.0.0.1", "--port", 0, "--save", "", "--dir", tmp_path]
    tls = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    with serving.running([*command, *tls], port):
        yield port, certificate


def test_rediss_checks_the_certificate_and_the_name_unless_the_address_says_otherwise(tls_redis, tmp_path):
    port, certificate = tls_redis
    named, misnamed = f"rediss://127.0.0.1:{port}/0", f"rediss://localhost:{port}/0"
    own = f"ssl_ca_certs={certificate}"
    unknown_issuer = {
        named: False,
        named.replace("rediss", "REDISS"): False,
        f"{named}?{own}": True,
        f"{named}?{own}&ssl_cert_reqs=CERT_REQUIRED": True,
        f"{misnamed}?{own}": False,
        f"{misnamed}?{own}&ssl_check_hostname=false": True,
        f"{misnamed}?ssl_check_hostname=false": False,
        f"{misnamed}?ssl_cert_reqs=none": True,
        f"{misnamed}?ssl_cert_reqs=CERT_NONE": True,
    }
    known_issuer = {named: True, misnamed: False}
    for expected, variables in ((unknown_issuer, {}), (known_issuer, {"SSL_CERT_FILE": certificate})):
        outcomes = json.loads(python(tmp_path, REACH, *expected, **variables))
        assert outcomes == {url: [reached] * 3 for url, reached in expected.items()}


def test_a_data_folder_with_an_odd_name_runs_jobs_keeps_no_messages_and_is_backed_up(simulated_data, tmp_path):
    home = tmp_path / "sites"
    home.mkdir()
    data = simulated_data.rename(home / ODD_NAME)
    (data / "broker.sqlite3").unlink()
    with Site(data) as site:
        educator = Educator(site.url, site.output)
        page = educator.upload(1)
        assert (data / "broker.sqlite3").exists()
        assert "Recordings added: 1" in educator.outcome(page)
        until(lambda: not messages(data))
    backup = data / "backups" / f"{ODD_NAME}.zip"
    for command in (["backup", backup], ["restore", backup, "--overwrite"]):
        done = serving.run(data, *command)
        assert done.returncode == 0, done.stderr
    assert set(home.iterdir()) == {data, site.log}


def test_delivered_messages_give_their_space_back_and_waiting_ones_stay(tmp_path):
    script = """
from auscult import broker
from auscult.celery import app
with app.connection_for_write() as connection:
    queue = connection.SimpleQueue("test", no_ack=True)
    for text in ("x" * 2_000_000, "waiting"):
        queue.put(text)
    queue.get_nowait()
broker.forget_delivered()
"""
    python(tmp_path, script)
    assert messages(tmp_path) == [(1, 1)]
    assert (tmp_path / "broker.sqlite3").stat().st_size < 100_000
