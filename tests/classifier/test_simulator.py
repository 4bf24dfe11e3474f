import numpy as np
import pytest
from scipy import signal

from classifier.findings import Finding, detail_of
from classifier.simulator import FINDINGS, simulate


def added_pitch(finding, seed):
    """Where the marked stretches stand furthest above the same chest with the finding at its faintest."""
    spectra = []
    for clarity in (0, 1):
        made = simulate(finding, seed, clarity=clarity)
        marked = np.concatenate([made.sound.cut(one.start, one.end - one.start).samples for one in made.events])
        hertz, power = signal.welch(marked, made.sound.rate, nperseg=256)
        spectra.append(power)
    band = (hertz > 60) & (hertz < 1000)
    gain = spectra[1][band] / spectra[0][band]
    excess = np.maximum(spectra[1][band] - spectra[0][band] * gain.min(), 0)
    return np.average(hertz[band], weights=excess**2)


@pytest.mark.parametrize("finding", FINDINGS)
def test_a_seed_fixes_the_sound(finding):
    first, again, other = (simulate(finding, seed) for seed in (1, 1, 2))
    assert first.sound.digest() == again.sound.digest() != other.sound.digest()
    assert first.sound.seconds == 8
    assert first.events
    assert all(0 <= one.start < one.end <= 8 and one.finding.family is finding.family for one in first.events)


@pytest.mark.parametrize(
    ("finding", "low", "high"),
    [
        (Finding.RHONCHI, 110, 200),
        (Finding.PLEURAL_RUB, 130, 350),
        (Finding.COARSE_CRACKLES, 250, 420),
        (Finding.FINE_CRACKLES, 450, 750),
        (Finding.WHEEZES, 220, 700),
        (Finding.STRIDOR, 500, 900),
    ],
)
def test_findings_have_their_published_pitch(finding, low, high):
    assert low < np.median([added_pitch(finding, seed) for seed in range(7)]) < high


def test_bronchial_breathing_is_higher_than_normal():
    def centroid(finding, seed):
        hertz, power = signal.welch(simulate(finding, seed).sound.samples, 8000)
        return np.average(hertz, weights=power)

    normal, bronchial = (
        np.mean([centroid(one, seed) for seed in range(6)]) for one in (Finding.NORMAL, Finding.BRONCHIAL)
    )
    assert bronchial > 1.4 * normal


def test_two_findings_can_share_a_chest():
    made = simulate(Finding.CRACKLES, 1, also=Finding.WHEEZES)
    assert detail_of(one.finding for one in made.events) == "mixed"
