"""Simulated phones follow a live session on plain `serve`: how soon do they see each step, and is each vote counted?

    python -m benchmarks.live [--phones 300]

They scan the code within 20 s, and listen on headphones, so each also fetches every clip.
"""

import argparse
import asyncio
import json
import random
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import aiohttp
import numpy as np

from benchmarks import released
from benchmarks.crowd import LABELS, Learner, Tally
from benchmarks.servers import Site, site_cpu_seconds

POLL_SECONDS = 2
STEPS = [("next", 12), ("next", 5), ("next", 5), ("next", 12), ("next", 5), ("again", 12), ("next", 5), ("next", 5)]
"""Two clips, the second with a second vote. Each step has the seconds until the next."""


class Lecture:
    def __init__(self, url: str, room: str, code: str, session: str) -> None:
        self.url, self.room, self.code, self.session = url, room, code, session
        self.tally, self.over = Tally(), False
        self.stepped: dict[int, float] = {}
        self.seen: list[tuple[int, float]] = []
        self.cast: Counter[tuple[str, int, str]] = Counter()
        self.counted: Counter[tuple[str, int, str]] = Counter()

    def browser(self, **cookies: str) -> aiohttp.ClientSession:
        return aiohttp.ClientSession(self.url, cookie_jar=aiohttp.CookieJar(unsafe=True), cookies=cookies)

    async def vote(self, phone: Learner, state: dict[str, Any]) -> None:
        if state["ballot"] == 1:
            await phone.call("audio", "GET", f"/api/v1/live-rounds/{state['round']}/audio/")
        await asyncio.sleep(phone.rng.uniform(2, 8))
        vote: dict[str, Any] = {"ballot": state["ballot"], "choice": phone.rng.choice(LABELS)}
        for _ in range(1 + (phone.rng.random() < 0.1)):  # as when a reply is lost
            await phone.call("vote", "PUT", f"/api/v1/live-rounds/{state['round']}/vote/", json=vote)
        self.cast[state["round"], vote["ballot"], vote["choice"]] += 1

    async def follow(self, number: int) -> None:
        async with self.browser() as session, asyncio.TaskGroup() as votes:
            phone, version = Learner(session, self.tally, random.Random(number)), 1
            await asyncio.sleep(phone.rng.uniform(0, 20))
            await phone.open("joining", "GET", f"/live/{self.code}/")
            while not self.over:
                began = time.monotonic()
                state = await (await phone.call("poll", "GET", f"/api/v1/live/{self.room}/state/")).json()
                self.seen += [(one + 1, time.monotonic()) for one in range(version, state["version"])]
                if state["version"] > version and state["phase"] == "voting":
                    votes.create_task(self.vote(phone, state))
                version = state["version"]
                await asyncio.sleep(POLL_SECONDS - min(time.monotonic() - began, 1))

    async def teach(self) -> None:
        async with self.browser(sessionid=self.session) as session:
            host, path = Learner(session, self.tally, random.Random()), f"/api/v1/live/{self.room}/screen/"
            await host.call("projector", "GET", f"/rooms/{self.room}/projector/")
            await asyncio.sleep(24)
            for version, (action, seconds) in enumerate(STEPS, 1):
                self.stepped[version + 1] = time.monotonic()
                screen = await (
                    await host.call("projector", "POST", path, json={"action": action, "version": version})
                ).json()
                for ballot, split in enumerate(screen["splits"] if screen["phase"] == "revealed" else (), 1):
                    self.counted += Counter({(screen["round"], ballot, label): count for label, count in split.items()})
                for _ in range(seconds):
                    await asyncio.sleep(1)
                    await host.call("projector", "GET", path)
        self.over = True

    async def run(self, phones: int) -> dict[str, Any]:
        began, used = time.monotonic(), site_cpu_seconds()
        await asyncio.gather(self.teach(), *map(self.follow, range(phones)))
        delays = [at - self.stepped[version] for version, at in self.seen]
        return {
            "changes_seen": f"{len(delays)} of {phones * len(STEPS)}",
            "delay_s": dict(
                zip(("p50", "p95", "max"), np.percentile(delays, (50, 95, 100)).round(2).tolist(), strict=True)
            ),
            "votes": self.cast.total(),
            "each_counted_once": self.cast == self.counted,
            "site_cores_busy": round((site_cpu_seconds() - used) / (time.monotonic() - began), 2),
        }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="auscult-benchmark-") as scratch:
        parser = argparse.ArgumentParser(description=__doc__)
        parser.add_argument("--phones", type=int, default=300)
        parser.add_argument("--keep", type=Path, default=Path(scratch), help="a folder that keeps the filled site")
        given = parser.parse_args()
        site = Site(released.HERE, given.keep.resolve() / "new")
        site.step("fill")
        made = site.step("room", "headphones")
        with site.serving() as (address, _):
            print(json.dumps(asyncio.run(Lecture(address, **made).run(given.phones))))
