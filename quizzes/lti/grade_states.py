"""Where each learner's grade stands on its way to an LMS, in the words that an educator sees."""

from collections import Counter
from dataclasses import dataclass

from quizzes.assessments import grading
from quizzes.assessments.grading import Standing
from quizzes.assessments.models import Assessment
from quizzes.lti.models import Grade, Link

SENT, WAITING, REFUSED, HELD, UNKNOWN, UNGRADED = "Sent", "Waiting", "Refused", "Held", "Not sent", "No grade yet"
ORDER = (REFUSED, UNKNOWN, WAITING, HELD, SENT, UNGRADED)
TONES = {SENT: "accent", WAITING: "warning", REFUSED: "bad", UNKNOWN: "bad"}


@dataclass(frozen=True)
class Row:
    standing: Standing
    state: str
    reason: str = ""
    grade: Grade | None = None

    @property
    def tone(self) -> str:
        return TONES.get(self.state, "")


@dataclass(frozen=True)
class Overview:
    link: Link
    rows: list[Row]
    """Those that need attention come first."""

    @property
    def counts(self) -> list[tuple[str, str, int]]:
        counted = Counter(row.state for row in self.rows if row.state != UNGRADED)
        return [(state, TONES.get(state, ""), count) for state, count in counted.items()]


def _row(standing: Standing, grade: Grade | None, known: bool) -> Row:
    if not (best := standing.best):
        return Row(standing, UNGRADED)
    if not known:
        return Row(standing, UNKNOWN, "They did not come in from the LMS, so it does not know whose grade this is.")
    current = grade if grade and (grade.right, grade.total) == (best.right, best.total) else None
    if not standing.result_shown and not (current and current.state == Grade.State.SENT):
        return Row(standing, HELD, "It is sent when the assessment releases its results.")
    return Row(standing, current.state.capitalize(), current.reason, current) if current else Row(standing, WAITING)


def overviews(assessment: Assessment) -> list[Overview]:
    links = list(assessment.lms_links.select_related("course__platform"))
    standings, found = grading.standings(assessment) if links else [], []
    for link in links:
        seated = link.course.platform.identities.filter(user__seats__cohort=assessment.cohort_id)
        known = set(seated.values_list("user", flat=True))
        grades = {grade.identity.user_id: grade for grade in link.grades.select_related("identity")}
        rows = [_row(one, grades.get(one.seat.learner_id or 0), one.seat.learner_id in known) for one in standings]
        found.append(Overview(link, sorted(rows, key=lambda row: ORDER.index(row.state))))
    return found
