"""What follows when the school has said who someone is: their account, their guest's results and their seats."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypedDict

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from quizzes.people import accounts
from quizzes.people.models import User
from quizzes.sso import linking, seats
from quizzes.sso.identity import Identity

USED_HERE = "auscult_school"
"""A cookie that outlasts signing out. The school may still remember that person, so the next must sign in afresh."""

HELD = (
    "Another account has your place in {cohort}. If it is yours, such as the one that your LMS opens, sign in to it "
    "and connect your school account under Account. If it is not, tell your educator."
)


class Wishes(TypedDict):
    """What was asked on the way out, which the session keeps until the way back."""

    next: str
    user: int | None
    """Who was signed in."""
    mine: bool
    """Whether they said that this browser's guest is themselves."""


def refusal(request: HttpRequest, reason: str, status: int = 403) -> HttpResponse:
    return render(request, "sso/refused.html", {"reason": reason}, status=status)


def _announce(request: HttpRequest, seating: seats.Seating) -> None:
    for seat in seating.taken:
        messages.success(request, f"You are on the roster of {seat.cohort}, and have now joined it.")


def _bring_guest(guest: User, user: User, identity: Identity, *, mine: bool) -> None:
    named = identity.email and guest.seats.filter(email__iexact=identity.email).exists()
    accounts.absorb(guest=guest, into=user, with_seats=mine or bool(named))
    user.refresh_from_db()


@transaction.atomic
def _account(request: HttpRequest, identity: Identity, wishes: Wishes) -> tuple[User, list[str]]:
    same_person = request.user.pk == wishes["user"]
    if (member := accounts.member_of(request)) and same_person:
        linking.connect(user=member, identity=identity)
        return member, ["Your school account is connected, and signs you in from now on."]
    user, notes = linking.user_for(identity=identity, invited=bool(request.session.get(accounts.INVITED)))
    if (guest := accounts.guest_of(request)) and same_person:
        _bring_guest(guest, user, identity, mine=wishes["mine"])
    return user, notes


def arrive(request: HttpRequest, identity: Identity, wishes: Wishes) -> HttpResponse:
    user, notes = _account(request, identity, wishes)
    login(request, user)
    seating = seats.take_seats(user)
    for note in notes:
        messages.info(request, note)
    _announce(request, seating)
    for seat in seating.held_by_others:
        messages.warning(request, HELD.format(cohort=seat.cohort))
    to_class = wishes["next"] == "/" and (seating.taken or seating.needing_level)
    return redirect("assignments" if to_class else wishes["next"])


def mark_browser(response: HttpResponse) -> None:
    secure = settings.SESSION_COOKIE_SECURE
    response.set_cookie(USED_HERE, "1", settings.SESSION_COOKIE_AGE, secure=secure, httponly=True, samesite="Lax")


def with_roster_seats(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """For the page that lists a learner's cohorts. A seat's own link asks for the level that it lacks."""

    @wraps(view)
    def seated(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if settings.AUSCULT_SSO.protocol and (member := accounts.member_of(request)):
            _announce(request, seating := seats.take_seats(member))
            if seating.needing_level:
                return redirect("personal-link", seating.needing_level[0].token)
        return view(request, **arguments)

    return seated
