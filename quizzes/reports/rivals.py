"""The models that were entered in a study, beside the site's own."""

from dataclasses import replace

import numpy as np

from quizzes.assessments.models import Assessment
from quizzes.reports.gathering import Gathered
from quizzes.stats import study
from quizzes.stats.responses import coded


def side_by_side(assessment: Assessment, gathered: Gathered) -> list[study.Figures]:
    """Empty when no other model has answered."""
    entries = [one for one in assessment.entries.select_related("opponent") if one.answers]
    if not (entries and (data := gathered.data)):
        return []
    own = {"name": "The site's AI", "version": " and ".join(gathered.models), "heard_in_training": gathered.ai_heard}
    models = [own | {"method": None} | study.against_model(data)]
    for entry in entries:
        answers, opponent = [entry.answers[str(clip)] for clip in data.clips], entry.opponent
        said = replace(
            data,
            ai=coded(one["label"] for one in answers)[data.clip],
            p_abnormal=np.array([one["p_abnormal"] for one in answers])[data.clip],
        )
        about = {"name": opponent.name, "method": opponent.method, "version": opponent.version}
        models.append(about | {"heard_in_training": entry.heard_in_training} | study.against_model(said))
    return models
