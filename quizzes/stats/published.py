"""The listening test of Kim et al., Scientific Reports 11:17186 (2021), as given in its Results."""

from typing import NamedTuple


class PublishedGroup(NamedTuple):
    n: int
    accuracy: dict[str, float]


def _group(n: int, *percents: float) -> PublishedGroup:
    scopes = ("overall", "normal", "crackles", "wheezes", "rhonchi")
    return PublishedGroup(n, {scope: round(percent / 100, 3) for scope, percent in zip(scopes, percents, strict=True)})


KIM = {
    "student": _group(25, 59.6, 67.1, 62.9, 55.6, 42.5),
    "intern": _group(11, 56.6, 75.7, 72.3, 41.0, 15.0),
    "resident": _group(23, 68.3, 73.2, 76.0, 57.4, 37.1),
    "fellow": _group(11, 84.0, 87.7, 90.3, 69.1, 82.2),
}
KIM_EVERYONE = {"normal": 0.735, "crackles": 0.722, "wheezes": 0.563, "rhonchi": 0.417}
