"""What every data set reader produces."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from classifier.file_kinds import Kind, kind_of
from classifier.findings import Breath, Distractor, Event, Finding, Origin, label_of

ADULTS, CHILDREN = "adults", "children"
ADULT_AGE = 18
AGE_BANDS = {
    "Under 1 year": (0, 1),
    "1–5 years": (1, 6),
    "6–11 years": (6, 12),
    "12–17 years": (12, 18),
    "18–39 years": (18, 40),
    "40–64 years": (40, 65),
    "65 years and over": (65, 150),
}


@dataclass(frozen=True)
class Source:
    """One labelled audio file."""

    dataset: str
    path: Path
    patient: str
    """The publisher's identifier; empty when the file does not say."""
    findings: frozenset[Finding]
    device: str
    events: tuple[Event, ...] = ()
    """Empty when only the whole recording is labelled. Unmarked stretches are unknown, not normal."""
    site: str = ""
    age: float | None = None
    split: str = ""
    take: str = ""
    """Shared by files that are one recording under different filters."""
    distractor: Distractor | None = None
    """Set for a file that holds no breathing."""
    sex: str = ""
    diagnosis: str = ""
    breaths: tuple[Breath, ...] = ()
    """Only where someone marked them."""
    heard_in: str = ""
    """The `Phase` of an untimed finding, or "both"."""
    note: str = ""
    """For whoever supplied it: what was read beside it, or could not be."""

    def noting(self, sentence: str) -> Self:
        return replace(self, note=f"{self.note} {sentence}".strip())

    @property
    def label(self) -> str:
        """Empty for a file that holds no breathing, or has yet to be labelled."""
        return label_of(self.findings) if self.findings else ""

    @property
    def patient_key(self) -> str:
        return patient_key(self.dataset, self.patient)

    @property
    def take_key(self) -> str:
        return f"{self.dataset}/{self.take or self.path.stem}"


@dataclass(frozen=True)
class Skipped:
    """A file that was left out, and why."""

    path: Path
    reason: str
    fault: bool = True
    """False when leaving it out is routine, as for a repeated file."""


@dataclass(frozen=True)
class Dataset:
    key: str
    name: str
    origin: Origin
    description: str
    citation: str
    licence: str
    url: str
    read: Callable[[Sequence[Path]], Iterator[Source | Skipped]]
    """Picks this data set's recordings out of any list of files, the best of each take first."""
    evaluation_only: bool = False
    population: str = ""
    """`ADULTS` or `CHILDREN`, for a set that is one of them."""
    details_in: Callable[[str], dict[str, Any]] = lambda name: {}
    """The fields of a `Source` that a file's name gives away, from the name without its ending."""
    tables: tuple[str, ...] = ()
    """The endings, in lower case, of the names of its files that describe many recordings."""


def patient_key(dataset: str, patient: str) -> str:
    """Names a patient across data sets; empty when the patient is unknown."""
    return f"{dataset}/{patient}" if patient else ""


def wavs(files: Sequence[Path]) -> Iterator[Path]:
    """The sound files. Publishers give WAV, and people convert it."""
    return (path for path in files if path.suffix.lower() == ".wav" or kind_of(path) is Kind.SOUND)


def age_band(age: float | None) -> str:
    return next((name for name, (low, limit) in AGE_BANDS.items() if age is not None and low <= age < limit), "")
