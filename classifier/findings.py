"""The one definition of what can be heard."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Finding(StrEnum):
    NORMAL = "normal"
    CRACKLES = "crackles"
    WHEEZES = "wheezes"
    RHONCHI = "rhonchi"
    FINE_CRACKLES = "fine_crackles"
    COARSE_CRACKLES = "coarse_crackles"
    STRIDOR = "stridor"
    PLEURAL_RUB = "pleural_rub"
    BRONCHIAL = "bronchial"

    @property
    def family(self) -> "Finding":
        """Fine and coarse crackles are both crackles; every other finding is its own family."""
        if self in (Finding.FINE_CRACKLES, Finding.COARSE_CRACKLES):
            return Finding.CRACKLES
        return self

    @property
    def display(self) -> str:
        return "Bronchial breathing" if self is Finding.BRONCHIAL else self.replace("_", " ").capitalize()


ABNORMAL = (Finding.CRACKLES, Finding.WHEEZES, Finding.RHONCHI)
CLASSES = (Finding.NORMAL, *ABNORMAL)
MIXED = "mixed"
DETAILED = (
    Finding.NORMAL,
    Finding.FINE_CRACKLES,
    Finding.COARSE_CRACKLES,
    Finding.WHEEZES,
    Finding.RHONCHI,
    Finding.STRIDOR,
    Finding.PLEURAL_RUB,
    Finding.BRONCHIAL,
    MIXED,
)
"""The finest division of sounds, in the order that they are taught."""
SURE = 0.7
"""Below this probability for its label, the AI says that it is unsure."""


class Origin(StrEnum):
    """Where a sound comes from, the most lifelike first."""

    PATIENT = "patient"
    MANIKIN = "manikin"
    SIMULATED = "simulated"


class Phase(StrEnum):
    INSPIRATION = "inspiration"
    EXPIRATION = "expiration"


class Distractor(StrEnum):
    """Sounds that are not breathing at all."""

    SPEECH = "speech"
    MUSIC = "music"
    HEART = "heart"
    NOISE = "noise"


@dataclass(frozen=True, order=True)
class Event:
    """A stretch of a recording, in seconds, and what is heard in it."""

    start: float
    end: float
    finding: Finding

    def as_dict(self) -> dict[str, float | str]:
        return {"start": round(self.start, 3), "end": round(self.end, 3), "finding": self.finding.value}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Event":
        return cls(stored["start"], stored["end"], Finding(stored["finding"]))


@dataclass(frozen=True, order=True)
class Breath:
    """Half of a breath, in seconds."""

    start: float
    end: float
    phase: Phase

    def as_dict(self) -> dict[str, float | str]:
        return {"start": round(self.start, 3), "end": round(self.end, 3), "phase": self.phase.value}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Breath":
        return cls(stored["start"], stored["end"], Phase(stored["phase"]))


def abnormal_families(findings: Iterable[Finding]) -> frozenset[Finding]:
    return frozenset(finding.family for finding in findings) - {Finding.NORMAL}


def display(label: str) -> str:
    """The name of a finding, or of `MIXED`."""
    return {MIXED: "Mixed findings", "": "Unlabelled"}.get(label) or Finding(label).display


def family_of(label: str) -> str:
    return label if label == MIXED else Finding(label).family.value


def label_of(findings: Iterable[Finding]) -> str:
    """The single family that these findings amount to, or `MIXED`."""
    families = abnormal_families(findings)
    if len(families) > 1:
        return MIXED
    return next(iter(families), Finding.NORMAL).value


def detail_of(findings: Iterable[Finding]) -> str:
    """The one of `DETAILED` that these findings amount to; empty for crackles of both kinds or of no stated kind."""
    abnormal = set(findings) - {Finding.NORMAL}
    label = label_of(abnormal)
    if label != Finding.CRACKLES:
        return label
    return abnormal.pop().value if len(abnormal) == 1 and Finding.CRACKLES not in abnormal else ""
