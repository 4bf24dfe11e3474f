"""The recordings that training draws from, and their division by patient."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from classifier.audio import Samples
from classifier.datasets import DATASETS, SIMULATOR
from classifier.datasets.base import Source
from classifier.decoding import load
from classifier.findings import CLASSES, Distractor, Event, Finding, Origin, abnormal_families, label_of
from classifier.progress import Progress, tracked
from classifier.simulator import simulate
from classifier.simulator.distractors import distractor
from classifier.training.folds import assign_folds

# Above every seed that the library, the evaluation or the `simulate` command picks by itself.
FIRST_TRAINING_SEED = 2**40


@dataclass(frozen=True, eq=False)
class Example:
    samples: Samples
    dataset: str
    findings: frozenset[Finding] = frozenset()
    """Abnormal families only."""
    events: tuple[Event, ...] = ()
    patient: str = ""
    distractor: Distractor | None = None

    @property
    def origin(self) -> Origin:
        return DATASETS[self.dataset].origin

    @property
    def label(self) -> str:
        return label_of(self.findings)


def recorded(sources: Sequence[Source], rate: int, progress: Progress) -> list[Example]:
    """Leaves out unknown patients, who cannot be kept to one fold, and findings that the network has no output for."""
    usable = [
        source
        for source in sources
        if source.patient
        and (source.findings or source.distractor)
        and not DATASETS[source.dataset].evaluation_only
        and abnormal_families(source.findings) <= set(CLASSES)
    ]
    return [
        Example(
            load(source.path, rate=rate).samples,
            source.dataset,
            abnormal_families(source.findings),
            source.events,
            source.patient_key,
            source.distractor,
        )
        for source in tracked(usable, "Reading recordings", progress)
    ]


def synthetic(count: int, rate: int, seed: int, progress: Progress) -> list[Example]:
    """`count` simulated sounds of each class and of each distractor."""
    rng = np.random.default_rng([seed, FIRST_TRAINING_SEED])
    examples = []
    for _ in tracked(range(count), "Simulating sounds", progress):
        for finding in CLASSES:
            made = simulate(finding, FIRST_TRAINING_SEED + int(rng.integers(2**32)), rate=rate)
            examples.append(Example(made.sound.samples, SIMULATOR.key, abnormal_families([finding]), made.events))
        for kind in Distractor:
            samples = distractor(kind, rng, 8 * rate, rate).astype(np.float32)
            examples.append(Example(samples, SIMULATOR.key, distractor=kind))
    return examples


def patient_folds(examples: Sequence[Example], folds: int) -> dict[str, int]:
    patients = (one for one in examples if one.origin is Origin.PATIENT)
    return assign_folds(((one.patient, one.dataset, one.label) for one in patients), folds)
