"""What feedback says, against what the simulator is known to have made."""

import re
from statistics import median

import pytest

from classifier.acoustics import Acoustics, Pop, Tone
from classifier.explanation import explain, focus_of, phase_of
from classifier.findings import Breath, Event, Finding, Phase
from classifier.loudness import CLIP_RATE, playable
from classifier.measurement import measure
from classifier.simulator import adventitious, simulate

TWICE = [(1, 1.8), (4, 4.8)]


def said(finding, choice, seed, clarity=1):
    made = simulate(Finding(finding), seed, clarity=clarity)
    return explain(finding, choice, made.events, made.breaths, measure(playable(made.sound, CLIP_RATE)))


def hertz(text):
    return int(found[1]) if (found := re.search(r"near (\d+) Hz", text)) else None


@pytest.mark.parametrize("clarity", [0.2, 1])
def test_a_stated_pitch_is_the_simulators(monkeypatch, clarity):
    errors = []
    for seed, pitch in enumerate(range(240, 600, 18)):
        monkeypatch.setattr(adventitious, "log_uniform", lambda *bounds, pitch=pitch: pitch)
        if stated := hertz(said("wheezes", "rhonchi", seed, clarity)):
            errors.append(abs(stated / pitch - 1))
    assert len(errors) >= 15
    assert max(errors) < 0.2  # a simulated wheeze glides about its pitch by as much
    assert median(errors) < 0.06


def test_rhonchi_are_too_low_for_a_wheeze():
    texts = [said("rhonchi", "wheezes", seed) for seed in range(20)]
    stated = [text for text in texts if hertz(text)]
    assert len(stated) >= 10
    assert sum(hertz(text) <= 200 for text in stated) >= 0.9 * len(stated)
    assert {text.split(": ")[1] for text in stated if hertz(text) < 190} == {"too low for a wheeze."}


def test_normal_breathing_is_never_said_to_hold_a_tone():
    assert {said("normal", "wheezes", seed)[:12] for seed in range(10)} <= {"No held note", ""}


def test_the_sentence_of_a_marked_clip():
    events = [Event(*span, Finding.RHONCHI) for span in TWICE]
    heard = Acoustics([Tone(*span, 141, 9) for span in TWICE], [], 12, 150)
    assert (
        explain("rhonchi", "wheezes", events, [], heard)
        == "Two tones near 140 Hz, each about 0.8 s: too low for a wheeze."
    )


def test_tones_that_disagree_give_no_pitch_and_clicks_no_crackles():
    heard = Acoustics([Tone(1, 1.5, 150, 9), Tone(4, 4.5, 600, 9)], [Pop(at, 300) for at in range(8)], 12, 150)
    assert explain("wheezes", "normal", [], [], heard) == ""
    assert explain("crackles", "normal", [], [], heard) == ""
    assert focus_of("crackles", [], heard) == []


def test_a_phase_is_named_only_where_it_is_known():
    out = [Breath(*span, Phase.EXPIRATION) for span in TWICE]
    assert phase_of(TWICE, out) == "expiration"
    assert phase_of(TWICE, out[:1]) == phase_of(TWICE, []) == ""


@pytest.mark.parametrize(
    ("label", "choice", "pitch", "ending"),
    [
        ("wheezes", "rhonchi", 210, "on the border of wheezes and rhonchi, so a fair mistake."),
        ("rhonchi", "rhonchi", 230, "on the border of wheezes and rhonchi."),
        ("rhonchi", "rhonchi", 330, "high for rhonchi."),
        ("wheezes", "rhonchi", 330, "too high for rhonchi."),
        ("wheezes", "wheezes", 330, "each about 0.8 s."),
    ],
)
def test_the_pitch_settles_nothing_near_the_border(label, choice, pitch, ending):
    events = [Event(*span, Finding(label)) for span in TWICE]
    heard = Acoustics([Tone(*span, pitch, 9) for span in TWICE], [], 12, 150)
    assert explain(label, choice, events, [], heard).endswith(ending)


def test_marks_with_no_pitch_say_where_to_listen_and_a_sliver_is_not_counted():
    events = [Event(*span, Finding.RHONCHI) for span in [(0, 0.05), (1, 1.5), (4, 4.8)]]
    assert (
        explain("rhonchi", "normal", events, [], Acoustics([], [], 12, 150))
        == "Marked in two places: listen from 4.0 to 4.8 s for a low, snoring note."
    )


def test_the_pops_of_a_normal_clip_are_not_explained_away():
    assert explain("normal", "crackles", [], [], Acoustics([], [Pop(at, 300) for at in range(8)], 12, 150)) == ""
