from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from classifier.errors import InputError
from quizzes.assessments.views import own_assessment
from quizzes.common.pages import page_of, posted, refusals_shown
from quizzes.opponents import entering
from quizzes.opponents.models import Opponent
from quizzes.people.access import educator_required, user_of


class RegisterForm(forms.Form):
    file = forms.FileField(
        label="Model file", help_text=f"As “auscult train” wrote it; up to {entering.MAX_BYTES // 2**20} MB."
    )
    name = forms.CharField(label="Name in reports", max_length=60, required=False, help_text="Empty: its method.")


class EnterForm(forms.Form):
    enter = forms.UUIDField(required=False)
    withdraw = forms.UUIDField(required=False)


@educator_required
def opponents(request: HttpRequest) -> HttpResponse:
    form = RegisterForm(posted(request), request.FILES or None)
    if form.is_valid():
        try:
            opponent = entering.register(owner=user_of(request), **form.cleaned_data)
            messages.success(request, f"“{opponent}” is registered. Enter it under a study's Models.")
            return redirect("opponents")
        except InputError as error:
            form.add_error("file", str(error))
    return render(
        request, "opponents/list.html", {"form": form, "page": page_of(request, user_of(request).opponents.all(), 20)}
    )


@require_POST
@educator_required
def remove(request: HttpRequest, pk: UUID) -> HttpResponse:
    opponent = get_object_or_404(user_of(request).opponents, pk=pk)
    with refusals_shown(request):
        entering.remove(opponent=opponent)
    return redirect("opponents")


@educator_required
def entries(request: HttpRequest, pk: UUID) -> HttpResponse:
    assessment, educator, form = own_assessment(request, pk), user_of(request), EnterForm(posted(request))
    entered = assessment.entries.select_related("opponent", "job")
    if not form.is_valid():
        context = {"entries": entered, "others": educator.opponents.exclude(entries__assessment=assessment)}
        return render(request, "opponents/entries.html", context | {"assessment": assessment})
    entered.filter(opponent=form.cleaned_data["withdraw"]).delete()
    if chosen := form.cleaned_data["enter"]:
        known = educator.opponents.all() | Opponent.objects.filter(entries__assessment=assessment)
        with refusals_shown(request):
            entering.enter(assessment=assessment, opponent=get_object_or_404(known.distinct(), pk=chosen), by=educator)
    return redirect("assessment-models", pk)
