"""RBF SVMs: fitted by scikit-learn, and kept and applied as arrays, since scikit-learn saves only by pickle."""

from itertools import combinations

import numpy as np
from scipy.special import expit
from sklearn.metrics.pairwise import euclidean_distances, rbf_kernel
from sklearn.model_selection import GroupKFold
from sklearn.svm import SVC

from classifier.methods.base import Array, State

SEARCH_FOLDS = 5


def search(rows: Array, labels: Array, groups: Array, costs: list[float], gammas: list[float]) -> tuple[float, float]:
    """The C and gamma with the best cross-validated accuracy. Each kernel is computed once, for all of its fits."""
    count = min(SEARCH_FOLDS, len(set(groups)))
    splits = GroupKFold(count).split(rows, groups=groups) if count > 1 else ()
    usable = [(fit, test) for fit, test in splits if len(set(labels[fit])) > 1]
    distances, right = euclidean_distances(rows, squared=True).astype(np.float64), dict[tuple[float, float], int]()
    for gamma in gammas:
        kernel = np.exp(-gamma * distances)
        for fit, test in usable:
            inner, outer = kernel[np.ix_(fit, fit)], kernel[np.ix_(test, fit)]
            for cost in costs:
                called = SVC(C=cost, kernel="precomputed").fit(inner, labels[fit]).predict(outer)
                right[cost, gamma] = right.get((cost, gamma), 0) + int((called == labels[test]).sum())
    return max(right, key=right.__getitem__, default=(costs[0], gammas[0]))


def fit(rows: Array, labels: Array, cost: float, gamma: float) -> State:
    """One column of weights for each pair of labels, positive for the pair's first."""
    fitted = SVC(C=cost, kernel="precomputed").fit(rbf_kernel(rows, gamma=gamma), labels)
    owner, count = labels[fitted.support_], len(fitted.classes_)
    weights = [
        fitted.dual_coef_[second - 1] * (owner == first) + fitted.dual_coef_[first] * (owner == second)
        for first, second in combinations(range(count), 2)
    ]
    sign = -1 if count == 2 else 1  # scikit-learn turns the binary case round
    return {
        "vectors": rows[fitted.support_].astype(np.float32),
        "weights": sign * np.stack(weights, axis=1),
        "bias": sign * fitted.intercept_,
        "settings": np.array([cost, gamma, count], float),
    }


def margins(state: State, rows: Array) -> Array:
    kernel = rbf_kernel(rows.astype(np.float32), state["vectors"], gamma=state["settings"][1])
    return kernel @ state["weights"] + state["bias"]


def probabilities(state: State, rows: Array) -> Array:
    """Margins squashed and coupled pairwise, with the largest share given to the vote's winner. Not calibrated."""
    count = int(state["settings"][2])
    wins, inverse = expit(2 * margins(state, rows)).clip(1e-6, 1 - 1e-6), np.zeros((len(rows), count))
    votes = np.zeros_like(inverse)
    for column, (first, second) in enumerate(combinations(range(count), 2)):
        inverse[:, first] += 1 / wins[:, column]
        inverse[:, second] += 1 / (1 - wins[:, column])
        votes[np.arange(len(rows)), np.where(wins[:, column] > 0.5, first, second)] += 1
    shares = 1 / (inverse - (count - 2))
    for row, winner in zip(shares, votes.argmax(axis=1), strict=True):
        row[[winner, row.argmax()]] = row[[row.argmax(), winner]]
    return shares / shares.sum(axis=1, keepdims=True)


def scaling(rows: Array) -> State:
    return {"mean": rows.mean(axis=0), "scale": rows.std(axis=0) + 1e-6}


def standardised(state: State, rows: Array) -> Array:
    return (rows - state["mean"]) / state["scale"]
