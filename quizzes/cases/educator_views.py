"""Writing cases, and setting them for a cohort."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from quizzes.cases import standings, teaching, written
from quizzes.cases.forms import CaseForm
from quizzes.cases.models import Assignment, Case
from quizzes.cohorts.models import Cohort
from quizzes.cohorts.views import own_cohort
from quizzes.common.pages import page_of, posted, refusals_shown
from quizzes.people.access import educator_required, user_of
from quizzes.practice import chest
from quizzes.sounds import library
from quizzes.sounds.browsing import FilterForm

CLIPS_PER_PAGE = 6
SITES = {slugify(name): name for name in chest.PLACES}


def _own_case(request: HttpRequest, pk: UUID) -> Case:
    return get_object_or_404(user_of(request).written_cases, pk=pk)


@educator_required
def write(request: HttpRequest) -> HttpResponse:
    form = CaseForm(posted(request), instance=Case(author=user_of(request)))
    if form.is_valid():
        return redirect("edit-case", form.save().pk)
    return render(request, "cases/write.html", {"form": form, "own": user_of(request).written_cases.all()})


@educator_required
def edit(request: HttpRequest, pk: UUID) -> HttpResponse:
    case = _own_case(request, pk)
    form = CaseForm(posted(request), instance=_own_case(request, pk))
    if form.is_valid():
        form.save()
        messages.success(request, "The case is saved. Work already begun keeps the earlier words.")
        return redirect("edit-case", pk)
    clips = {one.site: one.clip for one in case.placements.select_related("clip__recording")}
    usable = set(library.quiz_clips().filter(pk__in=[clip.pk for clip in clips.values()]).values_list("pk", flat=True))
    sites = [
        {"slug": slug, "name": name, "place": chest.PLACES[name], "clip": clips.get(name)}
        for slug, name in SITES.items()
    ]
    context = {
        "case": case,
        "form": form,
        "outline": written.outline_of(case),
        "chest": chest.faces(sites),
        "placed": [site for site in sites if site["clip"]],
        "usable": usable,
        "mixed_sets": len({clip.recording.dataset for clip in clips.values()}) > 1,
        "cohorts": Cohort.objects.taught_by(user_of(request)).filter(consent=""),
        "set_for": set(Assignment.objects.filter(key=case.key).values_list("cohort", flat=True)),
    }
    return render(request, "cases/edit.html", context)


@educator_required
def pick(request: HttpRequest, pk: UUID, slug: str) -> HttpResponse:
    case = _own_case(request, pk)
    if not (site := SITES.get(slug)):
        raise Http404
    if request.method == "POST":
        with refusals_shown(request):
            if "remove" in request.POST:
                case.placements.filter(site=site).delete()
            else:
                written.place(case=case, site=site, clip_id=request.POST.get("clip", ""))
        return redirect("edit-case", pk)
    form = FilterForm(request.GET, written.fitting(case, site))
    context = {"case": case, "site": site, "form": form, "page": page_of(request, form.clips(), CLIPS_PER_PAGE)}
    return render(request, "cases/pick.html", context)


@require_POST
@educator_required
def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    written.delete(case=_own_case(request, pk))
    messages.success(request, "The case is deleted.")
    return redirect("write-case")


@educator_required
def cohort_cases(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    taught = teaching.outlines()
    offered = {one.key: one for one in (*written.outlines(user_of(request).written_cases.all()), *taught)}
    assignments = list(cohort.case_assignments.all())
    if request.method == "POST":
        if "remove" in request.POST:
            cohort.case_assignments.filter(
                pk__in=[a.pk for a in assignments if a.key == request.POST["remove"]]
            ).delete()
        elif outline := offered.get(request.POST.get("key", "")):
            cohort.case_assignments.get_or_create(key=outline.key)
            messages.success(request, f"“{outline.title}” is set. Learners find it first under Cases.")
        else:
            messages.error(request, "That case cannot be set. It needs a sound, and all its clips open to learners.")
        return redirect("cohort-cases", pk)
    cases = list(written.with_keys(one.key for one in assignments))
    ready = {one.key: one for one in (*written.outlines(cases), *taught)}
    titles = {case.key: case.title for case in cases} | teaching.TITLES
    context = {
        "cohort": cohort,
        "rows": [(one, titles.get(one.key), ready.get(one.key), standings.of(one)) for one in assignments],
        "offered": [outline for key, outline in offered.items() if key not in {one.key for one in assignments}],
    }
    return render(request, "cases/cohort.html", context)
