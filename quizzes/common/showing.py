"""Gives what a serializer would give, in less time, for the replies that a whole class asks for every few seconds.

Most of a serializer's time goes on building its fields and on finding each value. Here both are done once for each
class. So it must need no context, and each `source` must be an attribute or a key that is always there.
"""

from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any

from django.urls import reverse
from rest_framework.serializers import Field, Serializer

Show = Callable[[Any], Any]


@cache
def ready(serializer: type[Serializer]) -> Serializer:
    return serializer()


def _plan(field: Field) -> Show:
    if not isinstance(field, Serializer):
        return field.to_representation
    steps = [
        (name, one.source, None if one.source == "*" else attrgetter(str(one.source)), _plan(one))
        for name, one in field.fields.items()
        if not one.write_only
    ]

    def show(instance: Any) -> dict[str, Any]:
        found, keyed = {}, isinstance(instance, dict)
        for name, source, get, convert in steps:
            value = instance if not get else instance[source] if keyed else get(instance)
            found[name] = None if value is None else convert(value)
        return found

    return show


@cache
def _planned(serializer: type[Serializer]) -> Show:
    return _plan(ready(serializer))


def shown(serializer: type[Serializer], instance: Any) -> dict[str, Any]:
    return _planned(serializer)(instance)


@cache
def _around(route: str, example: str) -> tuple[str, str]:
    before, _, after = reverse(route, args=[example]).rpartition(example)
    return before, after


def address(route: str, pk: object) -> str:
    """As `reverse` would give it, for a route whose one argument is a number or a UUID."""
    before, after = _around(route, "0" if isinstance(pk, int) else "00000000-0000-0000-0000-000000000000")
    return f"{before}{pk}{after}"
