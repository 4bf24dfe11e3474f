"""The learner's way into a cohort or a study."""

from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from classifier.tables import key
from quizzes.cohorts import enrolling
from quizzes.cohorts.forms import JoinForm
from quizzes.cohorts.models import Cohort, Seat
from quizzes.common.errors import Conflict, TooMany
from quizzes.common.pages import posted
from quizzes.people import accounts, limits
from quizzes.people.models import User


def enter_code(request: HttpRequest) -> HttpResponse:
    code = key(request.GET.get("code", "")).upper()
    return redirect("join", code) if code else render(request, "cohorts/code.html")


def join(request: HttpRequest, code: str) -> HttpResponse:
    try:
        limits.WRONG_CODES.check(address := limits.address_of(request))
    except TooMany as refusal:
        return render(request, "cohorts/code.html", {"code": code, "refusal": refusal}, status=429)
    if not (cohort := Cohort.objects.filter(code=key(code).upper()).first()):
        limits.WRONG_CODES.strike(address)
        return render(request, "cohorts/code.html", {"code": code}, status=404)
    if request.user.is_authenticated and cohort.seats.filter(learner=request.user).exists():
        return redirect("assignments")
    asks = {"level", "agree"} if cohort.is_study else {"name", "known_as", "level"}
    return _take_seat(request, cohort, asks, partial(enrolling.join, cohort=cohort))


def personal_link(request: HttpRequest, token: str) -> HttpResponse:
    """The link is the key of a learner who has no account. It never opens an account."""
    seat = get_object_or_404(Seat, token=token, cohort__consent="")
    if not seat.learner:
        asks = set() if seat.level else {"level"}
        return _take_seat(request, seat.cohort, asks, partial(enrolling.claim, seat=seat), seat)
    if seat.learner == request.user:
        return redirect("assignments")
    if seat.learner.has_account:
        return redirect_to_login("/assessments/")
    if request.method != "POST":
        return render(request, "cohorts/join.html", {"cohort": seat.cohort, "seat": seat})
    login(request, seat.learner)
    return redirect("assignments")


def _take_seat(
    request: HttpRequest, cohort: Cohort, asks: set[str], take: Callable[..., Seat], seat: Seat | None = None
) -> HttpResponse:
    if not settings.AUSCULT_GUESTS and not accounts.member_of(request):
        if seat or cohort.joining != Cohort.Joining.CLOSED:
            request.session[accounts.INVITED] = True
        return render(request, "cohorts/join.html", {"cohort": cohort, "needs_account": True})
    user = request.user if isinstance(request.user, User) else None
    if seat and user and not user.has_account and user.name.casefold() not in ("", seat.name.casefold()):
        user = None  # the guest before them at a shared computer
    initial = {"name": user.name, "known_as": user.email, "level": user.level} if user else {}
    form = JoinForm(posted(request), asks=asks, initial=initial)
    if form.is_valid():
        given = {"level": None} | {name: value for name, value in form.cleaned_data.items() if name != "agree"}
        try:
            with transaction.atomic():
                take(learner=(learner := user or accounts.new_guest(request)), **given)
        except Conflict as refusal:
            form.add_error(None, str(refusal))
        else:
            if learner != request.user:
                login(request, learner)
            request.session[accounts.INVITED] = True
            return redirect("assignments")
    return render(request, "cohorts/join.html", {"cohort": cohort, "seat": seat, "form": form})
