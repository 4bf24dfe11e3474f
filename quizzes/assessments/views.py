"""The educator's pages for making and running assessments."""

from collections import Counter
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from classifier.datasets import SIMULATOR
from classifier.findings import CLASSES
from quizzes.assessments import composing, protocol, rule_changes, sitting
from quizzes.assessments.forms import ComposeForm, RulesForm
from quizzes.assessments.models import Assessment
from quizzes.cohorts.duplicates import likely_duplicates
from quizzes.cohorts.forms import NewCohortForm
from quizzes.cohorts.models import Cohort
from quizzes.cohorts.views import join_link, own_cohort
from quizzes.common.errors import Conflict
from quizzes.common.pages import page_of, posted, refusals_shown
from quizzes.people.access import educator_required, user_of
from quizzes.sounds.browsing import FilterForm
from quizzes.studies.forms import DesignForm
from quizzes.studies.models import Design


def own_assessment(request: HttpRequest, pk: UUID) -> Assessment:
    mine = Assessment.objects.filter(cohort__in=Cohort.objects.taught_by(user_of(request)))
    return get_object_or_404(mine.select_related("cohort"), pk=pk)


@educator_required
def cohorts(request: HttpRequest) -> HttpResponse:
    form = NewCohortForm(posted(request))
    if form.is_valid():
        form.save().educators.add(user_of(request))
        return redirect("cohort", form.instance.pk)
    mine = (
        Cohort.objects.taught_by(user_of(request)).annotate(size=Count("seats", distinct=True)).order_by("-created_at")
    )
    page = page_of(request, mine.filter(archived_at=None), 50)
    kinds = {"cohorts": [one for one in page if not one.is_study], "studies": [one for one in page if one.is_study]}
    context = {"form": form, "page": page, **kinds}
    return render(request, "assessments/cohorts.html", context)


@educator_required
def cohort(request: HttpRequest, pk: UUID) -> HttpResponse:
    shown = own_cohort(request, pk)
    context = {
        "cohort": shown,
        "link": join_link(request, shown),
        "duplicates": likely_duplicates(shown),
        "assessments": shown.assessments.annotate(sat=Count("sittings__attempt__learner", distinct=True)).order_by(
            "created_at"
        ),
        "page": page_of(request, shown.seats.select_related("level"), 100),
    }
    return render(request, "assessments/cohort.html", context)


def _say_what_lacked(request: HttpRequest, assessment: Assessment, asked: dict[str, int]) -> None:
    got = Counter(assessment.items.values_list("label", flat=True))
    if fewer := [f"{got[label]} of the {count} {label}" for label, count in asked.items() if got[label] < count]:
        messages.warning(request, f"These sounds could supply only {' and '.join(fewer)} that you asked for.")
    if listed := composing.borrowed(assessment.items.all()):
        messages.warning(
            request, f"Too few clips are kept for assessments, so these are borrowed from practice: {listed}."
        )


def _fits(design: DesignForm | None, assessment: Assessment, *, paired: bool) -> bool:
    """Whether a study's design is valid, and goes with the rules of this test."""
    if (
        design
        and design.is_valid()
        and (fault := protocol.fault_of(design.instance.intervention, assessment, paired=paired))
    ):
        design.add_error("intervention", fault)
    return not design or design.is_valid()


@educator_required
def compose(request: HttpRequest, pk: UUID | None = None) -> HttpResponse:
    """An assessment for a cohort, or with no cohort a study."""
    group, educator, short = own_cohort(request, pk, consent="") if pk else None, user_of(request), None
    form = ComposeForm(posted(request), educator=educator, study=not group)
    # The choices after a shortfall are buttons too, so they carry the wish for a pair along.
    pair = "pair" in request.POST or ("short" in request.POST and "was_pair" in request.POST)
    design = None if group else DesignForm(posted(request))
    pair |= bool(design and request.POST.get("intervention") == Design.Intervention.COURSE)
    if form.is_valid() and _fits(design, form.instance, paired=pair):
        given, assessment = form.cleaned_data, form.instance
        if given["short"] == "simulate":
            assessment.dataset = SIMULATOR.key
        counts = {label.value: given[label] for label in CLASSES}
        try:
            with transaction.atomic():
                assessment.cohort = group or Cohort.objects.create(name=assessment.title, consent=given["consent"])
                assessment.cohort.educators.add(educator)
                if design:
                    design.save_for(assessment.cohort)
                composing.create(
                    assessment=assessment,
                    by=educator,
                    counts=counts,
                    band=given["band"],
                    short=given["short"],
                    pair=pair,
                )
            _say_what_lacked(request, assessment, counts)
            return redirect("assessment", assessment.pk)
        except composing.Shortfall as shortfall:
            short = shortfall
        except Conflict as refusal:
            form.add_error(None, str(refusal))
    context = {"cohort": group, "form": form, "design": design, "short": short, "pair": pair}
    return render(request, "assessments/compose.html", context)


@educator_required
def rules(request: HttpRequest, pk: UUID) -> HttpResponse:
    assessment = own_assessment(request, pk)
    form = RulesForm(posted(request), instance=own_assessment(request, pk), study=assessment.cohort.is_study)
    study, paired = assessment.cohort, protocol.is_paired(assessment)
    design = DesignForm(posted(request), study=study) if study.is_study and not protocol.is_fixed(study) else None
    if form.is_valid() and not design:
        try:
            protocol.check(form.instance)
        except Conflict as refusal:
            form.add_error(None, str(refusal))
    if not (form.is_valid() and _fits(design, form.instance, paired=paired)):
        return render(request, "assessments/rules.html", {"assessment": assessment, "form": form, "design": design})
    with transaction.atomic():
        if design:
            design.save_for(study)
        sitting.retime(assessment=form.save())
        rule_changes.record(before=assessment, by=user_of(request))
    return redirect("assessment", pk)


@educator_required
def pick(request: HttpRequest, pk: UUID) -> HttpResponse:
    assessment = own_assessment(request, pk)
    usable = composing.usable_in(assessment, user_of(request))
    if request.method == "POST":
        clip = request.POST.get("add") or request.POST.get("remove", "")
        if not (clip.isascii() and clip.isdecimal()):
            raise Http404
        with refusals_shown(request):
            if "add" in request.POST:
                composing.add(assessment=assessment, clip=get_object_or_404(usable, pk=clip))
            else:
                composing.remove(assessment=assessment, clip=int(clip))
        return (
            redirect("assessment", pk) if "back" in request.POST else redirect(f"{request.get_full_path()}#clip-{clip}")
        )
    form = FilterForm({"use": "assessments", **request.GET.dict()}, usable, curating=True)
    del form.fields["origin"]
    context = {
        "assessment": assessment,
        "form": form,
        "page": page_of(request, form.clips(), 8),
        "chosen": set(assessment.items.values_list("clip", flat=True)),
    }
    return render(request, "assessments/pick.html", context)


@require_POST
@educator_required
def act(request: HttpRequest, pk: UUID) -> HttpResponse:
    assessment = own_assessment(request, pk)
    with refusals_shown(request):
        if "preview" in request.POST:
            return redirect("quiz", sitting.preview(assessment=assessment, educator=user_of(request)).pk)
        if "publish" in request.POST:
            with transaction.atomic():
                for one in (tests := protocol.published_together(assessment)):
                    composing.publish(assessment=one)
            what = "It is published, and its" if len(tests) == 1 else "Both tests are published, and their"
            messages.success(request, f"{what} clips are fixed.")
        elif "close" in request.POST and assessment.state == "open":
            assessment.closes_at = timezone.now()
            assessment.save(update_fields=["closes_at"])
            sitting.retime(assessment=assessment)
        elif "delete" in request.POST and not assessment.sittings.exists():
            assessment.delete()
            return redirect("cohort", assessment.cohort_id)
    return redirect("assessment", pk)
