"""The figures of the study report: Kim et al.'s six panels, and the AI's ROC with the listeners on it."""

import textwrap
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from classifier.findings import display
from quizzes.reports.figures import Figure, colour_of, group_bars, line, square, thinned
from quizzes.stats.groups import Group
from quizzes.stats.published import KIM, KIM_EVERYONE
from quizzes.stats.study import Figures

BRACKET_STEP = 0.075
MAX_BRACKETS = 8
SHAPES = ("circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down", "x", "pentagon", "hourglass")
SYMBOLS = [shape + filling for filling in ("", "-open", "-open-dot") for shape in SHAPES]


def _stars(p: float) -> str:
    return "*" * sum(p < level for level in (0.05, 0.01, 0.001))


def _rule(points: Sequence[tuple[float, float]], colour: str, **style: Any) -> dict[str, Any]:
    xs, ys = zip(*points, strict=True)
    return line(xs, ys, "", colour, **style) | {"hoverinfo": "skip", "hovertemplate": None, "showlegend": False}


def _overlay(figure: Figure, ai: Sequence[float | None], published: Sequence[float | None]) -> Figure:
    """The AI's accuracy as a line over each bar, and the published figures as marks beside them."""
    for trace in figure["data"]:
        trace["showlegend"] = False
    lines = [
        _rule([(x - 0.5, y), (x + 0.5, y)], "--ink", dash="dash", width=1.6) for x, y in enumerate(ai) if y is not None
    ]
    figure["data"] += [*({**one, "name": "AI", "showlegend": True} for one in lines[:1]), *lines[1:]]
    if any(published):
        marker = {"symbol": "diamond", "size": 10, "color": "--card", "line": {"color": "--ink", "width": 1.6}}
        marks = {"x": [x + 0.34 for x in range(len(published))], "y": list(published), "marker": marker}
        figure["data"].append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": "Kim et al., other clips",
                "hovertemplate": "%{y:.1%}",
                **marks,
            }
        )
    figure["layout"]["showlegend"] = True
    return figure


def _groups(summaries: Sequence[Figures]) -> list[Group]:
    return [Group(one["group"], one["scores"]) for one in summaries]


def by_sound(figures: Figures, *, published: bool) -> Figure:
    scopes = figures["scopes"][1:]
    labels = [one["scope"] for one in scopes]
    figure = group_bars(
        _groups([one["everyone"] for one in scopes]), list(map(display, labels)), list(map(colour_of, labels))
    )
    return _overlay(figure, [one["ai"] for one in scopes], [KIM_EVERYONE[label] for label in labels] * published)


def by_group(scope: Figures, comparisons: Sequence[Figures], names: Mapping[str, str], *, published: bool) -> Figure:
    slugs = [one["group"] for one in scope["groups"]]
    figure = group_bars(
        _groups(scope["groups"]), [names[slug] for slug in slugs], [colour_of(scope["scope"])] * len(slugs)
    )
    spans = [(slugs.index(one["a"]), slugs.index(one["b"]), one["holm_p"]) for one in comparisons if one["significant"]]
    height, notes = figure["layout"]["yaxis"]["range"][1] - BRACKET_STEP / 2, []
    for left, right, p in sorted(spans, key=lambda span: (span[1] - span[0], span[0]))[:MAX_BRACKETS]:
        height += BRACKET_STEP
        figure["data"].append(
            _rule([(left, height - 0.02), (left, height), (right, height), (right, height - 0.02)], "--ink", width=1)
        )
        notes.append(
            {
                "x": (left + right) / 2,
                "y": height + 0.012,
                "text": _stars(p),
                "showarrow": False,
                "font": {"color": "--ink"},
            }
        )
        figure["layout"]["yaxis"]["range"][1] = height + BRACKET_STEP
    figure["layout"]["annotations"] = notes
    overlay = [KIM[slug].accuracy[scope["scope"]] if slug in KIM else None for slug in slugs] * published
    return _overlay(figure, [scope["ai"]] * len(slugs), overlay)


def roc(figures: Figures, names: Mapping[str, str]) -> Figure:
    def marks(points: Sequence[tuple[float, float]], name: str, marker: dict[str, Any]) -> dict[str, Any]:
        places = {"x": [1 - specificity for _, specificity in points], "y": [found for found, _ in points]}
        return {
            "type": "scatter",
            "mode": "markers",
            "name": escape(name),
            "marker": marker,
            "cliponaxis": False,
            "hovertemplate": "%{x:.0%}, %{y:.0%}",
            **places,
        }

    ai, traces = figures["ai"], []
    if ai and ai["roc"]:
        traces.append(line(ai["roc"]["fpr"], ai["roc"]["tpr"], "AI", "--accent"))
    for number, one in enumerate(figures["listeners"]):
        if one["points"]:
            name, symbol = f"{names[one['group']]} (n = {len(one['points'])})", SYMBOLS[number % len(SYMBOLS)]
            traces.append(
                marks(thinned(one["points"]), name, {"symbol": symbol, "size": 6, "color": "--muted", "opacity": 0.35})
                | {"showlegend": False}
            )
            traces.append(
                marks(
                    [(one["sensitivity"], one["specificity"])], name, {"symbol": symbol, "size": 13, "color": "--ink"}
                )
            )
    return square(traces, "Normal called abnormal (1 − specificity)", "Abnormal found (sensitivity)")


def by_arm(arms: Figures, names: Sequence[str]) -> Figure:
    figure = group_bars(_groups(arms["arms"]), names, ["--muted", "--accent"])
    baselines = {"x": [0.4, 1.4], "y": [one["baseline"] for one in arms["arms"]], "name": "Baseline"}
    marker = {"symbol": "triangle-left", "size": 12, "color": "--ink"}
    figure = _overlay(figure, [], [])
    figure["data"].append(
        {"type": "scatter", "mode": "markers", "marker": marker, "hovertemplate": "%{y:.1%}", **baselines}
    )
    return figure


def standing_alone(figure: Figure, title: str, across: str, notes: Sequence[str]) -> Figure:
    """Adds what the page around it says, for when it is saved as a file. Plotly reads tags, and wraps nothing."""

    def wrapped(texts: Sequence[str], width: int) -> list[str]:
        return [escape(line, quote=False) for text in texts for line in textwrap.wrap(text, width)]

    saved = {"title": wrapped([title], 70), "notes": wrapped(notes, 112), "across": "<br>".join(wrapped([across], 80))}
    return figure | {"saved": saved}
