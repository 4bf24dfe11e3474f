"""Everything that decides what a training run produces, apart from its data."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from classifier.features import FeatureSpec
from classifier.network import NetworkSpec
from classifier.training.folds import FOLDS

LIBRARY_STEPS = 300


@dataclass(frozen=True)
class Recipe:
    features: FeatureSpec = field(default_factory=FeatureSpec)
    network: NetworkSpec = field(default_factory=NetworkSpec)
    seed: int = 0
    folds: int = FOLDS
    development_folds: tuple[int, ...] = (0, 1)
    """These defaults were chosen by scoring the patients of these folds, so evaluation also reports without them."""
    steps: int = 1_200
    network_steps: int = 1_200
    """The networks learn from this many of the first steps, and the readers from all. With 0, they stay as they are."""
    batch: int = 40
    """Each fold skips the examples that hold its own patients, so it learns from about 32."""
    crop_frames: int = 64
    """Output frames in one training example."""
    learning_rate: float = 3e-3
    weight_decay: float = 0.05
    muon_rate: float = 0.015
    """Above 0, inner kernels learn by Muon at this rate, and only the rest by AdamW."""
    dropout: float = 0.1
    """Share of the encoders' channels that are hidden from the readers."""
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
    bursts: float = 0.4
    """Share of examples with rubbing, knocks or a voice laid over them."""
    hum: float = 0.1
    tubing: float = 0.3
    thin: float = 0.5
    """How often an abnormal example with one marked event is drawn, relative to one with more."""
    band_mask: int = 6
    """The most bands hidden at once."""

    normal_share: float | None = None
    """The share of whole recordings that are expected to be normal. None takes each data set's own."""
    library: bool = False
    """Whether the examples are a site's library, where the site's own patients have pseudonyms."""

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


def shaped_like(earlier: dict[str, Any]) -> Recipe:
    """The usual recipe, for a run that starts from the model with this one."""
    network = earlier["network"]
    spec = NetworkSpec(tuple(network["channels"]), network["width"], tuple(network["dilations"]))
    return Recipe(FeatureSpec(**earlier["features"]), spec, folds=earlier["folds"])


def for_library(earlier: dict[str, Any], steps: int | None = None) -> Recipe:
    """Short and gentle, since a library may lack much of what the earlier model learned from."""
    steps = steps or LIBRARY_STEPS
    rates = {"learning_rate": 1e-3, "muon_rate": 0.004}
    # A library is chosen to have even classes, so it says nothing of how common each one is.
    prior = {"normal_share": 0.7, "library": True}
    return shaped_like(earlier).changed({"steps": steps, "network_steps": (steps + 1) // 2} | rates | prior)
