"""The owner's page for the log of changes."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from quizzes.audit.models import Change, Kind
from quizzes.common import sheets
from quizzes.common.pages import page_of
from quizzes.people.access import owner_required

PER_PAGE = 50
SEARCHED = ("text", "by_name", "person_name", "cohort_name")


@owner_required
def changes(request: HttpRequest) -> HttpResponse:
    text, kind = request.GET.get("q", "").replace("\0", "").strip(), request.GET.get("kind", "")
    found = Change.objects.filter(kind=kind) if kind in Kind.values else Change.objects.all()
    if text:
        found = found.filter(Q(*((f"{name}__icontains", text) for name in SEARCHED), _connector=Q.OR))
    if "csv" in request.GET:
        rows = found.values_list("made_at", "kind", "cohort_name", "person_name", "text", "by_name")
        lines = [(moment.isoformat(timespec="seconds"), *rest) for moment, *rest in rows]
        head = ("time", "kind", "cohort", "person", "change", "by")
        return sheets.download(sheets.as_csv([head, *lines]), "auscult log", "csv")
    context = {"page": page_of(request, found, PER_PAGE), "q": text, "kind": kind, "kinds": Kind.choices}
    return render(request, "people/log.html", context)
