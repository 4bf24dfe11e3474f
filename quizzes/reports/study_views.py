"""The study report: as a page, as a file that stands alone, as a table, as all of those in one zip, and in the API."""

from dataclasses import asdict
from pathlib import Path

from django.contrib.staticfiles import finders
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from quizzes.common import sheets
from quizzes.common.api import responds
from quizzes.people.access import IsEducator, educator_required, user_of
from quizzes.reports import bundle, flow, sheet, study_page
from quizzes.reports.selecting import ReportForm
from quizzes.sounds.models import Clip

INLINED = {"css": ("css/base.css", "css/parts.css", "css/pages.css"), "js": ("plotly/plotly.min.js", "js/charts.js")}


def _form(request: HttpRequest) -> ReportForm:
    form = ReportForm(request.GET, user_of(request))
    if {"assessment", "cohort"} & form.errors.keys():
        raise Http404
    return form


@educator_required
def page(request: HttpRequest) -> HttpResponse:
    form = _form(request)
    context = study_page.context(form.report(), published=form.cleaned_data["published"]) if form.is_valid() else {}
    parting = [one["clip"] for one in context.get("figures", {}).get("parting", [])]
    playable = set(Clip.objects.curated_by(user_of(request)).filter(pk__in=parting).values_list("pk", flat=True))
    return render(request, "reports/study.html", context | {"form": form, "playable": playable})


def _inlined(names: tuple[str, ...]) -> list[str]:
    return [
        Path(str(finders.find(name))).read_text(encoding="utf-8").replace("</script", r"<\/script") for name in names
    ]


@educator_required
def export(request: HttpRequest, suffix: str) -> HttpResponse:
    form = _form(request)
    if not form.is_valid() or not (report := form.report()).gathered.data:
        raise Http404
    title = f"{report.title} {'simulated learners ' * report.simulated}{report.gathered.origin} sounds"
    if suffix == "csv":
        return sheets.download(sheets.as_csv(sheet.write(report.gathered.data)), title, suffix)
    heading = [f"Participant flow: {report.title}", *["Simulated participants"] * report.simulated]
    diagram = render_to_string("reports/flow.svg", {"flow": flow.drawing(report.flow_rows, heading)})
    if suffix == "svg":
        return sheets.download(diagram, f"{title} flow", suffix)
    context = study_page.context(report, published=form.cleaned_data["published"])
    context |= {kind: _inlined(names) for kind, names in INLINED.items()}
    text = render_to_string("reports/standalone.html", context | {"standalone": True})
    if suffix == "html":
        return sheets.download(text, title, suffix)
    name = f"{sheets.file_name(title)}.zip"
    return sheets.download(bundle.write(report, {"report.html": text, "flow.svg": diagram}, name), title, suffix)


class Study(APIView):
    permission_classes = [IsEducator]

    @responds(
        OpenApiTypes.OBJECT,
        parameters=[
            OpenApiParameter("assessment", OpenApiTypes.UUID),
            OpenApiParameter("cohort", OpenApiTypes.UUID, many=True),
            OpenApiParameter("quizzes", enum=["real", "simulated"]),
            OpenApiParameter("by", description="In a study: `arm`, `question_1` and so on. Else the training level."),
            OpenApiParameter("since", OpenApiTypes.DATE),
            OpenApiParameter("until", OpenApiTypes.DATE),
            OpenApiParameter("origin", enum=["patient", "manikin", "simulated"]),
            OpenApiParameter("difference", OpenApiTypes.NUMBER, description="In percentage points."),
        ],
    )
    def get(self, request: Request) -> Response:
        """The study report's statistics, in the shape that `auscult stats --json` prints."""
        form = _form(request._request)
        if not form.is_valid():
            raise exceptions.ValidationError(
                {name: [str(one) for one in errors] for name, errors in form.errors.items()}
            )
        report = form.report()
        if not report.figures:
            raise exceptions.NotFound("No attempt matches.")
        about = {
            "origin": report.gathered.origin,
            "models": report.gathered.models,
            "models_side_by_side": report.models,
            "simulated_learners": report.simulated,
            "pooling": report.pooling,
            "borrowed": report.borrowed,
            "careless_answers": asdict(report.gathered.careless),
            "provenance": asdict(report.provenance),
            "flow": [[box._asdict() for box in row] for row in report.flow_rows],
        }
        return Response(report.figures | about | {"left_out": report.gathered.left_out})
