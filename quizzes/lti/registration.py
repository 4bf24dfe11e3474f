"""Dynamic Registration: an LMS and this site exchange their settings, by a link that the owner made."""

from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.db import transaction
from django.utils import timezone

from quizzes.audit import log
from quizzes.lti import claims, client
from quizzes.lti.errors import PlatformError, Refusal
from quizzes.lti.models import Platform, RegistrationLink

LINK_LASTS = timedelta(days=7)
TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
PLATFORM = "https://purl.imsglobal.org/spec/lti-platform-configuration"
CANVAS = "https://canvas.instructure.com/lti/"
SCOPES = (claims.SCORE_SCOPE, claims.LINE_ITEM_SCOPE, claims.ROSTER_SCOPE)
PLACEMENTS = ("ContentArea", "assignment_selection", "link_selection")
"""Where a course's content is added: the first is Moodle's and Brightspace's name, and the others are Canvas's."""
PRODUCTS = {"moodle": "Moodle", "canvas": "Canvas", "desire2learn": "Brightspace", "blackboardlearn": "Blackboard"}


class Addresses(NamedTuple):
    login: str
    launch: str
    keys: str
    icon: str


@transaction.atomic
def new_link() -> RegistrationLink:
    """It replaces any earlier one."""
    RegistrationLink.objects.all().delete()
    return RegistrationLink.objects.create(expires_at=timezone.now() + LINK_LASTS)


def open_link(**conditions: str) -> RegistrationLink | None:
    return RegistrationLink.objects.filter(expires_at__gt=timezone.now(), **conditions).first()


def _description(ours: Addresses, offered: list[Any], scopes: list[Any]) -> dict[str, Any]:
    places = [
        place
        for message in map(claims.section, offered)
        if message.get("type") == "LtiDeepLinkingRequest"
        for place in claims.items(message.get("placements"))
        if claims.text(place).removeprefix(CANVAS) in PLACEMENTS
    ]
    picker = {"type": "LtiDeepLinkingRequest", "target_link_uri": ours.launch, "label": "Auscult"}
    return {
        "application_type": "web",
        "response_types": ["id_token"],
        "grant_types": ["implicit", "client_credentials"],
        "token_endpoint_auth_method": "private_key_jwt",
        "client_name": "Auscult",
        "initiate_login_uri": ours.login,
        "redirect_uris": [ours.launch],
        "jwks_uri": ours.keys,
        "logo_uri": ours.icon,
        "scope": " ".join(scope for scope in SCOPES if scope in scopes or not scopes),
        TOOL: {
            "domain": urlsplit(ours.launch).netloc,  # Moodle compares it with the target's, port and all
            "target_link_uri": ours.launch,
            "description": "Lung sounds: a course, cases and graded assessments.",
            "claims": ["iss", "sub", "name", "given_name", "family_name", "email"],
            "messages": [picker | ({"placements": places} if places else {})],
            f"{CANVAS}privacy_level": "public",  # or Canvas gives no names
        },
    }


def _required(value: object, what: str) -> str:
    return claims.required_address(value, f"LMS's {what}")


def register(*, token: str, configuration_url: str, registration_token: str, ours: Addresses) -> Platform:
    """The link is used up only by a registration that succeeds."""
    if not (link := open_link(token=token)):
        raise Refusal("This registration link has been used or has lapsed. This site's owner can make another.")
    if not configuration_url:
        raise Refusal(
            "This link is for an LMS to open. Paste it where your LMS asks for a tool's registration URL.", 400
        )
    url = _required(configuration_url, "configuration URL")
    bearer = {"Authorization": f"Bearer {registration_token}"} if registration_token else {}
    try:
        theirs = claims.section(client.json_of(client.send("GET", url, headers=bearer)))
        issuer = claims.identifier(_required(theirs.get("issuer"), "issuer"), "issuer")
        if (host := urlsplit(issuer).hostname) != urlsplit(url).hostname:
            raise Refusal(f"The configuration names the issuer {issuer}, but comes from another host.")
        endpoints = {
            "auth_url": _required(theirs.get("authorization_endpoint"), "authorization endpoint"),
            "token_url": _required(theirs.get("token_endpoint"), "token endpoint"),
            "keys_url": _required(theirs.get("jwks_uri"), "keyset URL"),
        }
        about = claims.section(theirs.get(PLATFORM))
        offered, scopes = claims.items(about.get("messages_supported")), claims.items(theirs.get("scopes_supported"))
        endpoint = _required(theirs.get("registration_endpoint"), "registration endpoint")
        sent = client.send("POST", endpoint, headers=bearer, json=_description(ours, offered, scopes))
        answer = claims.section(client.json_of(sent))
    except PlatformError as error:
        raise Refusal(f"The registration failed. {error} The link still works.", 400) from error
    product = PRODUCTS.get(claims.text(about.get("product_family_code")).lower())
    # Canvas gives a bare host name here, yet expects its token endpoint as the audience.
    audience = claims.text(theirs.get("authorization_server"))
    deployment = claims.text(claims.section(answer.get(TOOL)).get("deployment_id") or answer.get("deployment_id"))
    settings = endpoints | {"audience": claims.address(audience, "LMS's audience") if "://" in audience else ""}
    with transaction.atomic():
        if not RegistrationLink.objects.filter(pk=link.pk).delete()[0]:
            raise Refusal("This registration link has just been used by another LMS.")
        platform, _ = Platform.objects.update_or_create(
            issuer=issuer,
            client_id=claims.identifier(answer.get("client_id"), "client ID"),
            defaults=settings | {"keyset_at": None},
            create_defaults=settings | {"name": (product or str(host))[:100]},
        )
        if deployment and deployment not in platform.deployments:
            platform.deployments.append(deployment)
            platform.save(update_fields=["deployments"])
        log.record(log.Kind.ROLE, f"Connected the LMS “{platform}”, {issuer}, by the owner's link.", by=None)
    return platform
