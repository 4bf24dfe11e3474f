"""What a backup says about itself, and which tables and files make up a site."""

import json
import zipfile
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from classifier.errors import DataError

FORMAT = 1
INDEX, KEY = "auscult.json", "secret_key"
# Django makes these again after migrating, and nothing of ours points at them.
REBUILT = ("auth", "contenttypes")
# django-allauth's tables exist once single sign-on has been on, and stay empty: school accounts are in ours.
# Leaving them out lets a backup restore whether it is on or off.
OPTIONAL = ("account", "socialaccount")
Migration = tuple[str, str]
Table = type[models.Model]


@dataclass
class Contents:
    created: str
    migrations: list[Migration]
    rows: dict[str, int] = field(default_factory=dict)
    media: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    def write(self, archive: zipfile.ZipFile) -> None:
        archive.writestr(INDEX, json.dumps({"format": FORMAT, **asdict(self)}))

    @classmethod
    def read(cls, archive: zipfile.ZipFile) -> Self:
        index = json.loads(archive.read(INDEX))
        migrations = [(app, name) for app, name in index["migrations"]]
        if index["format"] > FORMAT or not set(migrations) <= set(MigrationLoader(None).graph.nodes):
            raise DataError("The backup is from a newer Auscult. Upgrade first.")
        return cls(index["created"], migrations, index["rows"], index["media"], index["missing"])


def applied() -> list[Migration]:
    return sorted(one for one in MigrationLoader(connection).applied_migrations if one[0] not in OPTIONAL)


def tables(migrations: list[Migration]) -> list[Table]:
    loader = MigrationLoader(None)
    if not set(migrations) <= set(loader.graph.nodes):
        raise DataError("The database is from a newer Auscult. Upgrade first.")
    state = loader.project_state(migrations) if migrations else None
    found: Iterable[Table] = state.apps.get_models(include_auto_created=True) if state else ()
    return [table for table in found if table._meta.app_label not in REBUILT + OPTIONAL]


def columns(table: Table) -> list[Any]:
    return list(table._meta.concrete_fields)


def media_of(site: Iterable[Table]) -> set[str]:
    return {
        name
        for table in site
        for column in columns(table)
        if isinstance(column, models.FileField)
        for name in table._base_manager.values_list(column.attname, flat=True)
        if name
    }
