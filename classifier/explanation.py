"""Says what was measured in a clip, and why that speaks against a wrong answer. It is silent where it is unsure."""

from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from classifier.acoustics import Acoustics, Tone
from classifier.evidence import MIN_POPS, TONAL, Heard, marked_spans
from classifier.findings import Breath, Event, Finding, family_of
from classifier.limits import CLIP_SECONDS

NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
LEAST_TONE_SECONDS = 0.3
PITCH_SPREAD = 1.3
"""Tones within this ratio of the typical one are "near" it."""
WHEEZE_HZ = 200
"""Rhonchi lie under this, and wheezes over it."""
BORDER_HZ = (190, 240)
"""Here the experts' labels go both ways, so the pitch settles nothing."""
SLIVER_SECONDS = 0.15
"""A shorter mark at the clip's edge is the end of one that was cut off."""
NOTES = {Finding.WHEEZES: "a whistling note", Finding.RHONCHI: "a low, snoring note", Finding.STRIDOR: "a harsh note"}
CLUSTERED = 2.5
"""How many times as dense as elsewhere the pops in the marks must be, since clicks count as pops too."""
BANDS = {Finding.WHEEZES: (200, 900), Finding.RHONCHI: (90, 260), Finding.STRIDOR: (300, 1_500)}
Spans = Sequence[tuple[float, float]]


def _count(number: int, noun: str) -> str:
    return f"{NUMBERS[number] if number < len(NUMBERS) else number} {noun}{'s' * (number != 1)}"


def _near(tones: Sequence[Tone], hertz: float) -> list[Tone]:
    return [tone for tone in tones if 1 / PITCH_SPREAD <= tone.hertz / hertz <= PITCH_SPREAD]


def pitch_of(heard: Heard) -> float | None:
    """None unless the tones last, and mostly agree."""
    if heard.tone_seconds < LEAST_TONE_SECONDS:
        return None
    hertz = heard.typical_tone.hertz
    return hertz if Heard(_near(heard.tones, hertz), ()).tone_seconds >= 0.6 * heard.tone_seconds else None


def phase_of(spans: Spans, breaths: Sequence[Breath]) -> str:
    """The half of the breath that holds nearly all of the spans, if the breaths are known and one does."""
    seconds: Counter[str] = Counter()
    for breath in breaths:
        for start, end in spans:
            seconds[breath.phase] += round(1000 * max(min(end, breath.end) - max(start, breath.start), 0))
    whole = 1000 * sum(end - start for start, end in spans)
    return next((str(phase) for phase, held in seconds.items() if held >= 0.8 * whole > 0), "")


def _whole(spans: Spans) -> Spans:
    def cut_off(start: float, end: float) -> bool:
        return end - start < SLIVER_SECONDS and (start <= 0 or end >= CLIP_SECONDS)

    return [span for span in spans if not cut_off(*span)] or spans


def _longest(spans: Spans) -> str:
    start, end = max(spans, key=lambda span: span[1] - span[0])
    return f"listen from {start:.1f} to {end:.1f} s"


def _by_pitch(label: str, said: str, pitch: float) -> str:
    """What the pitch says between wheezes and rhonchi."""
    if {label, said} - {Finding.WHEEZES, Finding.RHONCHI}:
        return ""
    if BORDER_HZ[0] <= pitch <= BORDER_HZ[1]:
        return f"on the border of wheezes and rhonchi{', so a fair mistake' * (said != label)}"
    if (pitch < WHEEZE_HZ) != (label == Finding.RHONCHI):
        odd = "high for rhonchi" if label == Finding.RHONCHI else "low for a wheeze"
        return f"{odd}{', so a fair mistake' * (said != label)}"
    return "" if said == label else "too low for a wheeze" if label == Finding.RHONCHI else "too high for rhonchi"


def _tonal(label: str, said: str, spans: Spans, heard: Heard, during: str) -> str:
    if not (pitch := pitch_of(heard)):
        where = f"marked in {_count(len(spans), 'place')}{during}"
        return f"{where}: {_longest(spans)} for {NOTES[Finding(label)]}." if spans else ""
    near = f"near {round(pitch, -1):.0f} Hz"
    if spans:  # people time a tone better than the measurement does, which loses its faint ends
        length = f"{'each ' * (len(spans) > 1)}about {median(end - start for start, end in spans):.1f} s"
        facts = f"{_count(len(spans), 'tone')} {near}, {length}{during}"
    else:
        longest = max(_near(heard.tones, pitch), key=lambda tone: tone.end - tone.start)
        facts = f"a held tone {near}, plainest at {longest.start:.1f} s{during}"
    against = {"normal": "normal breathing holds no note", "crackles": "far too long for a crackle"}
    reason = against.get(said) or _by_pitch(label, said, pitch)
    return f"{facts}: {reason}." if reason else f"{facts}."


def _crackles(said: str, spans: Spans, heard: Heard, acoustics: Acoustics, during: str) -> str:
    toneless = "It holds no note, which wheezes and rhonchi do." if said in TONAL and not acoustics.tones else ""
    if not spans:
        return toneless
    facts = f"crackles are marked in {_count(len(spans), 'place')}{during}: {_longest(spans)}."
    inside = sum(end - start for start, end in spans)
    elsewhere = max(len(acoustics.pops) - len(heard.pops), 1) / max(CLIP_SECONDS - inside, 0.1)
    if len(heard.pops) >= MIN_POPS and len(heard.pops) / inside >= CLUSTERED * elsewhere:
        facts += f" Sharp pops cluster there{', unlike stray clicks' * (said == Finding.NORMAL)}."
    return f"{facts} {toneless}".strip()


def _normal(said: str, acoustics: Acoustics) -> str:
    if said in TONAL:
        return "" if acoustics.tones else "No held note was measured anywhere in it: its breaths are a toneless rustle."
    if said == Finding.CRACKLES and len(acoustics.pops) < 3:
        return "Hardly one sharp pop was measured in it, where crackles come in clusters."
    if said == Finding.CRACKLES:
        return ""  # its pops may be clicks, heartbeats or the start of a breath
    return f"Its breaths swell about {acoustics.breath_depth_db:.0f} dB over the pauses."


def explain(
    label: str, choice: str, events: Sequence[Event], breaths: Sequence[Breath], acoustics: Acoustics | None
) -> str:
    """`label` and `choice` may be finer than a family. Empty where nothing reliable can be said."""
    if not acoustics:
        return ""
    label, said = family_of(label), family_of(choice)
    spans, heard = _whole(marked_spans(label, events)), Heard.at_marks(label, events, acoustics)
    during = f", in {phase}" if (phase := phase_of(spans, breaths)) else ""
    text = ""
    if label in TONAL:
        text = _tonal(label, said, spans, heard, during)
    elif label == Finding.CRACKLES:
        text = _crackles(said, spans, heard, acoustics, during)
    elif label == Finding.NORMAL:
        text = _normal(said, acoustics)
    return text[:1].upper() + text[1:]


class Focus(NamedTuple):
    """A stretch and a band that hold a finding."""

    start: float
    end: float
    low_hz: float
    high_hz: float
    brief: bool
    """It is pops, and not a held tone."""


def focus_of(label: str, events: Sequence[Event], acoustics: Acoustics | None) -> list[Focus]:
    """Where to lift a clip's finding. With no marks only tones can be found, since a pop may be a click."""
    tones = acoustics.tones if acoustics else ()
    if not events:
        return [_around(one.start - 0.1, one.end + 0.1, [one]) for one in tones] if label in TONAL else []
    found = []
    for event in events:
        if event.finding in TONAL:
            inside = [tone for tone in tones if event.start <= (tone.start + tone.end) / 2 <= event.end]
            wide = Focus(event.start, event.end, *BANDS[event.finding], brief=False)
            found.append(_around(event.start, event.end, inside) if inside else wide)
        elif event.finding.family in (Finding.CRACKLES, Finding.PLEURAL_RUB):
            found.append(Focus(event.start, event.end, 150, 1_800, brief=True))
    return found


def _around(start: float, end: float, tones: Sequence[Tone]) -> Focus:
    pitches = [tone.hertz for tone in tones]
    return Focus(max(start, 0), end, round(min(pitches) / 1.4), round(max(pitches) * 1.4), brief=False)
