"""The educator's pages for an assessment's results."""

from collections import Counter
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from classifier.findings import CLASSES
from quizzes.assessments import composing, exports, grading, lms_grades, protocol, regrade_preview, sitting
from quizzes.assessments.forms import ExtraTimeForm, RegradeForm
from quizzes.assessments.models import Assessment, Regrade
from quizzes.assessments.views import own_assessment
from quizzes.audit import log
from quizzes.cohorts.duplicates import likely_duplicates
from quizzes.cohorts.views import join_link
from quizzes.common import sheets
from quizzes.common.pages import page_of, posted, refusals_shown
from quizzes.people.access import educator_required, user_of


def _live(request: HttpRequest, assessment: Assessment) -> dict[str, Any]:
    rows = grading.standings(assessment)
    statuses = Counter(row.status for row in rows)
    counts = {
        "Not started": statuses["Not started"] + statuses["Not joined"],
        "Under way": statuses["Under way"],
        "Finished": statuses["Finished"] + statuses["Out of time"],
    }
    shown = {"rows": rows, "page": page_of(request, rows, 200), "counts": counts}
    return shown | {"assessment": assessment, "length": assessment.items.count()}


@educator_required
def overview(request: HttpRequest, pk: UUID) -> HttpResponse:
    assessment = own_assessment(request, pk)
    context = {
        "assessment": assessment,
        "warnings": composing.warnings(assessment),
        "link": join_link(request, assessment.cohort),
    }
    if not assessment.published_at:
        items = assessment.items.select_related("clip__recording", "clip__prediction").order_by("label", "pk")
        return render(request, "assessments/draft.html", context | {"items": items})
    live = _live(request, assessment)
    files = {name: write(assessment, live["rows"]) for name, write in lms_grades.WRITERS.items()}
    beside = {
        "cohort": assessment.cohort,
        "duplicates": likely_duplicates(assessment.cohort),
        "grade_files": {name: file for name, file in files.items() if file.learners},
    }
    return render(request, "assessments/live.html", context | live | beside)


@educator_required
def standings(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The part of the live page that it fetches again every few seconds."""
    return render(request, "assessments/standings.html", _live(request, own_assessment(request, pk)))


@require_POST
@educator_required
@transaction.atomic
def extra_time(request: HttpRequest, pk: UUID) -> HttpResponse:
    assessment, form = own_assessment(request, pk), ExtraTimeForm(request.POST)
    if form.is_valid():
        seat, minutes = (
            get_object_or_404(assessment.cohort.seats, pk=form.cleaned_data["seat"]),
            form.cleaned_data["minutes"],
        )
        assessment.extra_times.update_or_create(seat=seat, defaults={"minutes": minutes})
        sitting.retime(assessment=assessment)
        text = f"Extra time in “{assessment}” set to {minutes} minutes."
        log.record(log.Kind.GRADE, text, by=user_of(request), about=seat, cohort=assessment.cohort)
        messages.success(request, f"{seat} has {minutes} extra minutes.")
    else:
        messages.error(request, "Choose a learner, and a whole number of minutes up to a week's.")
    return redirect("assessment", pk)


@educator_required
def clips(request: HttpRequest, pk: UUID) -> HttpResponse:
    assessment = own_assessment(request, pk)
    context = {
        "assessment": assessment,
        "analysis": grading.analyse(assessment, grading.standings(assessment)),
        "labels": CLASSES,
        "page": page_of(request, Regrade.objects.filter(item__assessment=assessment).select_related("item", "by"), 50),
    }
    return render(request, "assessments/clips.html", context)


@educator_required
def item(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    assessment = own_assessment(request, pk)
    shown = get_object_or_404(assessment.items.exclude(assessment__published_at=None), pk=number)
    form = RegradeForm(posted(request), initial={"label": shown.counts_as})
    if not (form.is_valid() and "label" in request.POST):
        return render(request, "assessments/item.html", {"assessment": assessment, "item": shown, "form": form})
    with refusals_shown(request):
        if "preview" in request.POST:
            label = form.cleaned_data["label"]
            context = {
                "assessment": assessment,
                "item": shown,
                "form": form,
                "outcome": dict(form.fields["label"].choices)[label],  # type: ignore[attr-defined]
                "effects": regrade_preview.effects(item=shown, label=label),
            }
            return render(request, "assessments/regrade.html", context)
        grading.regrade(item=shown, by=user_of(request), **form.cleaned_data)
        messages.success(request, "Every score is regraded. The log below can take it back.")
    return redirect("assessment-clips", pk)


@educator_required
def export(request: HttpRequest, pk: UUID, table: str, suffix: str) -> HttpResponse:
    assessment, for_people = own_assessment(request, pk), table in ("grades", "answers")
    if table not in exports.TABLES or suffix not in (("csv", "xlsx") if for_people else ("csv",)):
        raise Http404
    rows = exports.TABLES[table](assessment)
    content = (
        sheets.as_xlsx(rows)
        if suffix == "xlsx"
        else sheets.as_csv(rows, encoding="utf-8-sig" if for_people else "utf-8")
    )
    return sheets.download(
        content, f"{assessment} {'simulated ' * protocol.design_of(assessment.cohort).simulated}{table}", suffix
    )
