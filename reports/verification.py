"""Checking that stored records are as they were written, and that the software still agrees."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.apps import apps
from django.db.models import Max, QuerySet

from accounts import audit, chain
from accounts.models import AuditEntry, AuditHead
from calibration import seals as calibration_seals
from calibration.models import Upload
from calibration.procedure import procedure_named
from common import files
from common.fingerprints import fingerprint
from instruments import budgets
from reports import restatement, seals, signatures
from reports.models import Attachment, CertificateFile, Document

_SELF_SEALING = [
    model._meta.label_lower for model in apps.get_models() if hasattr(model, "sealed_contents")
]
# For each model whose rows are sealed, the function that gives what a row's seal covers.
_SEALED = (
    calibration_seals.BY_MODEL | seals.BY_MODEL | {"instruments.budgetversion": budgets.sealed}
) | dict.fromkeys(_SELF_SEALING, audit.own_contents)


@dataclass
class Findings:
    head: str = ""
    counts: dict[str, int] = field(default_factory=dict)
    altered: list[str] = field(default_factory=list)
    # Reports whose records are all intact, and which today's software would calculate otherwise.
    software_differences: list[dict[str, Any]] = field(default_factory=list)


def verify(earlier_heads: Sequence[str] = ()) -> Findings:
    """Check every seal, file and signature, and recompute every report.

    Only what was stored when it began is checked, so the laboratory may go on working.
    `earlier_heads` are heads of the audit trail that it must still hold.
    """
    with audit.exclusive():
        head = AuditHead.objects.first()
        newest_id = {
            name: apps.get_model(name).objects.aggregate(pk=Max("pk"))["pk"] or 0
            for name in (*_SEALED, "accounts.auditentry")
        }

    def rows(name: str) -> QuerySet[Any]:
        return apps.get_model(name).objects.filter(pk__lte=newest_id[name]).order_by("pk")

    entries = rows("accounts.auditentry")
    documents = rows("reports.document")
    reports = documents.filter(kind=Document.Kind.REPORT)
    findings = Findings(
        head=head.sha256 if head else "",
        counts={
            "entries": entries.count(),
            "documents": documents.count(),
            "reports": reports.count(),
        },
        altered=list(chain.faults(entries.iterator(), head)),
    )
    findings.altered += [
        f"the audit trail no longer holds the head {sha256}"
        for sha256 in earlier_heads
        if not entries.filter(sha256=sha256).exists()
    ]
    broken = dict(_broken_seals(entries, {name: rows(name) for name in _SEALED}))
    findings.altered += broken.values()
    findings.altered += _damaged_files(documents, rows("calibration.upload"))
    for name in _SELF_SEALING:
        findings.altered += _damaged_own_files(rows(name))
    for signed in rows("reports.certificatefile").filter(is_signed=True):
        findings.altered += _signature_faults(signed)
    for report in reports.iterator():
        findings.altered += _signature_faults(report)
        _recompute(report, set(broken), findings)
    return findings


def _broken_seals(
    entries: QuerySet[AuditEntry], tables: dict[str, QuerySet[Any]]
) -> Iterator[tuple[str, str]]:
    """Yield the key of each record that does not match its seal, and what is wrong with it."""
    sealed = entries.filter(action=chain.SEALED).values_list("subject", "details")
    # They are read newest first, so that the dict keeps each record's earliest seal.
    expected = dict(sealed.order_by("-pk"))
    for name, table in tables.items():
        for row in table.iterator():
            key = audit.key(row)
            seal = expected.pop(key, None)
            if seal is None and name == "instruments.budgetversion" and not row.in_force_on:
                continue  # a budget is sealed only once it is in force
            if seal is None:
                yield key, f"{_described(row)} has no seal in the audit trail"
            elif seal != {"sha256": fingerprint(_SEALED[name](row))}:
                yield key, f"{_described(row)} was changed after it was recorded"
    for key in expected:
        yield key, f"{key.replace(':', ' ')} was removed"


def _described(row: Any) -> str:
    job = f" of job {row.job_id}" if getattr(row, "job_id", None) else ""
    readings = ", or one of its readings," if row._meta.model_name == "measurement" else ""
    return f"{row._meta.verbose_name} {row.pk}{job}{readings}"


def _damaged_files(documents: QuerySet[Document], uploads: QuerySet[Upload]) -> Iterator[str]:
    for table in (documents, Attachment.objects.filter(document__in=documents), uploads):
        for row in table.iterator():
            if files.intact(row.stored_name, row.sha256) is None:
                owner = row.document if isinstance(row, Attachment) else row
                what = f"upload {row.pk}" if isinstance(row, Upload) else str(owner)
                yield f"{what} of job {owner.job_id}: {row.stored_name} is missing or was replaced"


def _damaged_own_files(table: QuerySet[Any]) -> Iterator[str]:
    for row in table.iterator():
        if getattr(row, "stored_name", "") and files.intact(row.stored_name, row.sha256) is None:
            yield f"{_described(row)}: {row.stored_name} is missing or was replaced"


def _signature_faults(report: Document | CertificateFile) -> Iterator[str]:
    data = files.intact(report.stored_name, report.sha256)
    if data is None or report.signed_with is None:
        return
    try:
        signature = signatures.read(data)
    except ValueError as error:
        yield f"{report}: {error}"
        return
    if signature.certificate_sha256 != report.signed_with.sha256:
        yield f"{report} is signed with a key that is not the laboratory's"
    if not AuditEntry.objects.filter(sha256=signature.audit_sha256).exists():
        yield f"the audit trail was rewritten: it is not the one that {report} was signed over"


def _recompute(report: Document, broken: set[str], findings: Findings) -> None:
    analysis = report.analysis
    if analysis is None or audit.key(analysis) in broken:
        findings.altered.append(f"{report} rests on an analysis that was altered")
        return
    records = procedure_named(analysis.procedure).records_used(analysis)
    used = [f"measurement:{pk}" for pk in records.measurements]
    used += [f"observation:{pk}" for pk in records.observations]
    content = report.attachments.filter(kind=Attachment.CONTENT).first()
    if audit.key(report) in broken or (
        content and files.intact(content.stored_name, content.sha256) is None
    ):
        return  # it has been reported, and there is nothing sound to compare with
    restated = restatement.of(report)
    if restated and broken.intersection(used):
        findings.altered.append(f"{report} no longer follows from its readings, which were altered")
    elif restated:
        findings.software_differences.append(
            {
                "report": report.number,
                "standing": report.standing,
                "made_by_version": analysis.software_version,
                **restated.as_json(),
            }
        )
