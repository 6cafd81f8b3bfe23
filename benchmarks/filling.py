"""Twenty years of work: one real job, measured on the simulated bench, and copied in SQL.

Run by `at_scale`, with the number of jobs.
"""

import logging
import sys
from typing import Any

import django

from triplepoint import data_folder

OPEN_JOBS = 40
JOBS_PER_CUSTOMER = 25
PLATEAUS_PER_CHECK_SPRT = 200
_COPIED = """calibration.thermometer calibration.order calibration.batch calibration.job
    calibration.plateau calibration.measurement calibration.reading calibration.analysis
    calibration.approval instruments.run instruments.rawreading reports.document
    reports.attachment assurance.chartpoint background.task background.mail accounts.auditentry"""
_NUMBERED = ("lab_id", "serial_number", "identity", "number", "code", "portal_username")
_NUMBERED += ("report_number", "issued_document")


def copy_all(count: int) -> None:
    """Copy every row `count` times, shifting ids, dates and numbers to spread over 20 years."""
    from django.apps import apps
    from django.core.management.color import no_style
    from django.db import connection, models

    from calibration.models import Customer
    from instruments.models import CheckSprt

    copied = [apps.get_model(label) for label in _COPIED.split()]
    strides = {model: model.objects.aggregate(n=models.Max("pk"))["n"] or 1 for model in copied}
    customers = range(count // JOBS_PER_CUSTOMER + 1)
    Customer.objects.bulk_create(Customer(name=f"Firm {n}", address="Town") for n in customers)
    checks = [
        CheckSprt.objects.create(name=f"Retired {n}", point="Ga", r_tpw_ohm=25.5, in_service=False)
        for n in range(count // PLATEAUS_PER_CHECK_SPRT + 1)
    ]
    keyed = " ".join(f"WHEN '{m._meta.model_name}' THEN {n}" for m, n in strides.items())

    def value(model: Any, field: Any) -> str:
        """The SQL for this field in copy number n of the row t."""
        name = f't."{field.column}"'
        age = f"({count} - n) * 7300 / {count} * interval '1 day'"
        if field.primary_key or field.related_model in strides:
            return f"{name} + n * {strides[field.related_model or model]}"
        if isinstance(field, models.DateField):
            return f"{name} - {age}"
        if field.name in _NUMBERED:
            return f"CASE {name} WHEN '' THEN '' ELSE {name} || '-' || n END"
        if field.name in ("subject", "about", "item") and field.max_length < 100:
            kind = f"split_part({name}, ':', 1)"
            step = f"n * CASE {kind} {keyed} ELSE 0 END"
            return f"{kind} || ':' || (split_part({name}, ':', 2)::bigint + {step})"
        return {
            "customer": f"2 + n / {JOBS_PER_CUSTOMER}",
            "check_sprt": f"{checks[0].pk} + n / {PLATEAUS_PER_CHECK_SPRT}",
            "request": f"CASE WHEN {name} IS NOT NULL THEN gen_random_uuid() END",
        }.get(field.name, name)

    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")  # no checks of foreign keys
        for model in copied:
            fields = model._meta.concrete_fields
            table = model._meta.db_table
            names = ", ".join(f'"{field.column}"' for field in fields)
            values = ", ".join(value(model, field) for field in fields)
            cursor.execute(f"CREATE TEMP TABLE original AS SELECT * FROM {table} ORDER BY id")
            # The OFFSET keeps each copy's rows together, as they would have been written.
            cursor.execute(
                f"INSERT INTO {table} ({names}) SELECT {values} FROM generate_series(1, {count}) n,"
                " LATERAL (SELECT * FROM original OFFSET 0 * n) t"
            )
            cursor.execute("DROP TABLE original")
        cursor.execute("SET session_replication_role = DEFAULT")
        for statement in connection.ops.sequence_reset_sql(no_style(), copied):
            cursor.execute(statement)


def main(count: int) -> None:
    from django.db import connection

    from assurance import charting
    from background.models import Task
    from calibration.workflow import logout
    from instruments.models import CheckSprt
    from tests.helpers.bench import Rig
    from tests.helpers.laboratory import Lab
    from tests.simulated import Simulated

    lab = Lab()
    with Simulated() as simulated:
        rig = Rig(lab, simulated)
        rig.change(sets=2)
        CheckSprt.objects.create(name="Check", point="Ga", r_tpw_ohm=25.48)
        job = rig.job()
        rig.measure_all()
        job.refresh_from_db()
        lab.batched(job)
        rig.measure_all()
    job.refresh_from_db()
    lab.issue(lab.analyse(job))
    logout.ship(job, lab.today, "Van", "", lab.technician)
    charting.catch_up()
    Task.objects.update(state="done")
    copy_all(count - OPEN_JOBS - 1)
    makers = (
        lab.at_stabilization,
        lab.at_calibration,
        lambda: lab.record(lab.at_calibration(), "Zn"),
    )
    for number in range(OPEN_JOBS):
        makers[number % 3]()
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


if __name__ == "__main__":
    data_folder.prepare(data_folder.location())
    django.setup()
    logging.disable(logging.WARNING)
    main(int(sys.argv[1]))
