"""The learner's pages."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie

from classifier.findings import CLASSES, display
from quizzes.cases import choosing, working
from quizzes.cases.serializers import CaseSiteSerializer
from quizzes.common.api import shown
from quizzes.common.pages import page_of, refusals_shown
from quizzes.people import accounts
from quizzes.people.access import learner_required, open_to_learners, user_of
from quizzes.people.models import User
from quizzes.practice import chest

REAL_PER_PAGE = 6


@never_cache
@open_to_learners
def cases(request: HttpRequest) -> HttpResponse:
    shelf = choosing.shelf_of(request.user)
    page = page_of(request, sorted(shelf.real, key=lambda entry: bool(entry.done)), REAL_PER_PAGE)
    return render(request, "cases/list.html", {"shelf": shelf, "next": shelf.next, "page": page})


@open_to_learners
def case(request: HttpRequest, key: str) -> HttpResponse:
    """The history. Reading it stores nothing; a visitor becomes a guest on starting to listen."""
    if not (outline := choosing.find(key, request.user)):
        raise Http404
    if request.method == "POST":
        with refusals_shown(request):
            with transaction.atomic():
                learner = request.user if isinstance(request.user, User) else accounts.new_guest(request)
                started = working.start(outline=outline, learner=learner)
            accounts.remember(request, learner)
            return redirect(started)
        return redirect("cases")
    context = {
        "case": outline,
        "chest": chest.faces([{"place": chest.place_of(site)} for site in outline.clips]),
        "cohorts": [one.cohort for one in choosing.assignments_of(request.user) if one.key == key],
    }
    return render(request, "cases/case.html", context)


@never_cache
@ensure_csrf_cookie
@learner_required
def work(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The examination, and once it is concluded the debrief."""
    own = get_object_or_404(user_of(request).case_works, pk=pk)
    if request.method == "POST":
        with refusals_shown(request):
            working.conclude(work=own, conclusion=request.POST.get("conclusion", ""))
        return redirect(own)
    stops = list(working.audible().filter(work=own))
    if not stops and not own.finished_at:
        own.delete()  # it could never be examined, and would stay the learner's next step for ever
        messages.warning(request, "That case's sounds have been withdrawn from the library. Choose another.")
        return redirect("cases")
    context = {
        "case": own,
        "stops": stops,
        "sites": [shown(CaseSiteSerializer, stop) for stop in stops],
        "withdrawn": own.stops.count() - len(stops),
        "chest": chest.faces([{"place": chest.place_of(stop.site), "stop": stop} for stop in stops]),
        "choices": [(label, display(label), label in CLASSES) for label in working.CHOICES],
        "datasets": {stop.clip.recording.dataset: stop.clip.recording.source for stop in stops if stop.clip}.values(),
        "edited": any(stop.clip and stop.clip.edited for stop in stops),
    }
    if own.finished_at:
        context |= {"next": choosing.next_case_url(own.learner), "again": choosing.find(own.key, own.learner)}
    return render(request, "cases/work.html", context)
