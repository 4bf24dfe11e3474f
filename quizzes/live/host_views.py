"""The instructor's pages: planning a live session, its projector, and its results."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie

from classifier.findings import CLASSES
from quizzes.cohorts.views import invitation
from quizzes.common.errors import Conflict
from quizzes.common.pages import page_of, posted, posted_id, refusals_shown
from quizzes.live import planning, running, tally
from quizzes.live.forms import RoomForm
from quizzes.live.models import Room, Round
from quizzes.people.access import educator_required, user_of
from quizzes.sounds.browsing import FilterForm


def _own(request: HttpRequest, pk: UUID) -> Room:
    return get_object_or_404(user_of(request).rooms, pk=pk)


@educator_required
def rooms(request: HttpRequest) -> HttpResponse:
    form = RoomForm(posted(request), host=user_of(request))
    if form.is_valid():
        try:
            with transaction.atomic():
                running.publish(form.save())
                if count := form.cleaned_data["count"]:
                    planning.draw(room=form.instance, count=count)
            return redirect("room", form.instance.pk)
        except Conflict as refusal:
            form.add_error("count", str(refusal))
    return render(
        request, "live/rooms.html", {"form": form, "page": page_of(request, user_of(request).rooms.all(), 20)}
    )


@educator_required
def room(request: HttpRequest, pk: UUID) -> HttpResponse:
    shown = _own(request, pk)
    planned = shown.rounds.filter(phase=Round.Phase.PLANNED)
    if "delete" in request.POST:
        shown.delete()
        messages.success(request, "The session and its votes are deleted.")
        return redirect("rooms")
    if request.method == "POST":
        planned.filter(clip=posted_id(request, "remove")).delete()
        return redirect("room", pk)
    scores = tally.by_learner(shown)
    seats = shown.cohort.seats.all() if shown.cohort and scores else ()
    context = {
        "room": shown,
        "planned": planned.select_related("clip__recording", "clip__prediction"),
        "outcomes": tally.revealed(shown),
        "score": tally.score(shown),
        "learners": [(seat, scores.get(seat.learner_id or 0)) for seat in seats],
    }
    return render(request, "live/room.html", context)


@educator_required
def pick(request: HttpRequest, pk: UUID) -> HttpResponse:
    shown, clips = _own(request, pk), planning.playable()
    if request.method == "POST":
        play_next = "next" in request.POST
        clip = get_object_or_404(clips, pk=posted_id(request, "next" if play_next else "add"))
        with refusals_shown(request):
            planning.add(room=shown, clip=clip, play_next=play_next)
            messages.success(request, f"{clip} comes {'next' if play_next else 'last'}.")
        return redirect(request.get_full_path())
    form = FilterForm(request.GET, clips)
    return render(request, "live/pick.html", {"room": shown, "form": form, "page": page_of(request, form.clips(), 8)})


@never_cache
@educator_required
@ensure_csrf_cookie
def projector(request: HttpRequest, pk: UUID) -> HttpResponse:
    shown = _own(request, pk)
    way_in = invitation(request, reverse("live", args=[shown.code]), reverse("enter-live-code"))
    return render(request, "live/projector.html", {"room": shown, "classes": CLASSES, **way_in})
