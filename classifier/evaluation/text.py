"""An evaluation's figures as plain text."""

from typing import Any

Figures = dict[str, Any]
QUIZ_GROUPS = {
    "standard": "The standard quiz's clips",
    "standard_untuned": "The same, of patients never used for tuning",
    "evidenced": "Well evidenced clips",
    "thin": "Thin clips",
    "all": "All clips",
}


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def proportion(figure: Figures) -> str:
    return percent(figure["value"]) + (" [{:.1%}, {:.1%}]".format(*figure["ci"]) if figure["ci"] else "")


def area(roc: Figures | None) -> str:
    return "-" if not roc else number(roc["auc"]) + (" [{:.3f}, {:.3f}]".format(*roc["ci"]) if roc["ci"] else "")


def _table(stage: Figures) -> list[str]:
    names = list(stage["classes"])
    lines = [f"    {'true / called':<14}{''.join(f'{name:>10}' for name in names)}  precision  recall      F1"]
    for (name, one), row in zip(stage["classes"].items(), stage["confusion"], strict=True):
        scores = f"{number(one['precision']):>11}{number(one['recall']):>8}{number(one['f1']):>8}"
        lines.append(f"    {name:<14}{''.join(f'{count:>10}' for count in row)}{scores}")
    return lines


def _dataset(one: Figures) -> list[str]:
    first, second, sure, mixed = one["normal_abnormal"], one["among_abnormal"], one["sure"], one["mixed"]
    who = f"{one['patients']} patients" if one["origin"] == "patient" else one["origin"]
    lines = ["", f"{one['name']}: {one['recordings']} recordings of one class, {who}"]
    if one["heard_in_training"]:
        lines.append("  The model trained on this source, so these figures say nothing of patients.")
    lines += [f"  Normal against abnormal: {proportion(first['accuracy'])}, AUC {area(first['roc'])}", *_table(first)]
    lines += [
        f"  Among abnormal: {proportion(second['accuracy'])}, mean AUC {number(second['mean_auc'])}",
        *_table(second),
    ]
    lines += [f"  Four classes: {proportion(one['four_class']['accuracy'])}", *_table(one["four_class"])]
    if reserved := one["reserved"]:
        lines.append(
            f"  The {reserved['patients']} patients outside the development folds: "
            f"{proportion(reserved['normal_abnormal']['accuracy'])}, AUC {area(reserved['normal_abnormal']['roc'])}, "
            f"among abnormal {proportion(reserved['among_abnormal']['accuracy'])}"
        )
    lines += [
        f"  Calibration error: {number(one['calibration']['error'])} for the label, "
        f"{number(one['abnormal_calibration']['error'])} for p_abnormal",
        f"  Sure of {percent(sure['share'])}: right on {percent(sure['accuracy'])} of those, "
        f"and {percent(sure['accuracy_when_unsure'])} of the rest",
        f"  Normal called rhonchi: {percent(one['rhonchi']['normal_called_rhonchi'])}; "
        f"called unusable: {percent(one['called_unusable'])}",
    ]
    unfamiliar = one["unfamiliar"]
    lines.append(
        f"  Flagged as unfamiliar: {percent(unfamiliar['share'])}; right on {proportion(unfamiliar['flagged'])} "
        f"of those, and {proportion(unfamiliar['unflagged'])} of the rest"
    )
    lines += [
        f"  False alarms, {split} split: {proportion(part['false_alarms'])}; found: {proportion(part['found'])}"
        for split, part in one["splits"].items()
    ]
    if mixed["n"]:
        lines.append(
            f"  Of {mixed['n']} mixed recordings: {percent(mixed['called_abnormal'])} called abnormal, "
            f"{percent(mixed['called_mixed'])} called mixed "
            f"(as are {percent(mixed['single_called_mixed'])} of single findings)"
        )
    for split, score in one["event_scores"].items():
        lines.append(
            f"  Task 1-1 score, {split} split: {number(score['score'])} (SE {number(score['sensitivity'])}, "
            f"SP {number(score['specificity'])}, {score['events']} events)"
        )
    for kind, rows in one["breakdowns"].items():
        if len(rows) > 1:
            lines.append(f"  {'By ' + kind:<34}recordings  normal/abnormal     AUC  four classes")
            lines += [
                f"    {row['name']:<32}{row['recordings']:>10}{percent(row['normal_abnormal']):>17}"
                f"{number(row['auc']):>8}{percent(row['four_class']):>14}"
                for row in rows
            ]
    return lines


def _quiz(one: Figures) -> list[str]:
    lines = ["", f"{one['name']}, as quiz clips with an even prior: the share of each class named rightly"]
    for group, title in QUIZ_GROUPS.items():
        if part := one.get(group):
            classes = (f"{name} {percent(own['value'])} of {own['n']}" for name, own in part["classes"].items())
            lines += [f"  {title}: mean {proportion(part['mean'])}", f"    {', '.join(classes)}"]
    return lines


def describe_comparison(comparison: Figures) -> str:
    """Two models side by side, as `side_by_side.compare` scored them."""
    lines = [f"Old model {comparison['old']}, new model {comparison['new']}. Brackets hold 95% intervals, by patient."]
    for one in comparison["datasets"]:
        lines += ["", f"{one['name']}: {one['new']['clips']} clips of {one['new']['patients']} patients"]
        if one["old_may_have_heard"]:
            lines.append("  The old model may have trained on these patients, which would flatter it.")
        lines.append(f"  {'named rightly':<14}{'old':>24}{'new':>24}{'change':>26}")
        sides = [
            side["classes"] | {"mean": side["mean"], "AUC": side["auc"]}
            for side in map(one.get, ("old", "new", "gain"))
        ]
        for name in sides[0]:
            old, new, gain = (proportion(side[name]) for side in sides)
            lines.append(f"  {name:<14}{old:>24}{new:>24}{gain:>26}  {sides[2][name]['change']}")
    return "\n".join(lines)


def describe(figures: Figures) -> str:
    lines = [f"Model {figures['model']}. Brackets hold 95% intervals, resampled by patient."]
    if left_out := figures["unnamed_patients_left_out"]:
        lines.append(f"{left_out} recordings were left out: the model may have heard them under another name, or none.")
    if alone := figures["split_by_recording"]:
        lines.append(f"{alone} recordings named no patient in training. If some share one, these figures flatter.")
    lines += [line for one in figures["quiz"].values() for line in _quiz(one)]
    return "\n".join(lines + [line for one in figures["datasets"].values() for line in _dataset(one)])
