"""The address that programs watch."""

import threading

from django.db import connection
from django.http import HttpRequest, JsonResponse

awaiting_first_quiz = threading.Event()
"""Set by `serve`, whose 200 promises that a quiz can be started."""


def health(request: HttpRequest) -> JsonResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    if awaiting_first_quiz.is_set():
        return JsonResponse({"status": "filling"}, status=503, headers={"Retry-After": "1"})
    return JsonResponse({"status": "ok"})
