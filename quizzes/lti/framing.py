"""The few pages that an LMS may show in a frame. They rely on no cookie, since browsers withhold those there."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from csp.decorators import csp_replace
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.csrf import csrf_exempt

from classifier.errors import InputError
from quizzes.common.pages import public_address
from quizzes.lti.errors import Refusal

View = Callable[..., HttpResponse]


def framed(view: View) -> Callable[..., HttpResponseBase]:
    """Any site may frame it, since a school's Canvas is not at its issuer's address. A refusal becomes a page."""

    @csrf_exempt
    @never_cache
    @xframe_options_exempt
    @csp_replace({"frame-ancestors": ["*"], "form-action": ["*"]})
    @wraps(view)
    def shown(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            response = view(request, **arguments)
        except InputError as refusal:
            response = render(request, "lti/refused.html", {"refusal": refusal}, status=getattr(refusal, "status", 400))
        # An LMS that opens a window in place of a frame expects to hear back from it.
        response["Cross-Origin-Opener-Policy"] = "unsafe-none"
        return response

    return shown


def check_own_form(request: HttpRequest) -> None:
    """Stands in for the CSRF cookie: a browser always says which site posted a form."""
    own = (public_address(request, ""), f"{request.scheme}://{request.get_host()}")
    if request.headers.get("Origin", own[0]) not in own and request.headers.get("Sec-Fetch-Site") != "same-origin":
        raise Refusal("This form was sent from another site. Open the link in your LMS again.")
