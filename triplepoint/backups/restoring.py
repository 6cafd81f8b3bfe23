"""Filling an empty installation from a backup."""

import json
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from accounts import audit
from accounts.models import Laboratory
from common import files, storage
from reports import keys
from reports.models import SigningKey
from triplepoint.backups import tables


def restore(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    """The tables are made as they were then, filled, and upgraded as any laboratory's would be."""
    if connection.introspection.table_names():
        raise ValueError("the database is not empty, and nothing is overwritten; use a new one")
    executor = MigrationExecutor(connection)
    then, graph = {(app, name) for app, name in manifest["migrations"]}, executor.loader.graph
    if then - set(graph.nodes):
        raise ValueError(f"a later version of Triplepoint, {manifest['software']}, made it")
    _put_files_back(archive)
    everything = executor.migration_plan(graph.leaf_nodes(), clean_start=True)
    plan = [(each, back) for each, back in everything if (each.app_label, each.name) in then]
    with _whole_or_nothing():
        executor.migrate([], plan=plan)
        found = tables.current()[1]
        with transaction.atomic(), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # a migration may have undone that
            for table, model in found.items():
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")
                with archive.open(f"tables/{table}.jsonl") as lines:
                    _insert(model, map(json.loads, lines))
            for statement in connection.ops.sequence_reset_sql(no_style(), list(found.values())):
                cursor.execute(statement)
    call_command("migrate", verbosity=0, skip_checks=True)
    summary = f"Restored from the backup of {manifest['made_at']}"
    audit.record(None, "backup.restored", Laboratory.objects.get(), summary)


@contextmanager
def _whole_or_nothing() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic():
            yield
        return
    # SQLite cannot change tables in a transaction, so it gets its name only once it is whole.
    path = Path(connection.settings_dict["NAME"])
    connection.close()
    with tempfile.TemporaryDirectory(prefix=storage.UNFINISHED, dir=path.parent) as folder:
        connection.settings_dict["NAME"] = unfinished = Path(folder) / path.name
        try:
            yield
        finally:
            connection.close()
            connection.settings_dict["NAME"] = path
        storage.settle(unfinished, path)


def _put_files_back(archive: zipfile.ZipFile) -> None:
    """A name says what its content is. One that is there already stays, unless it is damaged."""
    held = [each for each in archive.namelist() if each.startswith("keys/")]
    if held and not settings.KEYS_DIR:
        raise ValueError("it holds the signing key, so restore it where the key is kept")
    for name in (each for each in archive.namelist() if each.startswith("files/")):
        stored = name.removeprefix("files/")
        if files.intact(stored, Path(name).stem) is None:
            files.store(stored, archive.read(name))
    for name in held:
        path = Path(settings.KEYS_DIR or "") / Path(name).name
        if not _is_whole(path):
            storage.write(path, [archive.read(name)])


def lacks_its_key() -> bool:
    key = SigningKey.objects.first()
    return key is not None and not (settings.KEYS_DIR and _is_whole(keys.path_of(key)))


def _is_whole(key_file: Path) -> bool:
    return key_file.exists() and keys.is_whole(key_file.read_bytes(), key_file.stem)


def _insert(model: Any, lines: Iterator[list[Any]]) -> None:
    by_column, quoted = {e.column: e for e in tables.fields_of(model)}, connection.ops.quote_name
    fields = [by_column[each] for each in next(lines)]
    names = ", ".join(quoted(each.column) for each in fields)
    marks = ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quoted(model._meta.db_table)} ({names}) VALUES ({marks})"
    with connection.cursor() as cursor:
        while rows := list(islice(lines, 2000)):
            cursor.executemany(statement, [list(map(_as_stored, fields, row)) for row in rows])


def _as_stored(field: Any, value: Any) -> Any:
    if value is not None and not isinstance(field, models.JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, connection)
