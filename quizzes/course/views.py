from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.csrf import ensure_csrf_cookie

from classifier.findings import Event
from quizzes.attempts.hints import LISTEN_FOR, lesson_for
from quizzes.attempts.views import start_and_open
from quizzes.cohorts.views import own_cohort
from quizzes.common.pages import page_of
from quizzes.course import path, pointing, standing, starting
from quizzes.course.api import LevelSerializer, own_pointings
from quizzes.course.models import Assignment
from quizzes.course.units import PLACEMENT, UNITS
from quizzes.people.access import educator_required, learner_required, open_to_learners
from quizzes.people.models import Level, User
from quizzes.sounds import library

LEARNERS_PER_PAGE = 100


@open_to_learners
def overview(request: HttpRequest) -> HttpResponse:
    return render(request, "course/overview.html", {"standing": standing.of(request.user.pk), "ready": path.is_open()})


@open_to_learners
def go_on(request: HttpRequest) -> HttpResponse:
    if not isinstance(request.user, User):
        return redirect("unit", next(iter(UNITS)))
    return redirect(path.next_step(request.user, standing.of(request.user.pk)).url)


@open_to_learners
def unit(request: HttpRequest, key: str) -> HttpResponse:
    """The examples, and the button that starts the checks."""
    if not (chosen := PLACEMENT if key == PLACEMENT.key else UNITS.get(key)):
        raise Http404
    place = standing.of(request.user.pk)
    if not path.is_open() or (chosen is PLACEMENT and place.placed):
        return redirect("course")
    if request.method == "POST":
        start = partial(starting.start_unit, unit=chosen)
        return start_and_open(request, LevelSerializer(data=request.POST), start, back=request.path)
    clips = [] if chosen is PLACEMENT else starting.examples(chosen, library.collection().dataset.key)
    context = {
        "unit": chosen,
        "number": list(UNITS).index(key) + 1 if key in UNITS else 0,
        "of": len(UNITS),
        "examples": [(clip, LISTEN_FOR[clip.label], lesson_for(clip.label, clip.detail)) for clip in clips],
        "levels": [] if getattr(request.user, "level_id", None) else Level.objects.all(),
        "standing": place,
    }
    return render(request, "course/unit.html", context)


@learner_required
@ensure_csrf_cookie
def point(request: HttpRequest, pk: UUID) -> HttpResponse:
    asked = get_object_or_404(own_pointings(request), pk=pk)
    context = {
        "pointing": asked,
        "count": asked.attempt.pointings.count(),
        "allowed": pointing.taps_allowed(asked.label, [Event.from_dict(one) for one in asked.events]),
    }
    return render(request, "course/pointing.html", context)


@educator_required
def for_cohort(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    if request.method == "POST":
        if "withdraw" in request.POST:
            Assignment.objects.filter(cohort=cohort).delete()
            messages.success(request, "The course is no longer set. Learners keep their place in it.")
        else:
            Assignment.objects.get_or_create(cohort=cohort)
        return redirect(request.path)
    is_set = Assignment.objects.filter(cohort=cohort).exists()
    page = page_of(request, cohort.seats.all() if is_set else cohort.seats.none(), LEARNERS_PER_PAGE)
    places = standing.of_learners([seat.learner_id for seat in page if seat.learner_id])
    rows = [(seat, places[seat.learner_id] if seat.learner_id else None) for seat in page]
    context = {"cohort": cohort, "is_set": is_set, "page": page, "rows": rows, "units": UNITS.values()}
    return render(request, "course/cohort.html", context)
