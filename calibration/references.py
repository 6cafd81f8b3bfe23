"""A thermometer that the laboratory has calibrated, as a reference for comparisons."""

from collections.abc import Mapping
from typing import Any

from accounts.models import Laboratory
from calibration import recomputation
from calibration.models import Approval, Job, Outcome
from calibration.procedure import procedure_named
from common.refusals import Refusal, refusing_bad_values
from instruments import holds
from instruments.models import Equipment, Hold


def from_report(job: Job) -> dict[str, Any]:
    """The fields of its entry in the register."""
    is_standing = job.outcome == Outcome.APPROVED and not job.is_withdrawn
    if not (is_standing and job.approval and job.issued_document):
        raise Refusal("Only an issued report can make it a reference.")
    analysis = job.approval.analysis
    procedure = procedure_named(analysis.procedure)
    if procedure.reference_model is None:
        raise Refusal(f"{job.service} cannot make it a reference.")
    if analysis.typed_inputs["simulated"] and not Laboratory.objects.get().is_demonstration:
        raise Refusal("Its report rests on simulated data.")
    thermometer = job.thermometer
    identity = {
        "name": f"{thermometer.lab_id} · {thermometer.manufacturer} {thermometer.model}"[:100],
        "serial_number": thermometer.serial_number,
        "certificate": f"Report {job.approval}",
        "own_report": job.approval.report_number,
    }
    with refusing_bad_values():
        today = recomputation.as_today(analysis)
    return identity | procedure.as_reference(analysis, today)


def coefficient_lines(coefficients: Mapping[str, float]) -> str:
    """The coefficients as the register's forms take them, with every digit."""
    return "\n".join(f"{name} = {value!r}" for name, value in coefficients.items())


def resting_on(approval: Approval) -> list[Equipment]:
    return list(Equipment.objects.filter(own_report=approval))


def hold_those_resting_on(approval: Approval, fate: str) -> None:
    for reference in resting_on(approval):
        hold = Hold(
            equipment=reference,
            cause="its report",
            url=approval.analysis.job.get_absolute_url(),
            reason=f"Its certificate, report {approval}, is {fate}.",
            doubtful_from=reference.calibrated_on,
        )
        holds.place(hold)
