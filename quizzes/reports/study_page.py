"""What the study report's templates show: its figures, and the sentence that goes with each."""

from typing import Any

from classifier.findings import display
from quizzes.common.templatetags.figures import p_value, points_range
from quizzes.reports import flow, study_figures, wording
from quizzes.reports.figures import MOST_DOTS, Figure
from quizzes.reports.selecting import Report
from quizzes.stats.groups import OVERALL
from quizzes.stats.responses import LABELS
from quizzes.stats.study import EVERYONE

BARS = "Bars show mean ± SD, and each dot is a learner."
AI_LINE = "The dashed line is the AI on the same questions."
BRACKETS = "Brackets mark Welch's test after Holm's correction: * under 0.05, ** under 0.01, *** under 0.001."


def context(report: Report, *, published: bool) -> dict[str, Any]:
    figures, names = report.figures, {**report.gathered.names, EVERYONE: "Everyone", "ai": "AI"}
    if not figures:
        return {"report": report}
    bars = BARS + f" Of a larger group, {MOST_DOTS} are drawn." * (figures["learners"] > MOST_DOTS)

    def alone(figure: Figure, title: str, across: str, *notes: str, learners: int = 0, clips: int = 0) -> Figure:
        size = f"n = {learners or figures['learners']} learners and {clips or figures['clips']} clips."
        origin = f"{'Simulated learners. ' * report.simulated}{report.gathered.origin.capitalize()} sounds."
        return study_figures.standing_alone(
            figure, f"{report.title}: {title}", across, [f"{size} {origin}", " ".join(notes)]
        )

    panels = []
    for scope in figures["scopes"]:
        comparisons = [one for one in figures["comparisons"] if one["scope"] == scope["scope"]]
        name = "All sounds" if scope["scope"] == OVERALL else display(scope["scope"])
        figure = study_figures.by_group(scope, comparisons, names, published=published)
        size = {"learners": scope["everyone"]["n"], "clips": scope["clips"]}
        panels.append(
            {
                **scope,
                "name": name,
                "figure": alone(
                    figure, f"accuracy on {name.lower()}", report.grouped_by, bars, AI_LINE, BRACKETS, **size
                ),
                "caption": wording.about_pairs(comparisons, names)
                if scope["clips"]
                else "There were no clips of this sound.",
                "comparisons": comparisons,
            }
        )
    aids = list(dict.fromkeys(one["aid"] for one in figures["second_looks"]))
    titles = {"picture": "With the picture", "ai": "With the picture and the AI" if len(aids) > 1 else "With the AI"}
    changes = [(titles[aid], [one for one in figures["second_looks"] if one["aid"] == aid]) for aid in aids]
    changes += [("From pre-test to post-test", figures["pre_post"])] * bool(figures["pre_post"])
    by_sound, roc = study_figures.by_sound(figures, published=published), study_figures.roc(figures, names)
    marks = "The line is the AI at every threshold. Large marks are groups, and small ones learners."
    shown = {
        "report": report,
        "figures": figures,
        "names": names,
        "labels": LABELS,
        "cautions": wording.about_size(figures, names),
        "flow": flow.drawing(report.flow_rows),
        "legend": f"{bars} {AI_LINE} {BRACKETS}",
        "by_sound": alone(by_sound, "accuracy by sound", "Sound", bars, AI_LINE),
        "sounds_caption": wording.about_sounds(figures["scopes"][1:]),
        "panels": panels,
        "ai_caption": wording.about_ai(figures["versus_ai"], names),
        "roc": alone(roc, "normal against abnormal", "", marks),
        "listeners": [*figures["listeners"], figures["ai"]],
        "aids": aids,
        "changes": [(title, rows, wording.about_change(rows[-1], title)) for title, rows in changes],
    }
    if (arms := figures["arms"]) and report.people:
        arm_names, allocated = report.people.design.arm_names, report.people.design.allocated
        caption, compared = wording.about_arms(arms, arm_names), sum(one["n"] for one in arms["arms"])
        if report.took_course:
            caption += f" Only {report.took_course[1]} of that arm finished a unit of it." * (
                2 * report.took_course[1] < arms["arms"][1]["n"]
            )
        tested = f"ANCOVA: 95% interval {points_range(arms['ci']).lower()}, p {p_value(arms['p'])}." * bool(arms["ci"])
        figure = study_figures.by_arm(arms, arm_names)
        shown["arms"] = arms | {
            "figure": alone(figure, "the two arms", "Randomised arm", bars, caption, tested, learners=compared),
            "caption": caption,
            "rows": list(zip(arm_names, allocated or [0, 0], arms["arms"], strict=True)),
            "characteristics": report.people.by_arm(report.gathered),
        }
    return shown
