import socket
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from classifier.downloads import client
from classifier.errors import DownloadError
from tests.mirror import publisher

CONTENT = bytes(range(256)) * 1024


@pytest.fixture
def pauses(monkeypatch):
    """Time passes only for the client, and each pause is noted."""
    taken, now = [], time.monotonic

    def sleep(self, seconds):
        taken.extend([round(seconds)] * (seconds >= 0.4))

    monkeypatch.setattr(client.Client, "_sleep", sleep)
    monkeypatch.setattr(client, "time", type("Clock", (), {"monotonic": lambda: now() + 1.001 * sum(taken)}))
    return taken


@pytest.fixture
def fetch(tmp_path, pauses):
    (tmp_path / "file").write_bytes(CONTENT)

    def fetch(*mishaps, name="file"):
        with publisher(tmp_path, *mishaps) as (url, asked), closing(client.Client(keep_to_host=True)) as downloader:
            downloader.fetch(f"{url}/{name}", tmp_path / "got")
        assert (tmp_path / "got").read_bytes() == CONTENT
        return [span for _, span in asked]

    return fetch


def test_it_waits_as_long_as_it_is_asked_to(fetch, pauses):
    date = format_datetime(datetime.now(UTC) + timedelta(minutes=30), usegmt=True)
    fetch((429, {"Retry-After": 90}), (503, {"Retry-After": date}), (429, {}))
    assert pauses == pytest.approx([90, 1800, 45], abs=10)


def test_a_broken_transfer_goes_on_from_where_it_was(fetch):
    assert fetch(lambda body: body[: 2**16], lambda body: body[: 2**16]) == [None, "bytes=65536-", "bytes=131072-"]


def test_a_later_run_goes_on_too(fetch, tmp_path):
    (tmp_path / "got.part").write_bytes(CONTENT[:1000])
    assert fetch() == ["bytes=1000-"]


def test_a_part_that_the_server_cannot_go_on_from_is_fetched_again(fetch, tmp_path):
    (tmp_path / "got.part").write_bytes(b"stale")
    assert fetch((416, {})) == ["bytes=5-", None]


def test_a_first_answer_may_take_longer_than_a_connection(fetch, monkeypatch):
    monkeypatch.setattr(client, "CONNECT_SECONDS", 0.2)
    assert fetch(lambda body: time.sleep(0.6) or body) == [None]


@pytest.mark.parametrize(
    ("mishaps", "cause"),
    [
        ([(429, {})] * 7, "answered 429 .* limits how much"),
        ([(429, {"Retry-After": 7200})], "pause of 2.0 hours"),
        ([(404, {})], "does not have this file"),
        ([(500, {})] * 4, "answered 500"),
        ([lambda body: b""] * 4, "keeps breaking"),
        ([(302, {"Location": "http://localhost/file"})], "leads on to localhost, and no other host is contacted"),
        ([(302, {"Location": "/file"})] * 8, "in a circle"),
    ],
)
def test_a_failure_names_its_cause(fetch, tmp_path, mishaps, cause):
    with pytest.raises(DownloadError, match=cause):
        fetch(*mishaps)
    assert not (tmp_path / "got").exists()


def test_a_closed_port_is_no_network(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(client.Unavailable, match="refuses connections"):
            client.Client().fetch(f"http://127.0.0.1:{closed.getsockname()[1]}/file", tmp_path / "got")
