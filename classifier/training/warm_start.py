"""What a training run takes over from an earlier model."""

from collections.abc import Mapping, Sequence

from classifier.fold import Fold
from classifier.model import Model

Counts = dict[str, dict[str, dict[str, int]]]


def inherited_counts(start: Model, counts: Counts) -> Counts:
    """The new model has heard what the earlier one did, too. Where both had a label, the larger count is given."""
    merged = {key: dict(labels) for key, labels in start.manifest.training.items()}
    for key, labels in counts.items():
        for label, count in labels.items():
            earlier = merged.setdefault(key, {}).get(label, count)
            merged[key][label] = max(earlier, count, key=lambda one: one["recordings"])
    return merged


def inherit(start: Model, folds: Mapping[int, Fold], datasets: Sequence[str]) -> None:
    """Each fold copies the fold of the same number, which was kept from the same patients."""
    places = [datasets.index(key) for key in sorted(start.manifest.training)]
    for number, fold in folds.items():
        earlier = start.folds[number]
        fold.network.load_state_dict(earlier.network.state_dict())
        if isinstance(earlier, Fold):
            fold.reader.load_state_dict(earlier.reader.state_dict())
            fold.familiarity.centres[places] = earlier.familiarity.centres
            fold.familiarity.whitening[places] = earlier.familiarity.whitening
