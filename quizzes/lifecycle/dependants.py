"""Finds and deletes every row that cannot exist without some others, in whichever app, and the files that they hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial, reduce
from operator import or_
from typing import Any

from django.db import models, transaction
from django.db.models import Q, QuerySet

# A protected row keeps its parent from being deleted by accident. Here the educator has been told that it goes.
GO_TOO = (models.CASCADE, models.PROTECT, models.RESTRICT)
Rows = QuerySet[Any]


def relations_to(model: type[models.Model]) -> list[models.ManyToOneRel]:
    """Those whose rows cannot outlast a row of `model`."""
    found = model._meta.get_fields(include_hidden=True)
    return [one for one in found if isinstance(one, models.ManyToOneRel) and one.on_delete in GO_TOO]


def with_dependants(rows: Rows, followed: tuple[object, ...] = ()) -> Iterator[Rows]:
    """Each set of rows comes before those that it depends on. They are subqueries, so no row is loaded."""
    if not rows.exists():
        return
    for relation in relations_to(rows.model):
        if relation not in followed:
            dependants = relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": rows})
            yield from with_dependants(dependants, (*followed, relation))
    yield rows


def count(found: Iterable[Rows]) -> dict[type[models.Model], int]:
    """A row that was reached by two ways counts once."""
    ways = defaultdict(list)
    for rows in found:
        ways[rows.model].append(Q(pk__in=rows.values("pk")))
    return {model: model._base_manager.filter(reduce(or_, each)).count() for model, each in ways.items()}


def _delete_unless_shared(column: Any, name: str) -> None:
    if not column.model._base_manager.filter(**{column.attname: name}).exists():
        column.storage.delete(name)


@transaction.atomic
def delete(found: Iterable[Rows]) -> None:
    """Files go only once the rows are gone for good."""
    for rows in list(found):
        for column in rows.model._meta.concrete_fields:
            if isinstance(column, models.FileField):
                for name in filter(None, rows.values_list(column.attname, flat=True)):
                    transaction.on_commit(partial(_delete_unless_shared, column, name), robust=True)
        rows.delete()
