"""The learner's way into a cohort or a study, and out again for the next person at the same computer."""

from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from classifier.words import key
from quizzes.cohorts import enrolling, receipts
from quizzes.cohorts.forms import JoinForm
from quizzes.cohorts.models import Cohort, Seat
from quizzes.common.errors import Conflict, TooMany
from quizzes.common.pages import next_page
from quizzes.people import accounts, limits
from quizzes.people.models import User

ENTRANCE = "entrance"
"""In a session, the code by which it came. One that came by a personal link must not learn the code."""


def enter_code(request: HttpRequest) -> HttpResponse:
    code = key(request.GET.get("code", "")).upper()
    return redirect("join", code) if code else render(request, "cohorts/code.html")


def _known_here(request: HttpRequest) -> User | None:
    """Whoever this browser remembers, if they have anything that the next person must not get."""
    user = request.user
    return user if isinstance(user, User) and (user.has_account or user.seats.exists()) else None


def _ask_who(request: HttpRequest, cohort: Cohort, user: User, seat: Seat | None = None) -> HttpResponse:
    if request.POST.get("who") == "other":
        logout(request)
        return redirect(request.get_full_path())
    own = user.seats.filter(cohort=cohort).first()
    context = {"cohort": cohort, "seat": seat, "own": own, "name": user.name or (user if user.has_account else "")}
    return render(request, "cohorts/who.html", context)


def _onward(request: HttpRequest) -> HttpResponse:
    """Back to a live session, if that is where they came from."""
    return redirect(next_page(request) if "next" in request.GET else "assignments")


def _confirmed(request: HttpRequest) -> bool:
    return request.POST.get("who") in ("me", "confirmed")


@never_cache
def join(request: HttpRequest, code: str) -> HttpResponse:
    try:
        limits.WRONG_CODES.check(address := limits.address_of(request))
    except TooMany as refusal:
        return render(request, "cohorts/code.html", {"code": code, "refusal": refusal}, status=429)
    if not (cohort := Cohort.objects.filter(code=key(code).upper()).first()):
        limits.WRONG_CODES.strike(address)
        return render(request, "cohorts/code.html", {"code": code}, status=404)
    user = request.user if isinstance(request.user, User) else None
    if known := _known_here(request):
        seated, name = cohort.seats.filter(learner=known).exists(), request.POST.get("name", "")
        if _confirmed(request):
            if seated:
                request.session[ENTRANCE] = cohort.code
                return _onward(request)
        elif not known.has_account and name and key(name) != key(known.name):
            user = None  # a form that was open before the last person joined
        elif seated or not known.has_account or "level" not in request.POST:
            return _ask_who(request, cohort, known)
    asks = {"level", "agree"} if cohort.is_study else {"name", "known_as", "level"}
    return _take_seat(request, cohort, user, asks, partial(enrolling.join, cohort=cohort))


@never_cache
def personal_link(request: HttpRequest, token: str) -> HttpResponse:
    """The link is the key of a learner who has no account. It never opens an account."""
    seat = get_object_or_404(Seat.objects.filter(Q(cohort__consent="") | Q(learner__isnull=False)), token=token)
    if not seat.learner:
        user = request.user if isinstance(request.user, User) else None
        known = _known_here(request)
        if known and key(known.name) != key(seat.name) and not (known.email and known.email in seat.keys):
            if not known.has_account:
                user = None  # the guest before them at a shared computer
            elif not _confirmed(request):
                return _ask_who(request, seat.cohort, known, seat)
        asks = set() if seat.level else {"level"}
        return _take_seat(request, seat.cohort, user, asks, partial(enrolling.claim, seat=seat), seat)
    if seat.learner == request.user:
        return redirect("assignments")
    if seat.learner.has_account:
        return redirect_to_login("/assessments/")
    if request.method != "POST":
        return render(request, "cohorts/join.html", {"cohort": seat.cohort, "seat": seat})
    login(request, seat.learner)
    return redirect("assignments")


def _take_seat(
    request: HttpRequest,
    cohort: Cohort,
    user: User | None,
    asks: set[str],
    take: Callable[..., Seat],
    seat: Seat | None = None,
) -> HttpResponse:
    """For `user`, or with None for a new guest."""
    if not settings.AUSCULT_GUESTS and not accounts.member_of(request):
        if seat or cohort.joining != Cohort.Joining.CLOSED:
            request.session[accounts.INVITED] = True
        return render(request, "cohorts/join.html", {"cohort": cohort, "needs_account": True})
    initial = {"name": user.name, "known_as": user.email, "level": user.level} if user else {}
    filled_in = request.method == "POST" and not (asks and request.POST.get("who") == "me")
    form = JoinForm(request.POST if filled_in else None, asks=asks, initial=initial)
    if form.is_valid():
        given = {"level": None} | {name: value for name, value in form.cleaned_data.items() if name != "agree"}
        receipt = "" if user else receipts.receipt_for(request, given)
        try:
            with transaction.atomic():
                if not (learner := receipts.guest_with(receipt, cohort)):
                    take(learner=(learner := user or accounts.new_guest(request, receipt=receipt)), **given)
                if learner != request.user:  # in here, so that a class waits for the disk once each and not thrice
                    login(request, learner)
        except Conflict as refusal:
            form.add_error(None, str(refusal))
        else:
            request.session.update({accounts.INVITED: True, ENTRANCE: "" if seat else cohort.code})
            return _onward(request)
    context = {"cohort": cohort, "seat": seat, "form": form, "confirmed": _confirmed(request)}
    return render(request, "cohorts/join.html", context)


@require_POST
def hand_over(request: HttpRequest) -> HttpResponse:
    """Signs this learner out, and leaves the joining page open for the next."""
    code = request.session.get(ENTRANCE)
    from_lms = isinstance(request.user, User) and request.user.lms_identities.exists()
    logout(request)
    messages.success(request, "The last person's answers are stored, and this computer is ready for the next.")
    if from_lms and not code:
        messages.info(request, "Sign out of your school's LMS too. The next person opens Auscult from there.")
        return redirect("home")
    return redirect("join", code) if code else redirect("enter-code")
