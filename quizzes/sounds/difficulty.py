"""How hard each clip is: first by its signal, then by how learners fare at first hearing (Elo). Never by the AI."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import NormalDist

from django.db.models import F

from quizzes.common import sql
from quizzes.people.models import User
from quizzes.sounds.models import Clip

BANDS = ("clear", "typical", "subtle")
PRIOR_SD = 0.7
# Logits that give the mean accuracy of Kim et al.'s listeners, so that a hard class is not read as a hard clip.
CLASS_DIFFICULTY = {"normal": -0.6, "crackles": -0.5, "wheezes": 0.3, "rhonchi": 1.3}
LEARNER_STEP = 0.15
CLIP_STEP = 0.4
HALF_STEP_AFTER = 20


def set_priors() -> None:
    """Salience has no common scale, so each clip is placed by its rank within its data set and label."""
    groups = defaultdict(list)
    for clip in Clip.objects.annotate(dataset=F("recording__dataset")).only("label", "prior").order_by("-salience"):
        groups[clip.dataset, clip.label].append(clip)
    moved = []
    for clips in groups.values():
        for rank, clip in enumerate(clips):
            if (prior := NormalDist(0, PRIOR_SD).inv_cdf((rank + 0.5) / len(clips))) != clip.prior:
                clip.prior = prior
                moved.append(clip)
    Clip.objects.bulk_update(moved, ["prior"], batch_size=200)


def rate(*, clip: Clip, learner: User, right: bool, options: int) -> None:
    """Move a clip's difficulty and a learner's ability by how surprising a first answer was."""
    lead = learner.ability - clip.difficulty - CLASS_DIFFICULTY.get(clip.label, 0)
    surprise = right - (1 / options + (1 - 1 / options) * (1 + math.tanh(lead / 2)) / 2)
    step = CLIP_STEP / (1 + clip.first_answers / HALF_STEP_AFTER)
    moved = "UPDATE sounds_clip SET shift = shift - %s, first_answers = first_answers + 1 WHERE id = %s"
    sql.run(moved, step * surprise, clip.pk)
    sql.run("UPDATE people_user SET ability = ability + %s WHERE id = %s", LEARNER_STEP * surprise, learner.pk)


def in_band(difficulties: Sequence[float], band: str) -> list[int]:
    """The indices of the easiest, middle or hardest third of one class's clips."""
    order = sorted(range(len(difficulties)), key=difficulties.__getitem__)
    third = BANDS.index(band)
    return order[round(third * len(order) / 3) : round((third + 1) * len(order) / 3)]
