"""Queries whose SQL is built once.

The ORM takes several times as long to build a query as the database takes to answer it. That matters only in the
requests that a whole class sends every few seconds, so nothing else uses this. It leans on Django's compiler, which is
not public: test_prepared.py checks it against the ORM's own results.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, Model, QuerySet
from django.db.models.query import get_related_populators

M = TypeVar("M", bound=Model)


class Given(Expression):
    """Stands in a filter for the value that each run passes under this name."""

    def __init__(self, name: str, field: type[Field]) -> None:
        super().__init__(field())
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


class Prepared(Generic[M]):
    def __init__(self, queryset: QuerySet[M, Any]) -> None:
        self._queryset = queryset

    @cached_property
    def _compiled(self) -> tuple[Any, str, Sequence[Any], Any]:
        compiler = self._queryset.query.clone().get_compiler(DEFAULT_DB_ALIAS)
        sql, params = compiler.as_sql()
        return compiler, sql, params, compiler.get_converters([column for column, _, _ in compiler.select])

    def rows(self, **given: Any) -> list[Any]:
        """For a queryset that ends in `values_list`."""
        compiler, sql, params, converters = self._compiled
        connection = connections[DEFAULT_DB_ALIAS]
        values = [
            one.output_field.get_db_prep_value(given[one.name], connection) if isinstance(one, Given) else one
            for one in params
        ]
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql" and not connection.queries_logged:
                from psycopg import Cursor

                # Unlike Django's, this cursor lets the server keep its plan, which costs more to make than to run.
                # Django's query log cannot read it.
                cursor.cursor = Cursor(connection.connection)
            cursor.execute(sql, values)
            return list(compiler.apply_converters(cursor.fetchall(), converters))

    @cached_property
    def _layout(self) -> tuple[list[str], Any]:
        compiler = self._compiled[0]
        names = [compiler.select[at][0].target.attname for at in compiler.klass_info["select_fields"]]
        # The type stubs describe a later Django, which takes one more argument.
        related = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]
        return names, related

    def first(self, **given: Any) -> M | None:
        """With whatever `select_related` names. Annotations are not set."""
        names, related = self._layout
        for row in self.rows(**given):
            found = self._queryset.model.from_db(DEFAULT_DB_ALIAS, names, row[: len(names)])
            for one in related:
                one.populate(row, found)
            return found
        return None
