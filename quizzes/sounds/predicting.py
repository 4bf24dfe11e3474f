"""Runs the model in use on clips. This imports torch, so only workers and commands load it."""

from functools import lru_cache
from pathlib import Path

from classifier.audio import Sound
from classifier.datasets import own
from classifier.limits import CLIP_SECONDS
from classifier.listener import Listener, load_model
from classifier.verdict import Verdict
from quizzes.sounds import site_model
from quizzes.sounds.models import Clip, Prediction, Recording


def current_model() -> Listener:
    return _model(site_model.path_in_use(), site_model.version_in_use())


@lru_cache(maxsize=1)
def _model(path: Path, version: str) -> Listener:
    return load_model(path)


def prediction_fields(verdict: Verdict, *, heard_in_training: bool) -> dict[str, object]:
    fields = verdict.as_dict()
    del fields["p_abnormal"]
    return fields | {
        "unusable": verdict.unusable,
        "timeline": verdict.timeline_as_dict(),
        "heard_in_training": heard_in_training,
    }


def verdict_on(clip: Clip, sound: Sound, model: Listener) -> Verdict:
    """`sound` is the clip's whole recording."""
    recording = clip.recording
    return model.predict_clip(sound.cut(clip.start, CLIP_SECONDS), dataset=recording.dataset, patient=recording.patient)


def may_have_heard(model: Listener, recording: Recording) -> bool:
    """A site's own patients are stored under pseudonyms, which only a model retrained on the library knows."""
    unmatched = recording.source in own.DATASETS.values() and not model.manifest.knows_pseudonyms
    return model.may_have_heard(recording.dataset, "" if unmatched else recording.patient)


def predict(clip: Clip, sound: Sound, model: Listener) -> None:
    """Store the model's opinion of the clip, and make it the one that new questions get."""
    fields = prediction_fields(verdict_on(clip, sound, model), heard_in_training=may_have_heard(model, clip.recording))
    clip.prediction, _ = Prediction.objects.get_or_create(
        clip=clip, model_version=model.manifest.version, defaults=fields
    )
    clip.save(update_fields=["prediction"])
