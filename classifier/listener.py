"""The small interface that every model has, whatever its method."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from classifier.audio import Sound
from classifier.datasets import DATASETS
from classifier.datasets.base import patient_key
from classifier.findings import Origin
from classifier.manifest import SHIPPED, Manifest
from classifier.methods.names import OWN
from classifier.verdict import Verdict

Fold = TypeVar("Fold")


class Listener(ABC):
    manifest: Manifest
    rate: int
    """Sound at another rate is resampled to this."""

    @abstractmethod
    def predict(self, sound: Sound, *, dataset: str = "", patient: str = "") -> Verdict:
        """A training patient is scored by the one fold that never heard them, anyone else by several folds."""

    def predict_clip(self, sound: Sound, *, dataset: str = "", patient: str = "") -> Verdict:
        """As `predict`, for a quiz, where every class is equally likely. A model with one prior answers alike."""
        return self.predict(sound, dataset=dataset, patient=patient)

    def unheard(self, folds: Sequence[Fold], dataset: str, patient: str) -> Sequence[Fold]:
        held_out = self.manifest.held_out.get(patient_key(dataset, patient))
        return folds if held_out is None else [folds[held_out]]

    def may_have_heard(self, dataset: str, patient: str) -> bool:
        """True where no fold is sure to be new to the source: the manikin, the simulator, an unnamed patient."""
        unknowable = DATASETS[dataset].origin is not Origin.PATIENT or not patient
        return unknowable and dataset in self.manifest.training


def load_model(path: Path = SHIPPED, *, cache: Path | None = None) -> Listener:
    """Any model file. It holds arrays and a description, so loading runs no code from it."""
    if Manifest.read(path).method == OWN:
        from classifier.model import Model

        return Model(path)
    from classifier.methods.model import PublishedModel

    return PublishedModel(path, cache)
