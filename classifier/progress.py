"""How long work reports where it is."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

Progress = Callable[[str, int, int], None]
"""Called with the stage's name, the units done and the units in all."""

T = TypeVar("T")


def unreported(stage: str, done: int, total: int) -> None:
    """The `Progress` for callers that show none."""


def tracked(items: Collection[T], stage: str, progress: Progress) -> Iterator[T]:
    for done, item in enumerate(items):
        progress(stage, done, len(items))
        yield item
    if items:
        progress(stage, len(items), len(items))
