"""Everything that decides what a training run produces, apart from its data."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from classifier.features import FeatureSpec
from classifier.network import NetworkSpec
from classifier.training.folds import FOLDS


@dataclass(frozen=True)
class Recipe:
    features: FeatureSpec = field(default_factory=FeatureSpec)
    network: NetworkSpec = field(default_factory=NetworkSpec)
    seed: int = 0
    folds: int = FOLDS
    development_folds: tuple[int, ...] = (0, 1)
    """These defaults were chosen by scoring the patients of these folds, so evaluation also reports without them."""
    steps: int = 1_400
    batch: int = 32
    crop_frames: int = 64
    """Output frames in one training example."""
    learning_rate: float = 3e-3
    weight_decay: float = 0.05
    muon_rate: float = 0.015
    """Above 0, inner kernels learn by Muon at this rate, and only the rest by AdamW."""
    clip_loss: float = 1.5
    """Weight of the loss on whole examples, beside the loss on frames."""

    # How often each kind of example is drawn, relative to the others.
    timed: float = 0.6
    """Patients with timed events."""
    untimed: float = 0.22
    """Patients labelled as a whole."""
    manikin: float = 0.03
    simulated: float = 0.05
    grafted: float = 0.1
    """Synthetic findings laid over a patient's normal breathing."""
    distractors: float = 0.06

    speed: float = 0.12
    """The largest change of speed, as a fraction."""
    device_filter: float = 0.7
    """Share of examples heard through a random stethoscope."""
    background: float = 0.3
    """Share of examples mixed with another patient's normal breathing or a heartbeat."""
    band_mask: int = 6
    """The most bands hidden at once."""

    @property
    def synthetic_count(self) -> int:
        """Simulated sounds of each kind. A short run has no time to hear many."""
        return min(300, 1 + self.steps // 5)

    def changed(self, changes: dict[str, Any]) -> Self:
        """A copy with other values. A dictionary changes part of `features` or `network`."""
        nested = {
            name: replace(getattr(self, name), **part) for name, part in changes.items() if isinstance(part, dict)
        }
        return replace(self, **(changes | nested))
