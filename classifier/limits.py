"""Bounds on recordings, apart from the decoders so that pages can state them cheaply."""

from classifier.errors import AudioError

MIN_SECONDS = 1.0
MAX_SECONDS = 600.0
MAX_BYTES = 100 * 1024 * 1024
MIN_RATE = 2_000
FORMATS = "WAV, FLAC, MP3, OGG or M4A"

CLIP_SECONDS = 8.0
MOST_PER_PATIENT = 8
"""Recordings of one label that one patient of a published set adds to a library."""


def check_size(size: int) -> None:
    if size == 0:
        raise AudioError("The file is empty.")
    if size > MAX_BYTES:
        raise AudioError(f"The file is too large: {size / 2**20:.1f} MB, and the limit is {MAX_BYTES // 2**20} MB.")
