"""From a raw recording to what a learner hears and sees."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy import signal, stats

from classifier import pictures
from classifier.audio import Sound, amplitude
from classifier.clipping import best_start, events_within
from classifier.datasets import registry
from classifier.datasets.scanning import scan
from classifier.decoding import load
from classifier.findings import Event, Finding
from classifier.loudness import TARGET_DBFS, for_speakers, loudness, playable
from classifier.salience import salience
from classifier.simulator import simulate


def quiet_with_thump(finding=Finding.NORMAL, at=0.2):
    samples = np.concatenate([simulate(finding, seed).sound.samples for seed in (1, 2)]) * 0.02
    samples[int(at * 8000) :][:800] += 0.9 * np.sin(np.arange(800) * 0.12) * np.hanning(800)
    return Sound(samples, 8000)


def median_level(sound):
    """A second measure that ignores thumps, and that the product does not level by."""
    frames = sound.samples[: len(sound.samples) // 6400 * 6400].reshape(-1, 6400)
    return 10 * np.log10(np.median(np.mean(frames.astype(float) ** 2, axis=1)))


def share_above(sound, hertz):
    frequencies, power = signal.welch(sound.samples, sound.rate, nperseg=2048)
    return power[frequencies >= hertz].sum() / power.sum()


def test_a_thump_neither_sets_the_level_nor_clips():
    played = playable(quiet_with_thump().cut(0, 8))
    assert loudness(played) == pytest.approx(TARGET_DBFS, abs=0.5)
    assert np.abs(played.samples).max() <= amplitude(-0.99)
    assert played.rate >= 16_000
    assert len(played.encode()) < 300_000


def crackle_height_lost(raw, events):
    """Decibels that levelling takes off the marked crackles, measured against the breathing around them."""

    def height(sound):
        high = np.abs(signal.sosfilt(signal.butter(4, 300, "highpass", fs=sound.rate, output="sos"), sound.samples))
        marked = [high[round(one.start * sound.rate) : round(one.end * sound.rate)] for one in events]
        return 20 * np.log10(np.percentile(np.concatenate(marked), 99.5) / np.median(high))

    return height(raw.at(16_000)) - height(playable(raw))


@pytest.mark.parametrize("kind", [Finding.FINE_CRACKLES, Finding.COARSE_CRACKLES])
def test_simulated_crackles_keep_their_height(kind):
    made = [simulate(kind, seed) for seed in range(10)]
    assert np.median([crackle_height_lost(one.sound, one.events) for one in made]) < 1


def test_real_crackles_keep_their_height(recordings):
    with scan(recordings / "SPRSound") as found:
        chosen = [one for one in found.sources if one.label == "crackles"][::5]
    marks = [[event for event in one.events if event.finding is not Finding.NORMAL] for one in chosen]
    lost = [crackle_height_lost(load(one.path), events) for one, events in zip(chosen, marks, strict=True)]
    assert np.median(lost) < 0.5
    assert np.percentile(lost, 90) < 2


def test_speaker_mode_moves_a_rhonchus_to_where_small_speakers_play():
    played = playable(simulate(Finding.RHONCHI, 2, clarity=1).sound)
    lifted = for_speakers(played)
    assert share_above(lifted, 250) > 2 * share_above(played, 250)
    assert loudness(lifted) == pytest.approx(TARGET_DBFS, abs=0.5)
    assert len(lifted.samples) == len(played.samples)


def test_real_clips_play_at_an_even_level(recordings):
    paths = [recordings / "SPRSound" / one.path for one in registry.entries() if one.path.endswith(".wav")][::4]
    clips = [playable(sound.cut(best_start(sound, []), 8)) for sound in map(load, paths)]
    assert np.mean([abs(loudness(clip) - TARGET_DBFS) <= 2 for clip in clips]) >= 0.95
    assert np.std([median_level(clip) for clip in clips]) < 2
    assert max(np.abs(clip.samples).max() for clip in clips) < 1


def test_a_clip_holds_the_marked_finding_and_skips_the_thump():
    events = [Event(0.5, 1.5, Finding.NORMAL), Event(11, 12, Finding.WHEEZES)]
    start = best_start(quiet_with_thump(at=5), events)
    assert start > 5
    assert events_within(events, start, 8) == [Event(11 - start, 12 - start, Finding.WHEEZES)]


def test_a_short_recording_gives_all_it_has():
    assert best_start(quiet_with_thump().cut(0, 5), []) == 0


def test_a_tone_is_drawn_at_its_time_and_pitch():
    time = np.arange(8 * 16_000) / 16_000
    samples = np.sin(2 * np.pi * 400 * time) * np.exp(-(((time - 6) / 0.3) ** 2))
    pixels = np.asarray(Image.open(io.BytesIO(pictures.spectrogram(Sound(samples, 16_000)))).convert("L"))
    rows, columns = np.nonzero(pixels > 200)
    assert (1 - rows.mean() / len(pixels)) * pictures.TOP_HZ == pytest.approx(400, abs=15)
    assert columns.mean() / pixels.shape[1] * 8 == pytest.approx(6, abs=0.05)


@pytest.mark.parametrize("finding", [Finding.COARSE_CRACKLES, Finding.FINE_CRACKLES, Finding.WHEEZES, Finding.RHONCHI])
def test_salience_rises_with_clarity(finding):
    def measured(clarity):
        made = [simulate(finding, seed, clarity=clarity) for seed in range(12)]
        return [salience(one.sound, finding.family, one.events) for one in made]

    assert stats.wilcoxon(measured(1), measured(0.1), alternative="greater").pvalue < 0.01
