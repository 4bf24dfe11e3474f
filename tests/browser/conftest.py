import re
import shutil
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import absent
from tests.mirror import first_start_mirror, publisher
from tests.serving import Site

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    """By the module, because Playwright's event loop would stop Django's synchronous tests."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        absent("Needs Chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens a site in a new browser profile. A script error, a policy breach or an outside request fails the test."""
    contexts, faults = [], []

    def new_page(site, width=1280, beside=None, **options):
        known = f"{site.url}/|{beside or site.url}/|data:|blob:"
        viewport = {"width": width, "height": 844}
        context = browser.new_context(base_url=site.url, viewport=viewport, has_touch=width < 600, **options)
        contexts.append(context)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("request", lambda request: re.match(known, request.url) or faults.append(request.url))
        context.on("console", lambda note: "Content Security Policy" not in note.text or faults.append(note.text))
        context.on("response", lambda response: response.status < 500 or faults.append(response.url))
        return context.new_page()

    yield new_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture(scope="module")
def site(_first_offline_start, tmp_path_factory):
    """On simulated sounds."""
    with Site(shutil.copytree(_first_offline_start, tmp_path_factory.mktemp("site") / "data")) as running:
        yield running


@pytest.fixture(scope="session")
def first_real_start(recordings, tmp_path_factory):
    """The default first start, with the publishers' layout served on loopback: the site, and the paths fetched."""
    with (
        publisher(first_start_mirror(recordings, tmp_path_factory.mktemp("mirror"))) as (url, fetched),
        Site(tmp_path_factory.mktemp("real") / "data", AUSCULT_OFFLINE=0, AUSCULT_SOUNDS_URL=url) as running,
    ):
        with urlopen(f"{running.url}/healthz") as health:
            assert health.status == 200
        assert "from SPRSound" not in running.output  # the first quiz does not wait for the rest
        running.printed("from SPRSound")
        return running, fetched


@pytest.fixture(scope="module")
def real_site(first_real_start, tmp_path_factory):
    with Site(shutil.copytree(first_real_start[0].data, tmp_path_factory.mktemp("site") / "data")) as running:
        yield running
