"""The educator's pages for a cohort's people."""

from uuid import UUID

import segno
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from quizzes.audit import log
from quizzes.cohorts import colleagues, duplicates
from quizzes.cohorts.forms import CohortForm, HeirForm, SeatForm
from quizzes.cohorts.models import Cohort, Seat, new_code, new_token
from quizzes.common import sheets
from quizzes.common.pages import next_page, posted, public_address, refusals_shown
from quizzes.people.access import educator_required, user_of


def own_cohort(request: HttpRequest, pk: UUID, **conditions: str) -> Cohort:
    return get_object_or_404(Cohort.objects.taught_by(user_of(request)), pk=pk, **conditions)


def join_link(request: HttpRequest, cohort: Cohort) -> str:
    return public_address(request, reverse("join", args=[cohort.code]))


def personal_link(request: HttpRequest, seat: Seat) -> str:
    return public_address(request, reverse("personal-link", args=[seat.token]))


@educator_required
def settings(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk)
    form = CohortForm(posted(request), instance=own_cohort(request, pk))
    if not form.is_valid():
        return render(request, "cohorts/settings.html", {"cohort": cohort, "form": form})
    if form.cleaned_data["renew"]:
        form.instance.code = new_code()
    with transaction.atomic():
        form.save()
        for educator in filter(None, (user_of(request), form.cleaned_data["colleague"])):
            colleagues.add(cohort=form.instance, educator=educator, by=user_of(request))
        if changed := [name for name in ("name", "joining") if name in form.changed_data]:
            values = {
                "name": f"Renamed from “{cohort}”.",
                "joining": f"Who can join: {form.instance.get_joining_display().lower()}.",
            }
            log.record(
                log.Kind.COHORT, " ".join(map(values.__getitem__, changed)), by=user_of(request), cohort=form.instance
            )
    messages.success(request, "The settings are saved.")
    return redirect("cohort", pk)


@require_POST
@educator_required
def remove_colleague(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    cohort = own_cohort(request, pk)
    educator = get_object_or_404(cohort.educators, pk=number)
    with refusals_shown(request):
        colleagues.remove(cohort=cohort, educator=educator, by=user_of(request))
        messages.success(request, f"{educator} no longer sees {cohort}.")
        if educator == request.user:
            return redirect("cohorts")
    return redirect("cohort-settings", pk)


@educator_required
def transfer(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort, form = own_cohort(request, pk), HeirForm(posted(request), by=user_of(request))
    if not form.is_valid():
        return render(request, "cohorts/transfer.html", {"cohort": cohort, "form": form})
    colleagues.transfer(cohort=cohort, heir=form.cleaned_data["heir"], by=user_of(request))
    messages.success(request, f"{cohort} now belongs to {form.cleaned_data['heir']}.")
    return redirect("cohorts")


def invitation(request: HttpRequest, path: str, entrance: str) -> dict[str, object]:
    """For a projector: a QR code of `path`, and the address at which its code can be typed."""
    link = public_address(request, path)
    return {
        "qr": segno.make(link, error="m", micro=False).svg_data_uri(scale=10, light="white"),
        "address": public_address(request, entrance),
        "link": link,
        "local": any(f"//{name}" in link for name in ("localhost", "127.0.0.1", "[::1]")),
    }


@educator_required
def screen(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk)
    way_in = invitation(request, reverse("join", args=[cohort.code]), reverse("enter-code"))
    return render(request, "cohorts/screen.html", {"cohort": cohort, **way_in})


@educator_required
def links(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    rows = [(seat.name, seat.email, seat.student_id, personal_link(request, seat)) for seat in cohort.seats.all()]
    return sheets.download(sheets.as_csv([("name", "email", "id", "link"), *rows]), f"{cohort} links", "csv")


@educator_required
def seat(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    place = get_object_or_404(cohort.seats, pk=number)
    if "remove" in request.POST:
        with transaction.atomic():
            log.record(log.Kind.ROSTER, "Removed from the cohort.", by=user_of(request), about=place, cohort=cohort)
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
        context = {"cohort": cohort, "seat": place, "form": form, "link": personal_link(request, place)}
        return render(request, "cohorts/seat.html", context)
    if listed := form.cleaned_data.get("same_as"):
        with refusals_shown(request):
            duplicates.merge(joined=form.instance, listed=listed, by=user_of(request))
    elif form.has_changed():
        text = f"Details changed: {', '.join(str(form[name].label) for name in form.changed_data)}."
        with transaction.atomic():
            log.record(log.Kind.ROSTER, text, by=user_of(request), about=form.save(), cohort=cohort)
    return redirect("cohort", pk)


@require_POST
@educator_required
def merge_seats(request: HttpRequest, pk: UUID, kept: int, other: int) -> HttpResponse:
    seats = own_cohort(request, pk, consent="").seats.in_bulk([kept, other])
    if len(seats) < 2:
        messages.error(request, "One of those two is no longer in the cohort.")
    elif "apart" in request.POST:
        duplicates.keep_apart(one=seats[kept], other=seats[other])
    elif "merge" in request.POST:
        with refusals_shown(request):
            duplicates.merge(joined=seats[other], listed=seats[kept], by=user_of(request))
            messages.success(request, f"{seats[kept]} now has the results of both.")
    return redirect(next_page(request))
