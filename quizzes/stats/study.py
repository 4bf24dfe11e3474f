"""Every statistic of a listening study, as plain data that the page, the API and the command line share."""

from dataclasses import asdict
from typing import Any

import numpy as np

from quizzes.stats import agreement, arms, intervals, mrmc, power, ttests
from quizzes.stats.groups import OVERALL, Group, Pair, pairs
from quizzes.stats.responses import LABELS, NONE, Array, Responses, firsts, means, renumbered

Figures = dict[str, Any]
SCOPES = (OVERALL, *LABELS)
EVERYONE = "all"
DEFAULT_DIFFERENCE = 0.1
PARTING = 4


def _mean(values: Array) -> float | None:
    return float(values.mean()) if len(values) else None


def _members(data: Responses) -> dict[str, Responses]:
    return {name: data.where(data.group == number) for number, name in enumerate(data.groups)}


def _scores(data: Responses, right: Array) -> Array:
    return means(right, data.learner)[1]


def _with_ai(data: Responses) -> Responses:
    return data.where(data.ai != NONE)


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


def _versus_ai(members: dict[str, Responses], scope: str) -> list[Figures]:
    found = []
    for name, member in members.items():
        both = _with_ai(member)
        result = mrmc.lead_over_ai(both.right.astype(float) - (both.ai == both.truth), both.learner, both.patient)
        figures = {"difference": result.difference, **_test(result.test), "untestable": result.untestable}
        found.append({"group": name, "scope": scope, **figures})
    return [one | {"holm_p": p} for one, p in zip(found, ttests.holm([one["p"] for one in found]), strict=True)]


def _listener(data: Responses, name: str, said: Array) -> Figures:
    """A group, or the AI on the same questions. Rates are means over learners."""
    abnormal, figures, own = data.truth > 0, dict[str, Any](group=name), {}
    for rate, right, rows in (
        ("accuracy", said == data.truth, slice(None)),
        ("sensitivity", said > 0, np.flatnonzero(abnormal)),
        ("specificity", said == 0, np.flatnonzero(~abnormal)),
    ):
        right, learner = right[rows], data.learner[rows]
        own[rate] = means(right, learner)
        figures |= {rate: _mean(own[rate][1]), f"{rate}_ci": intervals.of_rate(right, learner, data.patient[rows])}
    found, specific = own["sensitivity"], own["specificity"]
    _, first, second = np.intersect1d(found[0], specific[0], assume_unique=True, return_indices=True)
    return figures | {
        "merged_accuracy": _mean(_scores(data, agreement.merged(said) == agreement.merged(data.truth))),
        "points": sorted(zip(found[1][first].tolist(), specific[1][second].tolist(), strict=True)),
        "confusion": agreement.crosstab(data.truth, said).tolist(),
    }


def _consensus(data: Responses, truths: Array) -> Figures:
    figures: Figures = {}
    for name, said in (("merged_kappa", agreement.merged(data.answer)), ("kappa", data.answer)):
        votes = agreement.crosstab(data.clip, said, len(truths))
        interval = intervals.of_kappa(said, data.clip, data.learner, data.patient)
        figures |= {name: agreement.fleiss_kappa(votes), f"{name}_ci": interval}
    return figures | {"majority_accuracy": agreement.majority_accuracy(votes, truths)}


def _change(name: str, before: Array, after: Array) -> Figures:
    change = ttests.paired(before.tolist(), after.tolist())
    figures = {"before": _mean(before), "after": _mean(after), "difference": change.difference, **_test(change.test)}
    return {"group": name, "n": change.n, **figures, "untestable": change.untestable}


def _second_look(member: Responses, aid: str, name: str) -> Figures:
    data = member.where(member.second_looks[aid] != NONE)
    right, aided = data.right, data.second_looks[aid] == data.truth
    return {
        "aid": aid,
        **_change(name, _scores(data, right), _scores(data, aided)),
        "wrong_to_right": int((~right & aided).sum()),
        "right_to_wrong": int((right & ~aided).sum()),
    }


def _pre_post(member: Responses, name: str) -> Figures:
    assert member.pre_test is not None
    sat = ~np.isnan(member.pre_test)
    return _change(name, *(means(scores[sat], member.learner[sat])[1] for scores in (member.pre_test, member.right)))


def _arms(data: Responses) -> Figures | None:
    """The outcome is the last answer to each clip. The baseline is the pre-test, or else the unaided answers."""
    if data.arm is None:
        return None
    before = data.right if data.pre_test is None else data.pre_test
    outcome, baseline, arm = (_scores(data, one) for one in (data.final_answer == data.truth, before, data.arm))
    compared = (arm != NONE) & ~np.isnan(baseline)
    outcome, baseline, arm = outcome[compared], baseline[compared], arm[compared].astype(int)
    effect = arms.ancova(outcome, baseline, arm)
    return {
        "baseline": "unaided" if data.pre_test is None else "pre_test",
        "arms": [
            _summary(name, outcome[arm == code]) | {"baseline": _mean(baseline[arm == code])}
            for code, name in enumerate(arms.ARMS)
        ],
        "not_compared": int((~compared).sum()),
        "difference": effect.difference,
        **_test(effect.test),
        "untestable": effect.untestable,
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
    if not curve:
        return None
    interval = intervals.of_auc(data.truth[scored] > 0, data.p_abnormal[scored], data.patient[scored])
    return {"fpr": curve[0].tolist(), "tpr": curve[1].tolist(), "auc": curve[2], "auc_ci": interval}


def against_model(data: Responses) -> Figures:
    """The overall figures of whichever model `data.ai` holds, and each group's lead over it."""
    heard, roc = _listener(data, "ai", data.ai), _roc(data, firsts(data.clip)) or {}
    return {
        **{key: heard[key] for rate in ("accuracy", "sensitivity", "specificity") for key in (rate, f"{rate}_ci")},
        **{key: roc.get(key) for key in ("auc", "auc_ci")},
        "versus": _versus_ai(_members(data), OVERALL),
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
    members, with_ai, first = _members(data), _with_ai(data), firsts(data.clip)
    scopes, comparisons, versus = list[Figures](), list[Figures](), list[Figures]()
    for code, scope in enumerate(SCOPES, -1):
        whole = data if scope == OVERALL else data.where(data.truth == code)
        parts, heard = members if scope == OVERALL else _members(whole), _with_ai(whole)
        groups = [_summary(name, _scores(part, part.right)) for name, part in parts.items()]
        scopes.append(
            {
                "scope": scope,
                "clips": len(first) if scope == OVERALL else int((data.truth[first] == code).sum()),
                "groups": groups,
                "everyone": _summary(EVERYONE, _scores(whole, whole.right)),
                "ai": _mean(_scores(heard, heard.ai == heard.truth)),
            }
        )
        comparisons += [
            comparison(pair, scope) for pair in pairs([Group(one["group"], one["scores"]) for one in groups])
        ]
        versus += _versus_ai(parts, scope) if len(with_ai.ai) else []
    wholes = [*members.items(), *[(EVERYONE, data)] * (len(members) > 1)]
    return {
        "answers": len(data.truth),
        "learners": scopes[0]["everyone"]["n"],
        "clips": len(first),
        "patients": len(renumbered(data.patient)[0]),
        "groups": scopes[0]["groups"],
        "comparisons": comparisons,
        "versus_ai": [one for one in versus if one["scope"] == OVERALL],
        "versus_ai_by_class": [one for one in versus if one["scope"] != OVERALL],
        "scopes": scopes,
        "listeners": [
            _listener(member, name, member.answer) | _consensus(member, data.truth[first])
            for name, member in members.items()
        ],
        "ai": _listener(with_ai, "ai", with_ai.ai) | {"points": [], "roc": _roc(data, first)}
        if len(with_ai.ai)
        else None,
        "parting": _parting(data, first),
        "second_looks": [_second_look(member, aid, name) for aid in data.second_looks for name, member in wholes],
        "pre_post": [_pre_post(member, name) for name, member in wholes if data.pre_test is not None],
        "arms": _arms(data),
        "sample_size": _sample_size(scopes[0]["groups"], difference),
    }
