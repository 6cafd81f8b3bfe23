"""A thermocouple's snapshot to its results (NIST SP 260-134 sections 4 and 5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from calibration.observations.procedure import check
from calibration.observations.types import LabelledStoredCheck
from calibration.thermocouple.types import (
    EmfObservation,
    EmfValues,
    MeasuredPoint,
    Point,
    ThermocoupleParameters,
    ThermocoupleResults,
    ThermocoupleSnapshot,
    Uncertainty,
)
from instruments.models import Cell
from thermometry import its90, least_squares, thermocouples
from thermometry.by_comparison import fitting
from thermometry.by_comparison.curves import Curve
from thermometry.thermocouples import budget
from thermometry.uncertainty.stated import least_stated_mk

ICE = "Ice"
POINTS = ("Ag", "Al", "Zn", "Sn", "In", ICE)  # in the order of measuring
PROFILED = ("Ag", "Al")  # the points at which an immersion profile is measured
SHORTER_CM = (28, 20)  # the shorter immersions for which an uncertainty is stated too


def defined_c(point: str) -> float:
    return 0.0 if point == ICE else its90.FIXED_POINTS[point].t90_c


def temperature_in_c(point: str, cell: Cell | None) -> float:
    """The temperature of a point in its cell, with the cell's head and pressure. Ice has none."""
    if cell is None:
        return defined_c(point)
    return defined_c(point) + cell.correction_mk / 1000


def rows_in_mv(kind: str, values: EmfValues, ice_c: float) -> list[tuple[float | None, float]]:
    """Each depth, with the emf that it would have had with the reference junctions at 0 °C."""
    junction_c = ice_c if values["junction_c"] is None else values["junction_c"]
    nominal = Curve.nominal(kind, None)
    return [
        (row["immersion_cm"], nominal.from_zero(row["emf_mv"], junction_c))
        for row in values["rows"]
    ]


@dataclass(frozen=True)
class _Evidence:
    """What the job's own records add to the service's table. Both mappings are by °C."""

    inhomogeneity_microv: Mapping[float, float]
    cells_mk: Mapping[float, float]  # standard uncertainties, by rising temperature
    missed_mk: float


def analyse(inputs: ThermocoupleSnapshot) -> ThermocoupleResults:
    parameters = inputs["service"]["parameters"]
    table = parameters["budget_mk"]
    if not table:
        raise ValueError(f"service {inputs['service']['code']} has no uncertainty budget yet")
    kind = inputs["kind"]
    nominal = thermocouples.reference(kind)
    measured = [_measured_point(name, inputs, nominal) for name in reversed(POINTS)]
    t90_c = [point["t90_c"] for point in measured]
    emf_mv = [point["reading"] for point in measured]

    weights_mv = [_weight_mv(point_c, table, nominal) for point_c in t90_c]
    fit = thermocouples.fit(kind, t90_c, emf_mv, weights_mv).fit
    assert fit is not None, "it was fitted"
    residuals_mk = [
        1e6 * residual_mv / nominal.seebeck_microv_per_c(point_c)
        for point_c, residual_mv in zip(t90_c, fit.residuals.tolist(), strict=True)
    ]

    is_misfit = fit.reduced_chi_squared > parameters["chi_squared"]
    evidence = _Evidence(
        inhomogeneity_microv={
            point["t90_c"]: point["inhomogeneity_microv"]
            for point in measured
            if point["name"] in PROFILED
        },
        cells_mk={point["t90_c"]: _cell_mk(point["name"], inputs) for point in measured},
        missed_mk=_miss_mk(residuals_mk, weights_mv, fit) if is_misfit else 0.0,
    )
    points: list[Point] = []
    for point, residual_mk in zip(measured, residuals_mk, strict=True):
        uncertainty = _uncertainty(point["t90_c"], parameters, evidence, nominal)
        points.append({**point, "residual_mk": residual_mk, **uncertainty})

    curve = Curve(kind, fitting.deviation_coefficients(fit))
    warnings = [emf["warning"] for emf in _emfs(inputs) if "warning" in emf]
    return {
        **fitting.described(curve, fit),
        "range_c": [0.0, 1000.0],
        "points": points,
        "uncertainty": [_uncertainty(row[0], parameters, evidence, nominal) for row in table],
        "missed_mk": evidence.missed_mk,
        "checks": _checks(points, fit.reduced_chi_squared, parameters),
        "not_assessed": [],
        "warnings": list(dict.fromkeys(warnings)),
    }


def _emfs(inputs: ThermocoupleSnapshot) -> list[EmfObservation]:
    return [observation for observation in inputs["observations"] if observation["kind"] == "emf"]


def _emfs_at(name: str, inputs: ThermocoupleSnapshot) -> list[EmfObservation]:
    return [emf for emf in _emfs(inputs) if emf["point"] == name]


def _measured_point(
    name: str, inputs: ThermocoupleSnapshot, nominal: thermocouples.Thermocouple
) -> MeasuredPoint:
    kind = inputs["kind"]
    observations = _emfs_at(name, inputs)
    ice_c = inputs["service"]["parameters"]["ice_offset_mk"] / 1000
    t90_c = ice_c if name == ICE else observations[0]["t90_c"]
    full_cm = observations[0]["full_cm"]
    rows = [row for observation in observations for row in rows_in_mv(kind, observation, ice_c)]
    full_mv = fmean(emf_mv for depth_cm, emf_mv in rows if depth_cm == full_cm)
    point: MeasuredPoint = {
        "name": name,
        "t90_c": t90_c,
        "reading": full_mv,
        "deviation_microv": 1000 * (full_mv - nominal.emf_mv(t90_c)),
        "error_mk": 1000 * (Curve.nominal(kind, None).temperature_c(full_mv) - t90_c),
    }
    if name in PROFILED:
        depths_cm, emfs_mv = zip(*rows, strict=True)
        directions = [row["direction"] for emf in observations for row in emf["rows"]]
        size_microv = 1000 * thermocouples.inhomogeneity(depths_cm, emfs_mv)
        point["inhomogeneity_microv"] = size_microv
        point["inhomogeneity_mk"] = 1000 * size_microv / nominal.seebeck_microv_per_c(t90_c)
        point["profile"] = [
            [depth_cm, direction, 1000 * (emf_mv - full_mv)]
            for (depth_cm, emf_mv), direction in zip(rows, directions, strict=True)
        ]
    return point


def _weight_mv(
    t90_c: float, table: Sequence[Sequence[float]], nominal: thermocouples.Thermocouple
) -> float:
    """Section 4: each point is weighted by its reproducibility alone."""
    reproducibility_mk = budget.components_mk(table, t90_c)["reproducibility"]
    return 1e-6 * reproducibility_mk * nominal.seebeck_microv_per_c(t90_c)


def _cell_mk(name: str, inputs: ThermocoupleSnapshot) -> float:
    """The standard uncertainty of a point's cell.

    It is 0 in ice, which has no cell, and in a snapshot of the first release, which kept no budget.
    """
    cells_mk = inputs.get("cells_mk", {})
    return float(max(cells_mk.get(str(emf["cell"]), 0.0) for emf in _emfs_at(name, inputs)))


def _miss_mk(residuals_mk: list[float], weights_mv: list[float], fit: least_squares.Fit) -> float:
    """How far the most doubtful point is from the curve through the others. The fit follows a
    point by its leverage, so its residual alone would hide most of that.
    """
    unfollowed = np.maximum(1 - fit.leverages, 1e-4)
    worst = int(np.argmax(np.abs(fit.residuals) / weights_mv / np.sqrt(unfollowed)))
    return float(abs(residuals_mk[worst]) / unfollowed[worst])


def _uncertainty(
    t90_c: float,
    parameters: ThermocoupleParameters,
    evidence: _Evidence,
    nominal: thermocouples.Thermocouple,
) -> Uncertainty:
    """The service's table at one temperature, with the job's own evidence.

    This thermocouple's inhomogeneity replaces the table's. The cells' budgets replace the table's
    realization where they are larger. A miss is added outright, and not in quadrature.
    """
    size_microv = budget.interpolated_inhomogeneity(evidence.inhomogeneity_microv, t90_c)
    inhomogeneity_mk = 1000 * size_microv / nominal.seebeck_microv_per_c(t90_c)
    cells_mk = float(np.interp(t90_c, list(evidence.cells_mk), list(evidence.cells_mk.values())))
    components_mk = budget.components_mk(parameters["budget_mk"], t90_c)
    components_mk["inhomogeneity"] = inhomogeneity_mk
    components_mk["realization"] = max(components_mk["realization"], cells_mk)
    least_mk = float(least_stated_mk(parameters["capability_mk"], 2))
    combined_mk = max(budget.combined(components_mk), least_mk / 2)
    shorter_mk = [
        thermocouples.at_shorter_immersion(combined_mk, inhomogeneity_mk, immersion_cm)
        for immersion_cm in SHORTER_CM
    ]
    return {
        "t90_c": t90_c,
        "components_mk": components_mk,
        "expanded_mk": 2 * combined_mk + evidence.missed_mk,
        "k": 2,
        "shorter_mk": [2 * size_mk + evidence.missed_mk for size_mk in shorter_mk],
    }


def _checks(
    points: list[Point], chi_squared: float, limits: ThermocoupleParameters
) -> list[LabelledStoredCheck]:
    inhomogeneities = [
        check(
            f"inhomogeneity_{point['name']}",
            f"Inhomogeneity at {point['name']}",
            point["inhomogeneity_mk"],
            limits["inhomogeneity_mk"],
            "mK",
            relation="≤",
        )
        for point in points
        if point["name"] in PROFILED
    ]
    worst = max(points, key=lambda point: abs(point["error_mk"]))
    deviation = check(
        "deviation",
        "Largest deviation from the reference function",
        worst["error_mk"],
        limits["deviation_mk"],
        "mK",
        note=f"at {worst['name']}",
    )
    furthest = max(points, key=_weighted_residual)
    fit = check(
        "chi_squared",
        "Reduced chi-squared of the fit",
        chi_squared,
        limits["chi_squared"],
        " ",
        note=f"furthest at {furthest['name']}",
        relation="≤",
    )
    return [*inhomogeneities, deviation, fit]


def _weighted_residual(point: Point) -> float:
    return abs(point["residual_mk"]) / point["components_mk"]["reproducibility"]
