"""What the model concludes about a recording, and how that follows from its scores."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from classifier.audio import Samples
from classifier.findings import ABNORMAL, CLASSES, SURE, Event, Finding

EVENT_PROBABILITY = 0.5


@dataclass(frozen=True, eq=False)
class Verdict:
    probabilities: dict[Finding, float]
    """Of the four classes; they sum to 1."""
    present: frozenset[Finding]
    """Findings that may stand beside the label, each judged alone."""
    unusable: str
    """Empty, or what is heard in place of breathing: a `Distractor` or "silence"."""
    timeline: Samples
    """(frames, abnormal classes): the probability of each finding at each moment."""
    frame_seconds: float
    own_labels: dict[str, float] = field(default_factory=dict)
    """A published method's probabilities over the labels that it learned, which may go beyond the four classes."""
    abnormal: bool | None = None
    """A published method's own decision, which its four probabilities may not show."""
    unfamiliar: bool = False
    """The sound is unlike those that the model trained on."""

    @property
    def label(self) -> Finding:
        among = CLASSES if self.abnormal is None else ABNORMAL if self.abnormal else (Finding.NORMAL,)
        return max(among, key=self.probabilities.__getitem__)

    @property
    def p_abnormal(self) -> float:
        return 1 - self.probabilities[Finding.NORMAL]

    @property
    def uncertain(self) -> bool:
        return bool(self.unusable) or self.probabilities[self.label] < SURE

    @property
    def findings(self) -> list[Finding]:
        """The abnormal findings heard, the label first. Two or more mean a mixed sound."""
        if self.unusable or self.label is Finding.NORMAL or (self.own_labels and not self.present):
            return []
        return [self.label, *(finding for finding in ABNORMAL if finding in self.present - {self.label})]

    @property
    def own_label(self) -> str:
        """Such as `bronchial` or `crackles+wheezes`."""
        if self.own_labels:
            agreeing = (one for one in self.own_labels if (one != Finding.NORMAL) == self.abnormal)
            return max(agreeing, key=self.own_labels.__getitem__)
        return "+".join(sorted(self.findings)) or self.label.value

    @property
    def events(self) -> list[Event]:
        events = []
        for finding in self.findings:
            trace = self.timeline[:, ABNORMAL.index(finding)]
            # A finding that is named is always located, however faint.
            active = trace >= min(EVENT_PROBABILITY, 0.8 * trace.max())
            active[1:-1] |= active[:-2] & active[2:]
            edges = np.flatnonzero(np.diff(active, prepend=False, append=False)) * self.frame_seconds
            events += [Event(float(start), float(end), finding) for start, end in edges.reshape(-1, 2)]
        return sorted(events)

    def as_dict(self) -> dict[str, Any]:
        return {
            "label": self.label.value,
            "p_abnormal": round(self.p_abnormal, 7),
            "probabilities": {finding.value: round(value, 7) for finding, value in self.probabilities.items()},
            "uncertain": self.uncertain,
            "findings": [finding.value for finding in self.findings],
            "unusable": self.unusable or None,
            "unfamiliar": self.unfamiliar,
            "events": [event.as_dict() for event in self.events],
        } | ({"own_labels": self.own_labels} if self.own_labels else {})

    def timeline_as_dict(self) -> dict[str, Any]:
        traces = self.timeline.astype(float).round(2).T.tolist()
        return {"step": self.frame_seconds, **dict(zip((finding.value for finding in ABNORMAL), traces, strict=True))}
