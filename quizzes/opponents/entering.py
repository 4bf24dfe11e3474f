"""Registers models and enters them. Only the worker ever loads one."""

from pathlib import Path

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from classifier.errors import ModelError
from classifier.manifest import Manifest
from classifier.methods import names
from quizzes.assessments.models import Assessment
from quizzes.common.errors import Conflict
from quizzes.common.storage import local_copy
from quizzes.jobs import queue
from quizzes.opponents.models import Entry, Opponent
from quizzes.people import limits
from quizzes.people.models import User

ANSWER = "opponents.answer"
MAX_BYTES = 900 * 2**20


def register(*, owner: User, name: str, file: UploadedFile) -> Opponent:
    if (file.size or 0) > MAX_BYTES:
        raise ModelError(f"The file is too large: the limit is {MAX_BYTES // 2**20} MB.")
    limits.UPLOADS.spend(owner.pk)
    with local_copy(file) as path:
        manifest = Manifest.read(path, called=Path(file.name or "").name)
    if twin := owner.opponents.filter(version=manifest.version).first():
        raise ModelError(f"You have registered this model already, as “{twin}”.")
    facts = {"method": names.check(manifest.method), "version": manifest.version, "patients": len(manifest.held_out)}
    opponent = Opponent(owner=owner, name=name or manifest.method, **facts)
    opponent.file.save("model.safetensors", file)
    return opponent


def remove(*, opponent: Opponent) -> None:
    if opponent.entries.exists():
        raise Conflict("entered", f"“{opponent}” is entered in a study. Withdraw it there first.")
    opponent.delete()
    opponent.file.delete(save=False)


@transaction.atomic
def enter(*, assessment: Assessment, opponent: Opponent, by: User) -> Entry:
    """Entering again retries a failed entry, and leaves a finished one alone."""
    if not assessment.published_at:
        raise Conflict("draft", "Publish it first, so that its clips are fixed.")
    entry, _ = Entry.objects.get_or_create(assessment=assessment, opponent=opponent)
    if not entry.answers:
        entry.job = queue.enqueue(ANSWER, subject=str(entry.pk), owner=by)
        entry.save(update_fields=["job"])
    return entry
