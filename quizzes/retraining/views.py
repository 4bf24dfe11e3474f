from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from quizzes.common.pages import page_of, refusals_shown
from quizzes.people.access import owner_required
from quizzes.retraining import lifecycle
from quizzes.retraining.selection import select
from quizzes.sounds import library, site_model

PREDICTING = "The library's clips are getting its predictions. Past results and assessments keep theirs."


@owner_required
def retrainings(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        with refusals_shown(request):
            return redirect("retraining", lifecycle.start().pk)
        return redirect("retrainings")
    chosen = select()
    context = {
        "page": page_of(request, lifecycle.runs(), 10),
        "datasets": list(chosen.datasets.items()),
        "left_out": dict(chosen.left_out),
        "confirmed": chosen.confirmed,
        "by_simulated_readers": chosen.by_simulated_readers,
        "version": site_model.version_in_use(),
        "adopted": lifecycle.runs().filter(model__in_use=True).first(),
        "previous": lifecycle.previous(),
        "job": library.latest_job(),
    }
    return render(request, "retraining/list.html", context)


@owner_required
def retraining(request: HttpRequest, pk: UUID) -> HttpResponse:
    run = get_object_or_404(lifecycle.runs(), pk=pk)
    if request.method != "POST":
        gains = [gain for one in run.comparison.get("datasets", ()) for gain in one["gain"]["classes"].values()]
        worse = any(gain["change"] == "worse" for gain in gains)
        context = {"run": run, "version": site_model.version_in_use(), "worse": worse}
        return render(request, "retraining/detail.html", context)
    with refusals_shown(request):
        if "adopt" in request.POST:
            lifecycle.adopt(run=run)
            messages.success(request, f"The new model is in use. {PREDICTING}")
            return redirect("retrainings")
        if "discard" in request.POST:
            lifecycle.discard(run=run)
            messages.success(request, "The retraining was discarded.")
            return redirect("retrainings")
    return redirect("retraining", pk)


@require_POST
@owner_required
def go_back(request: HttpRequest) -> HttpResponse:
    with refusals_shown(request):
        lifecycle.go_back()
        messages.success(request, f"The earlier model is in use again. {PREDICTING}")
    return redirect("retrainings")
