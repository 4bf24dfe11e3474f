"""The recordings that training draws from, and their division by patient."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from classifier.audio import Samples
from classifier.datasets import DATASETS, SIMULATOR, sprsound
from classifier.datasets.base import Skipped, Source, patient_key
from classifier.decoding import load
from classifier.errors import AudioError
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
    split: str = ""
    spoiled: bool = False
    """Too noisy for its data set to label. It only lends its noise to other examples."""

    @property
    def origin(self) -> Origin:
        return DATASETS[self.dataset].origin

    @property
    def label(self) -> str:
        return label_of(self.findings)

    @property
    def thin(self) -> bool:
        """Whether an abnormal label rests on a single marked event."""
        return len({(one.start, one.end) for one in self.events if one.finding is not Finding.NORMAL}) == 1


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
            source.split,
        )
        for source in tracked(usable, "Reading recordings", progress)
    ]


def spoiled(skipped: Sequence[Skipped], rate: int) -> list[Example]:
    """The recordings that SPRSound marks as poor quality: real rubbing, crying and talk."""
    examples = []
    for one in skipped:
        if "poor quality" in one.reason and (name := sprsound.NAME.fullmatch(one.path.stem)):
            with suppress(AudioError):  # some last under a second
                samples, key = load(one.path, rate=rate).samples, sprsound.DATASET.key
                examples.append(Example(samples, key, patient=patient_key(key, name["patient"]), spoiled=True))
    return examples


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


def patient_folds(examples: Sequence[Example], folds: int, known: Mapping[str, int] | None = None) -> dict[str, int]:
    patients = (one for one in examples if one.origin is Origin.PATIENT)
    return assign_folds(((one.patient, one.dataset, one.label) for one in patients), folds, known)
