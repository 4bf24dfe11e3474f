"""The educators' view of the library."""

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Prefetch, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from classifier.downloads.catalogue import AT_FIRST_START, offer_of
from quizzes.common.pages import page_of, refusals_shown
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.people.access import educator_required, user_of
from quizzes.sounds import library, public_sets
from quizzes.sounds.browsing import USES
from quizzes.sounds.models import CLASS_CHOICES, Clip, Problem


@educator_required
def overview(request: HttpRequest) -> HttpResponse:
    clips = Clip.objects.curated_by(user_of(request))
    reported = (
        clips.annotate(reports=Count("problems", filter=Q(problems__open=True)))
        .filter(reports__gt=0)
        .prefetch_related(Prefetch("problems", Problem.objects.filter(open=True).exclude(note=""), "notes"))
        .select_related("recording")
        .order_by("-reports", "pk")
    )
    context = {
        "collections": library.collections(),
        "classes": CLASS_CHOICES,
        "reserved": clips.filter(recording__reserved=True, retired=False).count(),
        "page": page_of(request, reported, 6),
        **clips.filter(retired=False).aggregate(
            **{use: Count("pk", filter=USES[use]) for use in ("thin", "confirmed", "disputed")},
            simulated_readers=Count("pk", filter=Q(review__simulated=True)),
        ),
        "job": library.latest_job(),
        "filling": not settings.AUSCULT_SOUNDS and not settings.AUSCULT_OFFLINE and library.filling(),
        "at_first_start": AT_FIRST_START,
        "sets": public_sets.states(),
        "from_folder": bool(settings.AUSCULT_SOUNDS),
        "offline": settings.AUSCULT_OFFLINE,
    }
    return render(request, "sounds/library.html", context)


@require_POST
@educator_required
def fetch(request: HttpRequest) -> HttpResponse:
    if "cancel" in request.POST:
        queue.cancel(Job.objects.filter(task=library.FILL))
        queue.enqueue(library.PREPARE)  # so that there is a quiz, if only a simulated one
    else:
        queue.enqueue(library.FILL)
    return redirect("library")


@require_POST
@educator_required
def fetch_set(request: HttpRequest, key: str) -> HttpResponse:
    with refusals_shown(request):
        if "cancel" in request.POST:
            queue.cancel(Job.objects.filter(task=library.FETCH, subject=key))
        else:
            public_sets.start(offer_of(key))
    return redirect(reverse("library", fragment="sets"))


@require_POST
@educator_required
@transaction.atomic
def settle(request: HttpRequest, pk: int) -> HttpResponse:
    """Close a clip's reports, and keep it or retire it."""
    clip = get_object_or_404(Clip.objects.curated_by(user_of(request)), pk=pk)
    clip.retired = "retire" in request.POST
    clip.save(update_fields=["retired"])
    clip.problems.update(open=False)
    outcome = "is retired. Past results keep it" if clip.retired else "is in use"
    messages.success(request, f"{clip} {outcome}.")
    return redirect("library")
