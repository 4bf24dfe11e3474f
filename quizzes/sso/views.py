"""The routes exist on every site, and answer 404 unless their protocol is on. Only then is its module imported."""

import logging
from collections.abc import Callable
from importlib import import_module
from types import ModuleType

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from quizzes.common.pages import next_page
from quizzes.people import accounts
from quizzes.sso import arrival

logger = logging.getLogger(__name__)
LAPSED = "This sign-in was used already, took too long, or began in another browser. Start it again."


def _protocol(wanted: str) -> ModuleType:
    if not wanted or wanted != settings.AUSCULT_SSO.protocol:
        raise Http404
    return import_module(f"quizzes.sso.protocols.{wanted}")


def _guarded(request: HttpRequest, protocol: ModuleType, step: Callable[[], HttpResponse]) -> HttpResponse:
    try:
        return step()
    except PermissionDenied:
        return arrival.refusal(request, LAPSED)
    except protocol.FAULTS as error:
        logger.error("Single sign-on failed: %s: %s", type(error).__name__, error)
        reason = "Your school's sign-in cannot be reached, or its answer cannot be read. The site's log says why."
        return arrival.refusal(request, reason, 502)


@never_cache
def start(request: HttpRequest) -> HttpResponse:
    protocol = _protocol(settings.AUSCULT_SSO.protocol)
    if request.method != "POST":
        return redirect("sign-in")
    wishes = arrival.Wishes(next=next_page(request), user=request.user.pk, mine="mine" in request.POST)

    def leave() -> HttpResponse:
        afresh = arrival.USED_HERE in request.COOKIES or bool(accounts.member_of(request))
        address = protocol.sign_in_address(request, wishes, afresh=afresh)
        # A page, because the content security policy stops a form's redirect from leaving the site.
        return render(request, "sso/leaving.html", {"address": address})

    return _guarded(request, protocol, leave)


def step(wanted: str, name: str) -> Callable[..., HttpResponse]:
    """An address that the provider knows. It cannot send our CSRF token, so the protocol's state guards it."""

    @csrf_exempt
    @never_cache
    def view(request: HttpRequest, **arguments: str) -> HttpResponse:
        protocol = _protocol(wanted)
        return _guarded(request, protocol, lambda: getattr(protocol, name)(request, **arguments))

    return view
