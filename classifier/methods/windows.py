"""A recording's windows and their features, kept on disk where they are slow to make."""

import hashlib
import io
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np

from classifier.audio import Sound
from classifier.files import write_atomically
from classifier.methods.base import Array, Method, State

CACHE_FORMAT = b"1"


def digest_of(state: State) -> str:
    digest = hashlib.sha256()
    for name in sorted(state):
        digest.update(name.encode())
        digest.update(np.ascontiguousarray(state[name]).tobytes())
    return digest.hexdigest()[:12]


class Windows:
    def __init__(self, method: Method, pretrained: State) -> None:
        self.method, self.pretrained, self._extract = method, pretrained, method.extractor(pretrained)
        self._folder: Path | None = None

    def keep_in(self, cache: Path | None) -> Self:
        """By the extractor's weights and not the method's name, so that both heads share what is kept."""
        self._folder = cache / "features" / digest_of(self.pretrained) if cache and self.method.cached else None
        return self

    def of(self, sound: Sound) -> tuple[list[slice], Array]:
        """The sound must be at the method's rate."""
        spans, file = self.method.windows(len(sound.samples)), None
        if self._folder:
            file = self._folder / f"{hashlib.sha256(CACHE_FORMAT + sound.samples.tobytes()).hexdigest()[:32]}.npy"
            with suppress(OSError, ValueError, EOFError):  # absent or damaged, it is made again
                return spans, np.load(file)
        features = np.stack([self._extract(sound.samples[span]) for span in spans])
        if file:
            np.save(buffer := io.BytesIO(), features)
            write_atomically(file, buffer.getvalue())
        return spans, features
