"""Clips as feedback describes them. A class asks about the same few again and again, so descriptions are kept."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any, NamedTuple

from django.core.cache import cache

from classifier.explanation import explain
from classifier.findings import Breath
from quizzes.common import sql
from quizzes.common.showing import shown
from quizzes.sounds import library
from quizzes.sounds.models import Clip, Prediction, Recording
from quizzes.sounds.serializers import ClipSerializer

EXAMPLES_SECONDS = 300

_PARTS = (
    sql.Select(Clip, leaving_out=["shift", "first_answers"]),  # which every first answer changes
    sql.Select(Recording, "dataset", "age", "site", "sex", "diagnosis", "heard_in", "reserved"),
    sql.Select(Prediction, leaving_out=["created_at"]),
)
_ROW = f"""SELECT {sql.columns(_PARTS)} FROM sounds_clip
    JOIN sounds_recording ON sounds_recording.id = sounds_clip.recording_id
    JOIN sounds_prediction ON sounds_prediction.id = COALESCE(%s, sounds_clip.prediction_id)
    WHERE sounds_clip.id = %s"""


class Described(NamedTuple):
    """Requests share it, so nothing in it may be changed."""

    clip: Clip
    prediction: Prediction
    fields: dict[str, Any]
    """As `ClipSerializer` gives them."""
    explain: Callable[[str, str], str]
    """What was measured in it, given its label and what the learner chose."""


def _explain(clip: Clip, label: str, choice: str) -> str:
    return explain(label, choice, clip.marks, [Breath.from_dict(one) for one in clip.breaths], clip.measured)


@lru_cache(maxsize=256)
def _described(row: sql.Row) -> Described:
    """The row is its own key, so an edit shows at once, in every process."""
    clip, recording, prediction = sql.instances(_PARTS, row)
    clip.recording, clip.prediction = recording, prediction
    return Described(clip, prediction, shown(ClipSerializer, clip), lru_cache(partial(_explain, clip)))


def describe(clip: int, prediction: int | None = None) -> Described | None:
    """By default with the prediction of the model in use. None if the clip is gone, or has none."""
    return next(map(_described, sql.run(_ROW, prediction, clip)), None)


def example_of(label: str, dataset: str, *, besides: set[int]) -> Described | None:
    """The clearest open clip. Every miss asks for one, so the ranking is kept; the clip itself is always checked."""
    key = f"examples/{dataset}/{label}"

    def best(ranked: Iterable[int]) -> Described | None:
        return next((describe(pk) for pk in ranked if pk not in besides), None)

    kept = best(cache.get(key, ()))
    if kept and library.is_open(kept.clip) and label in (kept.clip.label, kept.clip.detail):
        return kept
    fitting = library.true_to_type(library.open_clips().filter(library.labelled(label)))
    ranked = list(library.clearest(fitting, first_from=dataset).values_list("pk", flat=True)[:100])
    cache.set(key, ranked, EXAMPLES_SECONDS)
    return best(ranked)
