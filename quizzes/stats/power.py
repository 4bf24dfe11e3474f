"""How many learners a comparison of two groups needs."""

import bisect

import numpy as np

from quizzes.stats.ttests import ALPHA

POWER = 0.8
MOST = 100_000


def power(n: int, effect: float) -> float:
    """Of Student's two-sided test, with `n` in each group and a true difference of `effect` standard deviations."""
    from scipy import special

    df, shift = 2 * n - 2, effect * (n / 2) ** 0.5
    critical = special.stdtrit(df, 1 - ALPHA / 2)
    below = np.nan_to_num(special.nctdtr(df, shift, [critical, -critical]))  # NaN stands for a vanishing tail
    return float(1 - below[0] + below[1])


def learners_needed(difference: float, sd: float | None) -> int | None:
    """In each group. None without a spread to go by, or past `MOST`."""
    if not sd or not difference:
        return None
    n = bisect.bisect_left(range(MOST + 1), POWER, lo=2, key=lambda n: power(n, abs(difference) / sd))
    return n if n <= MOST else None
