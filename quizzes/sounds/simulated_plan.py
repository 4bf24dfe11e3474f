"""Which simulated sounds every library should have. `serve` asks at each start, so this imports no audio code."""

from classifier.datasets import SIMULATOR
from classifier.findings import CLASSES, Finding
from quizzes.sounds.models import Recording

SIMULATED_PER_CLASS = 40
SIMULATED_PER_RARER = 10
RARER = (
    (Finding.STRIDOR, None),
    (Finding.PLEURAL_RUB, None),
    (Finding.BRONCHIAL, None),
    (Finding.CRACKLES, Finding.WHEEZES),
)
FIRST_STRIDOR_SEED = 100
"""Libraries of 0.1.0 hold a fainter stridor under the seeds below."""


def simulated_due() -> dict[str, tuple[Finding, Finding | None, int]]:
    """The finding, second finding and seed of each simulated sound that the library lacks. The classes take turns."""
    takes = set(Recording.objects.filter(dataset=SIMULATOR.key).values_list("take", flat=True))
    recipes: list[tuple[Finding, Finding | None, int]] = [
        (finding, None, seed) for seed in range(SIMULATED_PER_CLASS) for finding in CLASSES
    ]
    recipes += [
        (finding, also, seed + FIRST_STRIDOR_SEED * (finding is Finding.STRIDOR))
        for finding, also in RARER
        for seed in range(SIMULATED_PER_RARER)
    ]
    named = {"-".join(str(part) for part in recipe if part is not None): recipe for recipe in recipes}
    return {name: recipe for name, recipe in named.items() if f"{SIMULATOR.key}/{name}" not in takes}
