import functools
import http.server
import os
import shutil
import threading
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.cache import cache
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules
from hypothesis import settings

from tests import factories
from tests.serving import Site

settings.register_profile("quick", max_examples=50, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


def absent(reason):
    if os.environ.get("AUSCULT_TEST_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def recordings():
    folder = Path(os.environ.get("AUSCULT_TEST_SOUNDS", ""))
    if not (folder / "SPRSound").is_dir():
        absent("Needs the real recordings: set AUSCULT_TEST_SOUNDS to a folder like that in docs/developing.md.")
    return folder


@contextmanager
def file_server(folder):
    """Serves a folder on loopback. Yields its address and the paths fetched."""
    fetched = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            fetched.append(self.path)
            super().do_GET()

        def log_message(self, *args):
            pass

    class Server(http.server.ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), functools.partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", fetched
        finally:
            server.shutdown()


@pytest.fixture(autouse=True)
def _empty_cache():
    cache.clear()


@pytest.fixture
def library(db):
    """Twelve clips of each class, each from its own patient."""
    return factories.clips(12)


@pytest.fixture
def learner(db):
    return factories.member("learner")


@pytest.fixture
def outsider(db):
    return factories.member("outsider")


@pytest.fixture
def educator(db):
    return factories.member("educator", is_educator=True, is_owner=True)


@pytest.fixture
def colleague(db):
    return factories.member("colleague", is_educator=True)


@pytest.fixture
def cohort(educator):
    return educator.cohorts.create(name="Year 3")


@pytest.fixture
def clock(monkeypatch):
    """Moves the server's time on."""
    real, ahead = timezone.now, [timedelta()]
    monkeypatch.setattr(timezone, "now", lambda: real() + sum(ahead, timedelta()))
    return lambda **span: ahead.append(timedelta(**span))


@pytest.fixture(scope="session")
def _first_offline_start(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("offline") / "data") as site:
        assert "Quizzes use simulated sounds" in site.output
    return site.data


@pytest.fixture
def simulated_data(_first_offline_start, tmp_path):
    """A data folder as a first start with no network leaves it."""
    return shutil.copytree(_first_offline_start, tmp_path / "data")


@pytest.fixture(scope="session", autouse=True)
def _tasks():
    """A worker finds its tasks by itself; eager mode does not."""
    autodiscover_modules("tasks")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser" or "_first_offline_start" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
