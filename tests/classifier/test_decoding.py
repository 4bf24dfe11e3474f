import io
import struct

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from classifier import limits
from classifier.decoding import decode, load
from classifier.errors import AudioError
from classifier.file_kinds import SOUND_MAGIC
from classifier.findings import Finding
from classifier.model import Model
from classifier.simulator import simulate

SOUND = simulate(Finding.WHEEZES, 3, clarity=0.9).sound


def saved(container="WAV", subtype=None, rate=8000, channels=(1,), sound=SOUND):
    samples, buffer = np.outer(sound.at(rate).samples, channels).astype(np.float32), io.BytesIO()
    if container != "M4A":
        soundfile.write(buffer, samples, rate, subtype, format=container)
        return buffer.getvalue()
    with av.open(buffer, "w", format="ipod") as out:
        stream = out.add_stream("aac", rate=rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples.T), format="fltp", layout="mono")
        frame.rate = rate
        out.mux([*stream.encode(frame), *stream.encode(None)])
    return buffer.getvalue()


def with_block_align(data, align):
    return data[:32] + struct.pack("<H", align) + data[34:]


FORMS = {
    "8-bit": lambda: saved(subtype="PCM_U8", channels=(1.9,)),
    "24-bit at 96 kHz": lambda: saved(subtype="PCM_24", rate=96_000),
    "32-bit": lambda: saved(subtype="PCM_32"),
    "very quiet float": lambda: saved(subtype="FLOAT", channels=(1e-4,)),
    "2 kHz": lambda: saved(rate=2000),
    "stereo": lambda: saved(rate=44_100, channels=(1, 0.5)),
    "opposed channels": lambda: saved(channels=(1, -1)),
    "one dead channel": lambda: saved(channels=(0, 1)),
    "SPRSound's header": lambda: with_block_align(saved(), 4),
    "unwritten length": lambda: saved()[:40] + b"\0\0\0\0" + saved()[44:],
    "FLAC": lambda: saved("FLAC"),
    "MP3": lambda: saved("MP3", rate=44_100),
    "OGG": lambda: saved("OGG", rate=22_050),
    "Opus": lambda: saved("OGG", "OPUS", rate=48_000),
    "M4A": lambda: saved("M4A", rate=44_100),
}


@pytest.fixture(scope="module")
def model():
    return Model()


@pytest.mark.parametrize("form", FORMS)
def test_the_same_sound_gets_the_same_answer_in_any_form(form, model, tmp_path):
    path = tmp_path / "misnamed.txt"
    path.write_bytes(FORMS[form]())
    sound = load(path, rate=model.rate)
    verdict, expected = model.predict(sound), model.predict(SOUND)
    assert sound.seconds == pytest.approx(8, abs=0.1)
    assert verdict.label == expected.label == "wheezes"
    assert verdict.probabilities == pytest.approx(expected.probabilities, abs=0.1)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: saved()[:44], "cut off"),
        (lambda: saved()[:50_000], "cut off"),
        (lambda: saved("AIFF")[:30_000], "cut off"),
        (lambda: saved("RF64")[:30_000], "cut off"),
        (lambda: saved("FLAC")[:30_000], "cut off"),
        (lambda: saved("MP3", rate=44_100)[:15_000], "cut off"),
        (lambda: saved("OGG")[:9_000], "cut off"),
        (lambda: saved("M4A", rate=44_100)[:20_000], "cut off"),
        (lambda: saved(channels=(0,)), "silent"),
        (lambda: b"name,email\n" * 100, "not audio"),
        (lambda: b"#EXTM3U\n#EXTINF:8,\nother.wav\n", "not audio"),
        (lambda: saved(sound=SOUND.cut(0, 0.9)), "too short: 0.90 s"),
        (lambda: saved(rate=1000), "rate is too low"),
        (lambda: saved(subtype="FLOAT", channels=(np.nan,)), "not numbers"),
        # Only the header is here, so this one is refused without decoding.
        (lambda: saved()[:40] + struct.pack("<I", 16_000 * 601), "too long: 10 min 1 s"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(make, cause):
    with pytest.raises(AudioError, match=cause):
        decode(make())


def test_a_file_over_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.wav").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(AudioError, match="too large"):
        load(tmp_path / "huge.wav")


INTACT = [saved(container, sound=SOUND.cut(0, 1.5)) for container in ("WAV", "FLAC", "OGG", "MP3", "M4A")]


@given(st.sampled_from(INTACT), st.integers(0, 80), st.binary(min_size=1, max_size=8))
def test_a_damaged_header_ends_in_a_sound_or_a_refusal(data, at, junk):
    try:
        sound = decode(data[:at] + junk + data[at + len(junk) :], rate=4000)
    except AudioError:
        return
    assert sound.seconds >= 0.99
    assert np.isfinite(sound.samples).all()


def encoded(container, codec, rate, sample_format="s16", **settings):
    buffer = io.BytesIO()
    with av.open(buffer, "w", format=container) as out:
        stream = out.add_stream(codec, rate=rate, layout="mono", **settings)
        frame = av.AudioFrame.from_ndarray(SOUND.at(rate).pcm16()[None], format=sample_format, layout="mono")
        frame.rate = rate
        out.mux([*stream.encode(frame), *stream.encode(None)])
    return buffer.getvalue()


def amr(pause=b""):
    """400 frames of noise at 12.2 kbit/s, by hand, as FFmpeg has no encoder for it."""
    frames = [b"\x3c" + np.random.default_rng(number).bytes(31) for number in range(400)]
    return b"#!AMR\n" + b"".join(frames[:200]) + pause + b"".join(frames[200:])


WHOLE = {
    "AMR": lambda: amr(),
    "G.726 in WAV": lambda: encoded("wav", "g726", 8000, bit_rate=32_000),
    "G.722 in WAV": lambda: encoded("wav", "g722", 16_000),
    "WebM": lambda: encoded("webm", "libopus", 48_000),
    "QuickTime": lambda: encoded("mov", "alac", 8000),
    "WMA": lambda: encoded("asf", "wmav2", 16_000, bit_rate=32_000),
    "MP3 with a tag after it": lambda: saved("MP3", rate=44_100) + b"LYRICSBEGIN" + bytes(range(256)) * 3,
}


@pytest.mark.parametrize("form", WHOLE)
def test_a_whole_file_of_a_rarer_kind_is_known_as_sound_and_read(form):
    assert SOUND_MAGIC.match(data := WHOLE[form]())
    assert decode(data).seconds == pytest.approx(8, abs=0.2)


@pytest.mark.parametrize(
    "data", [saved()[:20] + b"\x34\x12" + saved()[22:], amr(pause=b"\x7c" * 20)], ids=["WAV", "AMR"]
)
def test_a_whole_file_that_cannot_be_decoded_is_not_called_damaged(data):
    with pytest.raises(AudioError, match="not supported"):
        decode(data)
