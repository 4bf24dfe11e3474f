"""The listening sites of the chest diagram, in its 200 × 230 drawing."""

from typing import Any

from quizzes.sounds import library

LEVELS = {"upper": (78, 66), "middle": (76, 104), "lower": (72, 142)}


def _site(names: list[str], x: int, y: int, heard: set[str]) -> dict[str, Any]:
    """Data sets name sites more or less finely, so it takes the first name that the library has."""
    name = next((name for name in names if name in heard), names[0])
    return {"name": name, "x": x, "y": y, "heard": name in heard}


def sides() -> list[dict[str, Any]]:
    heard = set(library.open_clips().values_list("recording__site", flat=True).distinct())
    drawn = []
    # From the front, the patient's right is on the reader's left.
    for name, face, hands in (("Front", "anterior", ("Right", "Left")), ("Back", "posterior", ("Left", "Right"))):
        sites = []
        for hand, mirrored in zip(hands, (False, True), strict=True):
            places = [([f"{hand} {level} {face}", f"{hand} {face}"], *at) for level, at in LEVELS.items()]
            places += [([f"{hand} lateral"], 45, 122)] * (face == "anterior")
            sites += [_site(names, 200 - x if mirrored else x, y, heard) for names, x, y in places]
        drawn.append({"name": name, "left": hands[0][0], "right": hands[1][0], "sites": sites})
    return drawn
