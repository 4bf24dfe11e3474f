"""The plain sentence under each figure."""

from collections.abc import Mapping, Sequence

from quizzes.stats.groups import Group
from quizzes.stats.study import Figures
from quizzes.stats.ttests import ALPHA

FEW_LEARNERS, FEW_PATIENTS = 5, 10


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def about_groups(groups: Sequence[Group], names: Mapping[str, str], ai: float | None) -> str:
    means = sorted((group.mean, names[group.group]) for group in groups if group.mean is not None)
    if not means:
        return "Nobody has answered a clip of this class yet."
    (low, lowest), (high, highest) = means[0], means[-1]
    text = f"{listed([name for _, name in means])} averaged {high:.0%}"
    if round(high, 2) != round(low, 2):
        text = f"Averages ran from {low:.0%} ({lowest}) to {high:.0%} ({highest})"
    return text + ("." if ai is None else f"; the AI got {ai:.0%} of the same clips right.")


def about_pairs(pairs: Sequence[Figures], names: Mapping[str, str]) -> str:
    if not any(pair["holm_p"] is not None for pair in pairs):
        return "A t-test needs two groups, each with at least two learners, whose scores vary."
    ahead: dict[str, list[str]] = {}
    for pair in pairs:
        if pair["significant"]:
            better, worse = (pair["a"], pair["b"]) if pair["difference"] > 0 else (pair["b"], pair["a"])
            ahead.setdefault(names[better], []).append(names[worse])
    if not ahead:
        return "No difference is larger than chance could explain, which does not show that the groups are alike."
    leads = "; ".join(f"{better} scored above {listed(worse)}" for better, worse in ahead.items())
    return f"{leads}, by more than chance would explain."


def about_sounds(scopes: Sequence[Figures]) -> str:
    means = sorted((one["everyone"]["mean"], one["scope"]) for one in scopes if one["everyone"]["n"])
    absent = [one["scope"] for one in scopes if not one["clips"]]
    (low, hardest), (high, easiest) = means[0], means[-1]
    text = f"Listeners did best on {easiest} ({high:.0%}) and worst on {hardest} ({low:.0%})"
    if round(high, 2) == round(low, 2):
        text = f"Listeners averaged {high:.0%} on {'each sound' if len(means) > 1 else easiest}"
    return text + (f"; there were no clips of {' or '.join(absent)}." if absent else ".")


def about_ai(versus: Sequence[Figures], names: Mapping[str, str]) -> str:
    tested = [one for one in versus if one["holm_p"] is not None]
    if not tested:
        return "No group can be tested against the AI yet."
    clear = [one for one in tested if one["holm_p"] < ALPHA]
    sides = {
        side: [names[one["group"]] for one in clear if (one["difference"] > 0) is (side == "above")]
        for side in ("above", "below")
    }
    parts = [
        f"{listed(who)} scored {side} the AI by more than chance would explain" for side, who in sides.items() if who
    ]
    if unclear := [names[one["group"]] for one in tested if one not in clear]:
        parts.append(f"for {listed(unclear)}, these data cannot tell which is better")
    text = "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def about_change(change: Figures, what: str) -> str:
    if change["difference"] is None:
        return "Nobody has both scores yet."
    text = f"{what}, accuracy went from {change['before']:.0%} to {change['after']:.0%}"
    if change["p"] is None:
        return f"{text}. {change['untestable']}"
    return text + (
        ", a larger change than chance would explain." if change["p"] < ALPHA else ", which chance alone could explain."
    )


def about_size(figures: Figures, names: Mapping[str, str]) -> list[str]:
    """Warnings, where there are too few people or patients."""
    found = []
    if small := [names.get(one["group"], one["group"]) for one in figures["groups"] if one["n"] < FEW_LEARNERS]:
        found.append(
            f"Small sample: fewer than {FEW_LEARNERS} learners in {listed(small)}. Draw no conclusion about them."
        )
    if figures["patients"] < FEW_PATIENTS:
        found.append(f"The clips come from fewer than {FEW_PATIENTS} patients, so others could give other results.")
    return found


def about_arms(arms: Figures, names: Sequence[str]) -> str:
    if arms["untestable"]:
        return arms["untestable"]
    side = "higher" if arms["difference"] >= 0 else "lower"
    text = f"{names[1]}, people with the same baseline scored {100 * abs(arms['difference']):.1f} points {side}"
    return text + (", more than chance would explain." if arms["p"] < ALPHA else ", which chance alone could explain.")
