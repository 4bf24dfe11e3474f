"""What a provider says about someone, and how much of it is believed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from classifier.words import as_typed
from quizzes.common.errors import Conflict
from quizzes.people.models import folded

# OpenID Connect's claims, then SAML's attributes as Shibboleth, Microsoft and others name them.
MICROSOFT = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/"
EMAIL = ("email", "urn:oid:0.9.2342.19200300.100.1.3", f"{MICROSOFT}emailaddress", "mail")
FULL_NAME = (
    "name",
    "urn:oid:2.16.840.1.113730.3.1.241",
    "http://schemas.microsoft.com/identity/claims/displayname",
    "displayName",
)
GIVEN_NAME = ("given_name", "urn:oid:2.5.4.42", f"{MICROSOFT}givenname", "givenName", "firstName")
FAMILY_NAME = ("family_name", "urn:oid:2.5.4.4", f"{MICROSOFT}surname", "sn", "lastName")


@dataclass(frozen=True)
class Identity:
    issuer: str
    subject: str
    name: str = ""
    email: str = ""
    """Empty unless it is verified."""
    school_id: str = ""


def first_of(claims: Mapping[str, Any], names: tuple[str, ...]) -> str:
    """SAML gives every attribute as a list."""
    for name in names:
        value = claims.get(name)
        value = next(iter(value), None) if isinstance(value, list) else value
        if isinstance(value, str | int) and (text := str(value).replace("\0", "").strip()):
            return text
    return ""


def _email(claims: Mapping[str, Any]) -> str:
    try:
        validate_email(email := folded(first_of(claims, EMAIL)))
    except ValidationError:
        return ""
    return email if len(email) <= 254 else ""


def _verified_email(claims: Mapping[str, Any]) -> str:
    """Listing a domain vouches for its emails where the provider is silent, but never against the provider's word."""
    email, said, domains = _email(claims), first_of(claims, ("email_verified",)).lower(), settings.AUSCULT_SSO.domains
    if not domains:
        return email if said == "true" else ""
    wanted = f"This site admits only accounts with an email at {' or '.join(domains)}"
    if not email:
        raise Conflict("no_email", f"{wanted}, and your school's sign-in sent none. Tell the site's owner.")
    if email.rpartition("@")[2] not in domains:
        raise Conflict("other_domain", f"{wanted}, and you signed in as {email}.")
    if said not in ("", "true"):
        raise Conflict("unverified", f"Your school has not verified {email}. Verify it there, and then sign in again.")
    return email


def identity_from(*, issuer: str, subject: str, claims: Mapping[str, Any]) -> Identity:
    name = first_of(claims, FULL_NAME) or f"{first_of(claims, GIVEN_NAME)} {first_of(claims, FAMILY_NAME)}"
    school_id = as_typed(first_of(claims, (settings.AUSCULT_SSO.id_claim,)))
    return Identity(issuer, subject, name.strip()[:100], _verified_email(claims), school_id * (len(school_id) <= 100))
