"""Links earlier reports to their approvals, chains the audit trail, and seals what is stored."""

from typing import Any

from django.db import migrations

from accounts import chain
from calibration import seals as calibration_seals
from reports import seals

_SEALED = {
    "calibration.measurement": calibration_seals.measurement,
    "calibration.upload": calibration_seals.upload,
    "calibration.anneal": calibration_seals.anneal,
    "calibration.setaside": calibration_seals.setaside,
    "calibration.waiver": calibration_seals.waiver,
    "calibration.analysis": calibration_seals.analysis,
    "calibration.concession": calibration_seals.concession,
    "calibration.approval": calibration_seals.approval,
    "reports.document": seals.document,
}


def link_approvals(apps: Any, schema_editor: Any) -> None:
    jobs, documents = (apps.get_model(n).objects for n in ("calibration.job", "reports.document"))
    for approval in apps.get_model("calibration.approval").objects.order_by("id"):
        jobs.filter(pk=approval.analysis.job_id).update(approval=approval)
        documents.filter(kind="report", analysis=approval.analysis).update(approval=approval)


def chain_and_seal(apps: Any, schema_editor: Any) -> None:
    entry_model, head_model = (apps.get_model("accounts", n) for n in ("auditentry", "audithead"))
    for pk in list(entry_model.objects.order_by("id").values_list("pk", flat=True)):
        chain.append(entry_model.objects.get(pk=pk), head_model)
    for name, contents in _SEALED.items():
        for row in apps.get_model(name).objects.order_by("id"):
            fields = chain.seal_fields(row, contents(row))
            fields["summary"] += " at an upgrade"
            chain.append(entry_model(**fields), head_model)


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_signed_reports"),
        ("calibration", "0003_signed_reports"),
        ("reports", "0002_signed_reports"),
    ]

    operations = [migrations.RunPython(link_approvals), migrations.RunPython(chain_and_seal)]
