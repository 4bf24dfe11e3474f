"""Knows a joining form that is sent again because its reply never arrived, as after a double tap on slow Wi-Fi.

That reply held the new guest's only key. Without this, they would be refused their own seat, or be given a second.
"""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from classifier.words import key
from quizzes.cohorts.models import Cohort
from quizzes.common import sql
from quizzes.people.models import GUEST, User

LIFETIME = timedelta(minutes=15)


def receipt_for(request: HttpRequest, given: dict[str, Any]) -> str:
    """Only this browser has its CSRF cookie, and a reply that does arrive replaces it."""
    if not (cookie := request.COOKIES.get(settings.CSRF_COOKIE_NAME)):
        return ""
    said = [cookie, request.path, *(key(str(value)) for value in given.values())]
    return salted_hmac("auscult.joining", "\n".join(said)).hexdigest()


def guest_with(receipt: str, cohort: Cohort) -> User | None:
    """Call it in a transaction: it waits for the first sending, if that is still being stored."""
    if not receipt:
        return None
    sql.lock_number(int(receipt[:15], 16))
    recent = User.objects.filter(GUEST, seats__cohort=cohort, joined_at__gt=timezone.now() - LIFETIME)
    return recent.filter(receipt=receipt).first()
