"""Opens an audio file of any format as a stream of samples, and tells a damaged file from an unusual one."""

import io
import itertools
import struct
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import soundfile

from classifier.audio import Samples
from classifier.errors import AudioError
from classifier.file_kinds import SOUND_MAGIC
from classifier.limits import FORMATS, MAX_SECONDS

LOSSLESS_MAGIC = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"FORM")
SIZE_FIELDS = {b"FORM": (">I", 4), b"RIFX": (">I", 4), b"RF64": ("<Q", 20)}
# FFmpeg also knows playlist formats, which would make it open other files and addresses.
FFMPEG_OPTIONS = {
    "format_whitelist": "mp3,aac,ogg,mov,matroska,amr,caf,flac,wav,w64,aiff,au,asf,avi,wv",
    "protocol_whitelist": "none",
}
GUESSED_LENGTHS = ("mp3", "aac", "amr", "asf", "avi")
MAX_TRAILING_PACKETS = 3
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
UNSUPPORTED = f"This audio format is not supported. Export the recording again as {FORMATS}."


@dataclass(frozen=True)
class Stream:
    rate: int
    promised_seconds: float | None
    silent_span: float
    blocks: Iterator[Samples]
    """Arrays of (frames, channels)."""


def open_stream(data: bytes) -> AbstractContextManager[Stream]:
    return _open_lossless(data) if data.startswith(LOSSLESS_MAGIC) else _open_compressed(data)


def check_not_too_long(seconds: float) -> None:
    if seconds > MAX_SECONDS + PADDING_SECONDS:
        minutes, rest = divmod(round(seconds), 60)
        raise AudioError(
            f"The recording is too long: {minutes} min {rest} s, and the limit is {MAX_SECONDS / 60:.0f} minutes."
        )


@contextmanager
def _open_lossless(data: bytes) -> Iterator[Stream]:
    if data.startswith(b"RIFF") and data[8:12] != b"AVI ":
        data = _checked_wav(data)
    elif (field := SIZE_FIELDS.get(data[:4])) and len(data) >= 28:
        (size,) = struct.unpack_from(field[0], data, field[1])
        if len(data) + 8 < size < 2**32 - 1:  # all ones means that it was never written
            raise AudioError(CUT_OFF)
    try:
        file = soundfile.SoundFile(io.BytesIO(data))
    except soundfile.SoundFileError:
        file = None
    # libsndfile lacks many codecs that a WAV may hold, and cannot finish a streamed FLAC, which gives no length.
    if file is None or file.frames > 2**62:
        with _open_compressed(data) as stream:
            yield stream
        return
    try:
        with file:

            def blocks() -> Iterator[Samples]:
                while len(block := file.read(1 << 17, dtype="float32", always_2d=True)):
                    yield block

            span = DITHER_SPAN.get(file.subtype, DITHER_SPAN_16_BIT)
            yield Stream(file.samplerate, file.frames / file.samplerate, span, blocks())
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
                check_not_too_long(size / bytes_per_second)
            if size > rest + 64:  # some writers count the header into the length
                raise AudioError(CUT_OFF)
            return data
        at += size + size % 2
    return data


@contextmanager
def _open_compressed(data: bytes) -> Iterator[Stream]:
    import av  # slow to import, and most recordings are WAV

    if data.startswith(b"OggS") and not _ogg_is_whole(data):
        raise AudioError(CUT_OFF)
    recognised = bool(SOUND_MAGIC.match(data))
    try:
        with av.open(io.BytesIO(data), "r", options=FFMPEG_OPTIONS, metadata_errors="ignore") as container:
            if not container.streams.audio:
                raise AudioError("The file has no audio track.")
            track = container.streams.audio[0]
            if track.codec_context is None:
                raise AudioError(UNSUPPORTED if recognised else NOT_AUDIO)
            if not track.rate:
                raise AudioError(CUT_OFF if recognised else NOT_AUDIO)
            seconds = float(track.duration * track.time_base) if track.duration and track.time_base else None
            # Without a frame count, the length of a raw stream is a guess from its first bit rate.
            if container.format.name in GUESSED_LENGTHS and not (
                container.format.name == "mp3" and _counts_frames(data)
            ):
                seconds = None
            rate = track.rate

            def blocks() -> Iterator[Samples]:
                to_float = av.AudioResampler(format="fltp", rate=rate, frame_size=1 << 16)
                for frame in itertools.chain(_frames(container, track), [None]):  # None flushes
                    yield from (np.asarray(part.to_ndarray().T, np.float32) for part in to_float.resample(frame))

            yield Stream(rate, seconds, DITHER_SPAN_16_BIT, blocks())
    except (av.error.PatchWelcomeError, av.error.DecoderNotFoundError) as error:
        raise AudioError(UNSUPPORTED) from error
    except (av.FFmpegError, ValueError, OSError) as error:
        if data.startswith(b"#!AMR"):  # FFmpeg takes the frames that stand for a pause to be corrupt
            raise AudioError(UNSUPPORTED) from error
        raise AudioError(CUT_OFF if recognised else NOT_AUDIO) from error


def _frames(container: Any, track: Any) -> Iterator[Any]:
    """Tags and padding after the last frame cannot be decoded, and are no damage. A bad packet before it is."""
    import av

    failures, started = [], False
    for packet in container.demux(track):
        try:
            frames = packet.decode()
        except av.error.InvalidDataError as error:
            failures.append(error)
            frames = []
        if failures and ((frames and started and packet.size) or len(failures) > MAX_TRAILING_PACKETS):
            raise failures[0]
        if frames:
            failures, started = [], True
        yield from frames


def _counts_frames(mp3: bytes) -> bool:
    """Whether the first frame, after any ID3 tag, is a Xing or Info header."""
    start = 10 + sum(byte << 7 * at for at, byte in enumerate(reversed(mp3[6:10]))) if mp3.startswith(b"ID3") else 0
    return any(mark in mp3[start : start + 64] for mark in (b"Xing", b"Info"))


def _ogg_is_whole(data: bytes) -> bool:
    """Ogg has no overall length, so a cut shows only as a last page with bytes missing."""
    at = 0
    while data[at : at + 4] == b"OggS":
        if at + 27 > len(data):
            return False
        body = at + 27 + data[at + 26]
        at = body + sum(data[at + 27 : body])
    return at <= len(data)
