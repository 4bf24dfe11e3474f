"""Reads what a platform says about a launch or a person. Platforms leave much out, and vary in their types."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import urlsplit

from django.conf import settings

from quizzes.lti.errors import Refusal
from quizzes.lti.models import ID_LENGTH, URL_LENGTH

LTI = "https://purl.imsglobal.org/spec/lti/claim/"
DEEP_LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/"
GRADES = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
ROSTER = "https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
VERSION = "1.3.0"

SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
LINE_ITEM_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem"
ROSTER_SCOPE = "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly"

ROLES = "http://purl.imsglobal.org/vocab/lis/v2/"
ADMINISTRATORS = {f"{ROLES}system/person#Administrator", f"{ROLES}institution/person#Administrator"}
LOOPBACK = ("localhost", "127.0.0.1", "::1")


def text(value: object) -> str:
    """Moodle gives some identifiers as numbers. No database takes a NUL or half of a surrogate pair."""
    return re.sub("[\0\ud800-\udfff]", "", str(value)).strip() if type(value) in (str, int) else ""


def expanded(value: object) -> str:
    """Where a platform has no value, it may send the name of its variable, such as $Person.sourcedId."""
    return "" if re.fullmatch(r"\$[\w.]+", found := text(value)) else found


def section(value: object) -> Mapping[str, Any]:
    """PHP writes an empty object as an empty list."""
    return value if isinstance(value, dict) else {}


def items(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def identifier(value: object, what: str) -> str:
    if not 0 < len(found := text(value)) <= ID_LENGTH:
        raise Refusal(f"The LMS gave no {what}, or one of more than {ID_LENGTH} characters.", 400)
    return found


def address(value: object, what: str) -> str:
    """Empty if it is absent. A site that is served over HTTPS sends nothing to another machine without it."""
    if not (found := expanded(value)):
        return ""
    try:
        url = urlsplit(found)
        usable = url.scheme in ("http", "https") and url.hostname and url.port != 0 and len(found) <= URL_LENGTH
    except ValueError:
        usable = False
    if not usable or re.search(r"\s", found):
        raise Refusal(f"The {what} must be a web address that starts with https://.", 400)
    if url.scheme == "http" and settings.AUSCULT_URL.startswith("https://") and url.hostname not in LOOPBACK:
        raise Refusal(f"The {what} must start with https://, since this site's address does.", 400)
    return found


def required_address(value: object, what: str) -> str:
    if not (url := address(value, what)):
        raise Refusal(f"The {what} is missing.", 400)
    return url


@dataclass(frozen=True)
class Person:
    subject: str
    name: str
    email: str
    student_id: str
    username: str
    roles: frozenset[str]

    @classmethod
    def _read(cls, said: Mapping[str, Any], subject: object, number: object, username: object, roles: object) -> Self:
        name = text(said.get("name")) or f"{text(said.get('given_name'))} {text(said.get('family_name'))}".strip()
        # A roster from Moodle has the short names of course roles.
        named = {role if ":" in role else f"{ROLES}membership#{role}" for role in map(text, items(roles))}
        return cls(
            subject=identifier(subject, "user ID"),
            name=html.unescape(name)[:100],
            email=text(said.get("email")).lower()[:254],
            student_id=expanded(number)[:100],
            username=text(username)[:100],
            roles=frozenset(named),
        )

    @classmethod
    def launching(cls, claims: Mapping[str, Any]) -> Self:
        number = section(claims.get(f"{LTI}lis")).get("person_sourcedid")
        username = section(claims.get(f"{LTI}ext")).get("user_username")
        return cls._read(claims, claims.get("sub"), number, username, claims.get(f"{LTI}roles"))

    @classmethod
    def listed(cls, member: Mapping[str, Any]) -> Self:
        names = ("user_id", "lis_person_sourcedid", "ext_user_username", "roles")
        return cls._read(member, *(member.get(name) for name in names))

    def _has(self, role: str) -> bool:
        """The role in this course, or a kind of it such as a teaching assistant."""
        return any(one == f"{ROLES}membership#{role}" or f"{ROLES}membership/{role}#" in one for one in self.roles)

    @property
    def teaches(self) -> bool:
        """Only roles in this course count for a learner, since Canvas also lists those that they hold in others.

        Open edX calls a learner who moderates the forum a teaching assistant too.
        """
        if self.roles & {f"{ROLES}membership#Instructor", f"{ROLES}membership#Administrator"}:
            return True
        return not self._has("Learner") and (self._has("Instructor") or bool(self.roles & ADMINISTRATORS))

    @property
    def learns(self) -> bool:
        return self._has("Learner") and not self.teaches


@dataclass(frozen=True)
class Message:
    """A launch: either of a link in a course, or a request to choose what a link will open."""

    person: Person
    deployment: str
    context_id: str
    context_title: str
    resource_link_id: str
    resource_title: str
    activity: str
    line_item_url: str
    line_items_url: str
    members_url: str
    deep_linking: dict[str, Any]

    @classmethod
    def read(cls, claims: Mapping[str, Any]) -> Self:
        kind = text(claims.get(f"{LTI}message_type"))
        if claims.get(f"{LTI}version") != VERSION:
            raise Refusal(f"The launch is not of LTI {VERSION}.", 400)
        if kind not in ("LtiResourceLinkRequest", "LtiDeepLinkingRequest"):
            raise Refusal(f"Auscult does not handle the message type “{kind[:50]}”.", 400)
        context, link = section(claims.get(f"{LTI}context")), section(claims.get(f"{LTI}resource_link"))
        if not context:
            raise Refusal("This launch came from outside any course. Open Auscult from inside a course.", 400)
        choosing, grades = kind == "LtiDeepLinkingRequest", section(claims.get(GRADES))
        may_add_columns = LINE_ITEM_SCOPE in items(grades.get("scope"))
        return cls(
            person=Person.launching(claims),
            deployment=identifier(claims.get(f"{LTI}deployment_id"), "deployment ID"),
            context_id=identifier(context.get("id"), "course ID"),
            context_title=(text(context.get("title")) or text(context.get("label")))[:100],
            resource_link_id="" if choosing else identifier(link.get("id"), "resource link ID"),
            resource_title=text(link.get("title"))[:100],
            activity=text(section(claims.get(f"{LTI}custom")).get("activity"))[:100],
            line_item_url=address(grades.get("lineitem"), "LMS's line item URL"),
            line_items_url=address(grades.get("lineitems"), "LMS's line items URL") if may_add_columns else "",
            members_url=address(section(claims.get(ROSTER)).get("context_memberships_url"), "LMS's roster URL"),
            deep_linking=_deep_linking(section(claims.get(f"{DEEP_LINKING}deep_linking_settings"))) if choosing else {},
        )


def _deep_linking(asked: Mapping[str, Any]) -> dict[str, Any]:
    back = required_address(asked.get("deep_link_return_url"), "LMS's return URL")
    if "ltiResourceLink" not in items(asked.get("accept_types")):
        raise Refusal("This place in the LMS takes no LTI links. Add Auscult as an activity or assignment.", 400)
    return {"return_url": back} | ({"data": asked["data"]} if asked.get("data") is not None else {})
