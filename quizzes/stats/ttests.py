"""t-tests over learners' accuracies. Where a test is undefined, the result says why in place of a number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

ALPHA = 0.05
NO_SPREAD = 1e-24
"""A variance under this is rounding error."""


@dataclass(frozen=True)
class Test:
    t: float
    df: float
    p: float
    ci: tuple[float, float]
    """The 95% interval of the difference."""


@dataclass(frozen=True)
class Comparison:
    difference: float | None = None
    student: Test | None = None
    welch: Test | None = None
    hedges_g: float | None = None
    untestable: str = ""
    """Why there is no test."""


def critical_t(df: float) -> float:
    from scipy import special  # only a report needs scipy, so other pages never load it

    return float(special.stdtrit(df, 1 - ALPHA / 2))


def t_test(difference: float, error: float, df: float) -> Test:
    """Two-sided, from a difference and its standard error."""
    from scipy import special

    t, margin = difference / error, critical_t(df) * error
    return Test(t, df, float(2 * special.stdtr(df, -abs(t))), (difference - margin, difference + margin))


def variance(values: Sequence[float]) -> float:
    return float(np.var(np.fromiter(values, float), ddof=1))


def sd(values: Sequence[float]) -> float | None:
    return math.sqrt(variance(values)) if len(values) > 1 else None


def compare(a: Sequence[float], b: Sequence[float]) -> Comparison:
    """Independent groups: `a` minus `b`."""
    if not a or not b:
        return Comparison(untestable="A group has no answers here.")
    difference, n, m = fmean(a) - fmean(b), len(a), len(b)
    if min(n, m) < 2:
        return Comparison(difference, untestable="A group of one cannot be tested.")
    first, second, df = variance(a), variance(b), n + m - 2
    if first + second < NO_SPREAD:
        return Comparison(difference, untestable="Scores do not vary within either group, so there is no test.")
    pooled = math.sqrt(((n - 1) * first + (m - 1) * second) / df)
    first, second = first / n, second / m
    welch_df = (first + second) ** 2 / (first**2 / (n - 1) + second**2 / (m - 1))
    return Comparison(
        difference,
        student=t_test(difference, pooled * math.sqrt(1 / n + 1 / m), df),
        welch=t_test(difference, math.sqrt(first + second), welch_df),
        hedges_g=difference / pooled * (1 - 3 / (4 * df - 1)),
    )


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. A missing p is no test, so it does not count."""
    tested = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    corrected: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p, index) in enumerate(tested):
        corrected[index] = highest = max(highest, min(1.0, (len(tested) - rank) * p))
    return corrected


@dataclass(frozen=True)
class Change:
    n: int
    difference: float | None = None
    test: Test | None = None
    untestable: str = ""


def paired(before: Sequence[float], after: Sequence[float]) -> Change:
    """The same learners twice: `after` minus `before`."""
    gains = [second - first for first, second in zip(before, after, strict=True)]
    if len(gains) < 2:
        return Change(len(gains), gains[0] if gains else None, untestable="A test needs two learners with both scores.")
    if variance(gains) < NO_SPREAD:
        return Change(len(gains), fmean(gains), untestable="Everyone changed by the same amount, so there is no test.")
    return Change(
        len(gains), fmean(gains), t_test(fmean(gains), math.sqrt(variance(gains) / len(gains)), len(gains) - 1)
    )
