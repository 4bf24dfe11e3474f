"""Sends stored files, honouring byte ranges."""

import io
import re

from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from rest_framework.request import Request

from quizzes.common.storage import content_of

RANGE = re.compile(r"bytes=(\d{0,30})-(\d{0,30})", re.IGNORECASE)
BLOCK_BYTES = 256 * 1024
"""A whole clip. With Django's 4 KB, gunicorn would send it in 32 writes."""


def byte_range(header: str, size: int) -> range | None:
    """The bytes asked for: None means the whole file, and an empty range that none of them exist.

    Malformed and multiple ranges are ignored, as RFC 9110 allows.
    """
    match = RANGE.fullmatch(header.strip())
    if not match or not any(match.groups()):
        return None
    first, last = match.groups()
    if not first:
        return range(max(size - int(last), 0), size)
    if last and int(last) < int(first):
        return None
    return range(int(first), min(int(last) + 1, size) if last else size)


def file_response(request: Request, stored: FieldFile, content_type: str) -> HttpResponseBase:
    """No name, date or ETag is sent: each could tell one clip from another."""
    try:
        content = content_of(stored)
    except (FileNotFoundError, ValueError):
        raise Http404 from None
    size = len(content)
    wanted = byte_range(request.headers.get("Range", ""), size)
    headers = {"Accept-Ranges": "bytes", "Cache-Control": "private, max-age=3600", "Vary": "Cookie"}
    if wanted is not None and not wanted:
        return HttpResponse(status=416, headers=headers | {"Content-Range": f"bytes */{size}"})
    if wanted:
        headers["Content-Range"] = f"bytes {wanted[0]}-{wanted[-1]}/{size}"
        content = content[wanted.start : wanted.stop]
    # As a file, because waitress would keep any other body in memory for as long as the connection stays open.
    response = FileResponse(
        io.BytesIO(content), content_type=content_type, status=206 if wanted else 200, headers=headers
    )
    response.block_size = BLOCK_BYTES
    return response
