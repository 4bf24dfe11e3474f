"""The participant flow diagram: who came, who was left out and why, and who was analysed."""

import textwrap
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from quizzes.reports.gathering import Gathered
from quizzes.reports.participants import Participants

WIDTH, GAP, LINE, PADDING, LETTER = 420, 22, 17, 9, 6.9
"""In pixels. `LETTER` is a generous mean width, since an SVG cannot wrap its own text."""


class Box(NamedTuple):
    title: str
    people: int
    reasons: Mapping[str, int] = {}


Rows = list[list[Box]]


def _left_out(reasons: Iterable[str]) -> Box:
    counts = Counter(reasons)
    return Box("Left out", counts.total(), dict(counts.most_common()))


def plain(gathered: Gathered, joined: Collection[int] | None) -> Rows:
    """`joined` holds the learners with a seat. Open quizzes have none."""
    idle = set(joined or ()) - set(gathered.learners) - gathered.excluded.keys()
    out = _left_out([*["who did not start"] * len(idle), *gathered.excluded.values()])
    first = Box("Finished a quiz" if joined is None else "Joined", len(gathered.learners) + out.people)
    return [[first], [out], [Box("Analysed", len(gathered.learners))]]


def randomised(gathered: Gathered, joined: Collection[int], people: Participants, compared: Collection[int]) -> Rows:
    """Those who deleted their data are known only from the count that each arm was given."""
    allocated = people.design.allocated or [0, 0]
    arms = []
    for arm, name in enumerate(people.design.arm_names):
        members = {who for who, own in people.arms.items() if own == arm}
        reasons = ["who withdrew"] * (allocated[arm] - len(members))
        for who in members - set(compared):
            absent = "with no pre-test that counts" if who in gathered.learners else "who did not start this test"
            reasons.append(gathered.excluded.get(who, absent))
        arms.append([Box(name, allocated[arm]), _left_out(reasons), Box("Compared", len(members & set(compared)))])
    idle = _left_out(["who did not start"] * len(set(joined) - people.arms.keys()))
    top = [[Box("Joined", sum(allocated) + idle.people)], [idle], [Box("Randomised", sum(allocated))]]
    return [*top, *map(list, zip(*arms, strict=True))]


def in_words(rows: Rows) -> str:
    def told(box: Box) -> str:
        reasons = "; ".join(f"{count} {reason}" for reason, count in box.reasons.items())
        return f"{box.title}: {box.people}{f' ({reasons})' * bool(reasons)}."

    whole = [row[0] for row in rows if len(row) == 1]
    arms = [box for column in zip(*(row for row in rows if len(row) > 1), strict=True) for box in column]
    return " ".join(map(told, [*whole, *arms]))


def drawing(rows: Rows, heading: Iterable[str] = ()) -> dict[str, Any]:
    """The places of the boxes, lines and text, for `flow.svg`."""
    titles = [line for text in heading for line in textwrap.wrap(text, int(WIDTH / LETTER) - 4)]
    boxes, paths, top, above = [], [], 1 + (len(titles) + 1) * LINE * bool(titles), list[tuple[float, float]]()
    for row in rows:
        width = 300 if len(row) == 1 else WIDTH / 2 - 6
        texts = [
            [
                line
                for reason, count in box.reasons.items()
                for line in textwrap.wrap(f"{count} {reason}", int((width - PADDING) / LETTER))
            ]
            for box in row
        ]
        height = 2 * PADDING + LINE * (1 + max(map(len, texts)))
        centres = [WIDTH / 2] if len(row) == 1 else [width / 2 + 1, WIDTH - width / 2 - 1]
        for number, (box, lines, centre) in enumerate(zip(row, texts, centres, strict=True)):
            if above:
                x, y = above[number % len(above)]
                paths.append(f"M{x} {y}V{y + GAP / 2}H{centre}V{top}m-4 -6l4 6l4 -6")
            placed = [
                (top + PADDING + LINE * (at + 0.75), line)
                for at, line in enumerate([f"{box.title}: n = {box.people}", *lines])
            ]
            place = {"x": centre - width / 2, "y": top, "width": width, "height": height, "centre": centre}
            boxes.append(place | {"lines": placed, "aside": box.title == "Left out"})
        above, top = [(centre, top + height) for centre in centres], top + height + GAP
    heads = [(LINE * (at + 1), line) for at, line in enumerate(titles)]
    return {
        "width": WIDTH,
        "height": top - GAP + 1,
        "boxes": boxes,
        "paths": paths,
        "titles": heads,
        "words": in_words(rows),
    }
