import subprocess
import sys
from pathlib import Path

import librosa
import numpy as np
import pytest

from classifier import pictures
from classifier.audio import Sound


def by_librosa(samples, *, window, hop):
    return np.abs(librosa.stft(samples, n_fft=pictures.FFT, hop_length=hop, win_length=window))


@pytest.mark.parametrize("count", [4_000, 32_000, 70_001])
def test_the_picture_is_the_one_that_librosa_gives(count, monkeypatch):
    samples = (np.random.default_rng(count).normal(0, 0.02, count) + 0.3 * np.sin(np.arange(count))).astype(np.float32)
    for window in pictures.WINDOWS:
        ours, theirs = (one(samples, window=window, hop=32) for one in (pictures.magnitudes, by_librosa))
        np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-6)
    picture = pictures.spectrogram(Sound(samples, pictures.RATE))
    monkeypatch.setattr(pictures, "magnitudes", by_librosa)
    assert picture == pictures.spectrogram(Sound(samples, pictures.RATE))


def test_drawing_needs_neither_librosa_nor_numba():
    script = (
        "import sys; sys.modules.update(librosa=None, numba=None);"
        "import numpy; from classifier import audio, pictures;"
        "print(pictures.spectrogram(audio.Sound(numpy.ones(16_000, 'float32'), 8_000))[8:12])"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[2], text=True)
    assert output.strip() == "b'WEBP'"
