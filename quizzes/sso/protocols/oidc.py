"""OpenID Connect's code flow, with PKCE."""

from typing import Any

from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.providers.openid_connect.views import callback as callback
from django.http import HttpRequest
from requests import RequestException

from quizzes.common.errors import Conflict
from quizzes.sso.arrival import Wishes

FAULTS = (RequestException, KeyError)
"""A KeyError is a discovery document or an answer that lacks a required field."""


def sign_in_address(request: HttpRequest, wishes: Wishes, *, afresh: bool) -> str:
    provider = get_adapter().get_provider(request, "oidc")
    response = provider.redirect(request, "login", data=wishes, auth_params={"prompt": "login"} if afresh else {})
    return str(response["Location"])


def claims_of(answer: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The issuer, and the claims of the ID token with those of the user info."""
    token, info = answer.get("id_token"), answer["userinfo"]
    if not token or token["sub"] != info["sub"]:
        raise Conflict("no_id_token", "Your school's sign-in sent no ID token for this account. Tell the site's owner.")
    if "email" in info and info["email"] != token.get("email"):  # the token's word was about another email
        token = token | {"email_verified": None}
    return token["iss"], token | info
