"""What the course teaches, in order. The text has had no clinical review."""

from dataclasses import dataclass

from classifier.findings import CLASSES, Finding

NORMAL, CRACKLES, WHEEZES, RHONCHI = CLASSES


@dataclass(frozen=True)
class Unit:
    key: str
    title: str
    advice: str
    options: tuple[Finding, ...]
    length: int
    to_pass: int
    fade: tuple[float, float]
    """The difficulty of its first and last clip, from 0, the clearest of a class, to 1, the subtlest."""
    new: Finding | None = None
    """The sound that it introduces, and asks the learner to point to."""


UNITS = {
    unit.key: unit
    for unit in (
        Unit(
            "crackles",
            "Normal or crackles",
            "First find the rhythm of the breaths. Then ask whether brief pops come back with each one.",
            (NORMAL, CRACKLES),
            6,
            5,
            (0, 0.3),
            CRACKLES,
        ),
        Unit(
            "wheezes",
            "Normal or wheezes",
            "Breathing is a rustle with no pitch. If there is a note that you could hum, it is added.",
            (NORMAL, WHEEZES),
            6,
            5,
            (0, 0.3),
            WHEEZES,
        ),
        Unit(
            "three-sounds",
            "Pops, a note, or nothing",
            "Ask two questions of each clip. Is anything added? Is it brief, or held?",
            (NORMAL, CRACKLES, WHEEZES),
            9,
            7,
            (0.1, 0.5),
        ),
        Unit(
            "rhonchi",
            "Wheezes or rhonchi",
            "Both are held notes, so go by pitch: a wheeze whistles, and rhonchi snore. You need headphones for these.",
            (WHEEZES, RHONCHI),
            6,
            5,
            (0, 0.4),
            RHONCHI,
        ),
        Unit(
            "four-sounds",
            "All four sounds",
            "Is anything added? Is it brief, or held? If it is held, is it high or low?",
            CLASSES,
            12,
            9,
            (0.1, 0.6),
        ),
        Unit(
            "faint-crackles",
            "Faint crackles",
            "These fade from plain to faint. A stethoscope's clicks fall anywhere; crackles keep time with the breath.",
            (NORMAL, CRACKLES),
            8,
            6,
            (0.4, 1),
        ),
        Unit(
            "faint-notes",
            "Faint notes",
            "A faint wheeze may be one short squeak. Listen to the very end of each expiration.",
            (NORMAL, WHEEZES, RHONCHI),
            9,
            6,
            (0.4, 1),
        ),
        Unit(
            "ward-round",
            "From clear to subtle",
            "All four sounds, each clip a little harder than the last. Play one again before you guess.",
            CLASSES,
            12,
            8,
            (0.3, 1),
        ),
    )
}
PLACEMENT = Unit(
    "placement",
    "Placement",
    "Name twelve typical clips. The course then starts after the units that you do not need.",
    CLASSES,
    12,
    8,
    (0.25, 0.6),
)
SKIPS = {10: 5, 8: 3}
"""The units that a placement with at least so many right answers skips."""
TRIES = 2
"""After so many, the path goes on anyway, and later units bring the sound back."""
