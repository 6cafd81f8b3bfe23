"""Links each thermometer in the register to the report from here that its certificate names."""

import re
from typing import Any

from django.db import migrations


def link(apps: Any, schema_editor: Any) -> None:
    reports = apps.get_model("calibration", "Approval").objects.order_by("id")
    for kind in ("ReferenceThermometer", "StandardSprt", "CheckSprt"):
        for item in apps.get_model("instruments", kind).objects.exclude(certificate=""):
            report = None
            if item.certificate.startswith("Report "):
                number = item.certificate.removeprefix("Report ")
                report = reports.filter(report_number=number).first()
            if report is None:
                # In any other wording the number might be another laboratory's, so the report
                # must also be on this thermometer.
                words = [word.rstrip(".") for word in re.split(r"[\s,;:()]+", item.certificate)]
                report = reports.filter(
                    report_number__in=words,
                    analysis__job__thermometer__serial_number=item.serial_number,
                ).last()
            if report is not None:
                item.own_report = report
                item.save(update_fields=["own_report"])
                _hold_if_missed(apps, item, report)


def _hold_if_missed(apps: Any, item: Any, report: Any) -> None:
    """An earlier release placed this hold only if the certificate read exactly "Report N"."""
    job = report.analysis.job
    if apps.get_model("calibration", "Withdrawal").objects.filter(approval=report).exists():
        fate = "withdrawn"
    elif job.approval.analysis_id != report.analysis_id:
        fate = "replaced, with new results"
    else:
        return
    holds = apps.get_model("instruments", "Hold").objects
    if not holds.filter(equipment_id=item.pk, cause="its report").exists():
        holds.create(
            equipment_id=item.pk,
            cause="its report",
            reason=f"Its certificate, report {report.report_number}, is {fate}.",
            url=f"/jobs/{job.pk}/",
            doubtful_from=item.calibrated_on,
        )


class Migration(migrations.Migration):
    dependencies = [("instruments", "0012_own_report")]
    operations = [migrations.RunPython(link, migrations.RunPython.noop)]
