"""Pages of step 2."""

from django.http import HttpResponse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.models import Step
from calibration.sprt.forms import measuring as forms
from calibration.sprt.plan import Plan
from calibration.sprt.views.measuring import starting_values
from calibration.sprt.workflow import corrections, stabilization
from calibration.sprt.workflow.stabilization import Need
from calibration.views.base import get_job, job_page
from common.forms import ReasonForm
from common.pages import posted


@requires(Permission.WORK)
def record_water_point(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    plan = Plan(job)
    form = forms.EntryForm(posted(request), point="TPW", initial=starting_values(plan))
    return job_page(
        request,
        job,
        form,
        lambda data: stabilization.record_water_point(job, form.entry(), request.user),
        guard=lambda: stabilization.expect_need(job, Need.AS_RECEIVED, Need.AFTER_ANNEAL),
        title="R(TPW) after the anneal" if plan.stabilization else "R(TPW) as received",
        submit="Record it",
    )


@requires(Permission.INTERRUPT)
def record_call(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    intro = ""
    if order := job.order:
        contact = (order.contact_name, order.contact_phone, order.contact_email)
        intro = f"Technical contact: {', '.join(filter(None, contact))}."
    return job_page(
        request,
        job,
        forms.CallForm(posted(request)),
        lambda data: stabilization.record_call(job, data["spoke_to"], data["agreed"], request.user),
        guard=lambda: stabilization.expect_call(job),
        title="Record the call to the customer",
        intro=intro,
        submit="Record the call",
    )


@requires(Permission.WORK)
def record_anneal(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    rule = stabilization.annealing_rule(job) if job.step > Step.LOGIN else None
    initial = {"temperature_c": rule.temperature_c, "duration_h": rule.duration_h} if rule else {}
    form = forms.AnnealForm(posted(request), initial=initial)
    if not (rule and rule.needs_consent):
        del form.fields["consent"]
    return job_page(
        request,
        job,
        form,
        lambda data: stabilization.record_anneal(job, user=request.user, **data),
        guard=lambda: stabilization.expect_anneal(job),
        title="Record an anneal",
        steps=rule.steps if rule else None,
        submit="Record the anneal",
    )


@requires(Permission.WORK)
def waive_annealing(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        ReasonForm(posted(request), help_text="Who asked, and why. It is printed on the report."),
        lambda data: stabilization.waive_annealing(job, data["reason"], request.user),
        guard=lambda: stabilization.expect_waivable(job),
        title="The customer waives annealing",
        submit="Record the waiver",
    )


@requires(Permission.WORK)
def set_anneal_aside(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        ReasonForm(posted(request)),
        lambda data: corrections.set_anneal_aside(job, data["reason"], request.user),
        guard=lambda: corrections.expect_unmeasured_anneal(job),
        title="Set the last anneal aside",
        intro="It stays in the audit trail, and can then be entered again.",
        submit="Set it aside",
    )
