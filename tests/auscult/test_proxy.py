"""The shipped Caddyfile, on loopback and without HTTPS, before one process of the Compose file's gunicorn."""

import shutil
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from tests import serving
from tests.conftest import absent

ROOT = Path(__file__).parents[2]
TOKEN = "t" * 32
FORM = f'--b\r\nContent-Disposition: form-data; name="csrfmiddlewaretoken"\r\n\r\n{TOKEN}\r\n'
FILE = '--b\r\nContent-Disposition: form-data; name="file"; filename="a.wav"\r\n\r\n'
START, END = (FORM + FILE).encode(), b"\r\n--b--\r\n"


@pytest.fixture(scope="module")
def proxy(_first_offline_start, tmp_path_factory):
    if not shutil.which("caddy"):
        absent("Needs caddy on the PATH.")
    folder, web, port = tmp_path_factory.mktemp("proxy"), serving.free_port(), serving.free_port()
    shipped = (ROOT / "deploy" / "Caddyfile").read_text().replace("web:8000", f"127.0.0.1:{web}")
    (folder / "Caddyfile").write_text(f"{{\nadmin off\ndefault_bind 127.0.0.1\n}}\n{shipped}")
    homes = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"), folder)
    data = shutil.copytree(_first_offline_start, folder / "data")
    variables = serving.environment(data, AUSCULT_HOST=f"http://127.0.0.1:{port}", WEB_CONCURRENCY=1, **homes)
    with (
        serving.running([*serving.deployed("web"), "--bind", f"127.0.0.1:{web}"], web, env=variables, cwd=ROOT),
        serving.running(["caddy", "run"], port, env=variables, cwd=folder, stderr=subprocess.DEVNULL),
    ):
        assert requests.get(f"http://127.0.0.1:{port}/healthz", timeout=60).status_code == 200
        yield port


def begin_upload(port, size, sent):
    """Django reads a form's whole body to find its CSRF token. A size of None sends chunks."""
    connection = socket.create_connection(("127.0.0.1", port), 60)
    framing = f"Content-Length: {len(START) + size + len(END)}" if size else "Transfer-Encoding: chunked"
    body = START + bytes(sent)
    connection.sendall(
        f"POST /recordings/ HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nCookie: csrftoken={TOKEN}\r\n{framing}\r\n"
        "Content-Type: multipart/form-data; boundary=b\r\n\r\n".encode()
        + (body if size else b"%x\r\n%b\r\n" % (len(body), body))
    )
    return connection


def finish_upload(connection, rest):
    connection.sendall(bytes(rest) + END)
    with connection.makefile("rb") as wire:
        return int(wire.readline().split()[1])


@pytest.mark.parametrize("size", [1_000_000, 500_000_000, None], ids=["small", "large", "chunked"])
def test_the_site_answers_while_slow_uploads_are_held_open(proxy, size):
    with ExitStack() as held:
        for _ in range(6):
            held.enter_context(begin_upload(proxy, size, 20_000))
        # Several, since the first may overtake the uploads on their way to gunicorn.
        for _ in range(10):
            assert requests.get(f"http://127.0.0.1:{proxy}/healthz", timeout=30).status_code == 200
        assert finish_upload(held.enter_context(begin_upload(proxy, 50_000, 0)), 50_000) == 302


@pytest.mark.parametrize("size", [9_900_000, 12_000_000], ids=["buffered", "streamed"])
def test_an_upload_that_waited_behind_others_arrives(proxy, size):
    """The redirect to sign in comes only after the form has been read, and its token found."""
    with ExitStack() as held:
        others = [held.enter_context(begin_upload(proxy, 500_000_000, 20_000)) for _ in range(2)]
        upload = held.enter_context(begin_upload(proxy, size, 20_000))
        for other in others:
            other.close()
        assert finish_upload(upload, size - 20_000) == 302
