"""This site's signing keys.

Two are live: the older signs, and the newer is only published. A platform that caches the keyset therefore already
knows the key that takes over at a rotation.
"""

import time
from datetime import timedelta
from functools import lru_cache
from typing import Any

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from django.db import transaction
from django.utils import timezone
from jwt.algorithms import RSAAlgorithm

from quizzes.lti.models import SigningKey

ALGORITHM = "RS256"
TOKEN_SECONDS = 300
CLOCK_SKEW_SECONDS = 10
RETIRED_KEY_LASTS = timedelta(minutes=15)
"""Longer than any token that it signed."""


def _generate() -> SigningKey:
    private = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    pem = private.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    numbers = RSAAlgorithm.to_jwk(private.public_key(), as_dict=True)
    return SigningKey.objects.create(private_pem=pem.decode(), public_jwk={one: numbers[one] for one in ("n", "e")})


def live() -> list[SigningKey]:
    """The one that signs comes first. They are made on first use."""
    while len(found := list(SigningKey.objects.filter(retired_at=None))) < 2:
        _generate()
    return found


def keyset() -> dict[str, Any]:
    retired = SigningKey.objects.filter(retired_at__gt=timezone.now() - RETIRED_KEY_LASTS)
    described = {"kty": "RSA", "alg": ALGORITHM, "use": "sig"}
    return {"keys": [{**described, "kid": key.kid, **key.public_jwk} for key in (*live(), *retired)]}


@transaction.atomic
def rotate() -> None:
    SigningKey.objects.filter(pk=live()[0].pk).update(retired_at=timezone.now(), private_pem="")
    live()


@lru_cache(maxsize=1)
def _loaded(pem: str) -> Any:
    """Loading a key checks it, which takes far longer than signing."""
    return serialization.load_pem_private_key(pem.encode(), password=None)


def sign(claims: dict[str, Any]) -> str:
    key, now = live()[0], int(time.time())
    times = {"iat": now - CLOCK_SKEW_SECONDS, "exp": now + TOKEN_SECONDS}
    return jwt.encode(claims | times, _loaded(key.private_pem), ALGORITHM, headers={"kid": key.kid})
