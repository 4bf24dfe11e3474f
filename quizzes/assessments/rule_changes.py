"""Logs the changes to a published assessment's rules that can move a grade or a pass."""

from quizzes.assessments.models import Assessment
from quizzes.audit import log
from quizzes.people.models import User

WATCHED = {
    "pass_mark": "pass mark",
    "attempts": "number of attempts",
    "minutes": "time limit",
    "plays": "limit on plays",
    "closes_at": "closing time",
}


def _shown(assessment: Assessment, name: str) -> str:
    value = getattr(assessment, name)
    if value is None:
        return "none"
    return f"{value:%Y-%m-%d %H:%M %Z}" if name == "closes_at" else str(value)


def record(*, before: Assessment, by: User) -> None:
    """Compares `before` with what is stored now."""
    after = Assessment.objects.get(pk=before.pk)
    changes = [
        f"the {words} from {_shown(before, name)} to {_shown(after, name)}"
        for name, words in WATCHED.items()
        if _shown(before, name) != _shown(after, name)
    ]
    if changes and after.published_at:
        log.record(log.Kind.GRADE, f"In “{after}”, changed {'; '.join(changes)}.", by=by, cohort=after.cohort)
