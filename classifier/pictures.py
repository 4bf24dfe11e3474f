"""The spectrogram and waveform that pages show. Axes are left to the page."""

import io

import numpy as np
from PIL import Image

from classifier.audio import Sound

RATE = 4_000
TOP_HZ = 1_000
FFT = 512
WINDOWS = (320, 96)
"""80 ms draws tones as fine lines and 24 ms draws crackles as fine strokes. The picture is their mean."""
COLUMNS_PER_SECOND = 125
MAX_COLUMNS = 16_000  # WebP's limit is a little above
BLOCK_COLUMNS = 1_000  # transformed at once, which bounds memory
RANGE_DB = 42
# Lightness rises steadily, so the picture reads the same in every kind of colour blindness.
RAMP = (
    (8, 8, 24),
    (34, 20, 78),
    (92, 30, 124),
    (160, 48, 120),
    (222, 84, 96),
    (250, 150, 100),
    (253, 216, 150),
    (255, 252, 224),
)


def magnitudes(samples: np.ndarray, *, window: int, hop: int) -> np.ndarray:
    """A centred short-time Fourier transform, as frequency by time.

    librosa's gives the same, but first compiles for many seconds, and fails where it cannot cache the result.
    """
    margin = (FFT - window) // 2
    hann = np.pad(np.hanning(window + 1)[:-1], (margin, FFT - window - margin))
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, FFT // 2), FFT)[::hop]
    blocks = (frames[start : start + BLOCK_COLUMNS] for start in range(0, len(frames), BLOCK_COLUMNS))
    return np.concatenate([np.abs(np.fft.rfft(block * hann).astype(np.complex64)) for block in blocks]).T


def spectrogram(sound: Sound) -> bytes:
    """A WebP image: time runs across, and frequency from 0 to `TOP_HZ` runs up."""
    samples = sound.at(RATE).samples
    hop = max(RATE // COLUMNS_PER_SECOND, len(samples) // MAX_COLUMNS + 1)
    rows = FFT * TOP_HZ // RATE
    decibels = np.mean(
        [20 * np.log10(magnitudes(samples, window=window, hop=hop)[:rows] + 1e-6) for window in WINDOWS], axis=0
    )
    # Lung sound falls steeply with frequency. Taking back part of that fall shows the whole band.
    hertz = np.arange(rows) * RATE / FFT
    decibels += 6 * np.log2(np.maximum(hertz, 150) / 150)[:, None]
    shade = np.clip(1 + (decibels - np.percentile(decibels, 99.7)) / RANGE_DB, 0, 1) ** 1.25
    stops = np.linspace(0, 255, len(RAMP))
    palette = np.stack([np.interp(np.arange(256), stops, channel) for channel in zip(*RAMP, strict=True)], axis=1)
    pixels = palette.astype(np.uint8)[(shade[::-1] * 255).astype(np.uint8)]
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, "WEBP", quality=80, method=0)
    return buffer.getvalue()


def waveform(sound: Sound) -> list[int]:
    """The peak of each of a run of equal stretches, as a percentage of the highest."""
    points = int(np.clip(sound.seconds * 60, 60, 8_000))
    peaks = np.maximum.reduceat(np.abs(sound.samples), np.arange(points) * len(sound.samples) // points)
    return [int(value) for value in np.rint(100 * peaks / max(peaks.max(), 1e-9))]
