"""Everything that the site holds about one user, as a zip."""

import csv
import io
import json
import shutil
import tempfile
import zipfile
from typing import IO

from django.core.serializers.json import DjangoJSONEncoder

from quizzes.attempts.models import Answer
from quizzes.people.models import User

ANSWER_COLUMNS = {
    "answered_at": "answered_at",
    "attempt": "question__attempt",
    "kind": "question__attempt__kind",
    "dataset": "question__attempt__dataset",
    "number": "question__number",
    "clip": "question__clip",
    "level": "level",
    "truth": "label",
    "answer": "choice",
    "ai": "prediction__label",
    "model": "prediction__model_version",
    "confidence": "confidence",
    "output": "output",
    "seconds": "seconds",
}


def archive(user: User) -> IO[bytes]:
    answers = Answer.objects.filter(question__attempt__learner=user).order_by("answered_at")
    table = io.StringIO()
    csv.writer(table).writerows([ANSWER_COLUMNS, *answers.values_list(*ANSWER_COLUMNS.values())])
    fields = ("name", "email", "username", "level", "is_educator", "ability", "joined_at", "last_login", "seen_at")
    account = {
        **User.objects.values(*fields).get(pk=user.pk),
        "attempts": list(user.attempts.values("id", "kind", "dataset", "level", "started_at", "finished_at")),
        "problem_reports": list(user.problems.values("clip", "note", "created_at")),
        "recordings": list(
            user.uploads.values("id", "name", "created_at", "prediction__label", "prediction__probabilities")
        ),
    }
    file = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
        out.writestr("account.json", json.dumps(account, cls=DjangoJSONEncoder, indent=2, ensure_ascii=False))
        out.writestr("answers.csv", table.getvalue())
        for upload in user.uploads.exclude(audio=""):
            with upload.audio.open("rb") as source, out.open(f"recordings/{upload.pk}.wav", "w") as target:
                shutil.copyfileobj(source, target)
    file.seek(0)
    return file
