"""Gives an upload its playable audio, pictures and prediction."""

from django.core.files.storage import default_storage
from django.db import transaction

from classifier.decoding import decode
from classifier.errors import AudioError
from classifier.loudness import PLAYBACK_RATE
from quizzes.sounds.models import Prediction
from quizzes.sounds.predicting import current_model, prediction_fields
from quizzes.sounds.preparing import render
from quizzes.uploads.models import Upload


def analyse(pk: str) -> None:
    row = Upload.objects.filter(pk=pk)
    upload = row.filter(prediction=None).exclude(original="").first()
    if not upload:  # deleted, or done before a restart
        return
    with upload.original.open("rb") as file:
        data = file.read()
    try:
        sound = decode(data, rate=PLAYBACK_RATE)
    except AudioError:
        row.update(original="")
        upload.original.delete(save=False)
        raise
    model = current_model()
    fields = prediction_fields(model.predict(sound), heard_in_training=False)
    render(upload, sound)
    original, upload.original = upload.original.name, ""
    with transaction.atomic():
        if row.select_for_update().exists():
            upload.prediction = Prediction.objects.create(model_version=model.manifest.version, **fields)
            upload.save()
        else:  # deleted meanwhile
            upload.delete_files()
    default_storage.delete(str(original))
