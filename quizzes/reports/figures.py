"""Plotly figures, as the JSON that its script takes. A colour such as `--normal` is a CSS property of the page."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from quizzes.stats.groups import OVERALL, Group

Figure = dict[str, Any]
GOLDEN = 0.618034
MOST_DOTS = 400


def colour_of(scope: str) -> str:
    return "--accent" if scope == OVERALL else f"--{scope}"


def thinned(ordered: Sequence[Any]) -> Sequence[Any]:
    """Evenly spaced ones, where a dot for each would stall the browser."""
    if len(ordered) <= MOST_DOTS:
        return ordered
    return [ordered[number * (len(ordered) - 1) // (MOST_DOTS - 1)] for number in range(MOST_DOTS)]


def share_axis(title: str = "", top: float = 1.05) -> dict[str, Any]:
    ticks = [0, 0.25, 0.5, 0.75, 1]
    return {"range": [0, top], "tickvals": ticks, "tickformat": ".0%", "title": {"text": title}, "fixedrange": True}


def group_bars(groups: Sequence[Group], names: Sequence[str], colours: Sequence[str]) -> Figure:
    """Mean ± SD, with each learner as a dot."""
    places = list(range(len(groups)))
    # Spread evenly and not at random, so that the picture stays the same on a reload.
    dots = [
        (x + 0.5 * ((n * GOLDEN + 0.5) % 1 - 0.5), y) for x in places for n, y in enumerate(thinned(groups[x].scores))
    ]
    bars = {
        "type": "bar",
        "x": places,
        "y": [group.mean for group in groups],
        "width": 0.68,
        "marker": {"color": list(colours), "opacity": 0.55},
        "error_y": {"type": "data", "array": [group.sd or 0 for group in groups], "color": "--ink", "thickness": 1.4},
        "hovertemplate": "Mean %{y:.1%}<extra></extra>",
    }
    learners = {
        "type": "scatter",
        "mode": "markers",
        "x": [x for x, _ in dots],
        "y": [y for _, y in dots],
        "marker": {"color": "--ink", "size": 5, "opacity": 0.45},
        "hovertemplate": "One learner: %{y:.0%}<extra></extra>",
    }
    # Plotly reads tags in its labels, and a site names its own groups.
    ticks = [f"{escape(name)}<br>n = {group.n}" for name, group in zip(names, groups, strict=True)]
    tallest = max([1.0, *((group.mean or 0) + (group.sd or 0) for group in groups)])
    across = {"tickvals": places, "ticktext": ticks, "range": [-0.6, len(groups) - 0.4], "showgrid": False}
    return {"data": [bars, learners], "layout": {"xaxis": across, "yaxis": share_axis("Accuracy", tallest + 0.05)}}


def levels_and_ai(scope: str, groups: Sequence[Group], names: Mapping[str, str], ai: float | None) -> Figure:
    figure = group_bars(groups, [names[group.group] for group in groups], [colour_of(scope)] * len(groups))
    figure["data"].append(
        {
            "type": "bar",
            "x": [len(groups)],
            "y": [ai],
            "width": 0.68,
            "marker": {"color": "--ai", "pattern": {"shape": "/", "solidity": 0.35}},
            "hovertemplate": "AI %{y:.1%}<extra></extra>",
        }
    )
    across = figure["layout"]["xaxis"]
    across["tickvals"] = [*across["tickvals"], len(groups)]
    across["ticktext"].append("AI")
    across["range"][1] += 1
    return figure


def line(x: Sequence[float], y: Sequence[float], name: str, colour: str, **style: Any) -> dict[str, Any]:
    trace = {"type": "scatter", "mode": "lines", "x": list(x), "y": list(y), "name": escape(name)}
    return trace | {"line": {"color": colour, "width": 2.2, **style}, "hovertemplate": "%{x:.0%}, %{y:.0%}"}


def square(traces: Sequence[dict[str, Any]], across: str, up: str, *, diagonal: bool = True) -> Figure:
    """Shares against shares, with a legend."""
    chance = line([0, 1], [0, 1], "", "--muted", dash="dot", width=1) | {"showlegend": False, "hoverinfo": "skip"}
    layout = {"xaxis": share_axis(across, 1.02), "yaxis": share_axis(up, 1.02), "showlegend": True}
    return {"data": [*[chance] * diagonal, *traces], "layout": layout}
