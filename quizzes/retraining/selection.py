"""Chooses the clips that retraining learns from, and counts those that it cannot use."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from classifier.datasets import DATASETS, SIMULATOR
from classifier.datasets.base import Dataset
from classifier.findings import CLASSES, MIXED, Finding, Origin, abnormal_families
from quizzes.sounds.models import Clip

RETIRED = "retired"
DISPUTED = "disputed by a reading panel"
UNLABELLED = "not labelled yet"
OUTSIDE = "of a finding outside the four classes"
UNNAMED = "with no patient named, so that no fold could be kept from them"
UNCLEAR_MIX = "mixed, with no word of which findings"


@dataclass
class DatasetUse:
    clips: int = 0
    patients: set[str] = field(default_factory=set)


@dataclass
class Selection:
    labels: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By the clip's id: its abnormal `findings`, and the `events` that agree with them."""
    datasets: dict[Dataset, DatasetUse] = field(default_factory=lambda: defaultdict(DatasetUse))
    left_out: Counter[str] = field(default_factory=Counter)
    confirmed: int = 0
    by_simulated_readers: int = 0
    """How many of the confirmed ones."""

    @property
    def patients(self) -> int:
        """Those who are trained on."""
        taught = (use for one, use in self.datasets.items() if one.origin is Origin.PATIENT and not one.evaluation_only)
        return sum(len(use.patients) for use in taught)


def _findings(label: str, events: list[dict[str, Any]], published: list[str]) -> frozenset[Finding]:
    if label != MIXED:
        return abnormal_families([Finding(label)])
    marked = abnormal_families(Finding(event["finding"]) for event in events)
    return marked if len(marked) > 1 else abnormal_families(map(Finding, published))


def _agreeing(events: list[dict[str, Any]], findings: frozenset[Finding]) -> list[dict[str, Any]]:
    """The label wins over marks that an educator left behind. A finding with no mark makes the clip untimed."""
    kept = [event for event in events if Finding(event["finding"]).family in {*findings, Finding.NORMAL}]
    return kept if abnormal_families(Finding(event["finding"]) for event in kept) == findings else []


def select() -> Selection:
    """Labels and marks are as educators and panels have left them. Training simulates sounds of its own."""
    chosen = Selection()
    columns = ("pk", "label", "events", "retired", "recording__dataset", "recording__patient", "recording__findings")
    clips = Clip.objects.exclude(recording__dataset=SIMULATOR.key).order_by("pk")
    for pk, label, events, retired, key, patient, published, review in clips.values_list(*columns, "review"):
        findings = _findings(label, events, published) if label else frozenset()
        if confirmed := review.get("findings"):
            findings = abnormal_families(map(Finding, confirmed))
        reasons = {
            RETIRED: retired,
            DISPUTED: review and not confirmed,
            UNLABELLED: not label,
            OUTSIDE: not findings <= set(CLASSES),
            UNCLEAR_MIX: label == MIXED and len(findings) < 2,
            UNNAMED: DATASETS[key].origin is Origin.PATIENT and not patient,
        }
        if reason := next((reason for reason, holds in reasons.items() if holds), None):
            chosen.left_out[reason] += 1
            continue
        chosen.labels[str(pk)] = {"findings": sorted(findings), "events": _agreeing(events, findings)}
        chosen.confirmed += bool(confirmed)
        chosen.by_simulated_readers += review.get("simulated", False)
        chosen.datasets[DATASETS[key]].clips += 1
        chosen.datasets[DATASETS[key]].patients.add(patient)
    return chosen
