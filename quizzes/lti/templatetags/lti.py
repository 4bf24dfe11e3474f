"""Lets the pages of a cohort that came from an LMS show its roster and its grades."""

from typing import Any

from django import template

from quizzes.assessments.models import Assessment
from quizzes.cohorts.models import Cohort
from quizzes.lti import grade_states
from quizzes.lti.models import Course

register = template.Library()


@register.inclusion_tag("lti/roster_card.html")
def lms_roster(cohort: Cohort) -> dict[str, Any]:
    course = Course.objects.filter(cohort=cohort).select_related("platform", "cohort").first()
    return {"course": course, "left": course and course.members.filter(enrolled=False).select_related("seat")}


@register.inclusion_tag("lti/grades_card.html")
def lms_grades(assessment: Assessment) -> dict[str, Any]:
    course = Course.objects.filter(cohort=assessment.cohort_id).select_related("platform").first()
    return {"course": course, "assessment": assessment, "overviews": course and grade_states.overviews(assessment)}
