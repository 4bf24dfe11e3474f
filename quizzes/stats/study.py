"""Every statistic of a listening study, as plain data that the page, the API and the command line share."""

from dataclasses import asdict
from typing import Any

import numpy as np

from quizzes.stats import agreement, mrmc, power, ttests
from quizzes.stats.groups import OVERALL, Group, Pair, pairs
from quizzes.stats.responses import LABELS, NONE, Array, Responses, means

Figures = dict[str, Any]
SCOPES = (OVERALL, *LABELS)
EVERYONE = "all"
DEFAULT_DIFFERENCE = 0.1
PARTING = 4


def _mean(values: Array) -> float | None:
    return float(values.mean()) if len(values) else None


def _members(data: Responses) -> dict[str, Array]:
    return {name: data.group == number for number, name in enumerate(data.groups)}


def _scores(data: Responses, right: Array, rows: Array) -> Array:
    return means(right[rows], data.learner[rows])[1]


def _summary(name: str, scores: Array) -> Figures:
    group = Group(name, np.sort(scores).tolist())
    return {"group": name, "n": group.n, "mean": group.mean, "sd": group.sd, "scores": group.scores}


def _test(test: ttests.Test | None) -> Figures:
    return asdict(test) if test else dict.fromkeys(("t", "df", "p", "ci"))


def comparison(pair: Pair, scope: str) -> Figures:
    tests = {"student": pair.test.student, "welch": pair.test.welch}
    return {
        "a": pair.a,
        "b": pair.b,
        "scope": scope,
        "difference": pair.test.difference,
        **{f"{name}_{field}": value for name, test in tests.items() for field, value in _test(test).items()},
        "hedges_g": pair.test.hedges_g,
        "holm_p": pair.holm_p,
        "student_holm_p": pair.student_holm_p,
        "significant": pair.significant,
        "untestable": pair.test.untestable,
    }


def _versus_ai(data: Responses, members: dict[str, Array], scope: str, rows: Array) -> list[Figures]:
    lead, found = data.right.astype(float) - (data.ai == data.truth), []
    for name, member in members.items():
        both = rows & member & (data.ai != NONE)
        result = mrmc.lead_over_ai(lead[both], data.learner[both], data.patient[both])
        figures = {"difference": result.difference, **_test(result.test), "untestable": result.untestable}
        found.append({"group": name, "scope": scope, **figures})
    return [one | {"holm_p": p} for one, p in zip(found, ttests.holm([one["p"] for one in found]), strict=True)]


def _listener(data: Responses, name: str, said: Array, rows: Array) -> Figures:
    """A group, or the AI on the same questions. Rates are means over learners."""
    truth, abnormal = data.truth, data.truth > 0
    found, specific = (
        means(said[rows & abnormal] > 0, data.learner[rows & abnormal]),
        means(said[rows & ~abnormal] == 0, data.learner[rows & ~abnormal]),
    )
    _, first, second = np.intersect1d(found[0], specific[0], assume_unique=True, return_indices=True)
    return {
        "group": name,
        "accuracy": _mean(_scores(data, said == truth, rows)),
        "merged_accuracy": _mean(_scores(data, agreement.merged(said) == agreement.merged(truth), rows)),
        "sensitivity": _mean(found[1]),
        "specificity": _mean(specific[1]),
        "points": sorted(zip(found[1][first].tolist(), specific[1][second].tolist(), strict=True)),
        "confusion": agreement.crosstab(truth[rows], said[rows]).tolist(),
    }


def _consensus(data: Responses, rows: Array, truths: Array) -> Figures:
    votes, coarse = (
        agreement.crosstab(data.clip[rows], said[rows], len(truths))
        for said in (data.answer, agreement.merged(data.answer))
    )
    return {
        "kappa": agreement.fleiss_kappa(votes),
        "merged_kappa": agreement.fleiss_kappa(coarse),
        "majority_accuracy": agreement.majority_accuracy(votes, truths),
    }


def _change(name: str, before: Array, after: Array) -> Figures:
    change = ttests.paired(before.tolist(), after.tolist())
    figures = {"before": _mean(before), "after": _mean(after), "difference": change.difference, **_test(change.test)}
    return {"group": name, "n": change.n, **figures, "untestable": change.untestable}


def _second_look(data: Responses, aid: str, name: str, member: Array) -> Figures:
    rows, right, aided = member & (data.second_looks[aid] != NONE), data.right, data.second_looks[aid] == data.truth
    return {
        "aid": aid,
        **_change(name, _scores(data, right, rows), _scores(data, aided, rows)),
        "wrong_to_right": int((rows & ~right & aided).sum()),
        "right_to_wrong": int((rows & right & ~aided).sum()),
    }


def _parting(data: Responses, first: Array) -> list[Figures]:
    """Clips that most people got right and the AI wrong, and the other way round: the starkest of each."""
    clips, facility = means(data.right, data.clip)
    votes, ai, truth = agreement.crosstab(data.clip, data.answer, len(data.clips)), data.ai[first], data.truth[first]
    found = []
    for ai_right, sign in ((False, -1), (True, 1)):
        apart = [
            at
            for at in clips
            if ai[at] != NONE and (ai[at] == truth[at]) == ai_right and sign * (facility[at] - 0.5) < 0
        ]
        for at in sorted(apart, key=lambda at: (sign * facility[at], -votes[at].sum(), str(data.clips[at])))[:PARTING]:
            labels = {"truth": LABELS[truth[at]], "ai": LABELS[ai[at]], "commonest": LABELS[votes[at].argmax()]}
            found.append({"clip": data.clips[at], **labels, "right": float(facility[at]), "n": int(votes[at].sum())})
    return found


def _roc(data: Responses, first: Array) -> Figures | None:
    scored = first[~np.isnan(data.p_abnormal[first])]
    curve = agreement.roc(data.truth[scored] > 0, data.p_abnormal[scored])
    return {"fpr": curve[0].tolist(), "tpr": curve[1].tolist(), "auc": curve[2]} if curve else None


def against_model(data: Responses) -> Figures:
    """The overall figures of whichever model `data.ai` holds, and each group's lead over it."""
    members, everyone = _members(data), np.ones(len(data.truth), bool)
    heard, roc = _listener(data, "ai", data.ai, everyone), _roc(data, np.unique(data.clip, return_index=True)[1])
    return {
        **{name: heard[name] for name in ("accuracy", "sensitivity", "specificity")},
        "auc": roc["auc"] if roc else None,
        "versus": _versus_ai(data, members, OVERALL, everyone),
    }


def _sample_size(groups: list[Figures], difference: float) -> Figures:
    freedom = sum(one["n"] - 1 for one in groups)
    pooled = (sum((one["n"] - 1) * (one["sd"] or 0) ** 2 for one in groups) / freedom) ** 0.5 if freedom else None
    return {
        "difference": difference,
        "sd": pooled,
        "power": power.POWER,
        "n": power.learners_needed(difference, pooled),
    }


def analyse(data: Responses, difference: float = DEFAULT_DIFFERENCE) -> Figures:
    """`difference` is the one between two groups that the sample size is worked out for."""
    members = _members(data)
    everyone, right, with_ai = np.ones(len(data.truth), bool), data.right, data.ai != NONE
    _, first = np.unique(data.clip, return_index=True)
    scopes, comparisons, versus = list[Figures](), list[Figures](), list[Figures]()
    for code, scope in enumerate(SCOPES, -1):
        rows = everyone if scope == OVERALL else data.truth == code
        groups = [_summary(name, _scores(data, right, rows & member)) for name, member in members.items()]
        scopes.append(
            {
                "scope": scope,
                "clips": int(rows[first].sum()),
                "groups": groups,
                "everyone": _summary(EVERYONE, _scores(data, right, rows)),
                "ai": _mean(_scores(data, data.ai == data.truth, rows & with_ai)),
            }
        )
        comparisons += [
            comparison(pair, scope) for pair in pairs([Group(one["group"], one["scores"]) for one in groups])
        ]
        versus += _versus_ai(data, members, scope, rows) if with_ai.any() else []
    wholes = [*members.items(), *[(EVERYONE, everyone)] * (len(members) > 1)]
    pre_post = []
    if data.pre_test is not None:
        sat = ~np.isnan(data.pre_test)
        pre_post = [
            _change(name, _scores(data, data.pre_test, sat & rows), _scores(data, right, sat & rows))
            for name, rows in wholes
        ]
    return {
        "answers": len(data.truth),
        "learners": scopes[0]["everyone"]["n"],
        "clips": len(first),
        "patients": len(np.unique(data.patient)),
        "groups": scopes[0]["groups"],
        "comparisons": comparisons,
        "versus_ai": [one for one in versus if one["scope"] == OVERALL],
        "versus_ai_by_class": [one for one in versus if one["scope"] != OVERALL],
        "scopes": scopes,
        "listeners": [
            _listener(data, name, data.answer, rows) | _consensus(data, rows, data.truth[first])
            for name, rows in members.items()
        ],
        "ai": _listener(data, "ai", data.ai, with_ai) | {"points": [], "roc": _roc(data, first)}
        if with_ai.any()
        else None,
        "parting": _parting(data, first),
        "second_looks": [_second_look(data, aid, *whole) for aid in data.second_looks for whole in wholes],
        "pre_post": pre_post,
        "sample_size": _sample_size(scopes[0]["groups"], difference),
    }
