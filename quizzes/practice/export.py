"""Everything that the site holds about one user, as a zip."""

import json
import shutil
import tempfile
import zipfile
from typing import IO

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import F

from quizzes.attempts.models import Question
from quizzes.common import sheets
from quizzes.people.models import User

COLUMNS = "answered_at attempt kind dataset level number answer second_looks confidence output seconds truth ai model"


def _row(question: Question) -> list[object]:
    attempt, answer, prediction = question.attempt, question.answer, question.prediction
    # An assessment may still be withholding its feedback.
    key = [question.label, prediction.label, prediction.model_version] if question.revealed else []
    asked = [answer.answered_at, attempt.pk, attempt.kind, attempt.dataset, attempt.level_id, question.number]
    return [
        *asked,
        answer.choice,
        json.dumps(answer.second_looks),
        answer.confidence,
        answer.output,
        answer.seconds,
        *key,
    ]


def archive(user: User) -> IO[bytes]:
    answered = Question.objects.filter(attempt__learner=user, answer__isnull=False).order_by("answer__answered_at")
    table = sheets.as_csv([COLUMNS.split(), *map(_row, answered.select_related("attempt", "answer", "prediction"))])
    fields = ("name", "email", "username", "level", "is_educator", "ability", "joined_at", "last_login", "seen_at")
    account = {
        **User.objects.values(*fields).get(pk=user.pk),
        "school_accounts": list(user.school_accounts.values("issuer", "subject", "email", "school_id")),
        "attempts": list(user.attempts.values("id", "kind", "dataset", "level", "started_at", "finished_at")),
        "pointed_at": list(user.attempts.filter(pointings__taps__isnull=False).values("id", "pointings__taps")),
        "cohorts": list(user.seats.values("cohort__name", "name", "email", "student_id", "level", "joined_at")),
        "studies": list(
            user.seats.filter(participant__isnull=False).values(
                study=F("cohort__name"), questions=F("cohort__design__questions"), replies=F("participant__replies")
            )
        ),
        "lms_identities": list(user.lms_identities.values("platform__issuer", "subject")),
        "live_votes": list(user.votes.values("round__room__title", "round__number", "ballot", "choice")),
        "cases": [
            {name: getattr(work, name) for name in ("title", "kind", "started_at", "finished_at", "conclusion")}
            | {"answer": work.answer if work.finished_at else None}
            | {"sites": list(work.stops.exclude(choice="").values("site", "choice", "label"))}
            for work in user.case_works.all()
        ],
        "cases_written": list(user.written_cases.values("title", "history", "answer", "others", "explanation")),
        "problem_reports": list(user.problems.values("clip", "note", "created_at")),
        "lesson_revisions": list(user.lesson_revisions.values("lesson", "changes", "created_at")),
        "lesson_signatures": list(user.lesson_signatures.values("lesson", "name", "role", "signed_at")),
        "recordings": list(
            user.uploads.values("id", "name", "created_at", "prediction__label", "prediction__probabilities")
        ),
    }
    file = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
        out.writestr("account.json", json.dumps(account, cls=DjangoJSONEncoder, indent=2, ensure_ascii=False))
        out.writestr("answers.csv", table)
        for upload in user.uploads.exclude(audio=""):
            with upload.audio.open("rb") as source, out.open(f"recordings/{upload.pk}.wav", "w") as target:
                shutil.copyfileobj(source, target)
    file.seek(0)
    return file
