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
from triplepoint.backups.archive import Manifest


def restore(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    """Make the tables as they were at the backup, fill them, and upgrade them as usual."""
    if connection.introspection.table_names():
        raise ValueError("the database is not empty, and nothing is overwritten; use a new one")
    executor = MigrationExecutor(connection)
    applied = {(app, name) for app, name in manifest["migrations"]}
    graph = executor.loader.graph
    if applied - set(graph.nodes):
        raise ValueError(f"a later version of Triplepoint, {manifest['software']}, made it")
    _put_files_back(archive)
    whole_plan = executor.migration_plan(graph.leaf_nodes(), clean_start=True)
    plan = [
        (migration, backwards)
        for migration, backwards in whole_plan
        if (migration.app_label, migration.name) in applied
    ]
    with _whole_or_nothing():
        executor.migrate([], plan=plan)
        _fill_tables(archive)
    call_command("migrate", verbosity=0, skip_checks=True)
    summary = f"Restored from the backup of {manifest['made_at']}"
    audit.record(None, "backup.restored", Laboratory.objects.get(), summary)


def _fill_tables(archive: zipfile.ZipFile) -> None:
    by_table = tables.current().models
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # a migration may have undone that
        for table, model in by_table.items():
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")
            with archive.open(f"tables/{table}.jsonl") as lines:
                _insert(model, map(json.loads, lines))
        for statement in connection.ops.sequence_reset_sql(no_style(), list(by_table.values())):
            cursor.execute(statement)


@contextmanager
def _whole_or_nothing() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic():
            yield
        return
    # SQLite cannot change tables in a transaction, so its file is put in place only when whole.
    path = Path(connection.settings_dict["NAME"])
    connection.close()
    with tempfile.TemporaryDirectory(prefix=storage.UNFINISHED, dir=path.parent) as folder:
        unfinished = Path(folder) / path.name
        connection.settings_dict["NAME"] = unfinished
        try:
            yield
        finally:
            connection.close()
            connection.settings_dict["NAME"] = path
        storage.settle(unfinished, path)


def _put_files_back(archive: zipfile.ZipFile) -> None:
    """Restore files and keys, which are named by hash. One that is here already stays if whole."""
    key_names = [name for name in archive.namelist() if name.startswith("keys/")]
    file_names = [name for name in archive.namelist() if name.startswith("files/")]
    if key_names and not settings.KEYS_DIR:
        raise ValueError("it holds the signing key, so restore it where the key is kept")
    for name in file_names:
        stored = name.removeprefix("files/")
        if files.intact(stored, Path(name).stem) is None:
            files.store(stored, archive.read(name))
    for name in key_names:
        path = Path(settings.KEYS_DIR or "") / Path(name).name
        if not _is_whole(path):
            storage.write(path, [archive.read(name)])


def lacks_its_key() -> bool:
    key = SigningKey.objects.first()
    if key is None:
        return False
    return not settings.KEYS_DIR or not _is_whole(keys.path_of(key))


def _is_whole(key_file: Path) -> bool:
    return key_file.exists() and keys.is_whole(key_file.read_bytes(), key_file.stem)


def _insert(model: Any, lines: Iterator[list[Any]]) -> None:
    """Insert a table's rows. The first of `lines` names the columns."""
    quoted = connection.ops.quote_name
    by_column = {field.column: field for field in tables.fields_of(model)}
    fields = [by_column[column] for column in next(lines)]
    names = ", ".join(quoted(field.column) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quoted(model._meta.db_table)} ({names}) VALUES ({marks})"
    with connection.cursor() as cursor:
        while rows := list(islice(lines, 2000)):
            cursor.executemany(statement, [list(map(_as_stored, fields, row)) for row in rows])


def _as_stored(field: Any, value: Any) -> Any:
    if value is not None and not isinstance(field, models.JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, connection)
