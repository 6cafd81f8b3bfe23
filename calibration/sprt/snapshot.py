"""Everything that an analysis rests on, copied as plain values."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeVar

from calibration import limits
from calibration.models import Limits, Measurement, Waiver
from calibration.sprt import circumstances, job_uncertainty, recorded_inputs
from calibration.sprt.dependence import bridge_of
from calibration.sprt.plan import Plan
from calibration.sprt.types import (
    CheckSprt,
    SnapshotInCells,
    SprtSnapshot,
    Stabilization,
    StoredCell,
    StoredMeasurement,
    StoredWaiver,
    parameters_of,
)
from common.refusals import Link, link
from instruments import budgets
from instruments.models import Cell, Equipment
from instruments.types.equipment import AppliedBudget, Identity
from thermometry.its90 import FIXED_POINTS
from thermometry.its90.fixed_points import scale_point

_Record = TypeVar("_Record", Identity, StoredMeasurement)
_Value = TypeVar("_Value")


def take(plan: Plan) -> SnapshotInCells[Any]:
    """The parameters are those of whichever procedure the job has."""
    service = plan.job.ordered_service
    cells = {measurement.cell for measurement in plan.run}
    resistors = {measurement.resistor for measurement in plan.run if measurement.resistor}
    identities = [resistor.identity() for resistor in resistors]
    bridges = set(filter(None, map(bridge_of, plan.run)))
    return {
        "service": {"code": service.code, "name": service.name, "parameters": service.parameters},
        "limits": limits.current(),
        "measurements": [_measurement(measurement) for measurement in plan.run],
        "tpw_before": _measurement(plan.tpw_before) if plan.tpw_before else None,
        "cells": {str(cell.pk): _cell(cell) for cell in cells},
        "resistors": sorted(identities, key=lambda resistor: resistor["name"]),
        "stabilization": _stabilization(plan),
        "waivers": [_waiver(plan, item.waiver) for item in plan.items if item.waiver],
        "examples": [example.label for example in unconfirmed(plan)],
        "instruments": [bridge.identity() for bridge in sorted(bridges, key=str)],
        "system_budgets": _system_budgets(bridges),
        "simulated": is_simulated(plan),
        "warnings": _warnings(plan),
        **circumstances.of_sprt(plan.job, plan.stabilization, plan.run),
    }


def with_elementary_inputs(inputs: SprtSnapshot) -> tuple[SprtSnapshot, bool]:
    """The snapshot with all that the elementary model needs, and whether it had that already.

    What an early snapshot lacks is taken from today's records.
    """
    if all("uncertainty" in cell for cell in inputs["cells"].values()):
        return inputs, True
    rows = [Measurement.objects.get(pk=stored["id"]) for stored in inputs["measurements"]]
    completed = inputs.copy()
    completed["cells"] = {pk: _cell(Cell.objects.get(pk=pk)) for pk in inputs["cells"]}
    completed["measurements"] = [
        {**_measurement(row), **stored}
        for row, stored in zip(rows, inputs["measurements"], strict=True)
    ]
    completed["system_budgets"] = _system_budgets(filter(None, map(bridge_of, rows)))
    return completed, False


def with_standards_of(
    earlier: SnapshotInCells[Any], inputs: SnapshotInCells[Any]
) -> SnapshotInCells[Any]:
    """`inputs`, with whatever both hold as it was in `earlier`: a cell that has been certified
    again since is not what the thermometer was measured in.
    """
    merged = deepcopy(inputs)
    if earlier["service"]["code"] == merged["service"]["code"]:
        merged["service"] = earlier["service"]
    merged["limits"] = limits.without_capability(merged["limits"]) | earlier["limits"]
    merged["system_budgets"] |= earlier.get("system_budgets", {})
    merged["resistors"] = _earlier_records(earlier["resistors"], merged["resistors"])
    merged["instruments"] = _earlier_records(earlier.get("instruments", []), merged["instruments"])
    merged["measurements"] = _earlier_records(earlier["measurements"], merged["measurements"])
    merged["cells"] = _earlier_values(earlier["cells"], merged["cells"])
    merged["true_currents"] = _earlier_values(
        earlier.get("true_currents", {}), merged["true_currents"]
    )
    merged["resistor_drifts_ppm"] = _earlier_values(
        earlier.get("resistor_drifts_ppm", {}), merged["resistor_drifts_ppm"]
    )
    before = earlier["tpw_before"]
    if before and merged["tpw_before"] and before["id"] == merged["tpw_before"]["id"]:
        merged["tpw_before"] = before
    _restore_check_sprts(earlier["measurements"], merged["measurements"])
    return merged


def _earlier_records(earlier: list[_Record], today: list[_Record]) -> list[_Record]:
    """Today's list, with each record that `earlier` has too as it was then."""
    by_id = {record["id"]: record for record in earlier}
    return [by_id.get(record["id"], record) for record in today]


def _earlier_values(earlier: dict[str, _Value], today: dict[str, _Value]) -> dict[str, _Value]:
    """Today's keys, each with its earlier value if it had one."""
    return {key: earlier.get(key, value) for key, value in today.items()}


def _restore_check_sprts(earlier: list[StoredMeasurement], today: list[StoredMeasurement]) -> None:
    """Gives each check SPRT its earlier identity, but keeps its plateau's change and limit."""
    by_id = {}
    for measurement in earlier:
        if check := measurement["check_sprt"]:
            by_id[check["id"]] = check
    for measurement in today:
        check = measurement["check_sprt"]
        if check and check["id"] in by_id:
            restored = by_id[check["id"]].copy()
            restored["change_mk"] = check["change_mk"]
            restored["limit_mk"] = check["limit_mk"]
            check.update(restored)


def unconfirmed(plan: Plan) -> list[Link]:
    """What the job rests on that is still NIST's example, and where to confirm it."""
    service = plan.job.ordered_service
    cells = sorted({measurement.cell for measurement in plan.run}, key=str)
    links = [
        link(str(cell), "edit_equipment", "cell", cell.pk)
        for cell in cells
        if not cell.confirmed_at
    ]
    is_elementary = job_uncertainty.method_of(parameters_of(service)) == "elementary"
    if is_elementary and not all(map(_has_approved_system_budget, plan.run)):
        links.append(link("the measuring system's budget", "budget", 0))
    if not Limits.objects.get().confirmed_at:
        links.append(link("the limits", "edit_limits"))
    if not service.confirmed_at:
        links.append(link(f"service {service.code}", "services"))
    return links


def _has_approved_system_budget(measurement: Measurement) -> bool:
    _, version = budgets.applying(bridge_of(measurement))
    return version is not None


def is_simulated(plan: Plan) -> bool:
    """Whether any of its records is simulated. A check SPRT's count too, because a simulated one
    vouches for nothing.
    """
    plateaus = [measurement.plateau_id for measurement in plan.run if measurement.plateau_id]
    of_check_sprts = Measurement.objects.filter(plateau__in=plateaus, job=None)
    measurements = [*plan.stabilization, *plan.run, *of_check_sprts]
    firings = [anneal.firing for anneal in plan.anneals if anneal.firing]
    if any(measurement.simulated for measurement in measurements):
        return True
    return any(firing.simulated for firing in firings)


def _stabilization(plan: Plan) -> Stabilization:
    return {
        "waiver": plan.job.annealing_waiver,
        "anneals": [
            {
                "temperature_c": anneal.temperature_c,
                "duration_h": anneal.duration_h,
                "note": anneal.departure,
            }
            for anneal in plan.anneals
        ],
        "checks": plan.stabilization[-1].checks if plan.anneals else [],
    }


def _waiver(plan: Plan, waiver: Waiver) -> StoredWaiver:
    name = f"redundant_{waiver.point.lower()}"
    analyses = plan.job.analyses.all()
    earlier = [check for analysis in analyses for check in analysis.checks if check.name == name]
    failures = []
    # Waiving a point does not undo its failure in an earlier analysis.
    if earlier and not earlier[-1].passed:
        failures.append(replace(earlier[-1], note="since set aside").as_json())
    measured_points = {scale_point(measurement.point) for measurement in plan.recorded}
    return {
        "point": waiver.point,
        "reason": waiver.reason,
        "was_measured": waiver.point in measured_points,
        "failures": failures,
    }


def _measurement(measurement: Measurement) -> StoredMeasurement:
    bridge = bridge_of(measurement)
    return {
        "id": measurement.pk,
        "point": measurement.point,
        "measured_on": measurement.measured_on.isoformat(),
        "recorded_by": measurement.recorded_by.full_name,
        "cell": measurement.cell_id,
        "bridge": bridge.pk if bridge else None,
        "resistor": measurement.resistor_id,
        "recorded": recorded_inputs.of(measurement),
        "is_from_bench": bool(measurement.run_id),
        "already_corrected": measurement.already_corrected,
        "check_sprt": _check_sprt(measurement),
        "readings": [reading.as_json() for reading in measurement.with_corrections().readings],
    }


def _check_sprt(measurement: Measurement) -> CheckSprt | None:
    if not (plateau := measurement.plateau):
        return None
    return {
        **plateau.check_sprt.identity(),
        "change_mk": plateau.change_mk,
        "limit_mk": plateau.limit_mk,
    }


def _system_budgets(bridges: Iterable[Equipment]) -> dict[str, AppliedBudget]:
    by_bridge = {str(bridge.pk): budgets.as_applied(bridge) for bridge in bridges}
    return by_bridge | {"default": budgets.as_applied(None)}


def _cell(cell: Cell) -> StoredCell:
    return {
        **cell.identity(),
        "point": cell.point,
        "conditions": cell.conditions,
        "uncertainty": budgets.as_applied(cell),
    }


def _warnings(plan: Plan) -> list[str]:
    uploads = dict.fromkeys(measurement.upload for measurement in plan.run if measurement.upload)
    warnings = [f"{upload.name}: {text}" for upload in uploads for text in upload.warnings]
    warnings += [
        f"the corrected result from {measurement.cell} is taken to be at the "
        f"{FIXED_POINTS[measurement.point].description}, as entered, though that cell realizes the "
        f"{FIXED_POINTS[measurement.cell.point].description}; the two are 2 mK apart"
        for measurement in plan.run
        if measurement.point != measurement.cell.point
    ]
    altered_cells = dict.fromkeys(
        measurement.cell
        for measurement in plan.run
        if not measurement.already_corrected
        and measurement.conditions not in (None, measurement.cell.conditions)
    )
    warnings += [
        f"the depth, pressure or self-heating of {cell} has been changed since it was used. The "
        "earlier figures are applied; if they were wrong, enter those results again"
        for cell in altered_cells
    ]
    certified_later = dict.fromkeys(
        standard
        for measurement in plan.run
        for standard in (measurement.cell, measurement.resistor, bridge_of(measurement))
        if standard and standard.calibrated_on and standard.calibrated_on > measurement.measured_on
    )
    if certified_later and not plan.job.amendment_id:
        names = ", ".join(map(str, certified_later))
        warnings.append(f"the certificate of {names} is dated after its use")
    first_point = plan.run[0].point
    if first_point != "TPW" and not plan.tpw_before:
        warnings.append(
            f"no TPW was measured before {first_point}, so the change across it is not checked"
        )
    return warnings
