"""The pages on which a site's clinician edits and signs a lesson."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from quizzes.common.errors import Conflict
from quizzes.common.pages import posted
from quizzes.people.access import educator_required, user_of
from quizzes.practice import reviewing
from quizzes.practice.forms import LessonForm, SignatureForm
from quizzes.practice.models import Revision


def _wording(key: str) -> reviewing.Wording:
    if not (wording := reviewing.wordings().get(key)):
        raise Http404
    return wording


@educator_required
def edit(request: HttpRequest, key: str) -> HttpResponse:
    """`?from=` fills the form with an earlier revision, or with the original. Only saving puts that in force."""
    wording, revisions = _wording(key), Revision.objects.filter(lesson=key).select_related("author").order_by("-pk")
    text, start = wording.text, request.GET.get("from", "")
    if start == "original":
        text = reviewing.shipped(key)
    elif start:
        text = reviewing.text_of(key, get_object_or_404(revisions, pk=start if start.isdecimal() else 0))
    form = LessonForm(key, posted(request), initial={**text, "version": wording.version})
    if form.is_valid():
        try:
            changed = reviewing.revise(
                key=key, text=form.text, version=form.cleaned_data["version"], author=user_of(request)
            )
        except Conflict as refusal:
            form = LessonForm(key, {**form.text, "version": wording.version})
            form.add_error(None, str(refusal))
        else:
            messages.success(request, "Saved. This text has yet to be signed." if changed else "Nothing was changed.")
            return redirect("lesson", key)
    context = {"lesson": wording, "form": form, "revisions": revisions, "earlier": start and not form.is_bound}
    return render(request, "practice/edit_lesson.html", context)


@educator_required
def sign(request: HttpRequest, key: str) -> HttpResponse:
    wording, user = _wording(key), user_of(request)
    if "withdraw" in request.POST:
        user.lesson_signatures.filter(lesson=key).delete()
        messages.success(request, "Your signature is withdrawn.")
        return redirect("lesson", key)
    last = user.lesson_signatures.order_by("pk").last()
    initial = {"version": wording.version, "name": last.name if last else user.name, "role": last.role if last else ""}
    form = SignatureForm(posted(request), initial=initial)
    if form.is_valid():
        given = {name: form.cleaned_data[name] for name in ("version", "name", "role")}
        try:
            reviewing.sign(key=key, signer=user, **given)
        except Conflict as refusal:
            messages.error(request, str(refusal))
            form = SignatureForm(initial=given | {"version": wording.version})
        else:
            messages.success(request, "Signed. Learners now see that you have reviewed this lesson.")
            return redirect("lesson", key)
    context = {
        "lesson": wording,
        "form": form,
        "passages": [(label, wording.text[name]) for name, label in reviewing.labels(key).items()],
        "signed": any(one.signer_id == user.pk for one in wording.signatures),
    }
    return render(request, "practice/sign_lesson.html", context)
