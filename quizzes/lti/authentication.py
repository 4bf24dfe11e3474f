"""The OpenID Connect exchange that begins a launch: a request to the platform, and the checks on its token."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any

import jwt
import requests
from django.utils import timezone

from quizzes.lti import claims, client
from quizzes.lti.claims import Message
from quizzes.lti.errors import PlatformError, Refusal
from quizzes.lti.models import Launch, Platform

LOGIN_LASTS = timedelta(minutes=10)
KEYSET_LASTS = timedelta(hours=1)
LEEWAY_SECONDS = 30
ALGORITHMS = ["RS256", "RS384", "RS512"]
MAX_REFUSED_DEPLOYMENTS = 20
AGAIN = "Open the link in your LMS again."


def _not_registered(issuer: str, client_id: str = "") -> Refusal:
    if not issuer:
        return Refusal("This address takes launches from a registered LMS platform, and this request names none.", 400)
    which = f"“{issuer[:200]}”" + (f" with the client ID “{client_id[:100]}”" if client_id else "")
    return Refusal(f"The platform {which} is not registered here. This site's owner can connect it under Teach, LMS.")


def begin(asked: Mapping[str, Any], *, redirect_uri: str) -> tuple[Launch, str]:
    """Returns the launch, and the address at the platform to which the browser goes next."""
    issuer, client_id = claims.text(asked.get("iss")), claims.text(asked.get("client_id"))
    platforms = list(Platform.objects.filter(issuer=issuer, **({"client_id": client_id} if client_id else {})))
    if not platforms:
        raise _not_registered(issuer, client_id)
    if len(platforms) > 1:
        raise Refusal("This LMS is registered here more than once, and the launch gave no client ID.", 400)
    if not asked.get("login_hint"):
        raise Refusal(f"The launch has no login hint. {AGAIN}", 400)
    launch = Launch.objects.create(platform=platforms[0], expires_at=timezone.now() + LOGIN_LASTS)
    query = {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": launch.platform.client_id,
        "redirect_uri": redirect_uri,
        "state": launch.state,
        "nonce": launch.nonce,
        **{name: asked[name] for name in ("login_hint", "lti_message_hint") if name in asked},
    }
    return launch, str(requests.Request("GET", launch.platform.auth_url, params=query).prepare().url)


def _fetch_keyset(platform: Platform) -> None:
    try:
        keyset = claims.section(client.json_of(client.send("GET", platform.keys_url)))
    except PlatformError as error:
        raise Refusal(f"The LMS's public keys are needed to check this launch. {error} Try again soon.", 400) from error
    platform.keyset, platform.keyset_at = dict(keyset), timezone.now()
    platform.save(update_fields=["keyset", "keyset_at"])


def _decode(token: str, platform: Platform) -> dict[str, Any]:
    kid = jwt.get_unverified_header(token).get("kid")
    for key in map(claims.section, claims.items(platform.keyset.get("keys"))):
        if key.get("kty") == "RSA" and kid in (None, key.get("kid")):
            with suppress(jwt.InvalidSignatureError, jwt.InvalidKeyError, jwt.PyJWKError):
                return jwt.decode(
                    token,
                    jwt.PyJWK(dict(key), ALGORITHMS[0]).key,
                    ALGORITHMS,
                    audience=platform.client_id,
                    issuer=platform.issuer,
                    leeway=LEEWAY_SECONDS,
                    options={"require": ["exp", "iat", "nonce"], "verify_sub": False},
                )
    raise jwt.InvalidSignatureError


def _verified(token: str, platform: Platform) -> dict[str, Any]:
    """A signature that the stored keys do not explain may mean that the platform has changed them."""
    try:
        if platform.keyset_at and timezone.now() - platform.keyset_at < KEYSET_LASTS:
            with suppress(jwt.InvalidSignatureError):
                return _decode(token, platform)
        _fetch_keyset(platform)
        return _decode(token, platform)
    except (jwt.InvalidSignatureError, jwt.InvalidAlgorithmError) as error:
        raise Refusal("The launch's signature is not from one of the LMS's keys.") from error
    except (jwt.ExpiredSignatureError, jwt.ImmatureSignatureError) as error:
        raise Refusal(
            f"The launch's token has expired, or is not valid yet. {AGAIN} If this recurs, one server's clock is wrong."
        ) from error
    except (jwt.InvalidAudienceError, jwt.InvalidIssuerError) as error:
        raise Refusal("The launch's issuer or audience is not that of this site's registration.") from error
    except jwt.PyJWTError as error:
        raise Refusal(f"The launch's token is not valid: {error}.", 400) from error


def _check_deployment(platform: Platform, deployment: str) -> None:
    """Canvas may name no deployment on registering, since it makes one later. Its first launch then names it."""
    if not platform.deployments:
        platform.deployments = [deployment]
        platform.save(update_fields=["deployments"])
    elif deployment not in platform.deployments:
        others = [one for one in platform.refused_deployments if one != deployment]
        platform.refused_deployments = [deployment, *others][:MAX_REFUSED_DEPLOYMENTS]
        platform.save(update_fields=["refused_deployments"])
        raise Refusal(
            f"The deployment “{deployment}” is not registered here. This site's owner can allow it under Teach, LMS."
        )


def finish(answer: Mapping[str, Any]) -> tuple[Launch, Message]:
    """Checks what the platform posted. A launch passes once at most."""
    if error := claims.text(answer.get("error")):
        detail = claims.text(answer.get("error_description")) or error
        raise Refusal(f"The LMS would not confirm who you are, and said “{detail[:200]}”. {AGAIN}", 400)
    if not (token := claims.text(answer.get("id_token"))):
        raise _not_registered("")
    try:
        issuer = claims.text(jwt.decode(token, options={"verify_signature": False}).get("iss"))
    except jwt.PyJWTError as unreadable:
        raise Refusal("The launch's token cannot be read, so it is from no registered platform.", 400) from unreadable
    if not Platform.objects.filter(issuer=issuer).exists():
        raise _not_registered(issuer)
    begun = Launch.objects.filter(state=claims.text(answer.get("state")), expires_at__gt=timezone.now())
    if not (launch := begun.select_related("platform").first()):
        raise Refusal(f"This launch did not begin here, or began too long ago. {AGAIN}")
    said = _verified(token, launch.platform)
    several = len(claims.items(said["aud"])) > 1
    if said.get("azp", None if several else launch.platform.client_id) != launch.platform.client_id:
        raise Refusal("The launch's audience is another tool.")
    if not (nonce := claims.text(said["nonce"])) or not begun.filter(nonce=nonce).update(nonce=""):
        raise Refusal(f"This launch's nonce has been used already, or belongs to another launch. {AGAIN}")
    launch.nonce = ""
    message = Message.read(said)
    _check_deployment(launch.platform, message.deployment)
    return launch, message
