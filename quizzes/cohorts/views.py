"""The educator's pages for a cohort's people."""

import base64
from uuid import UUID

import segno
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from classifier.errors import DataError
from quizzes.cohorts import enrolling
from quizzes.cohorts.forms import CohortForm, SeatForm
from quizzes.cohorts.models import Cohort, Seat, new_code, new_token
from quizzes.cohorts.rosters import read_roster
from quizzes.common import sheets
from quizzes.common.pages import posted, public_address
from quizzes.people.access import educator_required, user_of
from quizzes.people.models import Level

MAX_ROSTER_BYTES = 1_500_000
"""The preview carries the file in its form, which Django limits to 2.5 MB."""


def own_cohort(request: HttpRequest, pk: UUID, **conditions: str) -> Cohort:
    return get_object_or_404(Cohort.objects.taught_by(user_of(request)), pk=pk, **conditions)


def join_link(request: HttpRequest, cohort: Cohort) -> str:
    return public_address(request, reverse("join", args=[cohort.code]))


def _personal_link(request: HttpRequest, seat: Seat) -> str:
    return public_address(request, reverse("personal-link", args=[seat.token]))


@educator_required
def settings(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk)
    form = CohortForm(posted(request), instance=own_cohort(request, pk))
    if not form.is_valid():
        return render(request, "cohorts/settings.html", {"cohort": cohort, "form": form})
    if form.cleaned_data["renew"]:
        form.instance.code = new_code()
    form.save().educators.add(*filter(None, (user_of(request), form.cleaned_data["colleague"])))
    messages.success(request, "The settings are saved.")
    return redirect("cohort", pk)


@educator_required
def screen(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk)
    link = join_link(request, cohort)
    context = {
        "cohort": cohort,
        "qr": segno.make(link, error="m", micro=False).svg_data_uri(scale=10, light="white"),
        "address": public_address(request, reverse("enter-code")),
        "link": link,
        "local": any(f"//{name}" in link for name in ("localhost", "127.0.0.1", "[::1]")),
    }
    return render(request, "cohorts/screen.html", context)


def _sent_roster(request: HttpRequest) -> bytes:
    if files := request.FILES.getlist("file"):
        data = files[0].read(MAX_ROSTER_BYTES + 1)
        if len(data) > MAX_ROSTER_BYTES:
            raise DataError(f"The file is too large: the limit is {MAX_ROSTER_BYTES / 1e6} MB. Remove unused columns.")
        return data
    try:
        return base64.urlsafe_b64decode(request.POST["data"])
    except (KeyError, ValueError):
        raise DataError("Choose a file first.") from None


@educator_required
def roster(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    if request.method != "POST":
        return render(request, "cohorts/roster.html", {"cohort": cohort})
    levels = dict(Level.objects.values_list("slug", "name"))
    chosen = zip(request.POST.getlist("written"), request.POST.getlist("meant"), strict=False)
    answers = {written: meant if meant in levels else "" for written, meant in chosen if meant}
    try:
        read = read_roster(data := _sent_roster(request), levels, answers)
    except DataError as error:
        return render(request, "cohorts/roster.html", {"cohort": cohort, "error": error})
    if "confirm" in request.POST and not read.unknown_levels:
        done = enrolling.enrol(cohort=cohort, roster=read)
        counts = ", ".join(f"{done.count(outcome)} {outcome}" for outcome in ("new", "changed", "unchanged"))
        messages.success(request, f"The roster is imported: {counts}; {len(done.problems)} left out.")
        return redirect("cohort", pk)
    context = {
        "cohort": cohort,
        "plan": enrolling.plan(cohort, read),
        "questions": read.unknown_levels,
        "levels": levels,
        "data": base64.urlsafe_b64encode(data).decode(),
    }
    return render(request, "cohorts/preview.html", context)


@educator_required
def links(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    rows = [(seat.name, seat.email, seat.student_id, _personal_link(request, seat)) for seat in cohort.seats.all()]
    return sheets.download(sheets.as_csv([("name", "email", "id", "link"), *rows]), f"{cohort} links", "csv")


@educator_required
def seat(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    place = get_object_or_404(cohort.seats, pk=number)
    if "remove" in request.POST:
        place.delete()
        messages.success(
            request, f"{place.name} is out of the cohort. Their answers are kept, and return if they join again."
        )
        return redirect("cohort", pk)
    if "renew" in request.POST:
        cohort.seats.filter(pk=number).update(token=new_token())
        return redirect("seat", pk, number)
    form = SeatForm(posted(request), instance=cohort.seats.get(pk=number))
    if not form.is_valid():
        context = {"cohort": cohort, "seat": place, "form": form, "link": _personal_link(request, place)}
        return render(request, "cohorts/seat.html", context)
    if listed := form.cleaned_data.get("same_as"):
        enrolling.merge(joined=form.instance, listed=listed)
    else:
        form.save()
    return redirect("cohort", pk)
