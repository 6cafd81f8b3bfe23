"""The page on which a signatory reads and signs."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpResponse

from accounts.access import StaffRequest, requires
from accounts.forms import ProofForm
from accounts.models import Laboratory
from accounts.roles import Permission
from calibration.courses import course_of
from calibration.models import Job
from calibration.sprt import elementary
from calibration.sprt.plan import Plan
from calibration.views.base import get_job, job_page
from calibration.workflow import logout
from common.pages import posted, site_of
from reports import approval, restatement
from reports.content import assembly
from reports.models import Document, SigningKey
from thermometry.sprt import Check


class SigningForm(ProofForm):
    shown_sha256 = forms.CharField(max_length=64, required=False, widget=forms.HiddenInput)
    sections = {"Sign": ["password", "code"]}


@requires(Permission.APPROVE)
def review(request: StaffRequest, pk: int) -> HttpResponse:
    job, user = get_job(pk), request.user
    draft, plan = approval.draft_of(job), Plan(job)
    form = SigningForm.of(user, posted(request), initial={"shown_sha256": draft and draft.sha256})

    def guard() -> None:
        logout.expect_approvable(job)
        logout.expect_independent(job, user)
        approval.expect_current_draft(job)
        approval.expect_printable_name(user)

    return job_page(
        request,
        job,
        form,
        lambda data: approval.approve(
            job, data["shown_sha256"], form.prove(user), site_of(request)
        ),
        guard=guard,
        title="Review and approve",
        submit="Approve the report",
        template="reports/review.html",
        draft=draft,
        course=course_of(job),
        observations_set_aside=job.observations.exclude(set_aside=None),
        changes=_changes(job, draft),
        restated=_restated(draft),
        earlier_checks=_earlier_checks(plan),
        set_aside=[each for each in plan.recorded if not each.counts],
        anneals_set_aside=job.anneals.exclude(set_aside=None),
        cautions=_cautions(job, site_of(request)),
        **_since_last_time(job),
    )


def _changes(job: Job, draft: Document | None) -> list[Any] | None:
    if not (job.amendment_id and draft):
        return None
    try:
        return list(assembly.stored_with(draft)["amendment"]["changes"])
    except (ValueError, KeyError):  # the guard says what is wrong with this draft
        return None


def _restated(draft: Document | None) -> restatement.Restatement | None:
    """Of a draft whose analysis is from before an upgrade, if it would print otherwise now."""
    if not (draft and draft.analysis and draft.analysis.is_of_another_version):
        return None
    found = restatement.of(draft)
    return found if found.printed else None


def _earlier_checks(plan: Plan) -> list[Check]:
    """Those of stabilization and of the plateaus."""
    checks = [check for each in plan.stabilization for check in each.verdicts]
    for plateau in (each.plateau for each in plan.run if each.plateau):
        if plateau.verdict:
            checks.append(replace(plateau.verdict, note=str(plateau)))
    return checks


def _since_last_time(job: Job) -> dict[str, Any]:
    earlier = Document.objects.filter(
        kind=Document.Kind.REPORT, job__thermometer=job.thermometer, job__lt=job.pk
    )
    earlier = earlier.filter(analysis__procedure=job.analysis.procedure if job.analysis else "")
    last = next(
        (each for each in earlier.order_by("-job", "-id") if each.standing == "issued"), None
    )
    if not (last and last.analysis and job.analysis):
        return {}
    procedure = assembly.BY_PROCEDURE[job.analysis.procedure]
    return {"last": last, "change": procedure.change(last.analysis.results, job.analysis.results)}


def _cautions(job: Job, site: str) -> list[str]:
    """What an assessor would ask about, though none of it makes a number wrong."""
    if not job.analysis:
        return []
    inputs, laboratory, key = (
        job.analysis.inputs,
        Laboratory.objects.get(),
        SigningKey.objects.first(),
    )
    used = [
        *inputs.get("cells", {}).values(),
        *inputs.get("resistors", []),
        *inputs.get("instruments", []),
    ]
    used += [
        item
        for e in inputs.get("observations", [])
        for item in e["used"]
        if item["use"] not in ("Bath", "Block", "Scanner")
    ]
    uncertified = ", ".join(dict.fromkeys(each["name"] for each in used if not each["certificate"]))
    is_sprt = "cells" in inputs
    is_elementary = job.analysis.results.get("budget", {}).get("method") == "elementary"
    left_out = is_elementary and "; ".join(elementary.left_out(inputs))
    found = (
        (left_out, f"The elementary model stands in for these rows of the cells: {left_out}."),
        (job.ambient_low_c is None, "The ambient conditions were not recorded."),
        (
            is_sprt and not inputs.get("instruments"),
            "No bridge was recorded with the measurements.",
        ),
        (
            is_sprt and not inputs["resistors"],
            "No reference resistor was recorded with the measurements.",
        ),
        (uncertified, f"No certificate is entered for {uncertified}."),
        (
            "subranges" in job.analysis.results
            and not any(job.analysis.results.get("budget", {}).get("capability_mk", {}).values()),
            "No best capability is declared for this range, under the limits.",
        ),
        (not key or key.is_self_made, "It will be signed with a self-made key, and will say so."),
        (
            not laboratory.public_url,
            f"No address for customers is set, so the QR code will lead to {site}.",
        ),
        (not laboratory.country, "The laboratory's country is not set; the DCC will say ZZ."),
    )
    return [text for applies, text in found if applies]
