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
    """The clearest clips that measure as the lesson says: of different patients, or else not of patients.

    One simulated clip closes the list where there are patients, since it shows the sound with nothing in the way.
    """
    clips = library.quiz_clips().filter(detail=label, textbook=True)
    chosen: dict[tuple[str, str], Clip] = {}
    for clip in library.clearest(clips)[:200]:
        if len(chosen) < EXAMPLES:
            chosen.setdefault((clip.recording.dataset, clip.recording.patient or str(clip.pk)), clip)
    if not any(dataset == "simulator" for dataset, _ in chosen):
        return [*chosen.values(), *library.clearest(clips.filter(recording__dataset="simulator"))[:1]]
    return list(chosen.values())
