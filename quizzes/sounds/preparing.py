"""Cuts clips and runs the model. This imports torch, so only workers and commands load it."""

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import IntegrityError, transaction

from classifier import pictures
from classifier.audio import Sound
from classifier.clipping import best_start, breaths_within, choose_clip, events_within
from classifier.datasets import own
from classifier.decoding import decode
from classifier.errors import AudioError
from classifier.findings import Breath, Event, Finding, detail_of, family_of
from classifier.limits import CLIP_SECONDS
from classifier.loudness import CLIP_RATE, PLAYBACK_RATE, for_speakers, playable
from classifier.measurement import measure
from classifier.progress import Progress, tracked
from classifier.salience import salience
from quizzes.sounds import details, difficulty, library
from quizzes.sounds.models import Clip, Playable, Recording
from quizzes.sounds.predicting import current_model, predict
from quizzes.sounds.predicting import may_have_heard as may_have_heard
from quizzes.sounds.predicting import prediction_fields as prediction_fields
from quizzes.sounds.predicting import verdict_on as verdict_on


def render(target: Playable, sound: Sound, rate: int = PLAYBACK_RATE) -> Sound:
    """Store the sound's playable audio and pictures on an unsaved row, and return what is played."""
    sound = playable(sound, rate)
    target.seconds, target.top_hz, target.waveform = sound.seconds, pictures.TOP_HZ, pictures.waveform(sound)
    target.audio.save("audio.wav", ContentFile(sound.encode()), save=False)
    target.speaker_audio.save("audio.wav", ContentFile(for_speakers(sound).encode()), save=False)
    target.spectrogram.save("spectrogram.webp", ContentFile(pictures.spectrogram(sound)), save=False)
    return sound


def prepare_library(progress: Progress) -> list[str]:
    """Give every recording its clip, and every clip the current model's prediction. Returns what went wrong."""
    details.recall(Recording.objects.filter(clip__outdated=True))
    # Earlier clips come first: until they are as small as new ones, their size tells the two apart.
    due = [*Clip.objects.filter(outdated=True).values_list("recording", flat=True)]
    due += library.unclipped().values_list("pk", flat=True)
    due += library.unpredicted(current_model().manifest.version).values_list("recording", flat=True)
    problems = []
    for pk in tracked(dict.fromkeys(due), "Preparing clips", progress):
        try:
            if recording := Recording.objects.select_related("clip").filter(pk=pk).first():
                prepare(recording, sound_of(recording))
        except AudioError as error:
            problems.append(str(error))
    difficulty.set_priors()
    return problems


def prepare(recording: Recording, sound: Sound) -> None:
    """`sound` is the whole recording."""
    clip = getattr(recording, "clip", None) or _cut(recording, sound)
    if clip.outdated:
        _bring_up_to_date(clip, sound)
    predict(clip, sound, current_model())


def sound_of(recording: Recording) -> Sound:
    try:
        with recording.audio.open("rb") as file:
            return decode(file.read())
    except (AudioError, FileNotFoundError) as error:
        cause = error if isinstance(error, AudioError) else "The file is missing."
        raise AudioError(f"The stored copy of {recording} cannot be read. {cause}") from error


def _bring_up_to_date(clip: Clip, sound: Sound) -> None:
    """The same stretch, so that its marks, predictions and past answers still hold."""
    replaced = [str(file.name) for file in (clip.audio, clip.speaker_audio, clip.spectrogram)]
    acoustics = measure(render(clip, sound.cut(clip.start, CLIP_SECONDS), CLIP_RATE)).as_dict()
    files = {name: getattr(clip, name).name for name in ("audio", "speaker_audio", "spectrogram")}
    with transaction.atomic():
        # Read again, as an educator may have relabelled it meanwhile, or another job got there first.
        if current := Clip.objects.select_for_update().filter(pk=clip.pk, outdated=True).first():
            current.acoustics = acoustics
            current.weigh_evidence()
            judged = {"acoustics": acoustics, "evidence": current.evidence, "textbook": current.textbook}
            Clip.objects.filter(pk=clip.pk).update(outdated=False, **judged, **files)
    for name in replaced if current else files.values():
        default_storage.delete(name)


def _cut(recording: Recording, sound: Sound) -> Clip:
    events = [Event.from_dict(event) for event in recording.events]
    if recording.source in own.DATASETS.values():  # an educator's label stands
        start, label = best_start(sound, events), recording.label
    else:
        start, label = choose_clip(sound, events, recording.label)
    clip = Clip(recording=recording, label=label, start=start)
    played = render(clip, sound.cut(start, CLIP_SECONDS), CLIP_RATE)
    inside = events_within(events, start, clip.seconds)
    clip.events = [event.as_dict() for event in inside]
    breaths = breaths_within([Breath.from_dict(one) for one in recording.breaths], start, clip.seconds)
    clip.breaths = [one.as_dict() for one in breaths]
    clip.salience = salience(played, clip.label, inside) if clip.label else 0
    detail = detail_of([event.finding for event in inside] if events else map(Finding, recording.findings))
    # The stretch may hold less than its recording does: one half of a mixed finding, say.
    clip.detail = detail if detail and family_of(detail) == clip.label else ""
    clip.acoustics = measure(played).as_dict()
    clip.weigh_evidence()
    try:
        with transaction.atomic():
            clip.save()
    except IntegrityError:  # another job cut it first
        clip.delete_files()
        return Clip.objects.get(recording=recording)
    return clip
