"""A simulation with no true difference: how often does each test find one, and its interval miss zero?

    python -m benchmarks.validity

Learners differ in ability, and patients and clips in difficulty, partly alike for people and the AI. By symmetry,
both groups and the AI have the same expected accuracy. An interval covers zero exactly when its test does not reject.

The second part asks how often the intervals of a rate, an AUC and a kappa hold the population's true value.
"""

import json
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.stats import norm

from quizzes.stats import agreement, arms, intervals, mrmc, ttests
from quizzes.stats.responses import Array


class Design(NamedTuple):
    learners: tuple[int, int]
    patients: int
    clips_each: int
    missing: float = 0


DESIGNS = {
    "25 and 11 learners, 40 patients": Design((25, 11), 40, 1),
    "11 and 11 learners, 20 patients": Design((11, 11), 20, 1),
    "25 and 23 learners, 20 patients with 3 clips each, 15% missing": Design((25, 23), 20, 3, 0.15),
    "8 and 20 learners, 100 patients": Design((8, 20), 100, 1),
}


def _trial(design: Design, rng: Generator) -> dict[str, ttests.Test | None]:
    patient = np.repeat(np.arange(design.patients), design.clips_each)
    learners, clips = sum(design.learners), len(patient)

    def difficulty() -> np.ndarray:
        return rng.normal(0, 0.5, design.patients)[patient] + rng.normal(0, 0.4, clips)

    shared = 0.7 + difficulty()
    for_people, for_ai = shared + difficulty(), shared + difficulty()

    def sitting(ability: np.ndarray) -> np.ndarray:
        return ability[:, None] + for_people + rng.normal(0, 1, (learners, clips)) > 0

    ability = rng.normal(0, 0.5, learners)
    right, again = sitting(ability), sitting(ability)
    ai = for_ai + rng.normal(0, np.hypot(1, 0.5), clips) > 0
    answered = rng.random((learners, clips)) >= design.missing
    scores = (right * answered).sum(axis=1) / answered.sum(axis=1)
    first = design.learners[0]
    groups = ttests.compare(scores[:first].tolist(), scores[first:].tolist())
    who, which = np.nonzero(answered[:first])
    arm = rng.permutation(learners) % 2
    # In one arm, a third of the answers are made again with an aid that is no better than the listener.
    aided = np.where((rng.random(right.shape) < 1 / 3) & (arm == 1)[:, None], again, right)
    return {
        "arms, with a pre-test": arms.ancova(again.mean(axis=1), scores, arm).test,
        "arms, with unaided answers": arms.ancova(aided.mean(axis=1), right.mean(axis=1), arm).test,
        "student": groups.student,
        "welch": groups.welch,
        "paired": ttests.paired(right.mean(axis=1).tolist(), again.mean(axis=1).tolist()).test,
        "against the AI": mrmc.lead_over_ai(right[who, which] * 1.0 - ai[which], who, patient[which]).test,
        "against the AI, clips ignored": ttests.paired([ai.mean()] * first, scores[:first].tolist()).test,
    }


def simulate(design: Design, runs: int) -> dict[str, dict[str, float]]:
    rng = np.random.default_rng(0)
    trials = [_trial(design, rng) for _ in range(runs)]
    tests = {name: [test for trial in trials if (test := trial[name])] for name in trials[0]}
    return {
        name: {
            "rejects": round(float(np.mean([test.p < ttests.ALPHA for test in found])), 3),
            "covers": round(float(np.mean([test.ci[0] <= 0 <= test.ci[1] for test in found])), 3),
        }
        for name, found in tests.items()
    }


def _sample(design: Design, rng: Generator, skill: float) -> tuple[Array, ...]:
    """Normal against abnormal: each clip's truth, patient and score from the AI, and each learner's answers."""
    patient = np.repeat(np.arange(design.patients), design.clips_each)
    truth, learners = patient % 2, design.learners[0]
    ease = rng.normal(0, 0.5, design.patients)[patient] + rng.normal(0, 0.4, len(patient))
    right = skill + rng.normal(0, 0.5, learners)[:, None] + ease + rng.normal(0, 1, (learners, len(patient))) > 0
    score = (2 * truth - 1) * (skill + ease + rng.normal(0, 0.5, len(patient)))
    who, clip = np.nonzero(rng.random(right.shape) >= design.missing)
    return truth, patient, score, who, clip, np.where(right, truth, 1 - truth)[who, clip]


def coverage(design: Design, runs: int, skill: float = 0.9) -> dict[str, float]:
    rng = np.random.default_rng(0)
    truth, _, _, _, clip, said = _sample(Design((2_000, 0), 2_000, 1), rng, skill)
    true = {
        "sensitivity": norm.cdf(skill / np.sqrt(0.25 + 0.25 + 0.16 + 1)),
        "AUC": norm.cdf(2 * skill / np.sqrt(2 * (0.25 + 0.16 + 0.25))),
        "kappa": agreement.fleiss_kappa(agreement.crosstab(clip, said, len(truth))),
    }
    held: dict[str, list[bool]] = {name: [] for name in true}
    for _ in range(runs):
        truth, patient, score, who, clip, said = _sample(design, rng, skill)
        ill = truth[clip] == 1
        found = (
            intervals.of_rate(said[ill] == 1, who[ill], patient[clip][ill]),
            intervals.of_auc(truth == 1, score, patient),
            intervals.of_kappa(said, clip, who, patient[clip]),
        )
        for name, interval in zip(true, found, strict=True):
            held[name] += [interval[0] <= true[name] <= interval[1]] if interval else []
    return {name: round(float(np.mean(outcomes)), 3) for name, outcomes in held.items()}


if __name__ == "__main__":
    for title, design in DESIGNS.items():
        print(title, json.dumps(simulate(design, 5_000)), json.dumps(coverage(design, 5_000)))
