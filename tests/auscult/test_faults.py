"""Things go wrong in processes that these tests start, and nothing is lost."""

import itertools
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
import requests
import soundfile

from tests.browser.steps import stored
from tests.people import Educator, Learner, Visitor
from tests.serving import Site, until


def test_the_web_server_is_killed_in_mid_assessment(simulated_data):
    acknowledged = {}
    with Site(simulated_data) as site:
        learner = Learner(site.url, Educator(site.url, site.output).set_assessment(10)[1])
        attempt = learner.sit()
        with suppress(requests.RequestException):
            for question, choice in zip(attempt["questions"][:-1], itertools.cycle(("normal", "rhonchi"))):
                acknowledged[question["id"]] = learner.answer(question, choice).json()["choice"]
                if len(acknowledged) == 10:
                    threading.Timer(0.02, site.process.kill).start()
        assert len(acknowledged) >= 10
        site.process.wait()
    with Site(simulated_data) as site:
        learner.url = site.url
        resumed = learner.sit()
        assert resumed["id"] == attempt["id"]
        for question, choice in acknowledged.items():
            assert learner.get(f"/api/v1/questions/{question}/answer/").json()["choice"] == choice
        assert {learner.answer(one).status_code for one in resumed["questions"] if not one["answered"]} == {201}
        assert learner.get(f"/api/v1/attempts/{attempt['id']}/").json()["result"]["overall"]["learner"]["total"] == 40


def test_the_worker_is_killed_in_mid_import(simulated_data):
    ours = "FROM sounds_clip JOIN sounds_recording r ON r.id = recording_id WHERE dataset = 'own-simulated'"
    with Site(simulated_data) as site:
        educator = Educator(site.url, site.output)
        page = educator.upload(30)
        until(lambda: stored(site, f"SELECT 1 {ours}"), 120)
        (worker,) = (one for one in psutil.Process(site.process.pid).children() if "auscult.worker" in one.cmdline())
        worker.kill()
        assert len(stored(site, f"SELECT 1 {ours}")) < 30
        assert "Already in the library: 30" in educator.outcome(page)
        clips = stored(site, f"SELECT sounds_clip.audio, speaker_audio, spectrogram, prediction_id {ours}")
    assert len(clips) == 30
    for audio, speaker, picture, prediction in clips:
        assert {soundfile.info(simulated_data / "media" / name).duration for name in (audio, speaker)} == {8}
        assert (simulated_data / "media" / picture).read_bytes().startswith(b"RIFF")
        assert prediction


def test_the_broker_is_down_and_comes_back(simulated_data, redis):
    url, start_redis = redis
    with start_redis() as server, Site(simulated_data, CELERY_BROKER_URL=url) as site:
        educator = Educator(site.url, site.output)
        learner = Learner(site.url, educator.set_assessment(3)[1])
        server.kill()
        page = educator.upload(2)
        assert "cannot be reached" in educator.get(page).text
        assert {learner.answer(one).status_code for one in learner.sit()["questions"]} == {201}
        # Nine misses each looked for a contrasting clip, and not each of them waited for the cache.
        assert 1 <= site.output.count("The cache cannot be reached") < 4
        with start_redis():
            assert "Recordings added: 2" in educator.outcome(page)


@pytest.mark.skipif(sys.platform != "linux", reason="Limits another process's files, which only Linux can.")
def test_the_disk_is_full(simulated_data):
    """A limit on file size stands in for it: writes past that fail, as they do with no space left."""
    with Site(simulated_data) as site:
        educator = Educator(site.url, site.output)
        learner = Learner(site.url, educator.set_assessment()[1])
        first, second, *_ = learner.sit()["questions"]
        assert learner.answer(first).status_code == 201
        web, files = psutil.Process(site.process.pid), set((simulated_data / "media").rglob("*.*"))
        before = web.rlimit(psutil.RLIMIT_FSIZE)
        servers = [web, *(one for one in web.children() if "serve" in one.cmdline())]
        for one in servers:
            one.rlimit(psutil.RLIMIT_FSIZE, (4096, before[1]))

        refused = learner.answer(second)
        assert (refused.status_code, refused.json()["code"]) == (503, "unavailable")
        assert "disk may be full" in refused.json()["message"]
        sent = educator.post("/recordings/", files={"file": ("a.wav", learner.get(first["audio"]).content)})
        assert (sent.status_code, "disk may be full" in sent.text) == (503, True)
        assert set((simulated_data / "media").rglob("*.*")) == files

        for one in servers:
            one.rlimit(psutil.RLIMIT_FSIZE, before)
        assert learner.answer(second).status_code == 201
        assert stored(site, "SELECT count(*) FROM attempts_answer") == [(2,)]
        assert stored(site, "PRAGMA integrity_check") == [("ok",)]


def test_a_joining_form_sent_several_times_at_once_takes_one_seat(simulated_data, postgres_or_sqlite):
    with Site(simulated_data, **postgres_or_sqlite) as site:
        link, phone = Educator(site.url, site.output).set_assessment()[1], Visitor(site.url)
        phone.get(link)

        def send(_):
            (tap := Visitor(site.url)).cookies = phone.cookies.copy()
            page = tap.post(link, {"name": "Ada", "known_as": "007", "level": "student"})
            return re.findall(r"/seat/[\w-]+/", page.text)[:1]

        with ThreadPoolExecutor(6) as taps:
            personal_links = list(taps.map(send, range(6)))
    assert personal_links[0]
    assert personal_links == personal_links[:1] * 6
