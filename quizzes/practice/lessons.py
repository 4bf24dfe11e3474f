"""The lessons, and the clips that illustrate them."""

import tomllib
from pathlib import Path
from typing import Any

from classifier.findings import family_of
from quizzes.sounds import library
from quizzes.sounds.models import Clip

EXAMPLES = 3
LESSONS: dict[str, dict[str, Any]] = {
    key: {"key": key, "family": family_of(key), **lesson}
    for key, lesson in tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")).items()
}


def of_class(label: str) -> list[dict[str, Any]]:
    """Crackles have two lessons, and every other class one."""
    return [lesson for lesson in LESSONS.values() if lesson["family"] == label]


def examples(label: str) -> list[Clip]:
    """The clearest clips that measure as the lesson says: one of each data set, and then of other patients.

    So adults stand beside children, and the manikin and the simulator show the sound with nothing in the way.
    """
    ranked = library.clearest(library.quiz_clips().filter(detail=label, textbook=True))
    sets = set(ranked.order_by().values_list("recording__dataset", flat=True))
    firsts = {ranked.filter(recording__dataset=key)[0].pk for key in sets}
    chosen = {_patient_of(clip): clip.pk for clip in ranked.filter(pk__in=firsts)}
    for clip in ranked[:200]:
        if len(chosen) < EXAMPLES:
            chosen.setdefault(_patient_of(clip), clip.pk)
    return list(ranked.filter(pk__in=chosen.values()))


def _patient_of(clip: Clip) -> tuple[str, str]:
    return clip.recording.dataset, clip.recording.patient or str(clip.pk)
