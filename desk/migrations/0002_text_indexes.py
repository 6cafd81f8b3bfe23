"""Indexes for searching. Only PostgreSQL has them, and only with pg_trgm; search works without."""

from typing import Any

from django.db import DatabaseError, migrations, transaction

_COLUMNS = {
    "accounts_auditentry": "actor summary subject action",
    "background_mail": "to subject body state",
    "calibration_batch": "code",
    "calibration_customer": "name address",
    "calibration_job": "issued_document",
    "calibration_order": "number contact_name",
    "calibration_thermometer": "lab_id manufacturer model serial_number",
    "reports_document": "number",
}
_PAIRS = [(table, name) for table, names in _COLUMNS.items() for name in names.split()]


def create(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic():
            editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
    except DatabaseError:
        return
    for table, name in _PAIRS:
        editor.execute(
            f'CREATE INDEX {table}_{name}_text ON {table} USING gin (UPPER("{name}"::text) gin_trgm_ops)'
        )


def drop(apps: Any, editor: Any) -> None:
    for table, name in _PAIRS:
        editor.execute(f"DROP INDEX IF EXISTS {table}_{name}_text")


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_assurance"),
        ("background", "0003_signed_reports"),
        ("calibration", "0010_layouts"),
        ("desk", "0001_initial"),
        ("reports", "0005_assurance"),
    ]
    operations = [migrations.RunPython(create, drop)]
