"""What `measurement` found in a clip, in a form that is stored and that pages can read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self


class Tone(NamedTuple):
    start: float
    end: float
    hertz: float
    over_db: float
    """How far it is over the usual level of the whole clip."""


class Pop(NamedTuple):
    """A crackle, or a click of the stethoscope: the signal alone cannot tell which."""

    at: float
    hertz: float


@dataclass(frozen=True)
class Acoustics:
    tones: Sequence[Tone]
    pops: Sequence[Pop]
    breath_depth_db: float
    """How far the breaths swell over the pauses."""
    median_hertz: float
    """Half of the power of the breathing lies under this frequency."""

    def as_dict(self) -> dict[str, Any]:
        return {
            "tones": [[round(value, 2) for value in tone] for tone in self.tones],
            "pops": [[round(pop.at, 3), round(pop.hertz)] for pop in self.pops],
            "breath_depth_db": round(self.breath_depth_db, 1),
            "median_hertz": round(self.median_hertz),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        tones, pops = [Tone(*one) for one in stored["tones"]], [Pop(*one) for one in stored["pops"]]
        return cls(tones, pops, stored["breath_depth_db"], stored["median_hertz"])
