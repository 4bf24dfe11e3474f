"""The models that were entered in a study, beside the site's own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from quizzes.assessments.models import Assessment
from quizzes.reports.gathering import Gathered
from quizzes.stats import study
from quizzes.stats.responses import Responses, coded

Rival = tuple[study.Figures, Mapping[str, Mapping[str, Any]]]
"""What a model is, and its `label` and `p_abnormal` by the id of each clip."""


def entered(assessment: Assessment) -> list[Rival]:
    found: list[Rival] = []
    for entry in assessment.entries.select_related("opponent"):
        about = {name: getattr(entry.opponent, name) for name in ("name", "method", "version")}
        found += [(about | {"heard_in_training": entry.heard_in_training}, entry.answers)] * bool(entry.answers)
    return found


def own_model(gathered: Gathered) -> study.Figures:
    version = " and ".join(gathered.models)
    return {"name": "The site's AI", "version": version, "heard_in_training": gathered.ai_heard, "method": None}


def compared(data: Responses, own: study.Figures, rivals: Sequence[Rival]) -> list[study.Figures]:
    """Empty when no other model has answered."""
    models = [own | study.against_model(data)] if rivals else []
    for about, by_clip in rivals:
        answers = [by_clip[str(clip)] for clip in data.clips]
        said = replace(
            data,
            ai=coded(one["label"] for one in answers)[data.clip],
            p_abnormal=np.array([one["p_abnormal"] for one in answers])[data.clip],
        )
        models.append(about | study.against_model(said))
    return models


def side_by_side(assessment: Assessment, gathered: Gathered) -> list[study.Figures]:
    return compared(gathered.data, own_model(gathered), entered(assessment)) if gathered.data else []
