"""The page that a reader's link opens."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from classifier.findings import CLASSES
from quizzes.panels import readings
from quizzes.panels.models import FINDINGS, Reader


@require_safe
@never_cache
def read(request: HttpRequest, token: str) -> HttpResponse:
    if not (reader := Reader.objects.select_related("panel").filter(token=token, panel__school="").first()):
        return render(request, "panels/not_reading.html", status=404)
    context = {"reader": reader, "panel": reader.panel}
    if not readings.may_read(reader) or not (queue := readings.queue(reader)):
        return render(request, "panels/not_reading.html", context)
    done = reader.readings.filter(panel_clip__in=queue.values()).count()
    left = len(queue) - done
    progress = {"size": len(queue), "done": done, "minutes": max(round(left / 6), 1)}
    return render(request, "panels/read.html", context | progress | {"findings": FINDINGS, "classes": CLASSES})
