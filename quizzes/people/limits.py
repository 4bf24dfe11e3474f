"""How often something may be tried. Counts are kept in the database, so they hold across processes and outages.

Limits by address are wide, because a whole lecture hall shares one.
"""

import ipaddress
import re
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from quizzes.common import sql
from quizzes.common.errors import TooMany
from quizzes.people.models import Strike

_STRIKES = 'SELECT COUNT(*) FROM people_strike WHERE "key" = %s AND until > %s'


@dataclass(frozen=True)
class Limit:
    what: str
    most: int
    minutes: int

    def _key(self, who: object) -> str:
        return salted_hmac(f"{self.what} {self.most}", str(who)).hexdigest()

    def check(self, who: object) -> None:
        ((strikes,),) = sql.run(_STRIKES, self._key(who), timezone.now())
        if strikes >= self.most:
            raise TooMany("too_many", f"There have been too many {self.what}. Try again in {self.minutes} minutes.")

    def strike(self, who: object) -> None:
        Strike.objects.create(key=self._key(who), until=timezone.now() + timedelta(minutes=self.minutes))

    def spend(self, who: object) -> None:
        self.check(who)
        self.strike(who)


WRONG_PASSWORDS_HERE = Limit("wrong passwords for this account", 10, 15)
"""By account and address together, so that a stranger elsewhere cannot lock its owner out so cheaply."""
WRONG_PASSWORDS_ANYWHERE = Limit("wrong passwords for this account", 100, 15)
WRONG_PASSWORDS = Limit("wrong passwords from this network", 1_000, 15)
WRONG_CODES = Limit("wrong codes from this network", 1_000, 10)
NEWCOMERS = Limit("new people from this network", 3_000, 60)
RESET_MAILS = Limit("requests for this email", 5, 60)
UPLOADS = Limit("uploads", 60, 60)


def _without_port(forwarded: str) -> str:
    """One spelling of the address, or "" if it is none. Some proxies add the port, which each connection changes."""
    wrapped = re.fullmatch(r"\[(.+)\](?::\d+)?|([^:]+):\d+", forwarded)
    try:
        address = ipaddress.ip_address((wrapped[1] or wrapped[2]) if wrapped else forwarded)
    except ValueError:
        return ""
    return str(getattr(address, "ipv4_mapped", None) or address)


def address_of(request: HttpRequest) -> str:
    """Behind HTTPS there is a proxy, and the last forwarded address is the one that it saw itself."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.SECURE_PROXY_SSL_HEADER else ""
    return _without_port(forwarded.rpartition(",")[2].strip()) or request.META.get("REMOTE_ADDR", "")


def forget_lapsed() -> None:
    Strike.objects.filter(until__lte=timezone.now()).delete()
