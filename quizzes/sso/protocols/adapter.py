"""Takes over from django-allauth once it has checked the provider's answer, so that it stores nothing itself."""

import logging
from importlib import import_module
from typing import Any

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.providers.base import AuthError
from django.conf import settings
from django.http import HttpRequest

from quizzes.common.errors import Conflict
from quizzes.sso import arrival
from quizzes.sso.identity import identity_from
from quizzes.sso.views import LAPSED

logger = logging.getLogger(__name__)


class Adapter(DefaultSocialAccountAdapter):
    def populate_user(self, request: HttpRequest, sociallogin: Any, data: Any) -> Any:
        return sociallogin.user

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        protocol = import_module(f"quizzes.sso.protocols.{settings.AUSCULT_SSO.protocol}")
        try:
            issuer, claims = protocol.claims_of(sociallogin.account.extra_data)
            identity = identity_from(issuer=issuer, subject=sociallogin.account.uid, claims=claims)
            response = arrival.arrive(request, identity, sociallogin.state["data"])
        except Conflict as refusal:
            response = arrival.refusal(request, str(refusal))
        arrival.mark_browser(response)  # after a refusal too, so that they can try another account
        raise ImmediateHttpResponse(response)

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: Any = None, exception: Any = None, extra_context: Any = None
    ) -> None:
        details = extra_context or {}
        cause = exception or details.get("saml_last_error_reason") or ("state" in details and request.GET.get("error"))
        if error == AuthError.CANCELLED:
            reason = "You cancelled it, or your school does not let your account use this site."
        elif cause:
            logger.error("Single sign-on failed: %r", str(getattr(cause, "__cause__", None) or cause))
            reason = "Your school's answer could not be accepted. Tell the site's owner, whose server log says why."
        else:
            reason = LAPSED
        raise ImmediateHttpResponse(arrival.refusal(request, reason))
