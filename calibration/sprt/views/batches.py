"""A batch's plan, and its plateaus."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.currents import usual_currents_ma
from calibration.models import Batch, Plateau
from calibration.sprt.forms import measuring as forms
from calibration.sprt.forms.batches import BatchChoiceForm
from calibration.sprt.guidance import batch_guidance
from calibration.sprt.plan import BatchPlan, Item, Plan
from calibration.sprt.views.measuring import require_known
from calibration.sprt.workflow import batches, check_water, measuring, plateaus
from calibration.views.base import action_page, get_job, job_page
from common.forms import ReasonForm
from common.lists import list_page
from common.pages import posted
from common.refusals import Refusal, link
from instruments.models import CheckSprt


@requires(Permission.VIEW)
def batch_list(request: StaffRequest) -> HttpResponse:
    batches = Batch.objects.prefetch_related("jobs__thermometer", "jobs__approval__withdrawal")
    searched = ["code", "jobs__thermometer__lab_id"]
    return list_page(
        request, "calibration/sprt/batches.html", batches, searched, "code created_at jobs"
    )


@requires(Permission.VIEW)
def batch_detail(request: StaffRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(Batch, pk=pk)
    plan = BatchPlan(batch)
    columns = [_shown_items(job_plan) for job_plan in plan.plans]
    context = {
        "batch": batch,
        "plan": plan,
        "rows": [(point, [column.get(point) for column in columns]) for point in plan.points],
        "guidance": batch_guidance(plan),
        "plateaus": batch.plateaus.select_related("cell", "check_sprt"),
        "owing": check_water.owing().filter(batch=batch),
        "entries": audit.trail(batch),
    }
    return render(request, "calibration/sprt/batch.html", context)


def _shown_items(plan: Plan) -> dict[str, Item]:
    """A job's items by point. One that has ended has nothing pending to show."""
    return {item.point: item for item in plan.items if not (item.is_pending and plan.job.outcome)}


@requires(Permission.WORK)
def open_plateau(request: StaffRequest, pk: int, point: str) -> HttpResponse:
    require_known(point)
    batch = get_object_or_404(Batch, pk=pk)
    check_sprt = CheckSprt.serving(point).first()
    usual_ma = usual_currents_ma(check_sprt.r_tpw_ohm if check_sprt else 25.5)
    form = forms.OpeningForm(
        posted(request), point=point, initial=forms.like_last_time(None, usual_ma)
    )

    def guard() -> None:
        plateaus.expect_openable(batch, point)
        measuring.expect_cell(point)
        if not check_sprt:
            raise Refusal(f"No check SPRT serves {point}.", link("See the equipment", "register"))

    return action_page(
        request,
        form,
        lambda data: plateaus.open_plateau(batch, data["check_sprt"], form.entry(), request.user),
        guard=guard,
        title=f"Open the {point} plateau of batch {batch}",
        intro="Enter the check SPRT's resistance, measured before the batch's thermometers.",
        submit="Open the plateau",
        back=batch.get_absolute_url(),
    )


def _like_the_opening(plateau: Plateau) -> dict[str, Any]:
    return forms.like_last_time(plateau.opening, usual_currents_ma(plateau.check_sprt.r_tpw_ohm))


@requires(Permission.WORK)
def close_plateau(request: StaffRequest, pk: int) -> HttpResponse:
    plateau = get_object_or_404(Plateau, pk=pk)
    form = forms.EntryForm(
        posted(request), point=plateau.point, cell=plateau.cell, initial=_like_the_opening(plateau)
    )

    def verb(data: dict[str, Any]) -> None:
        summary = plateaus.close_plateau(plateau, form.entry(), request.user)
        accepted = plateau.state == Plateau.State.ACCEPTED
        messages.add_message(request, messages.SUCCESS if accepted else messages.ERROR, summary)

    return action_page(
        request,
        form,
        verb,
        guard=lambda: plateaus.expect_open(plateau),
        title=f"Close the {plateau} of batch {plateau.batch}",
        intro=f"Enter the resistance of {plateau.check_sprt}, measured after the batch's "
        "thermometers. If it has moved too far, their results are set aside.",
        submit="Close the plateau",
        back=plateau.batch.get_absolute_url(),
    )


@requires(Permission.WORK)
def check_water_point(request: StaffRequest, pk: int) -> HttpResponse:
    plateau = get_object_or_404(Plateau, pk=pk)
    form = forms.EntryForm(posted(request), point="TPW", initial=_like_the_opening(plateau))

    def verb(data: dict[str, Any]) -> None:
        check_water.record(plateau, form.entry(), request.user)
        messages.success(request, f"Recorded. It goes on the charts of {plateau.check_sprt}.")

    return action_page(
        request,
        form,
        verb,
        guard=lambda: check_water.expect_owing(plateau),
        title=f"{plateau.check_sprt} at the water point",
        intro=f"After the {plateau} of batch {plateau.batch}. It gives W for its control chart.",
        submit="Record it",
        back=plateau.batch.get_absolute_url(),
    )


@requires(Permission.WORK)
def abandon_plateau(request: StaffRequest, pk: int) -> HttpResponse:
    plateau = get_object_or_404(Plateau, pk=pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        lambda data: plateaus.abandon_plateau(plateau, data["reason"], request.user),
        guard=lambda: plateaus.expect_open(plateau),
        title=f"Abandon the {plateau} of batch {plateau.batch}",
        intro="Its results are set aside and planned again.",
        submit="Abandon the plateau",
        back=plateau.batch.get_absolute_url(),
    )


@requires(Permission.WORK)
def put_in_batch(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        BatchChoiceForm(posted(request), job=job),
        lambda data: batches.put_in_batch(job, data["batch"], request.user),
        guard=lambda: batches.expect_movable(job),
        title="Put it in a batch",
        intro="Up to five thermometers share each plateau.",
        submit="Put it in the batch",
    )
