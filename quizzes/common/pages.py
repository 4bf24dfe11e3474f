"""Small things that page views share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, QueryDict
from django.utils.http import url_has_allowed_host_and_scheme

from classifier.errors import InputError


def posted(request: HttpRequest) -> QueryDict | None:
    """What binds a form: None leaves it blank."""
    return request.POST if request.method == "POST" else None


def posted_id(request: HttpRequest, name: str) -> int:
    """The id that a button sent, or 0, which no row has, for anything else."""
    text = request.POST.get(name, "")
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 12 else 0


def page_of(request: HttpRequest, rows: Any, size: int) -> "Page[Any]":
    return Paginator(rows, size).get_page(request.GET.get("page"))


@contextmanager
def refusals_shown(request: HttpRequest) -> Iterator[None]:
    """A refusal ends the block, and becomes a message on the next page."""
    try:
        yield
    except InputError as refusal:
        messages.error(request, str(refusal))


def next_page(request: HttpRequest) -> str:
    """Where `?next=` leads, if that is on this site."""
    target = request.GET.get("next", "")
    return target if target.startswith("/") and url_has_allowed_host_and_scheme(target, allowed_hosts=None) else "/"


def public_address(request: HttpRequest, path: str) -> str:
    """A link for someone else to open."""
    return (settings.AUSCULT_URL or f"{request.scheme}://{request.get_host()}") + path


def site(request: HttpRequest) -> dict[str, Any]:
    """The context processor that tells templates what this site allows."""
    sso = settings.AUSCULT_SSO
    allows = {
        "guests": settings.AUSCULT_GUESTS,
        "sign_up": settings.AUSCULT_SIGN_UP and not sso.only,
        "mail": bool(settings.EMAIL_HOST),
        "sso": sso.name,
        "passwords": not sso.only,
    }
    return {"allows": allows}
