"""Cuts clips and runs the model. This imports torch and librosa, so only workers and commands load it."""

from django.core.files.base import ContentFile
from django.db import IntegrityError, transaction

from classifier import pictures
from classifier.audio import Sound
from classifier.clipping import best_start, events_within
from classifier.decoding import decode
from classifier.errors import AudioError
from classifier.findings import Event, Finding, detail_of, family_of
from classifier.limits import CLIP_SECONDS
from classifier.loudness import for_speakers, playable
from classifier.progress import Progress, tracked
from classifier.salience import salience
from quizzes.sounds import difficulty, importing, library
from quizzes.sounds.models import Clip, Playable, Recording
from quizzes.sounds.predicting import current_model, predict
from quizzes.sounds.predicting import may_have_heard as may_have_heard
from quizzes.sounds.predicting import prediction_fields as prediction_fields
from quizzes.sounds.predicting import verdict_on as verdict_on


def render(target: Playable, sound: Sound) -> Sound:
    """Store the sound's playable audio and pictures on an unsaved row, and return what is played."""
    sound = playable(sound)
    target.seconds, target.top_hz, target.waveform = sound.seconds, pictures.TOP_HZ, pictures.waveform(sound)
    target.audio.save("audio.wav", ContentFile(sound.encode()), save=False)
    target.speaker_audio.save("audio.wav", ContentFile(for_speakers(sound).encode()), save=False)
    target.spectrogram.save("spectrogram.webp", ContentFile(pictures.spectrogram(sound)), save=False)
    return sound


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
        predict(getattr(recording, "clip", None) or _cut(recording, sound), sound, model)
    difficulty.set_priors()
    return problems


def sound_of(recording: Recording) -> Sound:
    try:
        with recording.audio.open("rb") as file:
            return decode(file.read())
    except (AudioError, FileNotFoundError) as error:
        cause = error if isinstance(error, AudioError) else "The file is missing."
        raise AudioError(f"The stored copy of {recording} cannot be read. {cause}") from error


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
