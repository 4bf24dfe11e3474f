"""Number formats. An undefined figure is a dash, never a zero."""

from collections.abc import Sequence
from typing import Any

from django import template

from classifier.findings import display

register = template.Library()
UNDEFINED = "–"


@register.filter
def percent(share: float | None, digits: int = 0) -> str:
    return f"{100 * share:.{digits}f}%" if isinstance(share, int | float) else UNDEFINED


@register.filter
def in_percent(share: float | None) -> str:
    return percent(share, 1).removesuffix("%")


@register.filter
def points(difference: float | None) -> str:
    return f"{100 * difference:+z.1f}".replace("-", "−") if isinstance(difference, int | float) else UNDEFINED


@register.filter
def points_range(interval: Sequence[float] | None) -> str:
    """Accuracies differ by 100 points at most, so an interval that passes that shows only a small sample."""
    if interval and max(map(abs, interval)) > 1:
        return "Too wide to tell"
    return f"{points(interval[0])} to {points(interval[1])}" if interval else UNDEFINED


@register.filter
def decimal(value: float | None, digits: int = 2) -> str:
    return f"{value:.{digits}f}".replace("-", "−") if isinstance(value, int | float) else UNDEFINED


@register.filter
def p_value(p: float | None) -> str:
    return "< 0.001" if isinstance(p, int | float) and p < 0.001 else decimal(p, 3)


@register.filter
def percent_range(interval: Sequence[float] | None) -> str:
    return f"{100 * interval[0]:.0f}–{100 * interval[1]:.0f}" if interval else UNDEFINED


@register.filter
def decimal_range(interval: Sequence[float] | None) -> str:
    if interval and interval[0] < 0:
        return f"{decimal(interval[0])} to {decimal(interval[1])}"
    return f"{interval[0]:.2f}–{interval[1]:.2f}" if interval else UNDEFINED


@register.filter
def at(container: Any, key: Any) -> Any:
    """Looks up a key or index that is itself a variable."""
    try:
        return container[key]
    except (LookupError, TypeError):
        return None


@register.filter
def share_of(count: int, row: Sequence[int]) -> float:
    return round(count / sum(row), 3) if count else 0


register.filter("finding", display)
