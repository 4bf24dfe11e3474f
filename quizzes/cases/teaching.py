"""The fictional cases that come with Auscult, played on the library's simulated sounds."""

import random
import tomllib
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from classifier.datasets import SIMULATOR
from quizzes.cases.models import Kind
from quizzes.cases.outlines import Outline
from quizzes.sounds import library

SCRIPTS: dict[str, dict[str, Any]] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
TITLES = {f"{Kind.TEACHING}-{number}": script["title"] for number, script in SCRIPTS.items()}
CLEAREST = 8
"""Each sound is drawn from this many of its plainest clips, so that a second go is not the first again."""


def outlines() -> list[Outline]:
    """Those for which the library has a different clip at every site."""
    pools: dict[str, list[int]] = defaultdict(list)
    clips = library.true_to_type(library.quiz_clips().filter(recording__dataset=SIMULATOR.key))
    for detail, pk in library.clearest(clips).values_list("detail", "pk"):
        pools[detail].append(pk)
    found = []
    for number, script in SCRIPTS.items():
        needed = Counter(script["sites"].values())
        if all(len(pools[detail]) >= count for detail, count in needed.items()):
            drawn = {detail: random.sample(pools[detail][:CLEAREST], count) for detail, count in needed.items()}
            words = {name: value for name, value in script.items() if name != "sites"}
            placed = {site: drawn[detail].pop() for site, detail in script["sites"].items()}
            found.append(Outline(f"{Kind.TEACHING}-{number}", Kind.TEACHING, SIMULATOR.origin, clips=placed, **words))
    return found
