from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from classifier import limits
from classifier.errors import InputError
from quizzes.people.access import account_required, user_of
from quizzes.uploads import receiving
from quizzes.uploads.models import Upload


@account_required
def uploads(request: HttpRequest) -> HttpResponse:
    error = ""
    if request.method == "POST":
        try:
            if not (files := request.FILES.getlist("file")):
                raise InputError("Choose a file first.")
            return redirect("upload", receiving.receive(owner=user_of(request), file=files[0]).pk)
        except InputError as refusal:
            error = str(refusal)
    context = {
        "uploads": user_of(request)
        .uploads.select_related("job", "prediction")
        .defer("waveform", "prediction__timeline"),
        "error": error,
        "formats": limits.FORMATS,
        "max_bytes": limits.MAX_BYTES,
        "max_minutes": round(limits.MAX_SECONDS / 60),
    }
    return render(request, "uploads/list.html", context)


@account_required
def upload(request: HttpRequest, pk: UUID) -> HttpResponse:
    return render(request, "uploads/detail.html", {"upload": get_object_or_404(Upload, pk=pk, owner=user_of(request))})


@require_POST
@account_required
def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    get_object_or_404(Upload, pk=pk, owner=user_of(request)).delete()
    messages.success(request, "The recording is deleted.")
    return redirect("uploads")
