"""Where Celery's messages go: a SQLite file in the data folder, unless CELERY_BROKER_URL names a server."""

import os
import sqlite3
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, quote, urlencode

from django.core.exceptions import ImproperlyConfigured

SPARE_PAGES = 256
"""Up to this much free space, about 1 MB, stays in the SQLite file for new messages."""


class Broker(NamedTuple):
    url: str
    options: dict[str, Any]


def configured(folder: Path) -> Broker:
    options: dict[str, Any] = {"max_retries": 0}  # a request never waits long for the broker
    if not (given := os.environ.get("CELERY_BROKER_URL", "").strip()):
        file = folder / "broker.sqlite3"
        # Only SQLAlchemy 2.1 and later decode the path in a URL, so the file is opened by its name.
        options["creator"] = partial(sqlite3.connect, file, check_same_thread=False)
        return Broker(f"sqla+sqlite:///{quote(os.fsencode(file))}", options)
    url = ";".join(map(_verified, given.split(";")))  # Celery takes fallback servers after a semicolon
    if url.startswith("redis"):
        options |= {"socket_connect_timeout": 1, "socket_timeout": 5}
    return Broker(url, options)


def _verified(url: str) -> str:
    """Kombu checks no certificate unless the URL asks it to. Options are spelt so that the cache reads them alike."""
    scheme, _, rest = url.partition("://")
    if scheme.lower() != "rediss":
        return url
    server, _, query = rest.partition("?")
    options = dict(parse_qsl(query))
    certificate = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if certificate not in ("required", "optional", "none"):
        raise ImproperlyConfigured("In CELERY_BROKER_URL, ssl_cert_reqs must be required, optional or none.")
    any_name = certificate == "none" or options.get("ssl_check_hostname", "").lower() in ("0", "f", "false", "n", "no")
    options |= {"ssl_cert_reqs": certificate, "ssl_check_hostname": "false" if any_name else "true"}
    return f"rediss://{server}?{urlencode(options)}"


def forget_delivered() -> None:
    """Kombu's SQL transport only hides a message once it is delivered, and would keep it for ever."""
    from sqlalchemy import text

    from auscult.celery import app

    with app.connection_for_write() as connection:
        if connection.transport.driver_type != "sql":
            return
        channel = connection.default_channel
        with channel.session as session:
            delivered = session.query(channel.message_cls).filter_by(visible=False)
            if not delivered.first():  # looking takes no write lock
                return
            delivered.delete(synchronize_session=False)
            session.commit()
            if session.bind.name == "sqlite" and session.scalar(text("PRAGMA freelist_count")) > SPARE_PAGES:
                session.execute(text("VACUUM"))
