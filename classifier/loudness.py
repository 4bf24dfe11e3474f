"""Makes a raw recording comfortable to hear, at the same loudness as every other."""

import numpy as np
from scipy import ndimage, signal

from classifier.audio import Samples, Sound, amplitude, frame_power
from classifier.filters import passed

PLAYBACK_RATE = 16_000
CLIP_RATE = 8_000
"""Of the library's clips. It keeps all under 3.6 kHz, and no published set holds more."""
TARGET_DBFS = -27.0
CEILING_DBFS = -1.0
THUMP_DB = 16.0
"""How far over the target a sound may stay for 60 ms. Crackles are far shorter, so they pass."""
# Below this, sound is hardly heard, yet would set the level. Rhonchi lie above it.
RUMBLE_HZ = 90
SPEAKER_HZ = 300
BASS_RATE = 2_000
FADE_SECONDS = 0.03


def loudness(sound: Sound) -> float:
    """RMS in dBFS over 100 ms frames, without the loudest tenth (thumps) and without digital silence."""
    power = np.sort(frame_power(sound.samples.astype(np.float64), sound.rate // 10))
    power = power[power >= power[int(0.98 * len(power))] * 1e-7]
    return float(10 * np.log10(power[: max(round(0.9 * len(power)), 1)].mean() + 1e-30))


def without_rumble(sound: Sound) -> Sound:
    return passed(sound, RUMBLE_HZ, order=4)


def for_speakers(sound: Sound) -> Sound:
    """A playable sound, with its level spent where small speakers can play it.

    What lies below gets overtones, from which the ear rebuilds the pitch that the speaker cannot make.
    """
    bass = signal.hilbert(passed(sound.at(BASS_RATE), RUMBLE_HZ, 200).samples)
    turn = bass / (np.abs(bass) + 1e-9)
    overtones = Sound((bass * turn * (0.25 + 0.15 * turn)).real.astype(np.float32), BASS_RATE).at(sound.rate).samples
    lifted = Sound(sound.samples + np.resize(overtones, len(sound.samples)), sound.rate)
    return _levelled(passed(lifted, SPEAKER_HZ))


def playable(sound: Sound, rate: int = PLAYBACK_RATE) -> Sound:
    return _levelled(without_rumble(sound.at(rate)))


def _levelled(sound: Sound) -> Sound:
    samples, rate = sound.samples, sound.rate
    fade = np.linspace(0, 1, round(FADE_SECONDS * rate))
    samples[: len(fade)] *= fade
    samples[-len(fade) :] *= fade[::-1]
    for _ in range(2):  # limiting takes a little level away, and the second pass returns it
        samples = _limited(samples * amplitude(TARGET_DBFS - loudness(Sound(samples, rate))), rate)
    return Sound(samples, rate)


def _limited(samples: Samples, rate: int) -> Samples:
    """Turn the gain down smoothly around what is too loud. No wave is reshaped, so nothing clips."""
    sustained = np.sqrt(np.abs(ndimage.uniform_filter1d(np.square(samples), round(0.06 * rate))))
    excess = np.maximum(np.abs(samples) / amplitude(CEILING_DBFS), sustained / amplitude(TARGET_DBFS + THUMP_DB))
    width = round(0.01 * rate) | 1
    gain = ndimage.minimum_filter1d(1 / np.maximum(excess, 1), width)
    return samples * ndimage.uniform_filter1d(gain, width)
