"""Simulated learners, each a browser's worth of requests on loopback."""

import asyncio
import json
import random
import re
import time
import uuid
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import aiohttp

LABELS = ("normal", "crackles", "wheezes", "rhonchi")
THINK_SECONDS = (7, 13)
STATIC = re.compile(r'"(/static/[^"#]+)')
IMPORTED = re.compile(r'^import .* from "\./(.+)";$', re.MULTILINE)


@dataclass
class Tally:
    requests: list[tuple[str, float, float]] = field(default_factory=list)
    """Each one's kind, when it was sent, and how long it took."""
    errors: Counter[str] = field(default_factory=Counter)
    acknowledged: dict[str, str] = field(default_factory=dict)
    started: list[float] = field(default_factory=list)
    """When each learner had their first clip."""

    def seconds(self, since: float) -> dict[str, list[float]]:
        by_kind = defaultdict(list)
        for kind, sent, took in sorted(self.requests):
            if sent >= since:
                by_kind[kind].append(took)
        return by_kind


@dataclass
class Learner:
    session: aiohttp.ClientSession
    tally: Tally
    rng: random.Random
    cached: set[str] = field(default_factory=set)

    async def call(self, kind: str, method: str, path: str, **options: Any) -> aiohttp.ClientResponse:
        token = next((cookie.value for cookie in self.session.cookie_jar if cookie.key == "csrftoken"), "")
        sent = time.monotonic()
        async with self.session.request(method, path, headers={"X-CSRFToken": token}, **options) as response:
            await response.read()
        self.tally.requests.append((kind, sent, time.monotonic() - sent))
        response.raise_for_status()
        return response

    async def open(self, kind: str, method: str, path: str, **options: Any) -> aiohttp.ClientResponse:
        """A page, and then whatever it or its scripts name that this browser does not have yet."""
        page = await self.call(kind, method, path, **options)
        wanted = STATIC.findall(await page.text())
        while wanted:
            if (file := wanted.pop()) not in self.cached:
                self.cached.add(file)
                content = await (await self.call("static", "GET", file)).text()
                wanted += [f"/static/js/{name}" for name in IMPORTED.findall(content)]
        return page

    async def start(self, link: str, assessment: str) -> dict[str, Any]:
        """From the link to the first question, with an empty cache."""
        await self.open("joining", "GET", link)
        await self.open(
            "joining", "POST", link, data={"name": "Simulated", "known_as": uuid.uuid4().hex, "level": "student"}
        )
        page = await self.open("joining", "POST", f"/assessments/{assessment}/start/")
        if listed := re.search(r'<script id="attempt"[^>]*>(.+?)</script>', await page.text()):
            return json.loads(listed[1])
        return await (await self.call("joining", "GET", f"/api/v1/attempts/{page.url.parts[2]}/")).json()

    async def sit(self, attempt: dict[str, Any], until: float) -> None:
        """Answers are random, so three in four are misses, which also fetch a contrasting clip."""
        for number, question in enumerate(attempt["questions"]):
            await self.call("audio", "GET", question["audio"])
            if not number:
                self.tally.started.append(time.monotonic())
            await asyncio.sleep(self.rng.uniform(*THINK_SECONDS))
            if time.monotonic() > until:
                return
            choice, path = self.rng.choice(LABELS), f"/api/v1/questions/{question['id']}/answer/"
            feedback = (await (await self.call("answer", "POST", path, json={"choice": choice})).json())["feedback"]
            self.tally.acknowledged[question["id"]] = choice
            for clip in (feedback["clip"], feedback["contrast"]) if feedback else ():
                if clip:
                    await self.call("picture", "GET", clip["spectrogram"])


async def crowd(url: str, count: int, arriving: float, seconds: float, **way_in: str) -> Tally:
    """They arrive evenly over `arriving` seconds, and all go on for `seconds` after that."""
    tally, until = Tally(), time.monotonic() + arriving + seconds

    async def one(number: int) -> None:
        await asyncio.sleep(arriving * number / count)
        jar, timeout = aiohttp.CookieJar(unsafe=True), aiohttp.ClientTimeout(30)  # "unsafe" admits an IP address
        async with aiohttp.ClientSession(url, cookie_jar=jar, timeout=timeout) as session:
            learner = Learner(session, tally, random.Random(number))
            try:
                await learner.sit(await learner.start(**way_in), until)
            except (aiohttp.ClientError, TimeoutError) as error:
                tally.errors[f"{type(error).__name__} {getattr(error, 'status', '')}"] += 1

    await asyncio.gather(*map(one, range(count)))
    return tally
