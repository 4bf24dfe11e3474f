"""Compares the two arms of a randomised study by analysis of covariance, with each learner's baseline as covariate."""

from dataclasses import dataclass

import numpy as np

from quizzes.stats.responses import Array
from quizzes.stats.ttests import NO_SPREAD, Test, t_test

ARMS = ("control", "intervention")
FEWEST = 3
"""In each arm."""


@dataclass(frozen=True)
class Effect:
    difference: float | None = None
    """Intervention minus control, between learners with the same baseline."""
    test: Test | None = None
    untestable: str = ""


def ancova(outcome: Array, baseline: Array, arm: Array) -> Effect:
    """One entry for each learner. The standard error is the robust HC3, since an arm can change the spread too."""
    if np.bincount(arm, minlength=2).min() < FEWEST:
        return Effect(untestable=f"Each arm needs at least {FEWEST} people with both scores.")
    within = baseline - (np.bincount(arm, baseline) / np.bincount(arm))[arm]
    if within.var() < NO_SPREAD <= baseline.var():
        return Effect(untestable="The baseline differs only between the arms, so the two cannot be told apart.")
    design = np.column_stack([np.ones(len(arm)), arm, *[baseline] * bool(within.var() >= NO_SPREAD)])
    weights = np.linalg.pinv(design)
    difference, residuals = float(weights[1] @ outcome), outcome - design @ (weights @ outcome)
    free = 1 - np.einsum("ij,ji->i", design, weights)
    # Someone who alone has another baseline is fitted exactly, and tells nothing of the spread.
    inflated = np.divide(residuals, free, out=np.zeros_like(free), where=free > 1e-9)
    if (variance := float(np.square(weights[1] * inflated).sum())) < NO_SPREAD:
        return Effect(difference, untestable="The baseline explains every score, so there is no test.")
    return Effect(difference, t_test(difference, variance**0.5, len(arm) - design.shape[1]))
