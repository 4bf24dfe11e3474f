"""The plain sentence under each figure."""

from collections.abc import Mapping, Sequence

from quizzes.stats.groups import Group, Pair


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


def about_pairs(pairs: Sequence[Pair], names: Mapping[str, str]) -> str:
    if not any(pair.holm_p is not None for pair in pairs):
        return "A t-test needs two groups, each with at least two learners, whose scores vary."
    ahead: dict[str, list[str]] = {}
    for pair in pairs:
        if pair.significant and pair.test.difference:
            better, worse = (pair.a, pair.b) if pair.test.difference > 0 else (pair.b, pair.a)
            ahead.setdefault(names[better], []).append(names[worse])
    if not ahead:
        return "No difference is larger than chance could explain, which does not show that the groups are alike."
    leads = "; ".join(f"{better} scored above {listed(worse)}" for better, worse in ahead.items())
    return f"{leads}, by more than chance would explain."
