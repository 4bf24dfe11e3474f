from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from quizzes.common.commands import TableCommand, whole_number
from quizzes.common.templatetags.figures import (
    decimal,
    decimal_range,
    p_value,
    percent,
    percent_range,
    points,
    points_range,
)
from quizzes.reports import answer_columns, bundle, sheet, wording
from quizzes.stats import study

DIFFERENCE = 10


class Command(TableCommand):
    help = "Work out the study report's statistics from a table with learner, group, clip, truth, answer and ai."
    roles = tuple(role.name for role in answer_columns.LAYOUT.roles)

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="ANSWERS.csv", help="a table, or a report's whole download")
        parser.add_argument(
            "--difference", type=whole_number(1, 100), default=DIFFERENCE, help="points, for the sample size"
        )

    def handle(self, *args: Any, file: Path, difference: int, **options: Any) -> None:
        if folder := bundle.folder_of(file):
            if options["column"] or options["encoding"] or difference != DIFFERENCE:
                raise CommandError(f"A download sets its own options. To change them, name its {bundle.ANSWERS}.")
            figures = bundle.recompute(folder)
            verdict = "These are" if figures["same_as_report"] else "The tables were changed: these are NOT"
            differing = [f"They differ in: {', '.join(figures['differing'])}."] * bool(figures["differing"])
            caution = ["The participants are simulated."] * figures["simulated_learners"]
            return self.report(
                options,
                figures,
                "\n".join(
                    [
                        *caution,
                        _describe(_named(figures, figures["group_names"])),
                        "",
                        f"{verdict} the report's numbers.",
                        *differing,
                    ]
                ),
            )
        table = sheet.read_answers(file.read_bytes(), self.choices(options))
        figures = study.analyse(table.data, difference / 100) | {"left_out": table.left_out}
        text = "\n".join([*table.reading.lines(), "", _describe(figures)])
        return self.report(options, figures | table.reading.as_dict(), text)


def _named(value: Any, names: dict[str, str], key: str = "") -> Any:
    """With each group's name in place of its key."""
    if isinstance(value, dict):
        return {name: _named(one, names, name) for name, one in value.items()}
    if isinstance(value, list):
        return [_named(one, names) for one in value]
    return names.get(value, value) if key in ("group", "a", "b") and isinstance(value, str) else value


def _interval(ci: list[float]) -> str:
    return f"95% interval {points_range(ci).lower()}"


def _bracketed(interval: Any, written: Callable[[Any], str]) -> str:
    return f" ({written(interval)})" if interval else ""


def _tested(one: study.Figures) -> str:
    result = one["untestable"] or f"{_interval(one['ci'])}, p {p_value(one['p'])}"
    return f"  {one['group']}: {points(one['difference'])} points; {result}"


def _describe(figures: study.Figures) -> str:
    lines = [f"{figures['answers']} answers by {figures['learners']} learners on {figures['clips']} clips."]
    lines += [f"Left out: {count} {reason}." for reason, count in figures["left_out"].items()]
    lines += wording.about_size(figures, {})
    for scope in figures["scopes"]:
        lines += [
            "",
            f"{scope['scope'].capitalize()} (AI {percent(scope['ai'], 1)})"
            if scope["clips"]
            else f"No {scope['scope']} clips.",
        ]
        if not scope["clips"]:
            continue
        lines += [
            f"  {one['group']}: {percent(one['mean'], 1)} ± {percent(one['sd'], 1)}, n = {one['n']}"
            for one in scope["groups"]
        ]
        for one in (one for one in figures["comparisons"] if one["scope"] == scope["scope"]):
            ps = ", ".join(f"{name} p {p_value(one[f'{name.lower()}_p'])}" for name in ("Student", "Welch", "Holm"))
            lines.append(f"  {one['a']} − {one['b']}: {points(one['difference'])} points; {one['untestable'] or ps}")
    sections = {
        "Against the AI (Obuchowski–Rockette)": figures["versus_ai"],
        "Pre-test to post-test": figures["pre_post"],
    }
    if arms := figures["arms"]:
        sections["Arms, adjusted for baseline (ANCOVA)"] = [arms | {"group": "intervention − control"}]
    sections |= {f"Against {one['name']}": one["versus"] for one in figures.get("models_side_by_side", [])[1:]}
    for one in figures["second_looks"]:
        sections.setdefault(f"Second look: {one['aid']}", []).append(one)
    for title, rows in sections.items():
        lines += ["", title, *map(_tested, rows)] if rows else []
    lines += ["", "Agreement, with 95% intervals"]
    for one in figures["listeners"]:
        rates = ", ".join(
            f"{name} {percent(one[name])}{_bracketed(one[f'{name}_ci'], percent_range)}"
            for name in ("sensitivity", "specificity")
        )
        kappa = f"{decimal(one['kappa'])}{_bracketed(one['kappa_ci'], decimal_range)}"
        lines.append(f"  {one['group']}: kappa {kappa}, {rates}, majority accuracy {percent(one['majority_accuracy'])}")
    if roc := figures["ai"] and figures["ai"]["roc"]:
        lines.append(f"  AI: AUC {decimal(roc['auc'])}{_bracketed(roc['auc_ci'], decimal_range)}")
    if (size := figures["sample_size"])["n"]:
        goal = f"To detect {100 * size['difference']:g} points with {size['power']:.0%} power"
        lines += ["", f"{goal}, each group needs {size['n']} learners."]
    return "\n".join(lines)
