from uuid import UUID

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from quizzes.cohorts.views import own_cohort
from quizzes.common.pages import page_of, posted, refusals_shown
from quizzes.lifecycle import archive, copying, deletion
from quizzes.lifecycle.forms import CopyForm, DeleteForm
from quizzes.people.access import educator_required, user_of


@educator_required
def copy(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort, educator = own_cohort(request, pk, consent=""), user_of(request)
    form = CopyForm(posted(request), has_colleagues=cohort.educators.exclude(pk=educator.pk).exists())
    if not form.is_valid():
        return render(request, "lifecycle/copy.html", {"cohort": cohort, "form": form})
    name, with_colleagues = form.cleaned_data["name"], form.cleaned_data.get("with_colleagues", False)
    made = copying.copy_cohort(cohort=cohort, name=name, with_colleagues=with_colleagues, by=educator)
    messages.success(request, "This is the copy. Import its roster, then give each draft its dates and publish it.")
    for note in made.notes:
        messages.warning(request, note)
    return redirect("cohort", made.cohort.pk)


@educator_required
def archived(request: HttpRequest) -> HttpResponse:
    found = archive.archived_for(user_of(request)).annotate(size=Count("seats", distinct=True))
    return render(request, "lifecycle/archived.html", {"page": page_of(request, found.order_by("-archived_at"), 50)})


@require_POST
@educator_required
def archive_or_restore(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk)
    if "restore" in request.POST:
        archive.restore(cohort=cohort, by=user_of(request))
        messages.success(request, f"{cohort} is restored.")
        return redirect("cohort", pk)
    archive.archive(cohort=cohort, by=user_of(request))
    messages.success(request, f"{cohort} is archived. Its results are kept, and you can restore it here.")
    return redirect("archived-cohorts")


@educator_required
def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk)
    form = DeleteForm(posted(request), cohort=cohort)
    if form.is_valid():
        with refusals_shown(request):
            deletion.delete_cohort(cohort=cohort, by=user_of(request))
            messages.success(request, f"{cohort} is deleted.")
            return redirect("cohorts")
    context = {"cohort": cohort, "form": form, "goes": deletion.what_goes(cohort)}
    return render(request, "lifecycle/delete.html", context)
