"""What a learner has been set, as a page and in the API."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from quizzes.assessments import grading, sitting
from quizzes.assessments.models import Assessment
from quizzes.attempts.models import Attempt
from quizzes.attempts.serializers import AttemptSerializer
from quizzes.cohorts.views import personal_link
from quizzes.common.api import ListView, responds
from quizzes.common.pages import page_of, refusals_shown
from quizzes.people.access import learner_required, user_of
from quizzes.people.models import User
from quizzes.sso.arrival import with_roster_seats


def _start(learner: User, pk: UUID) -> Attempt:
    published = Assessment.objects.select_related("cohort")
    assessment = get_object_or_404(published, pk=pk, published_at__isnull=False, cohort__seats__learner=learner)
    return sitting.start(assessment=assessment, learner=learner)


@never_cache
@learner_required
@with_roster_seats
def assignments(request: HttpRequest) -> HttpResponse:
    seats = user_of(request).seats.select_related("cohort__course", "level").order_by("-joined_at")
    page = page_of(request, list(seats), 20)
    rows = grading.standings_of(user_of(request), page)
    cohorts = [(seat, personal_link(request, seat), [row for row in rows if row.seat == seat]) for seat in page]
    context = {"cohorts": cohorts, "page": page, "in_study": any(seat.cohort.is_study for seat in page)}
    return render(request, "assessments/assignments.html", context)


@require_POST
@learner_required
def start(request: HttpRequest, pk: UUID) -> HttpResponse:
    with refusals_shown(request):
        return redirect("quiz", _start(user_of(request), pk).pk)
    return redirect("assignments")


class AssignmentSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="assessment.pk")
    title = serializers.CharField(source="assessment.title")
    state = serializers.CharField(help_text="`scheduled`, `open` or `closed`.")
    opens_at = serializers.DateTimeField(source="assessment.opens_at", allow_null=True)
    closes_at = serializers.DateTimeField(source="assessment.closes_at", allow_null=True)
    extra_minutes = serializers.IntegerField()
    attempts = serializers.SerializerMethodField()

    def get_attempts(self, row: grading.Standing) -> list[UUID]:
        return [attempt.pk for attempt, _, _ in row.attempts]


class Assignments(ListView):
    """The assessments and studies that you have been set."""

    serializer_class = AssignmentSerializer

    def get_queryset(self) -> Any:
        learner = user_of(self.request)
        return grading.standings_of(learner, list(learner.seats.select_related("cohort")))


class Sittings(APIView):
    @responds(AttemptSerializer, request=None)
    def post(self, request: Request, pk: UUID) -> Response:
        """Start an attempt, or get the one that is under way."""
        return Response(AttemptSerializer(_start(user_of(request), pk)).data)
