"""Signing up, signing in, and a user's own account."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth import views as auth
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache

from quizzes.common.errors import Conflict
from quizzes.common.pages import next_page, posted, public_address
from quizzes.people import accounts, limits, tokens
from quizzes.people.access import account_required, learner_required, user_of
from quizzes.people.forms import (
    AccountForm,
    ChangePasswordForm,
    DeleteForm,
    NewPasswordForm,
    ProfileForm,
    ResetForm,
    SignInForm,
    TokenForm,
)
from quizzes.people.models import User


class SignIn(auth.LoginView):
    form_class = SignInForm
    template_name = "people/sign_in.html"

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        if guest := accounts.guest_of(self.request):
            account = User.objects.get(pk=form.get_user().pk)
            accounts.absorb(guest=guest, into=account, with_seats="mine" in self.request.POST)
        return super().form_valid(form)


class AskForReset(SuccessMessageMixin, auth.PasswordResetView):
    form_class = ResetForm
    template_name = "people/reset.html"
    email_template_name = "people/reset_mail.txt"
    subject_template_name = "people/reset_subject.txt"
    success_url = reverse_lazy("sign-in")
    success_message = "If that email has an account, a link to set a new password is on its way."

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().post(request, *args, **kwargs) if settings.EMAIL_HOST else self.get(request)

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            limits.RESET_MAILS.spend(form.cleaned_data["email"].lower())
        except Conflict as refusal:
            form.add_error(None, str(refusal))
            return self.form_invalid(form)
        self.extra_email_context = {"address": public_address(self.request, "")}
        return super().form_valid(form)


class SetPassword(SuccessMessageMixin, auth.PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "people/set_password.html"
    success_url = reverse_lazy("sign-in")
    success_message = "Your password is set. Sign in with it."


class ChangePassword(SuccessMessageMixin, auth.PasswordChangeView):
    form_class = ChangePasswordForm
    template_name = "people/change_password.html"
    success_url = reverse_lazy("account")
    success_message = "Your password is changed."


def _copy(user: User) -> User:
    """For a form to work on, because one that fails has already written to its instance."""
    return User.objects.get(pk=user.pk)


def _account_form(request: HttpRequest) -> AccountForm:
    guest = accounts.guest_of(request)
    return AccountForm(posted(request), instance=guest and _copy(guest))


def sign_up(request: HttpRequest) -> HttpResponse:
    if accounts.member_of(request):
        return redirect(next_page(request))
    if not (settings.AUSCULT_SIGN_UP or request.session.get(accounts.INVITED)):
        raise PermissionDenied("Accounts on this site are made by its educators. Ask yours for a link.")
    form = _account_form(request)
    try:
        if form.is_valid() and not form.instance.pk:
            limits.NEWCOMERS.spend(limits.address_of(request))
    except Conflict as refusal:
        form.add_error(None, str(refusal))
    if not form.is_valid():
        return render(request, "people/sign_up.html", {"form": form})
    login(request, form.save())
    messages.success(request, "Your account is ready, and your results are kept in it.")
    return redirect(next_page(request))


def first_educator(request: HttpRequest, token: str) -> HttpResponse:
    if not accounts.setup_is_open(token):
        return render(request, "people/link_closed.html", status=410)
    # Someone who signed up before opening the link is promoted, not asked for a second account.
    form = None if accounts.member_of(request) else _account_form(request)
    if request.method != "POST" or (form and not form.is_valid()):
        return render(request, "people/first_educator.html", {"form": form})
    user = form.save(commit=False) if form else _copy(user_of(request))
    try:
        accounts.make_first_educator(user=user)
    except Conflict:
        return render(request, "people/link_closed.html", status=410)
    login(request, user)
    messages.success(request, "You are this site's first educator.")
    return redirect("groups")


@account_required
def account(request: HttpRequest) -> HttpResponse:
    form = ProfileForm(posted(request), instance=_copy(user_of(request)))
    if not form.is_valid():
        return render(request, "people/account.html", {"form": form})
    form.save()
    messages.success(request, "Your details are saved.")
    return redirect("account")


@learner_required
def delete_account(request: HttpRequest) -> HttpResponse:
    user = _copy(user_of(request))
    form = DeleteForm(posted(request), user=user) if user.has_account else None
    if request.method != "POST" or (form and not form.is_valid()):
        return render(request, "people/delete.html", {"form": form})
    accounts.delete_account(user=user)
    logout(request)
    messages.success(request, "Your data is deleted.")
    return redirect("home")


@never_cache
@account_required
def api_tokens(request: HttpRequest) -> HttpResponse:
    user, form, secret = user_of(request), TokenForm(posted(request)), ""
    if "revoke" in request.POST:
        user.tokens.filter(
            pk__in=[one.pk for one in user.tokens.all() if str(one.pk) == request.POST["revoke"]]
        ).delete()
        return redirect("tokens")
    if form.is_valid() and user.tokens.count() >= tokens.MAX_TOKENS:
        form.add_error(None, f"You have {tokens.MAX_TOKENS} tokens, which is the limit. Revoke one first.")
    if form.is_valid():
        secret, form = tokens.issue(user=user, name=form.cleaned_data["name"]), TokenForm()
    return render(request, "people/tokens.html", {"form": form, "secret": secret, "tokens": user.tokens.order_by("pk")})
