"""Puts a failed request into words that say what to do about it."""

import socket
from collections.abc import Iterator
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus

import requests


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    for _ in range(10):
        if error is None:
            return
        yield error
        error = error.__cause__ or error.__context__


def unreachable(error: requests.RequestException, host: str) -> str:
    """Why no connection could be made. Empty if one was, and then broke."""
    if isinstance(error, requests.exceptions.SSLError):
        return f"The certificate of {host} cannot be verified. A proxy or a sign-in page may be in the way."
    if isinstance(error, requests.exceptions.ProxyError):
        return f"The proxy does not pass requests on to {host}. Check HTTPS_PROXY."
    causes = list(_chain(error))
    if any(isinstance(one, socket.gaierror) for one in causes):
        return f"No network: the name {host} cannot be looked up."
    if isinstance(error, requests.ConnectTimeout):
        return f"No network: {host} does not answer."
    if any(type(one).__name__ == "NewConnectionError" for one in causes):
        refused = any(isinstance(one, ConnectionRefusedError) for one in causes)
        return f"No network: {host} {'refuses connections' if refused else 'cannot be reached'}."
    return ""


def answered(status: int, host: str) -> str:
    phrase = HTTPStatus(status).phrase if status in list(HTTPStatus) else "an error"
    advice = {404: ": it does not have this file", 429: ": it limits how much is downloaded, so try again later"}
    return f"{host} answered {status} ({phrase}){advice.get(status, '')}."


def retry_after(response: requests.Response) -> float | None:
    """The seconds that the server asks for, given as a number or as a date."""
    value = response.headers.get("Retry-After", "").strip()
    try:
        return (
            float(value)
            if value.isdecimal()
            else max((parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds(), 0)
        )
    except (TypeError, ValueError):
        return None
