"""What a link in an LMS can open: an assessment, the course or a case. A link names one in its `activity` parameter."""

from dataclasses import dataclass
from uuid import UUID

from django.urls import reverse

from quizzes.assessments.models import Assessment
from quizzes.cases import choosing, teaching, written
from quizzes.cohorts.models import Cohort
from quizzes.course.models import Assignment as CourseAssignment
from quizzes.people.models import User

ASSESSMENT, COURSE, CASE = "assessment", "course", "case"


@dataclass(frozen=True)
class Activity:
    kind: str
    key: str
    title: str
    assessment: Assessment | None = None

    @property
    def name(self) -> str:
        return f"{self.kind}:{self.key}" if self.key else self.kind


def offered(cohort: Cohort, educator: User) -> list[Activity]:
    theirs = {*educator.written_cases.all(), *written.with_keys(cohort.case_assignments.values_list("key", flat=True))}
    cases = (*written.outlines(sorted(theirs, key=lambda case: case.title)), *teaching.outlines())
    return [
        *(Activity(ASSESSMENT, str(one.pk), one.title, one) for one in cohort.assessments.order_by("-created_at")),
        Activity(COURSE, "", "Lung sounds: the course"),
        *(Activity(CASE, case.key, case.title) for case in cases),
    ]


def copyable(cohort: Cohort, educator: User) -> list[Assessment]:
    """The latest assessments of the educator's other cohorts, such as last year's."""
    others = Cohort.objects.taught_by(educator).filter(consent="").exclude(pk=cohort.pk)
    return list(Assessment.objects.filter(cohort__in=others).select_related("cohort").order_by("-created_at")[:50])


def assign(*, activity: Activity, cohort: Cohort) -> None:
    """Sets it for the cohort, so that its learners may open it and its educators see how they do."""
    if activity.kind == COURSE:
        CourseAssignment.objects.get_or_create(cohort=cohort)
    elif activity.kind == CASE:
        cohort.case_assignments.get_or_create(key=activity.key)


def assessment_named(name: str, cohort: Cohort) -> Assessment | None:
    """Only the cohort's own: a link that was copied from another course still names that course's."""
    kind, _, key = name.partition(":")
    try:
        return cohort.assessments.filter(pk=UUID(key)).first() if kind == ASSESSMENT else None
    except ValueError:
        return None


def home(cohort: Cohort, *, instructor: bool) -> str:
    return reverse("cohort", args=[cohort.pk]) if instructor else reverse("assignments")


def page_for(name: str, *, cohort: Cohort, user: User, instructor: bool) -> str | None:
    """None if the link names something that this cohort does not have."""
    kind, _, key = name.partition(":")
    if not name:
        return home(cohort, instructor=instructor)
    if name == COURSE:
        return reverse("cohort-course", args=[cohort.pk]) if instructor else reverse("course")
    if kind == CASE and (case := choosing.find(key, user)):
        return case.url
    if assessment := assessment_named(name, cohort):
        return reverse("assessment" if instructor else "lti-assessment", args=[assessment.pk])
    return None
