"""Names the faults that an administrator can mend, and that a retry then gets past."""

import errno
import logging
from collections.abc import Callable

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)
DISK_FULL = "The server's disk is full, so this could not be stored. Nothing stored earlier is lost."
NO_DATABASE = "The server cannot use its database just now. Nothing stored earlier is lost."
NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def explain(error: BaseException) -> str:
    """Empty for any other error."""
    if isinstance(error, OSError) and error.errno in NO_SPACE:
        return DISK_FULL
    if not isinstance(error, OperationalError | InterfaceError):
        return ""
    if "disk is full" in str(error) or "No space left" in str(error):
        return DISK_FULL
    return f"{NO_DATABASE} Its disk may be full." if "disk I/O" in str(error) else NO_DATABASE


class OutageMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not (message := explain(error)):
            return None
        logger.error("%s %s failed: %s", request.method, request.path, error)
        if request.path.startswith(("/api/", "/healthz")):
            return JsonResponse({"code": "unavailable", "message": message, "details": {}}, status=503)
        # With no request, because the usual page asks the database who is signed in.
        return HttpResponse(render_to_string("503.html", {"message": message}), status=503)
