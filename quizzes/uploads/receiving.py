"""Takes a file in, and leaves the listening to the worker."""

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from classifier.limits import check_size
from quizzes.common.errors import Conflict
from quizzes.jobs import queue
from quizzes.people import limits
from quizzes.people.models import User
from quizzes.uploads.models import Upload

ANALYSE = "uploads.analyse"
MAX_PER_USER = 50


def receive(*, owner: User, file: UploadedFile) -> Upload:
    check_size(file.size or 0)
    if owner.uploads.count() >= MAX_PER_USER:
        raise Conflict("too_many_uploads", f"You have {MAX_PER_USER} recordings, which is the limit. Delete one first.")
    limits.UPLOADS.spend(owner.pk)
    upload = Upload(owner=owner, name=file.name or "Recording")
    upload.original.save("original", file, save=False)
    with transaction.atomic():
        upload.job = queue.enqueue(ANALYSE, subject=str(upload.pk))
        upload.save()
    return upload
