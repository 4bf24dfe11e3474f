"""The pages of a course's people: grades and the roster for its educators, and one assessment for a learner."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from quizzes.assessments import grading
from quizzes.assessments.models import Assessment
from quizzes.assessments.views import own_assessment
from quizzes.cohorts.views import own_cohort
from quizzes.common.pages import posted_id
from quizzes.lti import grade_passback, grade_states, roster
from quizzes.lti.models import Course, Grade, Link
from quizzes.people.access import educator_required, learner_required, user_of


@never_cache
@learner_required
def assessment(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Where a learner's launch lands. It never starts an attempt, since that would start the clock."""
    learner = user_of(request)
    placed = get_object_or_404(Assessment, pk=pk, cohort__seats__learner=learner)
    (row,) = grading.standings(placed, learner.seats.filter(cohort=placed.cohort_id))
    course = get_object_or_404(Course, cohort=placed.cohort_id)
    return render(request, "lti/assessment.html", {"assessment": placed, "row": row, "platform": course.platform})


def _act(request: HttpRequest, link: Link) -> None:
    if "forget" in request.POST:
        link.delete()
        messages.success(request, "No more grades go to that link, unless someone opens it again.")
        return
    grades = link.grades.all()
    if "grade" in request.POST:
        grades = grades.filter(pk=posted_id(request, "grade"))
    elif "all" not in request.POST:
        grades = grades.exclude(state=Grade.State.SENT)
    count = grade_passback.send_again(link=link, grades=grades)
    messages.success(request, f"{count} grade{' is' if count == 1 else 's are'} queued to be sent again.")


@educator_required
def grades(request: HttpRequest, pk: UUID) -> HttpResponse:
    shown = own_assessment(request, pk)
    course = get_object_or_404(Course, cohort=shown.cohort_id)
    if request.method == "POST":
        if link := shown.lms_links.filter(pk=posted_id(request, "link")).first():
            _act(request, link)
        return redirect("lti-grades", pk)
    context = {"assessment": shown, "platform": course.platform, "overviews": grade_states.overviews(shown)}
    return render(request, "lti/grades.html", context)


@require_POST
@educator_required
def sync_roster(request: HttpRequest, pk: UUID) -> HttpResponse:
    course = get_object_or_404(Course, cohort=own_cohort(request, pk))
    roster.request_sync(course)
    messages.success(request, f"The roster is being read from {course.platform}. Reload this page in a moment.")
    return redirect("cohort", pk)
