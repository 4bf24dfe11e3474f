"""The page on each learner's phone."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie

from classifier.findings import CLASSES
from classifier.words import key
from quizzes.common.errors import TooMany
from quizzes.live import voters
from quizzes.live.models import Room, Vote
from quizzes.people import limits
from quizzes.people.access import open_to_learners


def enter_code(request: HttpRequest) -> HttpResponse:
    code = key(request.GET.get("code", "")).upper()
    return redirect("live", code) if code else render(request, "live/code.html")


@never_cache
@open_to_learners
@ensure_csrf_cookie
def phone(request: HttpRequest, code: str) -> HttpResponse:
    try:
        limits.WRONG_CODES.check(address := limits.address_of(request))
    except TooMany as refusal:
        return render(request, "live/code.html", {"code": code, "refusal": refusal}, status=429)
    if not (room := Room.objects.filter(code=key(code).upper()).first()):
        limits.WRONG_CODES.strike(address)
        return render(request, "live/code.html", {"code": code}, status=404)
    voter = voters.voter_of(request, room)
    if room.cohort and not voter:
        if room.ended:
            return render(request, "live/code.html", {"code": code, "refusal": "That session is over."}, status=404)
        messages.info(request, f"Votes in this session are by name, so join {room.cohort} first.")
        return redirect(f"{reverse('join', args=[room.cohort.code])}?next={request.path}")
    mine = Vote.objects.filter(round__room=room, round__number=room.number, voter=voter.key) if voter else []
    context = {
        "room": room,
        "voter": voter,
        "classes": CLASSES,
        "start": {"state": room.state, "votes": {f"{one.round_id}/{one.ballot}": one.choice for one in mine}},
    }
    response = render(request, "live/phone.html", context)
    if not room.cohort:
        voters.remember(request, response)
    return response
