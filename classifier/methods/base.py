"""What every published method provides. A fitted one is plain arrays, so that loading it runs no code."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifier.audio import Samples
from classifier.errors import ModelError

Array = NDArray[Any]
State = dict[str, Array]
Extract = Callable[[Samples], Array]
"""One window's features."""
Score = Callable[[Sequence[Array]], Array]
"""Windows' features to probabilities of (windows, labels)."""


class Lesson(NamedTuple):
    """Windows to learn from. Labels are numbered without gaps, and 0 is normal."""

    features: Sequence[Array]
    labels: Array
    groups: Array
    """What an inner split must keep together."""
    seed: int


def option(default: int, low: int, high: int) -> Any:
    """A setting that people may change. Its bounds also hold for what a model file claims."""
    return field(default=default, metadata={"bounds": (low, high)})


@dataclass(frozen=True)
class Method(ABC):
    rate: ClassVar[int]
    test_share: ClassVar[float]
    """Of the recordings, in the source's own random split."""
    needs: ClassVar[str] = ""
    """A package from the `methods` extra."""
    cached: ClassVar[bool] = False
    """Whether features take long enough to be worth keeping on disk."""

    @abstractmethod
    def windows(self, length: int) -> list[slice]: ...

    def pretrained(self, file: Path | None) -> State:
        """Weights that every fold shares, and that training leaves alone."""
        if file:
            raise ModelError("Only the kim methods have an extractor to load weights into.")
        return {}

    def decide(self, probabilities: Array) -> int:
        """The label that a recording gets."""
        return int(probabilities.argmax())

    @abstractmethod
    def extractor(self, pretrained: State) -> Extract: ...

    @abstractmethod
    def fit(self, lesson: Lesson) -> State: ...

    @abstractmethod
    def scorer(self, state: State) -> Score: ...


def extra(package: str) -> ModuleType:
    try:
        return importlib.import_module(package)
    except (ImportError, RuntimeError) as error:  # torchvision raises the latter beside a torch that is not its own
        raise ModelError(
            f"This method needs {package.partition('.')[0]}, which cannot be loaded here ({error}). "
            "Install the methods extra: `make methods`, or `pip install '.[methods]'` in an environment of its own."
        ) from error


def padded(samples: Samples, length: int) -> Samples:
    return np.pad(samples, (0, length - len(samples)))


def nested(prefix: str, state: State) -> State:
    return {f"{prefix}.{name}": value for name, value in state.items()}


def within(prefix: str, state: State) -> State:
    return {name.removeprefix(f"{prefix}."): value for name, value in state.items() if name.startswith(f"{prefix}.")}
