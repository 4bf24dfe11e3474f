"""Turns environment variables into settings, with a hint at the fix when one is wrong."""

import os
import secrets
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import dj_database_url
import platformdirs
from django.core.exceptions import ImproperlyConfigured

MIN_KEY_LENGTH = 32


def flag(name: str, *, default: bool = False) -> bool:
    value = os.environ.get(name, "").strip().lower()
    if value not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {value!r}.")
    return value in ("1", "true", "yes", "on") if value else default


def path(name: str) -> Path | None:
    value = os.environ.get(name, "").strip()
    return Path(value).expanduser().absolute() if value else None


def address(name: str) -> str:
    value = os.environ.get(name, "").strip().rstrip("/")
    try:
        url = urlsplit(value)
        url.port  # noqa: B018  (reading it checks it)
    except ValueError as error:
        raise ImproperlyConfigured(f"{name} has a host or port that cannot be read: {value!r}.") from error
    if value and not (value.startswith(("http://", "https://")) and url.hostname):
        raise ImproperlyConfigured(f"{name} must start with http:// or https://, unlike {value!r}.")
    return value


def site_address(name: str) -> str:
    """Routes, cookies and scripts all start at the root, so a link with anything more would lead nowhere."""
    value = address(name)
    url = urlsplit(value)
    root = f"{url.scheme}://{url.netloc.rpartition('@')[2]}"
    if value and value != root:
        raise ImproperlyConfigured(
            f"{name} must hold only a host and perhaps a port, since Auscult cannot be served under a path. "
            f"Set it to {root}, or give Auscult a host name of its own, such as https://lung.example.org."
        )
    return value


class MailServer(NamedTuple):
    scheme: str = ""
    host: str = ""
    port: int = 0
    user: str = ""
    password: str = ""


def mail_server(name: str) -> MailServer:
    if not (value := os.environ.get(name, "").strip()):
        return MailServer()
    ports = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
    with suppress(ValueError):
        url = urlsplit(value)
        if url.scheme in ports and url.hostname:
            user, password = unquote(url.username or ""), unquote(url.password or "")
            return MailServer(url.scheme, url.hostname, url.port or ports[url.scheme], user, password)
    raise ImproperlyConfigured(f"{name} must look like smtp+tls://user:password@host:587 (or smtp://, or smtps://).")


def data_folder() -> Path:
    return path("AUSCULT_DATA_DIR") or platformdirs.user_data_path("auscult", appauthor=False)


def secret_key(folder: Path, given: str) -> str:
    """Unless one is given, it is made on first use, readable by its owner alone."""
    if 0 < len(given) < MIN_KEY_LENGTH:
        raise ImproperlyConfigured(f"AUSCULT_SECRET_KEY must be at least {MIN_KEY_LENGTH} random characters.")
    file = folder / "secret_key"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if given:
            return given
        if not file.exists() or not file.stat().st_size:
            file.touch(mode=0o600)
            file.write_text(secrets.token_urlsafe(50))
        return file.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be used: {error.strerror}. Set AUSCULT_DATA_DIR to a writable folder."
        ) from error


def database(folder: Path) -> dict[str, Any]:
    config: dict[str, Any] = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "auscult.sqlite3",
        "CONN_MAX_AGE": 60,
    }
    if url := os.environ.get("DATABASE_URL"):
        try:
            config = dict(dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
        except ValueError as error:
            raise ImproperlyConfigured("DATABASE_URL must look like postgres://user:password@host/name.") from error
    if config["ENGINE"].endswith("sqlite3"):
        # Immediate transactions queue for the write lock; deferred ones would fail when they meet.
        # A full sync keeps an acknowledged answer through a power cut.
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL"
        config["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 30, "init_command": pragmas}
    elif config["ENGINE"].endswith("postgresql"):
        _require("psycopg", "DATABASE_URL")
        config["ENGINE"] = "auscult.postgresql"
        config["OPTIONS"] = {"prepare_threshold": 0, **config.get("OPTIONS", {})}  # it reaches only `sql.run`
    else:
        raise ImproperlyConfigured("DATABASE_URL must name a PostgreSQL or SQLite database.")
    return config


def _require(package: str, variable: str) -> None:
    if not find_spec(package):
        raise ImproperlyConfigured(f"{variable} needs {package}. Install the server extra: pip install '.[server]'.")


def cache(broker: str) -> dict[str, Any]:
    """Redis, where it is the broker; otherwise each process's own memory."""
    if not broker.startswith(("redis://", "rediss://")):
        return {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 100}}
    _require("redis", "CELERY_BROKER_URL")
    options = {"socket_connect_timeout": 0.2, "socket_timeout": 0.2}
    backend = "quizzes.common.caching.OptionalRedis"
    return {"BACKEND": backend, "LOCATION": broker, "KEY_PREFIX": "auscult", "OPTIONS": options}


def media_storage() -> dict[str, Any]:
    """boto3 reads the address and the keys from its own AWS_ variables."""
    if not (bucket := os.environ.get("AUSCULT_S3_BUCKET", "").strip()):
        return {"BACKEND": "quizzes.common.storage.DiskStorage"}
    _require("storages", "AUSCULT_S3_BUCKET")
    name, _, prefix = bucket.partition("/")
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": {"bucket_name": name, "location": prefix}}
