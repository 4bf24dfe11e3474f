"""The educators' list of accounts, for sites without mail or open sign-up."""

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from quizzes.audit import log
from quizzes.common.pages import page_of, posted, public_address, refusals_shown
from quizzes.people import accounts, roles
from quizzes.people.access import educator_required, owner_required, passwords_required, user_of
from quizzes.people.forms import NewPersonForm, TransferForm
from quizzes.people.models import User

PER_PAGE = 25


@educator_required
def people(request: HttpRequest) -> HttpResponse:
    form = NewPersonForm(posted(request), by=user_of(request))
    if form.is_valid():
        with transaction.atomic():
            added = form.save()
            role = "an educator" if added.is_educator else "a learner"
            log.record(log.Kind.ROLE, f"Given an account as {role}.", by=user_of(request), about=added)
        if settings.AUSCULT_SSO.only:
            messages.success(request, f"{added} can now sign in with their school account.")
            return redirect("people")
        return _link_page(request, added)
    text = request.GET.get("q", "").replace("\0", "").strip()
    named = Q(name__icontains=text) | Q(email__icontains=text) | Q(username__icontains=text)
    found = accounts.known_to(user_of(request)).filter(named).select_related("level").order_by(Lower("name"), "pk")
    page = page_of(request, found, PER_PAGE)
    rows = [(person, accounts.may_reset(educator=user_of(request), user=person)) for person in page]
    return render(request, "people/people.html", {"form": form, "page": page, "rows": rows, "q": text})


@require_POST
@educator_required
@passwords_required
def password_link(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(accounts.known_to(user_of(request)), pk=pk)
    if not accounts.may_reset(educator=user_of(request), user=person):
        raise PermissionDenied("Only the site's owner can make a password link for another educator.")
    return _link_page(request, person)


@require_POST
@educator_required
def promote(request: HttpRequest, pk: int) -> HttpResponse:
    if not user_of(request).is_owner:
        raise PermissionDenied("Only the site's owner can invite educators.")
    person = get_object_or_404(accounts.known_to(user_of(request)), pk=pk)
    roles.set_educator(person=person, is_educator="revoke" not in request.POST, by=user_of(request))
    return redirect("people")


@owner_required
def transfer_site(request: HttpRequest) -> HttpResponse:
    form = TransferForm(posted(request), user=user_of(request))
    if not form.is_valid():
        return render(request, "people/transfer.html", {"form": form})
    with refusals_shown(request):
        roles.transfer_site(owner=user_of(request), heir=form.cleaned_data["heir"])
        messages.success(request, f"{form.cleaned_data['heir']} now owns the site. You are still an educator.")
    return redirect("people")


def _link_page(request: HttpRequest, person: User) -> HttpResponse:
    link = public_address(request, accounts.password_path(person))
    days = settings.PASSWORD_RESET_TIMEOUT // 86_400
    return render(request, "people/password_link.html", {"person": person, "link": link, "days": days})
