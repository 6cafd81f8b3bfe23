"""Everything that an analysis rests on, copied as plain values."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import asdict, replace
from typing import Any

from calibration import limits
from calibration.models import Limits, Measurement, Waiver
from calibration.sprt import circumstances, job_uncertainty, recorded_inputs
from calibration.sprt.dependence import bridge_of
from calibration.sprt.plan import Plan
from common.refusals import Link, link
from instruments import budgets
from instruments.models import Cell, Equipment
from thermometry.its90 import FIXED_POINTS
from thermometry.its90.fixed_points import scale_point


def take(plan: Plan) -> dict[str, Any]:
    job, service = plan.job, plan.job.ordered_service
    cells = {each.cell for each in plan.run}
    resistors = {each.resistor for each in plan.run if each.resistor}
    bridges = set(filter(None, map(bridge_of, plan.run)))
    before = plan.tpw_before
    return {
        "service": {"code": service.code, "name": service.name, "parameters": service.parameters},
        "limits": limits.current(),
        "measurements": [_measurement(each) for each in plan.run],
        "tpw_before": _measurement(before) if before else None,
        "cells": {str(cell.pk): _cell(cell) for cell in cells},
        "resistors": sorted((each.identity() for each in resistors), key=lambda r: r["name"]),
        "stabilization": {
            "waiver": job.annealing_waiver,
            "anneals": [
                {"temperature_c": a.temperature_c, "duration_h": a.duration_h, "note": a.departure}
                for a in plan.anneals
            ],
            "checks": plan.stabilization[-1].checks if plan.anneals else [],
        },
        "waivers": [_waiver(plan, item.waiver) for item in plan.items if item.waiver],
        "examples": [each.label for each in unconfirmed(plan)],
        "instruments": [each.identity() for each in sorted(bridges, key=str)],
        "system_budgets": _system_budgets(bridges),
        "simulated": is_simulated(plan),
        "warnings": _warnings(plan),
        **circumstances.of_sprt(job, plan.stabilization, plan.run),
    }


def with_elementary_inputs(inputs: dict[str, Any]) -> tuple[dict[str, Any], bool]:
    """And whether it had them all. An early snapshot gets today's."""
    cells, measurements = inputs["cells"], inputs["measurements"]
    if all("uncertainty" in each for each in cells.values()):
        return inputs, True
    rows = [Measurement.objects.get(pk=each["id"]) for each in measurements]
    return inputs | {
        "cells": {pk: _cell(Cell.objects.get(pk=pk)) for pk in cells},
        "measurements": [
            _measurement(row) | kept for row, kept in zip(rows, measurements, strict=True)
        ],
        "system_budgets": _system_budgets(filter(None, map(bridge_of, rows))),
    }, False


def with_standards_of(earlier: dict[str, Any], inputs: dict[str, Any]) -> dict[str, Any]:
    """`inputs`, with whatever both hold as it was in `earlier`: a cell that has been certified
    again since is not what the thermometer was measured in.
    """
    inputs = deepcopy(inputs)

    def as_issued(name: str) -> list[dict[str, Any]]:
        then = {each["id"]: each for each in earlier.get(name, [])}
        return [then.get(each["id"], each) for each in inputs[name]]

    kept = {
        "service": earlier["service"]
        if earlier["service"]["code"] == inputs["service"]["code"]
        else inputs["service"],
        "limits": limits.without_capability(inputs["limits"]) | earlier["limits"],
        "system_budgets": inputs["system_budgets"] | earlier.get("system_budgets", {}),
        "cells": {pk: earlier["cells"].get(pk, cell) for pk, cell in inputs["cells"].items()},
        "resistors": as_issued("resistors"),
        "instruments": as_issued("instruments"),
        "measurements": as_issued("measurements"),
    }
    for name in circumstances.BY_MEASUREMENT:
        then = earlier.get(name, {})
        kept[name] = {pk: then.get(pk, today) for pk, today in inputs[name].items()}
    if (before := earlier["tpw_before"]) and before["id"] == (inputs["tpw_before"] or {}).get("id"):
        kept["tpw_before"] = before
    checks = {
        m["check_sprt"]["id"]: m["check_sprt"] for m in earlier["measurements"] if m["check_sprt"]
    }
    for measurement in kept["measurements"]:
        if (check := measurement["check_sprt"]) and check["id"] in checks:
            check |= checks[check["id"]] | {k: check[k] for k in ("change_mk", "limit_mk")}
    return inputs | kept


def unconfirmed(plan: Plan) -> list[Link]:
    """What the job rests on that is still NIST's example, and where to confirm it."""
    cells = sorted({each.cell for each in plan.run}, key=str)
    found = [link(str(c), "edit_equipment", "cell", c.pk) for c in cells if not c.confirmed_at]
    if job_uncertainty.method_of(plan.job.ordered_service.parameters) == "elementary" and not all(
        budgets.applying(bridge_of(each))[1] for each in plan.run
    ):
        found.append(link("the measuring system's budget", "budget", 0))
    if not Limits.objects.get().confirmed_at:
        found.append(link("the limits", "edit_limits"))
    if not plan.job.ordered_service.confirmed_at:
        found.append(link(f"service {plan.job.ordered_service.code}", "services"))
    return found


def is_simulated(plan: Plan) -> bool:
    """A simulated check SPRT vouches for nothing, so it counts too."""
    plateaus = [each.plateau_id for each in plan.run if each.plateau_id]
    checks = Measurement.objects.filter(plateau__in=plateaus, job=None)
    firings = [each.firing for each in plan.anneals if each.firing]
    measurements = [*plan.stabilization, *plan.run, *checks]
    return any(m.simulated for m in measurements) or any(f.simulated for f in firings)


def _waiver(plan: Plan, waiver: Waiver) -> dict[str, Any]:
    """Waiving a point does not undo its failure in an earlier analysis."""
    name = f"redundant_{waiver.point.lower()}"
    earlier = [c for each in plan.job.analyses.all() for c in each.checks if c.name == name]
    failures = [replace(c, note="since set aside") for c in earlier[-1:] if not c.passed]
    return {
        "point": waiver.point,
        "reason": waiver.reason,
        "was_measured": any(scale_point(each.point) == waiver.point for each in plan.recorded),
        "failures": [asdict(each) for each in failures],
    }


def _measurement(measurement: Measurement) -> dict[str, Any]:
    plateau, bridge = measurement.plateau, bridge_of(measurement)
    return {
        "id": measurement.pk,
        "point": measurement.point,
        "measured_on": measurement.measured_on.isoformat(),
        "recorded_by": measurement.recorded_by.full_name,
        "cell": measurement.cell_id,
        "bridge": bridge and bridge.pk,
        "resistor": measurement.resistor_id,
        "recorded": recorded_inputs.of(measurement),
        "is_from_bench": bool(measurement.run_id),
        "already_corrected": measurement.already_corrected,
        "check_sprt": plateau
        and plateau.check_sprt.identity()
        | {"change_mk": plateau.change_mk, "limit_mk": plateau.limit_mk},
        "readings": [asdict(each) for each in measurement.with_corrections().readings],
    }


def _system_budgets(bridges: Iterable[Equipment]) -> dict[str, Any]:
    own = {str(each.pk): budgets.as_applied(each) for each in bridges}
    return own | {"default": budgets.as_applied(None)}


def _cell(cell: Cell) -> dict[str, Any]:
    return cell.identity() | {
        "point": cell.point,
        "conditions": cell.conditions,
        "uncertainty": budgets.as_applied(cell),
    }


def _warnings(plan: Plan) -> list[str]:
    uploads = dict.fromkeys(each.upload for each in plan.run if each.upload)
    found = [f"{upload.name}: {text}" for upload in uploads for text in upload.warnings]
    found += [
        f"the corrected result from {each.cell} is taken to be at the "
        f"{FIXED_POINTS[each.point].description}, as entered, though that cell realizes the "
        f"{FIXED_POINTS[each.cell.point].description}; the two are 2 mK apart"
        for each in plan.run
        if each.point != each.cell.point
    ]
    altered = dict.fromkeys(
        each.cell
        for each in plan.run
        if not each.already_corrected and each.conditions not in (None, each.cell.conditions)
    )
    found += [
        f"the depth, pressure or self-heating of {cell} has been changed since it was used. The "
        "earlier figures are applied; if they were wrong, enter those results again"
        for cell in altered
    ]
    later = dict.fromkeys(
        standard
        for each in plan.run
        for standard in (each.cell, each.resistor, bridge_of(each))
        if standard and standard.calibrated_on and standard.calibrated_on > each.measured_on
    )
    if later and not plan.job.amendment_id:
        found.append(f"the certificate of {', '.join(map(str, later))} is dated after its use")
    if plan.run[0].point != "TPW" and not plan.tpw_before:
        point = plan.run[0].point
        found.append(f"no TPW was measured before {point}, so the change across it is not checked")
    return found
