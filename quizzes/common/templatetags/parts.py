"""Small pieces of markup that many pages use."""

from functools import lru_cache

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from quizzes.common import bundles

register = template.Library()
register.simple_tag(bundles.address, name="bundled")


@lru_cache(maxsize=512)
def _icon(sheet: str, name: str, classes: str) -> SafeString:
    return format_html('<svg class="icon {}" aria-hidden="true"><use href="{}#{}"/></svg>', classes, sheet, name)


@register.simple_tag
def icon(name: str, classes: str = "") -> SafeString:
    return _icon(bundles.address("icons.svg"), name, classes)


@register.simple_tag
def bar(share: float | None, classes: str = "") -> SafeString:
    return format_html('<span class="bar {}" style="--share: {}"></span>', classes, f"{share or 0:.3f}")


@register.simple_tag
def current(here: object, *pages: object) -> SafeString:
    """Marks the link to where the reader is."""
    return SafeString('aria-current="page"' if here in pages else "")
