"""A comparison as text, and as one HTML file with Plotly figures."""

from html import escape

import plotly.graph_objects as go

from classifier.evaluation import text
from classifier.evaluation.metrics import FALSE_POSITIVE_RATES, Figures

NOTES = [
    "Every figure is on patients that the scoring fold never heard. Brackets hold 95% intervals, resampled by patient.",
    "The first figures are over recordings of one of the four classes.",
    "“All labels” also counts mixed findings and rarer sounds, and asks for the exact label.",
    "“Against auscult” is the difference in four-class accuracy, with a sign-flip test over patients.",
    "“Random split gains” is the difference in all-label accuracy on the same recordings, when patients may be heard.",
    "The shipped model was not trained again here. It learned from more data, and unlike the others it was tuned, "
    "on two fifths of its patients; `evaluate` also reports without those.",
]
COLOURS = ["#3f44b5", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555"]
STYLE = """body { font: 15px/1.5 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
.scrolls { overflow-x: auto } table { border-collapse: collapse; font-size: 13px } li { color: #555 }
th, td { padding: .4rem .6rem; border-top: 1px solid #ddd; text-align: right; min-width: 4rem }
tr > :first-child { text-align: left; white-space: nowrap }"""


def _gain(one: Figures | None) -> str:
    if not one:
        return "-"
    interval = " [{:+.1f}, {:+.1f}]".format(*(100 * end for end in one["ci"])) if one["ci"] else ""
    p = "" if one["p"] is None else ", p < 0.001" if one["p"] < 0.001 else f", p = {one['p']:.3f}"
    return f"{100 * one['difference']:+.1f}{interval}{p}"


def table(dataset: Figures) -> list[list[str]]:
    rows = [
        {
            "Method": one["method"],
            "Normal/abnormal": text.percent(one["normal_abnormal"]["accuracy"]["value"]),
            "AUC": text.area(one["normal_abnormal"]["roc"]),
            "Among abnormal": text.percent(one["among_abnormal"]["accuracy"]["value"]),
            "Four classes": text.proportion(one["four_class"]["accuracy"]),
            "Macro F1": text.number(one["macro_f1"]),
            "All labels": text.percent(one["all_labels"]["value"]),
            "Against auscult": _gain(one["versus_shipped"]),
            "Random split gains": _gain(one["random_split"]),
            "Fitting": "-" if one["training_seconds"] is None else f"{one['training_seconds']:.0f} s",
            "Per recording": f"{1000 * one['seconds_per_recording']:.0f} ms",
            "Size": f"{one['bytes'] / 1e6:.2f} MB",
        }
        for one in dataset["methods"]
    ]
    columns = [name for name in rows[0] if any(row[name] != "-" for row in rows)]
    return [columns, *([row[name] for name in columns] for row in rows)]


def _heading(dataset: Figures) -> str:
    counts = ", ".join(f"{count} {label}" for label, count in dataset["labels"].items())
    return f"{dataset['patients']} patients; recordings: {counts}."


def as_text(figures: Figures) -> str:
    """The tables are Markdown."""
    lines = []
    for dataset in figures["datasets"].values():
        head, *rows = table(dataset)
        widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
        lines += [f"{dataset['name']}: {_heading(dataset)}", ""]
        lines += [
            f"| {' | '.join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))} |"
            for row in (head, ["-" * width for width in widths], *rows)
        ]
        lines.append("")
    return "\n".join(lines + NOTES)


def _charts(dataset: Figures) -> list[go.Figure]:
    bars, curves = go.Figure(), go.Figure()
    parts = {"Normal/abnormal": "normal_abnormal", "Among abnormal": "among_abnormal", "Four classes": "four_class"}
    for one in dataset["methods"]:
        scores = {name: one[part]["accuracy"] for name, part in parts.items() if one[part]["accuracy"]["ci"]}
        errors = {
            "array": [score["ci"][1] - score["value"] for score in scores.values()],
            "arrayminus": [score["value"] - score["ci"][0] for score in scores.values()],
            "thickness": 1,
        }
        bars.add_bar(
            x=list(scores), y=[score["value"] for score in scores.values()], error_y=errors, name=one["method"]
        )
        if roc := one["normal_abnormal"]["roc"]:
            curves.add_scatter(x=FALSE_POSITIVE_RATES, y=roc["tpr"], name=f"{one['method']} ({roc['auc']:.2f})")
    bars.update_layout(title="Accuracy, with 95% intervals", yaxis={"range": [0, 1], "tickformat": ".0%"})
    curves.update_layout(title="Normal against abnormal (AUC)", xaxis_title="Normal called abnormal")
    curves.update_layout(yaxis_title="Abnormal found", xaxis_tickformat=".0%", yaxis_tickformat=".0%")
    layout = {"template": "plotly_white", "colorway": COLOURS, "height": 520, "legend": {"orientation": "h", "y": -0.2}}
    return [chart.update_layout(layout, margin={"l": 10, "r": 10}) for chart in (bars, curves)]


def as_html(figures: Figures) -> str:
    parts, first = ["<h1>Methods side by side</h1>"], True
    for dataset in figures["datasets"].values():
        rows = "".join(
            f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"
            for number, row in enumerate(table(dataset))
            for tag in ["td" if number else "th"]
        )
        parts.append(f"<h2>{escape(dataset['name'])}</h2><p>{_heading(dataset)}</p>")
        parts.append(f'<div class="scrolls" tabindex="0"><table>{rows}</table></div>')
        for chart in _charts(dataset):
            parts.append(chart.to_html(full_html=False, include_plotlyjs=first, config={"displaylogo": False}))
            first = False
    parts.append(f"<ul>{''.join(f'<li>{note}</li>' for note in NOTES)}</ul>")
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Methods · Auscult</title>'
    return (
        f'<!doctype html><html lang="en"><head>{head}<style>{STYLE}</style></head><body>{"".join(parts)}</body></html>'
    )
