"""What a program may do with an SPRT at fixed points."""

from typing import Any

from django import forms
from django.shortcuts import get_object_or_404

from calibration.action_types import (
    Action,
    Call,
    DirectAction,
    Done,
    Fields,
    Group,
    PageAction,
    Prepared,
    any_step_fields,
    declared_fields_of,
    fields_of,
    on_bench,
    on_job,
)
from calibration.models import Plateau, Step
from calibration.sprt import bench_steps
from calibration.sprt.forms.batches import BatchChoiceForm
from calibration.sprt.forms.bench import FiringForm
from calibration.sprt.forms.measuring import (
    AnnealForm,
    CallForm,
    EntryForm,
    MeasureAgainForm,
    OpeningForm,
    PointForm,
    UploadForm,
)
from calibration.sprt.plan import Plan
from calibration.sprt.views.measuring import require_known
from calibration.sprt.workflow import automatic, corrections, measuring, plateaus, stabilization
from calibration.views.base import get_job
from calibration.workflow.transition import expect_step
from common.forms import ReasonForm
from instruments.models import Bench


def _at_any_point(form: type[EntryForm]) -> Fields:
    """The fields of an entry, with the choices of `corrections` that only gallium has."""
    fields = form(point="Zn").fields
    usual: Any = fields["corrections"]
    at_gallium: Any = form(point="Ga").fields["corrections"]
    usual.choices = list(dict([*usual.choices, *at_gallium.choices]).items())
    return fields


def _retype_fields() -> Fields:
    return {**_at_any_point(EntryForm), **ReasonForm().fields}


def _upload_fields() -> Fields:
    """The choices of `point` depend on the job, and the cells are a patterned field."""
    fields = UploadForm(points=[]).fields
    fields["point"] = forms.CharField(label=fields["point"].label, required=False)
    return {name: field for name, field in fields.items() if not name.startswith("cell_")}


_CELL_OF_EACH_POINT = {
    "^cell_[A-Za-z0-9]+$": forms.IntegerField(
        label="cell_ and a point that has several cells: the id of the cell that was used",
        required=False,
    )
}


def _set_anneal_aside(call: Call, pk: int) -> Prepared:
    job = get_job(pk)
    return on_job(
        job,
        ReasonForm(call.data),
        lambda data: corrections.set_anneal_aside(job, data["reason"], call.user),
        guard=lambda: corrections.expect_unmeasured_anneal(job),
    )


def _waive_annealing(call: Call, pk: int) -> Prepared:
    job = get_job(pk)
    return on_job(
        job,
        ReasonForm(call.data, help_text="Who asked, and why. It is printed on the report."),
        lambda data: stabilization.waive_annealing(job, data["reason"], call.user),
        guard=lambda: stabilization.expect_waivable(job),
    )


def _abandon_plateau(call: Call, pk: int) -> Prepared:
    plateau = get_object_or_404(Plateau, pk=pk)

    def act(data: dict[str, Any]) -> Done:
        plateaus.abandon_plateau(plateau, data["reason"], call.user)
        return Done(plateau.batch)

    return Prepared(ReasonForm(call.data), act, guard=lambda: plateaus.expect_open(plateau))


def _waive_point(call: Call, pk: int, point: str) -> Prepared:
    require_known(point)
    job = get_job(pk)

    def guard() -> None:
        expect_step(job, Step.CALIBRATION)
        measuring.expect_waivable(Plan(job), point)

    return on_job(
        job,
        ReasonForm(call.data, help_text="It is printed on the report."),
        lambda data: measuring.waive_point(job, point, data["reason"], call.user),
        guard=guard,
    )


def _set_aside(call: Call, pk: int, measurement_id: int) -> Prepared:
    job = get_job(pk)
    measurement = get_object_or_404(job.measurements, pk=measurement_id)
    return on_job(
        job,
        ReasonForm(call.data),
        lambda data: corrections.set_aside(job, measurement, data["reason"], call.user),
        guard=lambda: corrections.affected_by_setting_aside(job, measurement),
    )


def _measure(call: Call) -> Prepared:
    def start(step_key: str, bench: Bench, port: int) -> None:
        automatic.start(bench, step_key, port, call.user)

    steps = {step.key: step.request.label for step in bench_steps.due()}
    return on_bench(call, steps, Bench.objects.all(), start)


# An entry's `cell` has a default while only one cell serves its point.
ACTIONS: list[Action] = [
    PageAction(
        "record_water_point",
        Group.STABILIZATION,
        "Record R(TPW), as received or after an anneal",
        fields_of(EntryForm, point="TPW"),
        sometimes_required=["cell"],
    ),
    PageAction(
        "record_call", Group.STABILIZATION, "Record the call to the customer", fields_of(CallForm)
    ),
    PageAction("record_anneal", Group.STABILIZATION, "Record an anneal", fields_of(AnnealForm)),
    DirectAction(
        "set_anneal_aside",
        Group.STABILIZATION,
        "Set the last anneal aside",
        fields_of(ReasonForm),
        _set_anneal_aside,
    ),
    DirectAction(
        "waive_annealing",
        Group.STABILIZATION,
        "Record that the customer waives annealing",
        fields_of(ReasonForm),
        _waive_annealing,
    ),
    PageAction(
        "start_firing",
        Group.STABILIZATION,
        "Prepare a furnace for annealing",
        declared_fields_of(FiringForm),
    ),
    PageAction(
        "put_in_batch",
        Group.CALIBRATION,
        "Put a job in a batch",
        declared_fields_of(BatchChoiceForm),
    ),
    PageAction(
        "open_plateau",
        Group.CALIBRATION,
        "Open a plateau",
        lambda: _at_any_point(OpeningForm),
        sometimes_required=["cell"],
    ),
    PageAction(
        "close_plateau",
        Group.CALIBRATION,
        "Close a plateau",
        lambda: _at_any_point(EntryForm),
        sometimes_required=["cell"],
    ),
    PageAction(
        "check_water_point",
        Group.CALIBRATION,
        "Record the check SPRT's water point",
        fields_of(EntryForm, point="TPW"),
        sometimes_required=["cell"],
    ),
    DirectAction(
        "abandon_plateau",
        Group.CALIBRATION,
        "Abandon a plateau",
        fields_of(ReasonForm),
        _abandon_plateau,
    ),
    PageAction(
        "record_point",
        Group.CALIBRATION,
        "Record a fixed point",
        lambda: _at_any_point(PointForm),
        sometimes_required=["cell"],
    ),
    PageAction(
        "upload_results",
        Group.CALIBRATION,
        "Upload results",
        _upload_fields,
        patterned_fields=_CELL_OF_EACH_POINT,
    ),
    DirectAction(
        "waive_point",
        Group.CALIBRATION,
        "Waive a redundant point",
        fields_of(ReasonForm),
        _waive_point,
    ),
    DirectAction(
        "set_aside", Group.CALIBRATION, "Set a measurement aside", fields_of(ReasonForm), _set_aside
    ),
    PageAction("retype", Group.CALIBRATION, "Correct a typing error", _retype_fields, is_edit=True),
    PageAction(
        "measure_again",
        Group.CALIBRATION,
        "Measure points again",
        declared_fields_of(MeasureAgainForm),
    ),
    DirectAction(
        "measure",
        Group.CALIBRATION,
        "Start a step that is due on a bridge's bench",
        any_step_fields,
        _measure,
    ),
]
