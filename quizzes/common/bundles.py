"""Sends a script or a style sheet with all that it imports as one compressed file, which browsers keep for good.

A class that arrives at once would otherwise ask for twenty small files each. The sources stay valid as they are, and
there is no build step. Only the plain forms of `import` and `export` that this project writes are understood.
"""

import gzip
import hashlib
import posixpath
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse

NAMES = (
    "css/site.css",
    "css/quiz.css",
    "css/live.css",
    "js/quiz.js",
    "js/live-phone.js",
    "js/live-projector.js",
    "icons.svg",
    "favicon.svg",
)
TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
STYLE_IMPORT = re.compile(r'^@import "(.+)";$', re.MULTILINE)
IMPORT = re.compile(r'^import (\{ \w+(?:, \w+)* \}) from "\./([\w-]+\.js)";$', re.MULTILINE)
EXPORT = re.compile(r"^export ((?:async )?function|class|const) (\w+)", re.MULTILINE)


class Bundle(NamedTuple):
    content: bytes
    compressed: bytes
    version: str


def _source(name: str) -> str:
    return Path(str(finders.find(name))).read_text(encoding="utf-8")


def _styles(name: str) -> str:
    return STYLE_IMPORT.sub(lambda found: _styles(posixpath.join(posixpath.dirname(name), found[1])), _source(name))


def link(entry: str, read: Callable[[str], str]) -> str:
    """One module from `entry` and those that it imports. Each keeps its own scope, and runs once, in order."""
    linked: dict[str, str] = {}

    def body(name: str) -> str:
        text = read(name)
        for _, imported in IMPORT.findall(text):
            if imported not in linked:
                inner = body(imported)
                exported = ", ".join(found for _, found in EXPORT.findall(inner))
                inner = EXPORT.sub(r"\1 \2", inner)
                linked[imported] = f'modules$["{imported}"] = (() => {{\n{inner}return {{ {exported} }};\n}})();\n'
        text = IMPORT.sub(r'const \1 = modules$["\2"];', text)
        if odd := re.search(r"^(import|export) .*", EXPORT.sub("", text), re.MULTILINE):
            raise ValueError(f"{name} cannot be bundled: {odd[0]}")
        return text

    last = body(entry)
    return "".join(["const modules$ = {};\n", *linked.values(), last])


def _build(name: str) -> Bundle:
    folder, file = posixpath.split(name)
    text = link(file, lambda one: _source(f"{folder}/{one}")) if name.endswith(".js") else _styles(name)
    content = text.encode()
    return Bundle(content, gzip.compress(content, mtime=0), hashlib.sha256(content).hexdigest()[:12])


_built = cache(_build)


def bundle(name: str) -> Bundle:
    return _build(name) if settings.DEBUG else _built(name)


def address(name: str) -> str:
    """It changes with the content."""
    if name not in NAMES:
        raise ValueError(f"{name} is not among the bundles.")
    return f"{settings.STATIC_URL}{name}?v={bundle(name).version}"


class BundleMiddleware:
    """It comes before WhiteNoise, which sends the plain source at the same address without `?v=`."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.names = {f"{settings.STATIC_URL}{name}": name for name in NAMES}

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not (name := self.names.get(request.path)) or "v" not in request.GET:
            return self.get_response(request)
        found, packed = bundle(name), "gzip" in request.headers.get("Accept-Encoding", "")
        content = found.compressed if packed else found.content
        # During an upgrade, a page of one release may ask a process of the other.
        kept = "public, max-age=31536000, immutable" if request.GET["v"] == found.version else "no-store"
        headers = {"Cache-Control": kept, "Vary": "Accept-Encoding", "Content-Length": len(content)}
        headers |= {"Content-Encoding": "gzip"} if packed else {}
        return HttpResponse(content, content_type=f"{TYPES[Path(name).suffix]}; charset=utf-8", headers=headers)
