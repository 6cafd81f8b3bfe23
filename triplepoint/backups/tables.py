"""The database's tables as they are now, which may be as an earlier version left them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

_NOT_KEPT = ("django_session",)


@dataclass(frozen=True)
class Schema:
    migrations: list[tuple[str, str]]  # the app and name of each that was applied
    models: dict[str, Any]  # the models that those migrations lead to, by table


def current() -> Schema:
    loader = MigrationExecutor(connection).loader
    applied = sorted(loader.applied_migrations)
    if unknown := set(applied) - set(loader.graph.nodes):
        raise ValueError(
            f"a later version of Triplepoint has used this database ({min(unknown)[1]})"
        )
    models = loader.project_state(applied).apps.get_models(include_auto_created=True)
    by_table = {
        model._meta.db_table: model
        for model in models
        if not model._meta.proxy and model._meta.db_table not in _NOT_KEPT
    }
    return Schema(applied, by_table)


def fields_of(model: Any) -> list[Any]:
    return list(model._meta.local_concrete_fields)


@contextmanager
def one_moment() -> Iterator[None]:
    """Every query sees the database as the first did, and nobody has to wait."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    # Django's own transaction would take SQLite's lock for writing.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
