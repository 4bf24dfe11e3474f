"""Who a vote is from. Outside a cohort nobody can tell, and no account is made."""

import secrets
from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

from quizzes.live.models import Room

COOKIE = "voter"
COOKIE_SECONDS = 24 * 3600


class Voter(NamedTuple):
    key: str
    learner: int | None = None
    name: str = ""


def voter_of(request: HttpRequest, room: Room) -> Voter | None:
    if room.cohort:
        seat = room.cohort.seats.filter(learner=request.user.pk).first() if request.user.pk else None
        return Voter(f"seat {seat.pk}", seat.learner_id, seat.name) if seat else None
    token = request.get_signed_cookie(COOKIE, None)
    # One phone's votes in two sessions cannot be linked.
    return Voter(salted_hmac(str(room.pk), token).hexdigest()) if token else None


def remember(request: HttpRequest, response: HttpResponse) -> None:
    token = request.get_signed_cookie(COOKIE, None) or secrets.token_urlsafe(16)
    secure = settings.SESSION_COOKIE_SECURE
    response.set_signed_cookie(COOKIE, token, max_age=COOKIE_SECONDS, httponly=True, secure=secure, samesite="Lax")
