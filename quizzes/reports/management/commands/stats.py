from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from quizzes.common.commands import TableCommand, whole_number
from quizzes.common.templatetags.figures import decimal, p_value, percent, points
from quizzes.reports import answer_columns, sheet
from quizzes.stats import study


class Command(TableCommand):
    help = "Work out the study report's statistics from a table with learner, group, clip, truth, answer and ai."
    roles = tuple(role.name for role in answer_columns.LAYOUT.roles)

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="ANSWERS.csv")
        parser.add_argument("--difference", type=whole_number(1, 100), default=10, help="points, for the sample size")

    def handle(self, *args: Any, file: Path, difference: int, **options: Any) -> None:
        table = sheet.read_answers(file.read_bytes(), self.choices(options))
        figures = study.analyse(table.data, difference / 100) | {"left_out": table.left_out}
        text = "\n".join([*table.reading.lines(), "", _describe(figures)])
        self.report(options, figures | table.reading.as_dict(), text)


def _interval(ci: list[float]) -> str:
    return f"95% interval {points(ci[0])} to {points(ci[1])}"


def _tested(one: study.Figures) -> str:
    result = one["untestable"] or f"{_interval(one['ci'])}, p {p_value(one['p'])}"
    return f"  {one['group']}: {points(one['difference'])} points; {result}"


def _describe(figures: study.Figures) -> str:
    lines = [f"{figures['answers']} answers by {figures['learners']} learners on {figures['clips']} clips."]
    lines += [f"Left out: {count} {reason}." for reason, count in figures["left_out"].items()]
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
    for one in figures["second_looks"]:
        sections.setdefault(f"Second look: {one['aid']}", []).append(one)
    for title, rows in sections.items():
        lines += ["", title, *map(_tested, rows)] if rows else []
    lines += ["", "Agreement"]
    for one in figures["listeners"]:
        rates = ", ".join(
            f"{name.replace('_', ' ')} {percent(one[name])}"
            for name in ("sensitivity", "specificity", "majority_accuracy")
        )
        lines.append(f"  {one['group']}: kappa {decimal(one['kappa'])}, {rates}")
    if (size := figures["sample_size"])["n"]:
        goal = f"To detect {100 * size['difference']:g} points with {size['power']:.0%} power"
        lines += ["", f"{goal}, each group needs {size['n']} learners."]
    return "\n".join(lines)
