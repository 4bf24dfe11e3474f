"""How far a panel's readers agreed with each other and with the labels that the clips came with."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from classifier.findings import MIXED, Finding, label_of
from quizzes.panels.consensus import Outcome
from quizzes.panels.models import FINDINGS, Panel, Reader, Reading
from quizzes.stats import kappa
from quizzes.stats.kappa import Agreement

FEW_CLIPS, FEW_PATIENTS = 30, 10
STRENGTHS = ((0.8, "almost perfect"), (0.6, "substantial"), (0.4, "moderate"), (0.2, "fair"), (0, "slight"))
"""Landis and Koch's words for a kappa above each figure."""


@dataclass(frozen=True)
class FindingRow:
    finding: str
    named: int
    between: Agreement | None
    with_publisher: Agreement | None


@dataclass(frozen=True)
class ReaderRow:
    reader: Reader
    read: int
    cannot_tell: int
    seconds: float | None
    with_publisher: Agreement | None


@dataclass(frozen=True)
class Summary:
    between: Agreement | None
    with_publisher: Agreement | None
    findings: list[FindingRow]
    readers: list[ReaderRow]
    cannot_tell: int

    @property
    def few(self) -> bool:
        return not self.between or self.between.clips < FEW_CLIPS or self.between.patients < FEW_PATIENTS

    @property
    def between_strength(self) -> str:
        return "" if self.few else strength(self.between)

    @property
    def publisher_strength(self) -> str:
        return "" if self.few else strength(self.with_publisher)


def strength(agreement: Agreement | None) -> str:
    if not agreement or agreement.kappa is None:
        return ""
    return next((word for floor, word in STRENGTHS if agreement.kappa > floor), "no better than chance")


def _labels(readings: Sequence[Reading]) -> list[str]:
    return [label_of(map(Finding, one.findings)) for one in readings]


def summarise(panel: Panel, outcomes: Sequence[Outcome]) -> Summary:
    """Of the readers alone, before adjudication. A "cannot tell" is counted, and left out of the figures."""
    # A clip with no named patient counts as its own.
    rows = panel.clips.values_list("pk", "clip__recording__dataset", "clip__recording__patient")
    known = {pk: f"{dataset}/{patient}" if patient else str(pk) for pk, dataset, patient in rows}
    patients = [known[one.panel_clip.pk] for one in outcomes]
    published = [one.panel_clip.published or None for one in outcomes]
    told = [[reading for reading in one.readings if reading.findings] for one in outcomes]

    def finding_row(finding: str) -> FindingRow:
        heard = [[finding in reading.findings for reading in readings] for readings in told]
        labelled = [None if label in (None, MIXED) else label == finding for label in published]
        between = kappa.between_readers(heard, patients)
        return FindingRow(finding, sum(map(sum, heard)), between, kappa.with_labels(heard, labelled, patients))

    def reader_row(reader: Reader) -> ReaderRow:
        own = [reading for one in outcomes for reading in one.readings if reading.reader_id == reader.pk]
        times = [reading.seconds for reading in own if reading.seconds is not None]
        answers = [_labels([one for one in readings if one.reader_id == reader.pk]) for readings in told]
        unsure, seconds = sum(not one.findings for one in own), median(times) if times else None
        return ReaderRow(reader, len(own), unsure, seconds, kappa.with_labels(answers, published, patients))

    named = {*published, *(finding for readings in told for one in readings for finding in one.findings)}
    return Summary(
        between=kappa.between_readers([[tuple(one.findings) for one in readings] for readings in told], patients),
        with_publisher=kappa.with_labels([_labels(readings) for readings in told], published, patients),
        findings=[finding_row(finding) for finding in FINDINGS if finding in named],
        readers=[reader_row(reader) for reader in panel.readers.filter(adjudicates=False)],
        cannot_tell=sum(len(one.readings) for one in outcomes) - sum(map(len, told)),
    )
