"""Making and storing documents. Each function is a task, and safe to run twice."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from calibration import snapshot
from calibration.models import Analysis, Job, Step
from calibration.plan import Plan
from calibration.procedures.sprt import SprtFixedPoints
from calibration.workflow import logout
from common import files
from reports import particulars, sprt_report
from reports.layout import pdf
from reports.models import Document

_CONTENT = {SprtFixedPoints.name: sprt_report.content}


def draft(analysis_id: int) -> None:
    analysis = Analysis.objects.get(pk=analysis_id)
    if not analysis.documents.filter(kind=Document.Kind.DRAFT).exists():
        printed = particulars.of(analysis.job)
        content = _report(analysis, printed) | {"mark": "DRAFT"}
        _store(
            Document(job=analysis.job, analysis=analysis, kind=Document.Kind.DRAFT),
            printed,
            content,
        )


def issue(analysis_id: int) -> None:
    """The approved draft again, with its number and signatory and without its mark."""
    analysis = Analysis.objects.get(pk=analysis_id)
    approval = analysis.approval
    if not analysis.documents.filter(kind=Document.Kind.REPORT).exists():
        printed = analysis.documents.get(kind=Document.Kind.DRAFT).particulars
        content = _report(analysis, printed) | {
            "number": approval.report_number,
            "approval": {
                "name": approval.name,
                "job_title": approval.job_title,
                "day": str(timezone.localdate(approval.at)),
            },
        }
        document = Document(
            job=analysis.job,
            analysis=analysis,
            kind=Document.Kind.REPORT,
            number=approval.report_number,
        )
        _store(document, printed, content)


def rejection_letter(job_id: int, number: str, user_id: int, day: str) -> None:
    if Document.objects.filter(number=number).exists():
        return
    job, laboratory = Job.objects.get(pk=job_id), Laboratory.objects.get()
    user, printed = User.objects.get(pk=user_id), particulars.of(job)
    plan = Plan(job)
    if job.step == Step.STABILIZATION:
        checks = [check for each in plan.stabilization for check in each.verdicts]
    else:
        checks = job.analysis.checks if job.analysis else []
    content = printed | {
        "template": "rejection_letter.html",
        "simulated": laboratory.is_demonstration or snapshot.is_simulated(plan),
        "number": number,
        "day": day,
        "contact": job.order.contact_name if job.order else "",
        "step": job.get_step_display().lower(),
        "reason": job.outcome_reason,
        "checks": [check for check in checks if not check.passed],
        "fee_code": job.fee_code,
        "fee": "" if job.fee is None else f"{job.fee} {laboratory.currency}".strip(),
        "author": {"name": user.full_name, "job_title": user.job_title},
    }
    _store(Document(job=job, kind=Document.Kind.LETTER, number=number), printed, content)


def _report(analysis: Analysis, printed: dict[str, Any]) -> dict[str, Any]:
    content = _CONTENT[analysis.procedure](analysis.inputs, analysis.results, printed)
    content["simulated"] = analysis.inputs["simulated"]
    if concession := getattr(analysis, "concession", None):
        content["concession"] = {
            "name": concession.name,
            "reason": concession.reason,
            "day": str(timezone.localdate(concession.at)),
        }
    return content


def _store(document: Document, printed: dict[str, Any], content: dict[str, Any]) -> None:
    # Rendering takes seconds, so it stays outside the transaction.
    data = pdf.render(content)
    document.particulars, document.sha256 = printed, files.digest(data)
    document.stored_name = files.store(f"{files.name_for('documents', data)}.pdf", data)
    with transaction.atomic():
        job = Job.objects.select_for_update().get(pk=document.job_id)
        if job.documents.filter(kind=document.kind, analysis=document.analysis).exists():
            return
        document.job = job
        document.save()
        audit.record(None, "document.stored", job, f"{document} stored", sha256=document.sha256)
        if document.standing == "issued":
            logout.note_issued(job.pk, document.number)
