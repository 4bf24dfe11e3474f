from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from quizzes.common.pages import posted
from quizzes.people.access import learner_required, user_of
from quizzes.studies.forms import RepliesForm
from quizzes.studies.models import Participant


@learner_required
def about_you(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The study's own questions. The first replies stand, so that a result cannot move someone to another group."""
    seat = get_object_or_404(user_of(request).seats, cohort=pk, cohort__design__isnull=False)
    if not seat.cohort.design.questions or not seat.cohort.assessments.exclude(published_at=None).exists():
        messages.info(request, "This study has no questions for you at present.")
        return redirect("assignments")
    if Participant.objects.filter(seat=seat, replies__isnull=False).exists():
        return redirect("assignments")
    form = RepliesForm(posted(request), design=seat.cohort.design)
    if not form.is_valid():
        return render(request, "studies/about_you.html", {"form": form, "seat": seat})
    with transaction.atomic():
        Participant.objects.get_or_create(seat=seat)
        Participant.objects.filter(seat=seat, replies__isnull=True).update(replies=form.replies())
    return redirect("assignments")
