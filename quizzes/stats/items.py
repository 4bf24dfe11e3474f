"""Classical item analysis, over a matrix of learners by questions that is true where they were right."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

MIN_LEARNERS = 3


def correlation(right: NDArray[Any], rest: NDArray[Any]) -> float | None:
    """The point-biserial of one question with the score on all the others. None where either does not vary."""
    if len(right) < MIN_LEARNERS or not np.ptp(right.astype(int)) or not np.ptp(rest):
        return None
    return float(np.corrcoef(right, rest)[0, 1])


def kr20(right: NDArray[Any]) -> float | None:
    """Kuder and Richardson's reliability, which is Cronbach's alpha for right-or-wrong questions."""
    learners, questions = right.shape
    if learners < MIN_LEARNERS or questions < 2 or not np.ptp(totals := right.sum(axis=1)):
        return None
    return float(questions / (questions - 1) * (1 - right.var(axis=0).sum() / totals.var()))
