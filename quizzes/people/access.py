"""Who may open what."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from quizzes.common.pages import next_page
from quizzes.people.models import User

View = Callable[..., HttpResponseBase]
EDUCATORS_ONLY = "This is for educators."


def user_of(request: HttpRequest | Request) -> User:
    """For views that have already turned visitors away."""
    return cast(User, request.user)


def _has_account(request: HttpRequest | Request) -> bool:
    return isinstance(request.user, User) and request.user.has_account


def may_learn(request: HttpRequest | Request) -> bool:
    return settings.AUSCULT_GUESTS or _has_account(request)


def _sign_in_unless(allowed: Callable[[HttpRequest], bool]) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            if allowed(request):
                return view(request, **arguments)
            return redirect_to_login(request.get_full_path() if request.method == "GET" else "/")

        return guarded

    return decorate


open_to_learners = _sign_in_unless(may_learn)
learner_required = _sign_in_unless(lambda request: request.user.is_authenticated and may_learn(request))
account_required = _sign_in_unless(_has_account)


def educator_required(view: View) -> View:
    @account_required
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        if not user_of(request).is_educator:
            raise PermissionDenied(EDUCATORS_ONLY)
        return view(request, **arguments)

    return guarded


def owner_required(view: View) -> View:
    @educator_required
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        if not user_of(request).is_owner:
            raise PermissionDenied("This is for the site's owner.")
        return view(request, **arguments)

    return guarded


def passwords_required(view: View) -> View:
    """For what has no use on a site that admits only school accounts."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        return redirect_to_login(next_page(request)) if settings.AUSCULT_SSO.only else view(request, **arguments)

    return guarded


class OpenToLearners(BasePermission):
    """Anyone, unless the site has turned guests off."""

    message = "Sign in first: this site has no guests."

    def has_permission(self, request: Request, view: Any) -> bool:
        return may_learn(request)


class IsLearner(OpenToLearners):
    def has_permission(self, request: Request, view: Any) -> bool:
        return request.user.is_authenticated and may_learn(request)


class HasAccount(BasePermission):
    message = "Sign in first."

    def has_permission(self, request: Request, view: Any) -> bool:
        return _has_account(request)


class IsEducator(BasePermission):
    message = EDUCATORS_ONLY

    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.user, User) and request.user.is_educator
