"""Mono sound in memory."""

import hashlib
import io
from dataclasses import dataclass
from typing import Self

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

Samples = NDArray[np.floating]


@dataclass(frozen=True, eq=False)
class Sound:
    """Samples with full scale at ±1, and their rate in Hz."""

    samples: Samples
    rate: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def at(self, rate: int) -> Self:
        if rate == self.rate:
            return self
        return type(self)(soxr.resample(self.samples, self.rate, rate), rate)

    def cut(self, start: float, seconds: float) -> Self:
        first = round(start * self.rate)
        return type(self)(self.samples[first : first + round(seconds * self.rate)], self.rate)

    def at_full_scale(self) -> Self:
        """Scaled by a power of two, which loses nothing, so that a quiet 24-bit or loud float file fits 16 bits."""
        _, exponent = np.frexp(np.abs(self.samples).max())
        return type(self)(np.ldexp(self.samples, -int(exponent)), self.rate)

    def pcm16(self) -> NDArray[np.int16]:
        return np.clip(np.rint(self.samples * 32768), -32768, 32767).astype("<i2")

    def digest(self) -> str:
        """Identifies the samples, whatever header or container they came in."""
        return hashlib.sha256(self.pcm16().tobytes()).hexdigest()

    def encode(self, container: str = "WAV") -> bytes:
        """A 16-bit WAV or FLAC file with no metadata."""
        buffer = io.BytesIO()
        soundfile.write(buffer, self.pcm16(), self.rate, format=container, subtype="PCM_16")
        return buffer.getvalue()


def rms(samples: Samples) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-12


def amplitude(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def frame_power(samples: Samples, length: int) -> Samples:
    """Mean square of each whole frame of `length` samples."""
    return np.square(samples[: len(samples) // length * length]).reshape(-1, length).mean(axis=1)
