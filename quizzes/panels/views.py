"""The educators' pages about panels."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from classifier.errors import InputError
from classifier.tables.grids import MAX_BYTES
from quizzes.common.pages import page_of, posted, public_address, refusals_shown
from quizzes.common.sheets import download
from quizzes.panels import agreement, exchange, lifecycle, readings_file, tally
from quizzes.panels.consensus import outcomes
from quizzes.panels.forms import PanelForm
from quizzes.panels.models import Panel, new_secret
from quizzes.people.access import educator_required, user_of
from quizzes.sounds.models import Clip

OWNER_ONLY = "Only the site's owner can import another school's readings, or trust them."


def _panel(request: HttpRequest, pk: UUID) -> Panel:
    return get_object_or_404(Panel.objects.seen_by(user_of(request)), pk=pk)


@educator_required
def panels(request: HttpRequest) -> HttpResponse:
    listed = Panel.objects.seen_by(user_of(request)).annotate(size=Count("clips")).order_by("-created_at")
    return render(request, "panels/list.html", {"page": page_of(request, listed, 20)})


@educator_required
def new(request: HttpRequest) -> HttpResponse:
    form = PanelForm(posted(request), user_of(request))
    if form.is_valid():
        try:
            return redirect("panel", form.create().pk)
        except InputError as error:
            form.add_error(None, str(error))
    return render(request, "panels/new.html", {"form": form})


def _people(request: HttpRequest, shown: Panel) -> dict[str, Any]:
    counted = Q(adjudicates=False) | Q(readings__panel_clip__contested=True)
    readers = shown.readers.annotate(begun=Count("readings"), read=Count("readings", filter=counted))
    sizes = {False: shown.clips.count(), True: shown.clips.filter(contested=True).count()}
    people = [
        {
            "reader": one,
            "due": sizes[one.adjudicates],
            "link": public_address(request, reverse("read", args=[one.token])),
        }
        for one in readers.order_by("adjudicates", "pk")
        if not shown.school and (shown.is_open or one.adjudicates)
    ]
    return {"size": sizes[False], "people": people, "has_adjudicator": any(one.adjudicates for one in readers)}


def _results(request: HttpRequest, shown: Panel) -> dict[str, Any]:
    found = outcomes(shown.clips.all())
    kinds = tally.by_kind(found)
    kind = request.GET.get("show", "")
    kind = kind if kind in kinds else next((one for one in reversed(kinds) if kinds[one]), "upheld")
    now = Clip.objects.only("label", "review").in_bulk([one.panel_clip.clip_id for one in found])
    changed = [one.panel_clip.clip_id for one in (*kinds["relabelled"], *kinds["disputed"])]
    rows = [
        (one, bool(shown.applied_at) and now[one.panel_clip.clip_id].panel_review != one.review) for one in kinds[kind]
    ]
    return {
        "summary": agreement.summarise(shown, found),
        "kinds": [(key, name, len(kinds[key])) for key, name in tally.KINDS.items()],
        "kind": kind,
        "page": page_of(request, rows, 15),
        "unread": shown.clips.count() - len(found),
        "in_assessments": Clip.objects.filter(pk__in=changed, items__assessment__published_at__isnull=False)
        .distinct()
        .count(),
    }


@educator_required
def panel(request: HttpRequest, pk: UUID) -> HttpResponse:
    """While it is open nobody sees a reading, since its educator may be one of its readers."""
    shown = _panel(request, pk)
    context = {"panel": shown, **_people(request, shown)}
    if shown.is_open:
        return render(request, "panels/open.html", context)
    return render(request, "panels/results.html", context | _results(request, shown))


@require_POST
@educator_required
def act(request: HttpRequest, pk: UUID) -> HttpResponse:
    shown, user, given = _panel(request, pk), user_of(request), request.POST
    if shown.school and not user.is_owner:
        raise PermissionDenied(OWNER_ONLY)
    with refusals_shown(request):
        if "apply" in given:
            lifecycle.apply(panel=shown, by=user)
            messages.success(request, "The library now follows this panel. Past results are unchanged.")
        elif "withdraw" in given:
            lifecycle.withdraw(panel=shown, by=user)
            messages.success(request, "The library no longer follows this panel. Its readings are kept.")
        elif "delete" in given:
            lifecycle.delete(panel=shown)
            messages.success(request, f"{shown} is deleted.")
            return redirect("panels")
        elif "export" in given:
            file = exchange.export(panel=shown, school=given.get("school", ""))
            return download(readings_file.write(file), f"{shown} readings", "csv")
        elif "invite" in given and not shown.school:
            lifecycle.invite(panel=shown, name=given.get("name", ""), adjudicates=given["invite"] == "adjudicator")
    return redirect("panel", pk)


@require_POST
@educator_required
def change_reader(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    reader = get_object_or_404(_panel(request, pk).readers, pk=number, panel__school="")
    with refusals_shown(request):
        if "remove" in request.POST:
            lifecycle.remove_reader(reader=reader)
        else:
            reader.token = new_secret()
            reader.save(update_fields=["token"])
            messages.success(request, f"{reader} has a new link, and the old one no longer works.")
    return redirect("panel", pk)


@require_POST
@educator_required
def import_readings(request: HttpRequest) -> HttpResponse:
    if not user_of(request).is_owner:
        raise PermissionDenied(OWNER_ONLY)
    with refusals_shown(request):
        if not (file := request.FILES.get("file")):
            raise InputError("Choose a file of readings first.")
        found = exchange.match(readings_file.read(file.read(MAX_BYTES + 1)))
        imported, is_new = exchange.store(found=found)
        again = [] if is_new else ["These readings had been imported already."]
        messages.info(request, " ".join([found.sentence, *again, *found.file.notes[:5]]))
        return redirect("panel", imported.pk)
    return redirect("panels")
