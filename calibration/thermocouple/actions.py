"""What a program may do with a thermocouple at fixed points."""

from calibration.action_types import (
    Action,
    Call,
    DirectAction,
    Group,
    PageAction,
    Prepared,
    any_step_fields,
    declared_fields_of,
    on_bench,
)
from calibration.thermocouple import bench
from calibration.thermocouple.forms import AnnealForm, EmfForm
from instruments.models import EmfBench


def _measure_emf(call: Call) -> Prepared:
    def start(step_key: str, emf_bench: EmfBench, port: int) -> None:
        bench.start(emf_bench, port, step_key, call.user)

    steps = {step.key: str(step.item) for step in bench.due()}
    return on_bench(call, steps, EmfBench.objects.all(), start)


ACTIONS: list[Action] = [
    PageAction(
        "record_couple_anneal",
        Group.STABILIZATION,
        "Record a thermocouple's anneal",
        declared_fields_of(AnnealForm),
        sometimes_required=["hot_h"],
    ),
    PageAction(
        "record_emf",
        Group.CALIBRATION,
        "Record a thermocouple's next point",
        declared_fields_of(EmfForm),
        sometimes_required=["emf_mv", "cell"],
    ),
    DirectAction(
        "measure_emf",
        Group.CALIBRATION,
        "Start a step that is due on an emf bench",
        any_step_fields,
        _measure_emf,
    ),
]
