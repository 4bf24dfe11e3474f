"""Decides what a clip's readings amount to. Nothing here changes anything."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from django.db.models import Prefetch, QuerySet

from classifier.evidence import marked_spans
from classifier.findings import Event, Finding, label_of
from quizzes.panels.models import MIN_READERS, Panel, PanelClip, Reading
from quizzes.sounds.panel_review import PanelReview

SHORTEST_MARK_SECONDS = 0.1


@dataclass(frozen=True)
class Outcome:
    """A clip with enough readings to be confirmed or disputed."""

    panel_clip: PanelClip
    readings: Sequence[Reading]
    """The readers', without the adjudicator's."""
    agreed: list[str]
    """The findings that met the panel's rule, if any did."""
    ruling: Reading | None
    """The adjudicator's reading, where none did."""

    @property
    def findings(self) -> list[str]:
        """Empty for a disputed clip."""
        return self.ruling.findings if self.ruling else self.agreed

    @property
    def label(self) -> str:
        return label_of(map(Finding, self.findings)) if self.findings else ""

    @property
    def review(self) -> PanelReview:
        panel = self.panel_clip.panel
        return PanelReview(
            findings=self.findings,
            readers=len(self.readings),
            agreeing=sum(one.findings == self.findings for one in self.readings) if self.findings else 0,
            adjudicated=bool(self.ruling),
            school=panel.school,
            ai_doubted=panel.ai_doubted,
            simulated=panel.simulated,
        )

    def marks_of(self, finding: str) -> list[Event]:
        """The adjudicator's marks, or else wherever two readers both marked the finding."""
        if self.ruling:
            return [Event(*span, Finding(finding)) for span in _spans(self.ruling, finding)]
        shared = [
            Event(max(one[0], other[0]), min(one[1], other[1]), Finding(finding))
            for first, second in combinations([_spans(reading, finding) for reading in self.readings], 2)
            for one in first
            for other in second
        ]
        long_enough = [mark for mark in shared if mark.end - mark.start >= SHORTEST_MARK_SECONDS]
        return [Event(*span, Finding(finding)) for span in marked_spans(finding, long_enough)]


def _spans(reading: Reading, finding: str) -> list[tuple[float, float]]:
    return marked_spans(finding, [Event.from_dict(mark) for mark in reading.marks])


def agreed_findings(votes: Sequence[Sequence[str]], rule: str) -> list[str]:
    """Readers agree when they name just the same findings. One who cannot tell agrees with nobody."""
    needed = len(votes) if rule == Panel.Rule.ALL else len(votes) // 2 + 1
    counts = Counter(tuple(findings) for findings in votes if findings)
    return next((list(findings) for findings, count in counts.items() if count >= max(needed, MIN_READERS)), [])


def outcomes(panel_clips: QuerySet[PanelClip]) -> list[Outcome]:
    """Clips with fewer than two readings have none."""
    readings = Prefetch("readings", Reading.objects.select_related("reader").order_by("reader_id"))
    found = []
    for one in panel_clips.select_related("panel").prefetch_related(readings).order_by("clip_id"):
        read = [reading for reading in one.readings.all() if not reading.reader.adjudicates]
        if len(read) >= MIN_READERS:
            agreed = agreed_findings([reading.findings for reading in read], one.panel.rule)
            ruling = next((reading for reading in one.readings.all() if reading.reader.adjudicates), None)
            found.append(Outcome(one, read, agreed, None if agreed else ruling))
    return found
