from dataclasses import asdict
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from classifier.datasets.manifests import ROLE_TITLES
from classifier.datasets.unpacking import GB
from classifier.errors import InputError
from classifier.limits import FORMATS
from quizzes.common.column_choices import ColumnForm
from quizzes.common.pages import page_of, posted
from quizzes.curation import batches, editing
from quizzes.curation.forms import BatchForm, EventFormSet, LabelForm
from quizzes.curation.results import result_groups
from quizzes.people.access import educator_required, user_of
from quizzes.sounds.browsing import FilterForm
from quizzes.sounds.models import Clip


@educator_required
def add(request: HttpRequest) -> HttpResponse:
    form = BatchForm(posted(request), initial={"origin": "patient"})
    if form.is_valid():
        form.instance.owner, form.instance.in_review = user_of(request), "review" in request.POST
        try:
            batches.receive(batch=form.instance, files=request.FILES.getlist("files"))
            return redirect("batch", form.instance.pk)
        except InputError as error:
            form.add_error(None, str(error))
    context = {
        "form": form,
        "batches": user_of(request).batches.select_related("job").defer("results", "manifests")[:20],
        "formats": FORMATS,
        "max_bytes": batches.MAX_SENT_BYTES,
        "max_sent": batches.MAX_SENT_FILES,
        "max_files": batches.LIMITS.files,
        "max_unpacked": batches.LIMITS.unpacked_bytes // GB,
    }
    return render(request, "curation/add.html", context)


@educator_required
def batch(request: HttpRequest, pk: UUID) -> HttpResponse:
    upload = get_object_or_404(user_of(request).batches, pk=pk)
    forms = {one["file"]: ColumnForm(ROLE_TITLES, f"m{number}-") for number, one in enumerate(upload.manifests)}
    if request.method != "POST":
        shown = [forms[one["file"]].context(one) for one in upload.manifests]
        context = {"batch": upload, "manifests": shown, "groups": result_groups(upload.results)}
        return render(request, "curation/batch.html", context)
    if upload.archive and not (upload.job and upload.job.active):
        if "discard" in request.POST:
            upload.archive.delete(save=False)
            upload.delete()
            return redirect("add-sounds")
        if upload.in_review and forms:
            upload.choices = {name: asdict(form.choices(request.POST)) for name, form in forms.items()}
            upload.in_review = "confirm" not in request.POST or any(one.changed(request.POST) for one in forms.values())
        batches.start(batch=upload)
    return redirect("batch", pk)


@educator_required
def clips(request: HttpRequest) -> HttpResponse:
    form = FilterForm(request.GET, Clip.objects.curated_by(user_of(request)), curating=True)
    return render(
        request,
        "curation/clips.html",
        {"form": form, "page": page_of(request, form.clips(), 8)},
    )


@educator_required
def clip(request: HttpRequest, pk: int) -> HttpResponse:
    clips = Clip.objects.curated_by(user_of(request))
    shown = get_object_or_404(clips, pk=pk)
    form = LabelForm(posted(request), initial={"label": shown.detail or shown.label})
    label = form.cleaned_data["label"] if form.is_valid() else ""
    stored = [*shown.events, *(one | {"finding": one["phase"]} for one in shown.breaths)]
    marks = EventFormSet(posted(request), initial=stored, form_kwargs={"clip": shown, "label": label})
    if not (label and marks.is_valid()):
        context = {"clip": shown, "form": form, "marks": marks, "problems": shown.problems.filter(open=True)}
        return render(request, "curation/clip.html", context | {"history": shown.edits.select_related("by")})
    was_unlabelled = not shown.label
    events = [event for one in marks if (event := one.event())]
    breaths = [breath for one in marks if (breath := one.breath())]
    editing.edit(clip=shown, by=user_of(request), label=label, events=events, breaths=breaths)
    messages.success(request, f"{shown} is saved as {shown.name.lower()}. Past results are unchanged.")
    following = clips.filter(label="").order_by("pk").first() if was_unlabelled else None
    return redirect("curate-clip", (following or shown).pk)
