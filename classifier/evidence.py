"""How much a clip's label can bear, judged from its marks, its signal and the clinicians who read it.

The AI has no say: if it chose the clips, no comparison of people with it would be fair.
"""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from statistics import median

from classifier.acoustics import Acoustics, Pop, Tone
from classifier.findings import MIXED, Event, Finding
from classifier.limits import CLIP_SECONDS

MIN_MARKS = 2
AUDIBLE_BREATH_DB = 7
MIN_POPS = 6
LONGEST_PAUSE = 2.5
TONAL = (Finding.WHEEZES, Finding.RHONCHI, Finding.STRIDOR)


class Evidence(IntEnum):
    """Stored as numbers, with room between and above them."""

    NO_BREATHS = 0
    """Called normal, but no breathing can be heard. It is never asked about."""
    DISPUTED = 5
    """A reading panel could not agree on it. It is never asked about."""
    THIN = 10
    """One mark at most, or a label for the whole recording that the signal does not bear out."""
    LABELLED = 20
    """A label for the whole recording, which the signal bears out."""
    MARKED = 30
    """The finding is marked at least twice in the clip."""
    CONFIRMED = 40
    """A reading panel agreed on its label. It need have no marks."""

    @property
    def display(self) -> str:
        return self.name.replace("_", " ").capitalize()


WELL_EVIDENCED = Evidence.LABELLED
"""The least on which anyone is graded."""


def marked_spans(label: str, events: Sequence[Event]) -> list[tuple[float, float]]:
    """Where the label's finding is marked. Marks that overlap are one."""
    spans: list[tuple[float, float]] = []
    for event in sorted(events):
        if event.finding.family == label or (label == MIXED and event.finding is not Finding.NORMAL):
            start, end = spans.pop() if spans and event.start < spans[-1][1] else (event.start, event.end)
            spans.append((start, max(end, event.end)))
    return spans


@dataclass(frozen=True)
class Heard:
    """The tones and pops where the finding is marked, or throughout a clip with no marks."""

    tones: Sequence[Tone]
    pops: Sequence[Pop]

    @classmethod
    def at_marks(cls, label: str, events: Sequence[Event], acoustics: Acoustics) -> "Heard":
        spans = marked_spans(label, events) if events and label != Finding.NORMAL else [(0, float("inf"))]
        edges = [edge for span in spans for edge in span]

        def inside(moment: float) -> bool:
            return bisect(edges, moment) % 2 == 1 or moment in edges

        tones = [tone for tone in acoustics.tones if inside((tone.start + tone.end) / 2)]
        return cls(tones, [pop for pop in acoustics.pops if inside(pop.at)])

    @property
    def tone_seconds(self) -> float:
        return sum(tone.end - tone.start for tone in self.tones)

    @property
    def typical_tone(self) -> Tone:
        """The one at the pitch under which the tones spend half of their time."""
        left = self.tone_seconds / 2
        return next(
            one for one in sorted(self.tones, key=lambda tone: tone.hertz) if (left := left - one.end + one.start) <= 0
        )

    @property
    def pop_hertz(self) -> float:
        return median(pop.hertz for pop in self.pops)


def evidence_of(label: str, events: Sequence[Event], acoustics: Acoustics | None) -> Evidence:
    """`label` is a family or `MIXED`. A clip that has not been measured is judged by its marks alone."""
    if label == Finding.NORMAL and acoustics and acoustics.breath_depth_db < AUDIBLE_BREATH_DB:
        return Evidence.NO_BREATHS
    if events:
        return Evidence.MARKED if len(marked_spans(label, events)) >= MIN_MARKS else Evidence.THIN
    if acoustics and label in TONAL and not acoustics.tones:
        return Evidence.THIN
    if acoustics and label in (Finding.CRACKLES, Finding.PLEURAL_RUB) and len(acoustics.pops) < MIN_POPS:
        return Evidence.THIN
    return Evidence.LABELLED


def is_textbook(detail: str, events: Sequence[Event], acoustics: Acoustics) -> bool:
    """Whether the clip measures as its lesson describes the sound, and so can be that lesson's example."""
    if detail in ("", MIXED):
        return False
    heard = Heard.at_marks(Finding(detail).family, events, acoustics)
    toneless = heard.tone_seconds < 0.25
    if detail in TONAL:
        if heard.tone_seconds < 0.5:
            return False
        tone = heard.typical_tone
        return {
            Finding.WHEEZES: 200 <= tone.hertz <= 800,
            Finding.RHONCHI: 100 <= tone.hertz < 200,
            Finding.STRIDOR: tone.hertz > 500 and tone.over_db >= 6,
        }[Finding(detail)]
    if detail == Finding.NORMAL:
        # A long stretch with no marked breath is most often a voice, or handling.
        edges = [0, *(edge for span in marked_spans(detail, events) for edge in span), CLIP_SECONDS]
        if events and max(end - start for start, end in zip(edges[::2], edges[1::2], strict=True)) > LONGEST_PAUSE:
            return False
        return toneless and acoustics.breath_depth_db >= 10 and acoustics.median_hertz < 200 and len(heard.pops) < 16
    if detail == Finding.BRONCHIAL:
        return acoustics.median_hertz >= 250
    lowest, highest = {Finding.FINE_CRACKLES: (400, 1_000), Finding.COARSE_CRACKLES: (200, 400)}.get(
        Finding(detail), (0, 350)
    )
    return toneless and len(heard.pops) >= 2 * MIN_POPS and lowest <= heard.pop_hertz < highest
