"""Requests to a platform. Each has a time-out, and each failure has a sentence that an educator can act on."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests

from quizzes.lti import claims, keys
from quizzes.lti.errors import PlatformError, Rejected, Unavailable
from quizzes.lti.models import Platform, new_secret

TIMEOUT_SECONDS = (5, 20)
"""To connect, and then to hear anything."""
MAX_PAGES = 500
PASSING_FAULTS = (401, 408, 425, 429)


def _said(response: requests.Response) -> str:
    """The platform's own words. They may be in the status line, in plain text, or in JSON of differing shapes."""
    plain = response.text.strip()
    words = plain if plain[:1].isalpha() and "<" not in plain else response.reason or ""
    with suppress(ValueError):
        body = claims.section(response.json())
        body = claims.section(body.get("errors")) or body
        named = (body.get(name) for name in ("error_description", "message", "errorMessage", "reason", "error"))
        words = next(filter(None, map(claims.text, named)), "") or (json.dumps(body) if body else words)
    return f"{response.status_code} {claims.text(words)[:300]}".strip().rstrip(".")


def send(method: str, url: str, **options: Any) -> requests.Response:
    """A redirect is followed only when reading, since it would turn a POST into a GET that seems to succeed."""
    host = urlsplit(url).netloc
    headers = {"User-Agent": "Auscult", "Accept": "application/json"} | options.pop("headers", {})
    try:
        response = requests.request(
            method, url, headers=headers, timeout=TIMEOUT_SECONDS, allow_redirects=method == "GET", **options
        )
    except requests.Timeout as error:
        raise Unavailable(f"The LMS at {host} did not answer in time.") from error
    except requests.exceptions.SSLError as error:
        raise Unavailable(f"The certificate of the LMS at {host} could not be verified.") from error
    except (requests.RequestException, ValueError) as error:
        raise Unavailable(f"The LMS at {host} could not be reached.") from error
    status = response.status_code
    throttled = status == 403 and "Rate Limit Exceeded" in response.text  # as Canvas says it
    if 400 <= status < 500 and status not in PASSING_FAULTS and not throttled:
        raise Rejected(f"The LMS answered {_said(response)}.", status)
    if status >= 300:
        raise Unavailable(f"The LMS answered {_said(response)}.", status)
    if response.content.lstrip()[:14].lower().startswith((b"<!doctype html", b"<html")):
        raise Unavailable(f"The LMS at {host} answered with a web page, as it may during maintenance.")
    return response


def json_of(response: requests.Response) -> Any:
    try:
        return response.json()
    except ValueError as error:
        raise Unavailable(f"The LMS at {urlsplit(response.url).netloc} did not answer in JSON.") from error


class Service:
    """One of a platform's services, with an access token that is fetched on first use."""

    def __init__(self, platform: Platform, scope: str) -> None:
        self.platform, self.scope, self._token = platform, scope, ""

    def _fetch_token(self) -> str:
        client, audience = self.platform.client_id, self.platform.audience or self.platform.token_url
        form = {
            "grant_type": "client_credentials",
            "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            "client_assertion": keys.sign({"iss": client, "sub": client, "aud": audience, "jti": new_secret()}),
            "scope": self.scope,
        }
        try:
            answer = json_of(send("POST", self.platform.token_url, data=form))
        except PlatformError as error:
            # Moodle crashes, rather than refuses, when it cannot fetch our keys.
            if isinstance(error, Unavailable) and error.status not in (401, 500):
                raise
            # It says nothing against any one grade, and an administrator can mend it.
            raise Unavailable(
                f"The LMS gave no access token. {error} Check that Auscult is enabled there with its services, "
                "and that the LMS can reach this site's /lti/keys/."
            ) from error
        if not (token := claims.text(claims.section(answer).get("access_token"))):
            raise Unavailable("The LMS's answer held no access token.")
        return token

    def _send(self, method: str, url: str, headers: dict[str, str], **options: Any) -> requests.Response:
        self._token = self._token or self._fetch_token()
        return send(method, url, headers=headers | {"Authorization": f"Bearer {self._token}"}, **options)

    def post(self, url: str, body: dict[str, Any], *, kind: str, accept: str = "*/*") -> requests.Response:
        return self._send("POST", url, {"Content-Type": kind, "Accept": accept}, data=json.dumps(body))

    def pages(self, url: str, *, accept: str, query: dict[str, str] | None = None) -> Iterator[Any]:
        for _ in range(MAX_PAGES):
            response = self._send("GET", url, {"Accept": accept}, params=query)
            yield json_of(response)
            if "next" not in response.links:
                return
            url, query = claims.address(urljoin(url, response.links["next"]["url"]), "LMS's next page"), None
        raise Rejected(f"The LMS's list did not end after {MAX_PAGES} pages.")
