"""The study report: as a page, as a file that stands alone, as a table, and in the API."""

from pathlib import Path
from typing import Any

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

from classifier.findings import display
from quizzes.common import sheets
from quizzes.common.api import responds
from quizzes.people.access import IsEducator, educator_required, user_of
from quizzes.reports import sheet, study_figures, wording
from quizzes.reports.selecting import Report, ReportForm
from quizzes.sounds.models import Clip
from quizzes.stats.groups import OVERALL
from quizzes.stats.responses import LABELS
from quizzes.stats.study import EVERYONE

INLINED = {"css": ("css/base.css", "css/parts.css", "css/pages.css"), "js": ("plotly/plotly.min.js", "js/charts.js")}


def _form(request: HttpRequest) -> ReportForm:
    form = ReportForm(request.GET, user_of(request))
    if {"assessment", "cohort"} & form.errors.keys():
        raise Http404
    return form


def _context(report: Report, *, published: bool) -> dict[str, Any]:
    figures, names = report.figures, {EVERYONE: "Everyone", "ai": "AI", **report.gathered.names}
    if not figures:
        return {"report": report}
    panels = []
    for scope in figures["scopes"]:
        comparisons = [one for one in figures["comparisons"] if one["scope"] == scope["scope"]]
        verdict = wording.about_pairs(comparisons, names)
        panels.append(
            {
                **scope,
                "name": "All sounds" if scope["scope"] == OVERALL else display(scope["scope"]),
                "figure": study_figures.by_group(scope, comparisons, names, published=published),
                "caption": verdict if scope["clips"] else "There were no clips of this sound.",
                "comparisons": comparisons,
            }
        )
    aids = list(dict.fromkeys(one["aid"] for one in figures["second_looks"]))
    titles = {"picture": "With the picture", "ai": "With the picture and the AI" if len(aids) > 1 else "With the AI"}
    changes = [(titles[aid], [one for one in figures["second_looks"] if one["aid"] == aid]) for aid in aids]
    changes += [("From pre-test to post-test", figures["pre_post"])] * bool(figures["pre_post"])
    return {
        "report": report,
        "figures": figures,
        "names": names,
        "labels": LABELS,
        "by_sound": study_figures.by_sound(figures, published=published),
        "sounds_caption": wording.about_sounds(figures["scopes"][1:]),
        "panels": panels,
        "ai_caption": wording.about_ai(figures["versus_ai"], names),
        "roc": study_figures.roc(figures, names),
        "listeners": [*figures["listeners"], figures["ai"]],
        "aids": aids,
        "changes": [(title, rows, wording.about_change(rows[-1], title)) for title, rows in changes],
    }


@educator_required
def page(request: HttpRequest) -> HttpResponse:
    form = _form(request)
    context = _context(form.report(), published=form.cleaned_data["published"]) if form.is_valid() else {}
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
    context = _context(report, published=form.cleaned_data["published"]) | {
        kind: _inlined(names) for kind, names in INLINED.items()
    }
    return sheets.download(render_to_string("reports/standalone.html", context | {"standalone": True}), title, suffix)


class Study(APIView):
    permission_classes = [IsEducator]

    @responds(
        OpenApiTypes.OBJECT,
        parameters=[
            OpenApiParameter("assessment", OpenApiTypes.UUID),
            OpenApiParameter("cohort", OpenApiTypes.UUID, many=True),
            OpenApiParameter("quizzes", enum=["real", "simulated"]),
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
        }
        return Response(report.figures | about | {"left_out": report.gathered.left_out})
