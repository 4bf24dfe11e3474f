"""The model card, drawn from the figures that `evaluate --json` wrote beside the model."""

import json
from typing import Any

from django.conf import settings

from classifier.datasets import DATASETS, sprsound
from classifier.evaluation.text import QUIZ_GROUPS
from classifier.findings import CLASSES
from classifier.manifest import Manifest
from quizzes.reports.figures import Figure, line, square
from quizzes.sounds import site_model

STYLES = (("--accent", "solid"), ("--ink", "dash"), ("--muted", "dashdot"))


def _figures(version: str) -> dict[str, Any]:
    """Nothing when the file is absent or describes other weights. A retrained model brings its own."""
    if retrained := site_model.adopted():
        return dict(retrained.figures)
    try:
        content = json.loads(settings.AUSCULT_MODEL.with_suffix(".json").read_bytes())
        return dict(content) if content["model"] == version else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _charts(sets: list[dict[str, Any]]) -> dict[str, Figure]:
    roc, calibration, coverage = [], [], []
    for one, (colour, dash) in zip(sets, STYLES, strict=False):
        if curve := one["normal_abnormal"]["roc"]:
            rates = [step / (len(curve["tpr"]) - 1) for step in range(len(curve["tpr"]))]
            roc.append(line([0, *rates], [0, *curve["tpr"]], one["name"], colour, dash=dash))
        bins = [part for part in one["calibration"]["bins"] if part["n"] >= 10]
        said, was = [part["confidence"] for part in bins], [part["accuracy"] for part in bins]
        calibration.append(line(said, was, one["name"], colour, dash=dash) | {"mode": "lines+markers"})
        kept = one["sure"]["curve"]
        coverage.append(
            line([at["share"] for at in kept], [at["accuracy"] for at in kept], one["name"], colour, dash=dash)
        )
    return {
        "roc": square(roc, "Normal called abnormal", "Abnormal found"),
        "calibration": square(calibration, "Probability it gave", "How often it was right"),
        "coverage": square(coverage, "Share of recordings kept, surest first", "Accuracy", diagonal=False),
    }


def _quiz_rows(quiz: dict[str, Any]) -> list[dict[str, Any]]:
    """The standard quiz comes first. A set is shown whole only where its evidence was not weighed."""
    return [
        {"name": quiz[key]["name"], "title": title, "figures": quiz[key][group]}
        for key in DATASETS
        for group, title in QUIZ_GROUPS.items()
        if group in quiz.get(key, {}) and (group != "all" or "evidenced" not in quiz[key])
    ]


def context() -> dict[str, Any]:
    manifest = Manifest.read(site_model.path_in_use())
    evaluation = _figures(manifest.version)
    figures, quiz = evaluation.get("datasets", {}), _quiz_rows(evaluation.get("quiz", {}))
    patients = [one for one in figures.values() if one["origin"] == "patient"]
    training = [
        (DATASETS[key], [manifest.training[key].get(label) for label in CLASSES])
        for key in DATASETS
        if key in manifest.training
    ]
    rhonchi = [counts[-1] for dataset, counts in training if dataset.origin == "patient" and counts[-1]]
    children = figures.get(sprsound.DATASET.key, {})
    splits = children.get("splits", {})
    return {
        "version": manifest.version,
        "retrained": manifest.knows_pseudonyms,
        "quiz": quiz,
        "headline": quiz[0] if quiz else None,
        "patients": patients,
        "false_alarms": [(children["name"], *split) for split in splits.items()],
        "inter_patient_missing": sprsound.SPLITS["inter_test_json"] not in splits,
        "flagging": [one for one in patients if "unfamiliar" in one] if manifest.format > 1 else [],
        "others": [one for one in figures.values() if one["origin"] != "patient"],
        "charts": _charts(patients),
        "training": training,
        "classes": CLASSES,
        "rhonchi": {name: sum(one[name] for one in rhonchi) for name in ("recordings", "patients")},
    }
