"""Finds or makes the user behind a school account."""

import secrets

from django.conf import settings
from django.db import transaction

from quizzes.audit import log
from quizzes.common.errors import Conflict
from quizzes.people import accounts
from quizzes.people.models import User
from quizzes.sso import seats
from quizzes.sso.identity import Identity
from quizzes.sso.models import SchoolAccount

USERNAME = "school-"
PASSWORD_REMOVED = (
    "You already had an account with this email. It now opens with your school account, and no longer with a password."
)
NO_EMAIL = "Your school's sign-in gave no verified email, so this account is apart from any that you had before."


def _known(identity: Identity) -> SchoolAccount | None:
    return SchoolAccount.objects.filter(issuer=identity.issuer, subject=identity.subject).first()


def _link(user: User, identity: Identity) -> None:
    verified = {"user": user, "email": identity.email, "school_id": identity.school_id}
    SchoolAccount.objects.update_or_create(issuer=identity.issuer, subject=identity.subject, defaults=verified)


def _shut_out_others(user: User) -> list[str]:
    """Anyone can sign up with anyone's email, so whoever set this password may not be its verified owner.

    A new unusable password also ends their sessions. The site's owner has vouched for an educator, who keeps theirs.
    """
    if user.is_educator:
        return []
    had_password = user.has_usable_password()
    user.set_unusable_password()
    user.save(update_fields=["password"])
    user.tokens.all().delete()
    return [PASSWORD_REMOVED] * had_password


def _new_user(identity: Identity) -> User:
    """Without an email of its own it needs a username, or it would be a guest."""
    email = identity.email if identity.email and not User.objects.filter(email=identity.email).exists() else None
    user = User(name=identity.name, email=email, username=None if email else f"{USERNAME}{secrets.token_hex(5)}")
    user.set_unusable_password()
    user.save()
    return user


@transaction.atomic
def user_for(*, identity: Identity, invited: bool) -> tuple[User, list[str]]:
    """Returns notes for them too.

    A verified email never opens an account that another school account or an LMS opens, as that way in would remain.
    """
    notes: list[str] = []
    unlinked = User.objects.exclude(school_accounts__issuer=identity.issuer).filter(lms_identities=None)
    if known := _known(identity):
        user = known.user
    elif identity.email and (namesake := unlinked.filter(email=identity.email).first()):
        user, notes = namesake, _shut_out_others(namesake)
        log.record(log.Kind.ROLE, "A school account was connected by its verified email.", by=user, about=user)
    elif settings.AUSCULT_SIGN_UP or invited or seats.on_rosters(identity.email, identity.school_id):
        user, notes = _new_user(identity), [NO_EMAIL] * (not identity.email)
    else:
        raise Conflict("not_invited", "You are on no class list of this site. Ask your educator for the class's link.")
    _link(user, identity)
    return user, notes


def _only_practised(user: User) -> bool:
    """Whether signing in made this account, and it holds nothing that a guest could not bring along."""
    made_here = (user.username or USERNAME).startswith(USERNAME) and not user.has_usable_password()
    holds_more = user.is_educator or user.seats.exists() or user.uploads.exists() or user.tokens.exists()
    return made_here and not holds_more


@transaction.atomic
def connect(*, user: User, identity: Identity) -> None:
    """For someone who is signed in already, and so has proved both accounts."""
    known = _known(identity)
    if not known or known.user != user:
        if user.school_accounts.filter(issuer=identity.issuer).exists():
            raise Conflict("linked_already", "Your account is connected to another school account.")
        if known and not _only_practised(known.user):
            raise Conflict(
                "linked_elsewhere", "That school account opens another account here. Sign out, and sign in with it."
            )
        if known:
            accounts.absorb(guest=known.user, into=user, with_seats=False)
        log.record(log.Kind.ROLE, "Connected a school account.", by=user, about=user)
    _link(user, identity)
