"""Runs hand-written SQL, for the requests that a whole class sends every few seconds.

The ORM takes several times as long to build a query as the database takes to answer it. Elsewhere that does not
matter, so use the ORM there. The SQL must suit both SQLite and PostgreSQL.
"""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any, Generic, TypeVar
from uuid import UUID

import orjson
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import DateTimeField, Field, JSONField, Model, UUIDField

M = TypeVar("M", bound=Model)
Row = tuple[Any, ...]

_STORED_BY: dict[type, Field] = {UUID: UUIDField(), datetime: DateTimeField()}


def run(sql: str, *values: Any) -> list[Row]:
    """The rows as the driver gives them, or none for a statement that only writes."""
    connection = connections[DEFAULT_DB_ALIAS]
    stored = [
        field.get_db_prep_value(value, connection) if (field := _STORED_BY.get(type(value))) else value
        for value in values
    ]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and not connection.queries_logged:
            from psycopg import Cursor

            # Unlike Django's, this cursor lets the server keep its plan, which costs more to make than to run.
            # Django's query log cannot read it.
            cursor.cursor = Cursor(connection.connection)
        cursor.execute(sql, stored)
        return cursor.fetchall() if sql.startswith("SELECT") else []


def lock(instance: Model) -> None:
    """Holds its row until the transaction ends. SQLite needs nothing, since a transaction locks its whole file."""
    if connections[DEFAULT_DB_ALIAS].features.has_select_for_update:
        run(f"SELECT 1 FROM {instance._meta.db_table} WHERE id = %s FOR UPDATE", instance.pk)


def lock_number(number: int) -> None:
    """As `lock`, for something that has no row yet. The number must fit in 63 bits."""
    if connections[DEFAULT_DB_ALIAS].vendor == "postgresql":
        run("SELECT pg_advisory_xact_lock(%s)", number)


def aware(moment: datetime | None) -> datetime | None:
    """SQLite keeps UTC without saying so."""
    return moment.replace(tzinfo=UTC) if moment and not moment.tzinfo else moment


def _reader(field: Field) -> Callable[[Any], Any] | None:
    """For the values that a driver does not give as the model holds them."""
    if field.is_relation:
        return _reader(field.target_field)  # type: ignore[attr-defined]
    if isinstance(field, JSONField):
        return orjson.loads
    if isinstance(field, DateTimeField):
        return aware
    return field.to_python if isinstance(field, UUIDField) else None


class Select(Generic[M]):
    """Reads one model's columns. `Select(Clip, "label").columns` goes into a query, and `instance` takes its values.

    With no names it reads them all. A field that is left out is fetched by the ORM if it is ever used.
    """

    def __init__(self, model: type[M], *names: str, leaving_out: Sequence[str] = ()) -> None:
        meta = model._meta
        fields = [
            field
            for field in meta.concrete_fields
            if (not names or field.primary_key or field.name in names) and field.name not in leaving_out
        ]
        self.model = model
        self.names = [field.attname for field in fields]
        self.columns = ", ".join(f'{meta.db_table}."{field.column}"' for field in fields)
        self._readers = [(at, reader) for at, field in enumerate(fields) if (reader := _reader(field))]

    def instance(self, row: Row) -> M:
        values = list(row)
        for at, reader in self._readers:
            if values[at] is not None:
                values[at] = reader(values[at])
        return self.model.from_db(DEFAULT_DB_ALIAS, self.names, values)


def columns(selects: Sequence[Select[Any]]) -> str:
    return ", ".join(one.columns for one in selects)


def instances(selects: Sequence[Select[Any]], row: Row) -> list[Any]:
    """One for each of `selects`, or None where an outer join found nothing."""
    found, start = [], 0
    for one in selects:
        values, start = row[start : start + len(one.names)], start + len(one.names)
        found.append(None if values[0] is None else one.instance(values))
    return found


@cache
def _insertion(model: type[Model]) -> str:
    fields = model._meta.concrete_fields
    names = ", ".join(f'"{field.column}"' for field in fields)
    return f"INSERT INTO {model._meta.db_table} ({names}) VALUES ({', '.join(['%s'] * len(fields))})"


def insert(instance: Model) -> None:
    """For an instance that already has its primary key. No signal is sent."""
    connection, fields = connections[DEFAULT_DB_ALIAS], instance._meta.concrete_fields
    run(_insertion(type(instance)), *(one.get_db_prep_save(one.pre_save(instance, True), connection) for one in fields))
    instance._state.adding, instance._state.db = False, DEFAULT_DB_ALIAS
