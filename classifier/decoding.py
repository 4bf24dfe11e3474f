"""Reads the files that stethoscopes and phones save. The content decides the format, never the name."""

from pathlib import Path

import numpy as np
import soxr

from classifier.audio import Samples, Sound
from classifier.containers import CUT_OFF, PADDING_SECONDS, Stream, check_not_too_long, open_stream
from classifier.errors import AudioError
from classifier.limits import MAX_BYTES, MIN_RATE, MIN_SECONDS, check_size


def load(path: Path, *, rate: int | None = None) -> Sound:
    """Decode a file to mono at `rate` (default: its own), or raise `AudioError` naming the cause."""
    try:
        if path.is_dir():
            raise AudioError("This is a folder, not a file.")
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise AudioError("The file does not exist.") from None
    except OSError as error:
        raise AudioError(f"The file cannot be read: {error.strerror}.") from error
    return decode(data, rate=rate)


def decode(data: bytes, *, rate: int | None = None) -> Sound:
    check_size(len(data))
    with open_stream(data) as stream:
        if stream.rate < MIN_RATE:
            raise AudioError(f"The sample rate is too low: {stream.rate} Hz, and at least {MIN_RATE} Hz is needed.")
        check_not_too_long(stream.promised_seconds or 0)
        rate = rate or stream.rate
        return Sound(_mono(_read(stream, rate)), rate)


def _read(stream: Stream, rate: int) -> Samples:
    """Resample block by block, so that a long file is never in memory at its own rate."""
    parts: list[Samples] = []
    resampler = None
    frames, span = 0, 0.0
    for block in stream.blocks:
        if not np.isfinite(block).all():
            raise AudioError("The file is damaged: some of its samples are not numbers.")
        frames += len(block)
        check_not_too_long(frames / stream.rate)  # a header may understate the length, or give none
        if span <= stream.silent_span:
            span = float(np.ptp(block, axis=0).max())
        if rate != stream.rate:
            resampler = resampler or soxr.ResampleStream(stream.rate, rate, block.shape[1])
            block = resampler.resample_chunk(np.ascontiguousarray(block))
        parts.append(block)
    seconds = frames / stream.rate
    if stream.promised_seconds and seconds < stream.promised_seconds - PADDING_SECONDS:
        raise AudioError(CUT_OFF)
    if frames == 0:
        raise AudioError("The file is empty: it has a header but no samples.")
    if seconds < MIN_SECONDS:
        shown = int(seconds * 100) / 100
        raise AudioError(f"The recording is too short: {shown:.2f} s, and at least {MIN_SECONDS:.0f} s is needed.")
    if span <= stream.silent_span:
        raise AudioError("The recording is silent.")
    if resampler:
        parts.append(resampler.resample_chunk(parts[-1][:0], last=True))
    return np.concatenate(parts)


def _mono(channels: Samples) -> Samples:
    if channels.shape[1] == 1:
        return channels[:, 0]
    mix, levels = channels.mean(axis=1), channels.std(axis=0)
    # Channels wired in opposite phase cancel in a mix.
    return mix if mix.std() > 0.25 * levels.max() else channels[:, levels.argmax()].copy()
