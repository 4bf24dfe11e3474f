"""The listening sites of the chest diagram, in its 200 × 230 drawing."""

import math
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.http import urlencode

from quizzes.sounds import library

LEVELS = {"upper": (76, 68), "middle": (77, 105), "lower": (73, 143)}
LATERAL = (43, 123)
# From the front, the patient's right is on the reader's left.
FACES = {"Front": ("anterior", ("Right", "Left")), "Back": ("posterior", ("Left", "Right"))}
TRACHEA = "Trachea"


class Place(NamedTuple):
    face: str
    hand: str
    x: int
    y: int


def _places() -> dict[str, Place]:
    places = {TRACHEA: Place("Front", "", 100, 28)}
    for name, (face, hands) in FACES.items():
        spots = {f"{level} {face}": at for level, at in LEVELS.items()} | (
            {"lateral": LATERAL} if name == "Front" else {}
        )
        for spot, (x, y) in spots.items():
            places |= {f"{hand} {spot}": Place(name, hand, at, y) for hand, at in zip(hands, (x, 200 - x), strict=True)}
    return places


PLACES = _places()
"""In the order of an examination: downwards, each site followed by its twin."""
UNLEVELLED = {name.replace(" middle", ""): place for name, place in PLACES.items() if " middle" in name}
"""Some data sets name no level. Their sites are drawn halfway down."""


def place_of(site: str) -> Place | None:
    return PLACES.get(site) or UNLEVELLED.get(site)


def faces(sites: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Shares out sites, each with its `place`, between the two drawings."""
    return [
        {
            "name": name,
            "left": hands[0][0],
            "right": hands[1][0],
            "sites": [site for site in sites if site["place"].face == name],
        }
        for name, (_, hands) in FACES.items()
    ]


def _link(name: str, place: Place, heard: dict[str, Place]) -> dict[str, Any]:
    """Every dot leads to a sound: its own site's, else the nearest site's, else the lesson on normal breathing."""
    site: dict[str, Any] = {"place": place, "heard": False}
    if not heard:
        return site | {"title": f"{name}: hear normal breathing", "url": reverse("lesson", args=["normal"])}
    own = [one for one in (name, " ".join(word for word in name.split() if word not in LEVELS)) if one in heard]

    def away(other: str) -> tuple[bool, bool, float]:
        there = heard[other]
        return there.hand != place.hand, there.face != place.face, math.dist(there[2:], place[2:])

    source = own[0] if own else min(sorted(heard), key=away)
    title = source if own else f"{name}: no clips yet, so hear {source.lower()}"
    return site | {"heard": bool(own), "title": title, "url": f"{reverse('browse')}?{urlencode({'site': source})}"}


def sides() -> list[dict[str, Any]]:
    names = library.open_clips().values_list("recording__site", flat=True).distinct()
    heard = {name: place for name in names if (place := place_of(name))}
    return faces([_link(name, place, heard) for name, place in PLACES.items() if name != TRACHEA or name in heard])
