"""Creating, changing and removing users."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.tokens import default_token_generator
from django.contrib.sessions.backends.db import SessionStore
from django.core import signing
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from quizzes.audit import log
from quizzes.common.errors import Conflict
from quizzes.people import limits
from quizzes.people.models import GUEST, Level, User

INVITED = "invited"
"""Set in a session that followed a cohort's link, which admits it even where sign-up is closed."""
SETUP_SALT = "auscult.first-educator"
SETUP_LIFETIME = timedelta(days=7)


def guest_of(request: HttpRequest) -> User | None:
    return request.user if isinstance(request.user, User) and not request.user.has_account else None


def member_of(request: HttpRequest) -> User | None:
    return request.user if isinstance(request.user, User) and request.user.has_account else None


def learner_for(request: HttpRequest, *, level: Level | None) -> User:
    """Whoever is starting a quiz, now at `level` if one is given. A visitor becomes a guest."""
    user = request.user if isinstance(request.user, User) else None
    if not (level := level or (user.level if user else None)):
        raise Conflict("level_needed", "Choose your training level first.")
    if user:
        user.level, user.seen_at = level, timezone.now()
        user.save(update_fields=["level", "seen_at"])
        return user
    return new_guest(request, level)


def new_guest(request: HttpRequest, level: Level | None = None, receipt: str = "") -> User:
    limits.NEWCOMERS.spend(limits.address_of(request))
    guest = User(level=level, receipt=receipt)
    guest.set_unusable_password()
    guest.save()
    return guest


def remember(request: HttpRequest, learner: User) -> None:
    """Sign a new guest in, or renew the cookie of someone who is."""
    if request.user.is_authenticated:
        request.session.modified = True
    else:
        login(request, learner)


@transaction.atomic
def absorb(*, guest: User, into: User, with_seats: bool) -> None:
    """A guest who signs in to an existing account brings their quizzes along.

    One with a seat may be the last person at a shared computer. They stay apart unless the account claims them, and
    always when both are in one cohort; their personal link still opens their results.
    """
    if guest.seats.exists() and (not with_seats or guest.seats.filter(cohort__seats__learner=into).exists()):
        return
    guest.attempts.update(learner=into)
    guest.seats.update(learner=into)
    guest.case_works.update(learner=into)
    guest.votes.update(learner=into)
    if not into.level_id:
        User.objects.filter(pk=into.pk).update(level=guest.level)
    log.follow(guest=guest, into=into)
    guest.delete()


def delete_account(*, user: User) -> None:
    """Removes the user with their answers and recordings. An owner hands the site to the longest-serving educator."""
    with transaction.atomic():
        for seat in user.seats.filter(cohort__consent="").select_related("cohort"):
            log.record(
                log.Kind.GRADE,
                "Deleted their data, and their results with it.",
                by=user,
                about=seat,
                cohort=seat.cohort,
            )
        if user.is_educator:
            log.record(log.Kind.ROLE, "Deleted their educator's account.", by=user)
        user.seats.filter(listed=False).delete()
        user.seats.update(erased=True)
        log.forget(user)
        user.delete()
        if user.is_owner and (heir := User.objects.filter(is_educator=True).order_by("joined_at").first()):
            heir.is_owner = True
            heir.save(update_fields=["is_owner"])
            log.record(log.Kind.ROLE, "Became the owner when the last one deleted their account.", by=None, about=heir)


def remove_abandoned_guests() -> int:
    """A guest's cookie is their only key, so once it has lapsed nobody can reach their results.

    A guest in a cohort or a study stays: those results are the educator's too.
    """
    lapsed = timezone.now() - timedelta(seconds=settings.SESSION_COOKIE_AGE)
    SessionStore.clear_expired()
    _, removed = User.objects.filter(GUEST, is_simulated=False, seats=None, seen_at__lt=lapsed).delete()
    return removed.get(User._meta.label, 0)


def password_path(user: User) -> str:
    """A link that sets the user's password. It lapses once used, or once they sign in."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("password-set", args=[uid, default_token_generator.make_token(user)])


def known_to(educator: User) -> QuerySet[User]:
    """The accounts that an educator may see: all for the owner, else their learners and those whom they added."""
    theirs = Q(seats__cohort__educators=educator, seats__cohort__consent="") | Q(added_by=educator) | Q(pk=educator.pk)
    accounts = User.objects.filter(~GUEST)
    return accounts if educator.is_owner else accounts.filter(pk__in=User.objects.filter(theirs))


def may_reset(*, educator: User, user: User) -> bool:
    """Such a link opens the account, so only the owner makes one for a fellow educator."""
    return user.has_account and user != educator and (educator.is_owner or not user.is_educator)


def setup_token() -> str | None:
    """The secret in the link that creates the first educator; None once there is one."""
    return None if User.objects.filter(is_educator=True).exists() else signing.dumps("setup", salt=SETUP_SALT)


def first_invitation(address: str) -> str:
    """What to tell whoever starts a site that has no educator yet."""
    if not (token := setup_token()):
        return ""
    return f"Create the first educator with this one-time link:\n{address}{reverse('first-educator', args=[token])}"


def setup_is_open(token: str) -> bool:
    try:
        signing.loads(token, salt=SETUP_SALT, max_age=SETUP_LIFETIME)
    except signing.BadSignature:
        return False
    return not User.objects.filter(is_educator=True).exists()


def make_first_educator(*, user: User) -> None:
    user.is_educator = user.is_owner = True
    try:
        with transaction.atomic():
            user.save()
            log.record(log.Kind.ROLE, "Became the site's owner by its one-time link.", by=user, about=user)
    except IntegrityError as error:  # two people had the link open
        raise Conflict("link_used", "This link has already been used.") from error
