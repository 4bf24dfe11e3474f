"""Cuts clips and runs the model. This imports torch and librosa, so only workers and commands load it."""

from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.core.files.base import ContentFile
from django.db import IntegrityError, transaction

from classifier import pictures
from classifier.audio import Sound
from classifier.clipping import best_start, events_within
from classifier.datasets import own
from classifier.decoding import decode
from classifier.errors import AudioError
from classifier.findings import Event, Finding, detail_of, family_of
from classifier.limits import CLIP_SECONDS
from classifier.listener import Listener, load_model
from classifier.loudness import for_speakers, playable
from classifier.manifest import Manifest
from classifier.progress import Progress, tracked
from classifier.salience import salience
from classifier.verdict import Verdict
from quizzes.sounds import difficulty, importing, library
from quizzes.sounds.models import Clip, Playable, Prediction, Recording


def current_model() -> Listener:
    return _model(settings.AUSCULT_MODEL, Manifest.read(settings.AUSCULT_MODEL).version)


@lru_cache(maxsize=1)
def _model(path: Path, version: str) -> Listener:
    return load_model(path)


def render(target: Playable, sound: Sound) -> Sound:
    """Store the sound's playable audio and pictures on an unsaved row, and return what is played."""
    sound = playable(sound)
    target.seconds, target.top_hz, target.waveform = sound.seconds, pictures.TOP_HZ, pictures.waveform(sound)
    target.audio.save("audio.wav", ContentFile(sound.encode()), save=False)
    target.speaker_audio.save("audio.wav", ContentFile(for_speakers(sound).encode()), save=False)
    target.spectrogram.save("spectrogram.webp", ContentFile(pictures.spectrogram(sound)), save=False)
    return sound


def prediction_fields(verdict: Verdict, *, heard_in_training: bool) -> dict[str, object]:
    fields = verdict.as_dict()
    del fields["p_abnormal"]
    return fields | {
        "unusable": verdict.unusable,
        "timeline": verdict.timeline_as_dict(),
        "heard_in_training": heard_in_training,
    }


def prepare_library(progress: Progress) -> list[str]:
    """Give every recording its clip, and every clip the current model's prediction. Returns what went wrong."""
    model = current_model()
    importing.add_simulated(progress)
    due = [*library.unclipped().values_list("pk", flat=True)]
    due += library.unpredicted(model.manifest.version).values_list("recording", flat=True)
    problems = []
    for pk in tracked(due, "Preparing clips", progress):
        recording = Recording.objects.select_related("clip").get(pk=pk)
        try:
            sound = sound_of(recording)
        except AudioError as error:
            problems.append(str(error))
            continue
        _predict(getattr(recording, "clip", None) or _cut(recording, sound), sound, model)
    difficulty.set_priors()
    return problems


def sound_of(recording: Recording) -> Sound:
    try:
        with recording.audio.open("rb") as file:
            return decode(file.read())
    except (AudioError, FileNotFoundError) as error:
        cause = error if isinstance(error, AudioError) else "The file is missing."
        raise AudioError(f"The stored copy of {recording} cannot be read. {cause}") from error


def verdict_on(clip: Clip, sound: Sound, model: Listener) -> Verdict:
    recording = clip.recording
    return model.predict(sound.cut(clip.start, CLIP_SECONDS), dataset=recording.dataset, patient=recording.patient)


def may_have_heard(model: Listener, recording: Recording) -> bool:
    """A site's own patients are stored under pseudonyms, which no model can match with those it trained on."""
    ours = recording.source in own.DATASETS.values()
    return model.may_have_heard(recording.dataset, "" if ours else recording.patient)


def _cut(recording: Recording, sound: Sound) -> Clip:
    events = [Event(event["start"], event["end"], Finding(event["finding"])) for event in recording.events]
    clip = Clip(recording=recording, label=recording.label, start=best_start(sound, events))
    played = render(clip, sound.cut(clip.start, CLIP_SECONDS))
    inside = events_within(events, clip.start, clip.seconds)
    clip.events = [event.as_dict() for event in inside]
    clip.salience = salience(played, clip.label, inside) if clip.label else 0
    detail = detail_of([event.finding for event in inside] if events else map(Finding, recording.findings))
    # The stretch may hold less than its recording does: one half of a mixed finding, say.
    clip.detail = detail if detail and family_of(detail) == clip.label else ""
    try:
        with transaction.atomic():
            clip.save()
    except IntegrityError:  # another job cut it first
        clip.delete_files()
        return Clip.objects.get(recording=recording)
    return clip


def _predict(clip: Clip, sound: Sound, model: Listener) -> None:
    fields = prediction_fields(verdict_on(clip, sound, model), heard_in_training=may_have_heard(model, clip.recording))
    clip.prediction, _ = Prediction.objects.get_or_create(
        clip=clip, model_version=model.manifest.version, defaults=fields
    )
    clip.save(update_fields=["prediction"])
