"""Reads the files that stethoscopes and phones save. The content decides the format, never the name."""

import io
import itertools
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from classifier.audio import Samples, Sound
from classifier.errors import AudioError
from classifier.limits import FORMATS, MAX_BYTES, MAX_SECONDS, MIN_RATE, MIN_SECONDS, check_size

LOSSLESS_MAGIC = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"FORM")
SIZE_FIELDS = {b"FORM": (">I", 4), b"RIFX": (">I", 4), b"RF64": ("<Q", 20)}
# FFmpeg also knows playlist formats, which would make it open other files and addresses.
FFMPEG_OPTIONS = {"format_whitelist": "mp3,aac,ogg,mov,matroska,amr,caf,flac", "protocol_whitelist": "none"}
# Lossy encoders pad both ends, so their lengths are only this exact.
PADDING_SECONDS = 0.2
# A signal that spans no more than dither would is silence.
DITHER_SPAN = {
    "PCM_U8": 2 / 2**7,
    "PCM_S8": 2 / 2**7,
    "PCM_24": 2 / 2**23,
    "PCM_32": 1e-9,
    "FLOAT": 1e-9,
    "DOUBLE": 1e-9,
}
DITHER_SPAN_16_BIT = 2 / 2**15

CUT_OFF = "The file is cut off or damaged: it ends before its audio does. Copy or export it again."
NOT_AUDIO = f"The file is not audio in a format that Auscult reads ({FORMATS})."


@dataclass(frozen=True)
class _Stream:
    rate: int
    promised_seconds: float | None
    silent_span: float
    blocks: Iterator[Samples]
    """Arrays of (frames, channels)."""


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
    opener = _open_lossless if data.startswith(LOSSLESS_MAGIC) else _open_compressed
    with opener(data) as stream:
        if stream.rate < MIN_RATE:
            raise AudioError(f"The sample rate is too low: {stream.rate} Hz, and at least {MIN_RATE} Hz is needed.")
        _check_not_too_long(stream.promised_seconds or 0)
        rate = rate or stream.rate
        return Sound(_mono(_read(stream, rate)), rate)


def _check_not_too_long(seconds: float) -> None:
    if seconds > MAX_SECONDS + PADDING_SECONDS:
        minutes, rest = divmod(round(seconds), 60)
        raise AudioError(
            f"The recording is too long: {minutes} min {rest} s, and the limit is {MAX_SECONDS / 60:.0f} minutes."
        )


def _read(stream: _Stream, rate: int) -> Samples:
    """Resample block by block, so that a long file is never in memory at its own rate."""
    parts: list[Samples] = []
    resampler = None
    frames, span = 0, 0.0
    for block in stream.blocks:
        if not np.isfinite(block).all():
            raise AudioError("The file is damaged: some of its samples are not numbers.")
        frames += len(block)
        _check_not_too_long(frames / stream.rate)  # a header may understate the length, or give none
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


@contextmanager
def _open_lossless(data: bytes) -> Iterator[_Stream]:
    if data.startswith(b"RIFF"):
        data = _checked_wav(data)
    elif (field := SIZE_FIELDS.get(data[:4])) and len(data) >= 28:
        (size,) = struct.unpack_from(field[0], data, field[1])
        if len(data) + 8 < size < 2**32 - 1:  # all ones means that it was never written
            raise AudioError(CUT_OFF)
    try:
        with soundfile.SoundFile(io.BytesIO(data)) as file:
            if file.frames > 2**62:  # a streamed FLAC gives no length, and libsndfile cannot finish it
                with _open_compressed(data) as stream:
                    yield stream
                return

            def blocks() -> Iterator[Samples]:
                while len(block := file.read(1 << 17, dtype="float32", always_2d=True)):
                    yield block

            span = DITHER_SPAN.get(file.subtype, DITHER_SPAN_16_BIT)
            yield _Stream(file.samplerate, file.frames / file.samplerate, span, blocks())
    except soundfile.SoundFileError as error:
        raise AudioError(CUT_OFF) from error


def _checked_wav(data: bytes) -> bytes:
    """Refuse a truncated WAV, which libsndfile would read in silence, and fill in an unwritten length."""
    if len(data) >= 12 and data[8:12] != b"WAVE":
        raise AudioError(NOT_AUDIO)
    at, bytes_per_second = 12, 0
    while at + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, at)
        at += 8
        rest = len(data) - at
        if name == b"fmt " and rest >= 12:
            (bytes_per_second,) = struct.unpack_from("<I", data, at + 8)
        if name == b"data":
            # Recorders that stream write zero or a huge placeholder, since they cannot go back.
            if size == 0 or size >= 0x7FFF0000:
                return data[: at - 4] + struct.pack("<I", rest) + data[at:]
            if bytes_per_second:
                _check_not_too_long(size / bytes_per_second)
            if size > rest + 64:  # some writers count the header into the length
                raise AudioError(CUT_OFF)
            return data
        at += size + size % 2
    return data


@contextmanager
def _open_compressed(data: bytes) -> Iterator[_Stream]:
    import av  # slow to import, and most recordings are WAV

    if data.startswith(b"OggS") and not _ogg_is_whole(data):
        raise AudioError(CUT_OFF)
    recognised = (
        data.startswith((b"ID3", b"OggS", b"fLaC", b"\xff\xfb", b"\xff\xf3", b"\xff\xe3")) or data[4:8] == b"ftyp"
    )
    try:
        with av.open(io.BytesIO(data), "r", options=FFMPEG_OPTIONS, metadata_errors="ignore") as container:
            if not container.streams.audio:
                raise AudioError("The file has no audio track.")
            track = container.streams.audio[0]
            if track.codec_context is None or not track.rate:
                raise AudioError(CUT_OFF if recognised else NOT_AUDIO)
            seconds = float(track.duration * track.time_base) if track.duration and track.time_base else None
            # Without a frame count, the length of a raw stream is a guess from its first bit rate.
            if container.format.name in ("mp3", "aac") and b"Xing" not in data and b"Info" not in data:
                seconds = None
            rate = track.rate

            def blocks() -> Iterator[Samples]:
                to_float = av.AudioResampler(format="fltp", rate=rate, frame_size=1 << 16)
                for frame in itertools.chain(container.decode(track), [None]):  # None flushes
                    yield from (np.asarray(part.to_ndarray().T, np.float32) for part in to_float.resample(frame))

            yield _Stream(rate, seconds, DITHER_SPAN_16_BIT, blocks())
    except (av.FFmpegError, ValueError, OSError) as error:
        raise AudioError(CUT_OFF if recognised else NOT_AUDIO) from error


def _ogg_is_whole(data: bytes) -> bool:
    """Ogg has no overall length, so a cut shows only as a last page with bytes missing."""
    at = 0
    while data[at : at + 4] == b"OggS":
        if at + 27 > len(data):
            return False
        body = at + 27 + data[at + 26]
        at = body + sum(data[at + 27 : body])
    return at <= len(data)
