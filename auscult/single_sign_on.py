"""Reads the variables of single sign-on, and turns them into django-allauth's settings without importing it."""

import os
import re
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from auscult import environment

LOOPBACK = ("localhost", "127.0.0.1", "::1")
OIDC = ("AUSCULT_OIDC_ISSUER", "AUSCULT_OIDC_CLIENT_ID", "AUSCULT_OIDC_CLIENT_SECRET")
NEED_A_PROVIDER = ("AUSCULT_SSO_DOMAINS", "AUSCULT_SSO_ID_CLAIM", "AUSCULT_SSO_NAME", "AUSCULT_SAML_KEY_FILE")


@dataclass(frozen=True)
class SingleSignOn:
    protocol: str = ""
    """`oidc`, `saml`, or empty when it is off."""
    name: str = ""
    domains: tuple[str, ...] = ()
    id_claim: str = ""
    only: bool = False
    providers: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def apps(self) -> list[str]:
        providers = [f"allauth.socialaccount.providers.{name}" for name in self.providers]
        return ["allauth", "allauth.account", "allauth.socialaccount", *providers] if providers else []


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _secure_address(name: str) -> str:
    """Who has signed in is taken on trust from this address, so nobody on the network may be able to pose as it."""
    url = urlsplit(environment.address(name))
    if url.scheme != "https" and url.hostname not in LOOPBACK:
        raise ImproperlyConfigured(f"{name} must start with https://, unlike {_text(name)!r}.")
    return _text(name)


def _file(name: str) -> Path:
    if not ((path := environment.path(name)) and path.is_file() and os.access(path, os.R_OK)):
        raise ImproperlyConfigured(f"{name} names {path}, which is not a file that can be read.")
    return path


def _oidc() -> dict[str, Any]:
    if missing := [name for name in OIDC if not _text(name)]:
        raise ImproperlyConfigured(f"OpenID Connect also needs {' and '.join(missing)}.")
    options = {
        "server_url": _secure_address("AUSCULT_OIDC_ISSUER").rstrip("/"),
        "oauth_pkce_enabled": True,
        "scope": ["openid", "profile", "email", *_text("AUSCULT_OIDC_SCOPES").replace(",", " ").split()],
    }
    app = {"provider_id": "oidc", "client_id": _text(OIDC[1]), "secret": _text(OIDC[2]), "settings": options}
    return {"openid_connect": {"APPS": [app]}}


def _saml_key() -> dict[str, Any]:
    if not _text("AUSCULT_SAML_KEY_FILE"):
        return {}
    pem = _file("AUSCULT_SAML_KEY_FILE").read_text(errors="replace")
    key, certificate = (
        re.search(rf"(?s)-----BEGIN {kind}-----.+?-----END {kind}-----", pem)
        for kind in ("(?:RSA )?PRIVATE KEY", "CERTIFICATE")
    )
    if not (key and certificate):
        raise ImproperlyConfigured(
            "AUSCULT_SAML_KEY_FILE must hold a private key with no passphrase, and its certificate, in PEM."
        )
    return {"private_key": key[0], "x509cert": certificate[0], "authn_request_signed": True}


def _saml() -> dict[str, Any]:
    name = "AUSCULT_SAML_METADATA"
    if not _text("AUSCULT_SSO_DOMAINS"):
        raise ImproperlyConfigured(
            f"{name} needs AUSCULT_SSO_DOMAINS, such as example.edu, because SAML never says that an email is verified."
        )
    address = _secure_address(name) if "://" in _text(name) else _file(name).as_uri()
    options = {
        "idp": {"metadata_url": address, "entity_id": None, "metadata_cache_timeout": 600},
        "advanced": {"allow_single_label_domains": True, "want_attribute_statement": False, **_saml_key()},
    }
    return {
        "saml": {
            "provider_class": "quizzes.sso.protocols.saml.Provider",
            "APPS": [{"client_id": "saml", "settings": options}],
        }
    }


def _domains() -> tuple[str, ...]:
    domains = tuple(one.lstrip("@") for one in _text("AUSCULT_SSO_DOMAINS").lower().replace(",", " ").split())
    if wrong := [one for one in domains if not re.fullmatch(r"[\w-]+(\.[\w-]+)+", one)]:
        raise ImproperlyConfigured(
            f"AUSCULT_SSO_DOMAINS must list what follows the @, such as example.edu, unlike {wrong[0]!r}."
        )
    return domains


def configured() -> SingleSignOn:
    oidc, saml, only = any(map(_text, OIDC)), bool(_text("AUSCULT_SAML_METADATA")), environment.flag("AUSCULT_SSO_ONLY")
    if oidc and saml:
        raise ImproperlyConfigured("Set the AUSCULT_OIDC_ variables or AUSCULT_SAML_METADATA, and not both.")
    if not (oidc or saml):
        if stray := ["AUSCULT_SSO_ONLY"] * only + [name for name in NEED_A_PROVIDER if _text(name)]:
            raise ImproperlyConfigured(
                f"{stray[0]} needs a provider: set AUSCULT_OIDC_ISSUER or AUSCULT_SAML_METADATA."
            )
        return SingleSignOn()
    providers = _oidc() if oidc else _saml()
    if not all(map(find_spec, ("allauth", "jwt" if oidc else "onelogin"))):
        raise ImproperlyConfigured("Single sign-on needs django-allauth. Install the sso extra: pip install '.[sso]'.")
    name = _text("AUSCULT_SSO_NAME") or "your school account"
    return SingleSignOn("oidc" if oidc else "saml", name, _domains(), _text("AUSCULT_SSO_ID_CLAIM"), only, providers)
