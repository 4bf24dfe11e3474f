"""The educators' list of accounts, for sites without mail or open sign-up."""

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from quizzes.common.pages import page_of, posted, public_address
from quizzes.people import accounts
from quizzes.people.access import educator_required, user_of
from quizzes.people.forms import NewPersonForm
from quizzes.people.models import User

PER_PAGE = 25


@educator_required
def people(request: HttpRequest) -> HttpResponse:
    form = NewPersonForm(posted(request), by=user_of(request))
    if form.is_valid():
        return _link_page(request, form.save())
    text = request.GET.get("q", "").replace("\0", "").strip()
    named = Q(name__icontains=text) | Q(email__icontains=text) | Q(username__icontains=text)
    found = accounts.known_to(user_of(request)).filter(named).select_related("level").order_by(Lower("name"), "pk")
    page = page_of(request, found, PER_PAGE)
    rows = [(person, accounts.may_reset(educator=user_of(request), user=person)) for person in page]
    return render(request, "people/people.html", {"form": form, "page": page, "rows": rows, "q": text})


@require_POST
@educator_required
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
    accounts.known_to(user_of(request)).filter(pk=pk, is_owner=False).update(is_educator="revoke" not in request.POST)
    return redirect("people")


def _link_page(request: HttpRequest, person: User) -> HttpResponse:
    link = public_address(request, accounts.password_path(person))
    days = settings.PASSWORD_RESET_TIMEOUT // 86_400
    return render(request, "people/password_link.html", {"person": person, "link": link, "days": days})
