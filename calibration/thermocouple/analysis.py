"""A thermocouple's snapshot to its results (NIST SP 260-134 sections 4 and 5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from calibration.observations.procedure import check
from thermometry import its90, least_squares, thermocouples
from thermometry.by_comparison.analysis import described
from thermometry.by_comparison.curves import Curve
from thermometry.thermocouples import budget
from thermometry.uncertainty.stated import least_stated_mk

POINTS = ("Ag", "Al", "Zn", "Sn", "In", "Ice")
PROFILED = ("Ag", "Al")
SHORTER_CM = (28, 20)


def defined_c(point: str) -> float:
    return 0.0 if point == "Ice" else its90.FIXED_POINTS[point].t90_c


def rows_in_mv(kind: str, observation: Mapping[str, Any], ice_c: float) -> list[tuple[Any, float]]:
    """Each depth, with the emf that it would have had with the reference junctions at 0 °C."""
    junction_c = ice_c if observation["junction_c"] is None else observation["junction_c"]
    nominal = Curve.nominal(kind, None)
    return [
        (r["immersion_cm"], nominal.from_zero(r["emf_mv"], junction_c)) for r in observation["rows"]
    ]


@dataclass(frozen=True)
class _Evidence:
    """What the job's own records add to the service's table. Both mappings are by °C."""

    inhomogeneity_microv: Mapping[float, float]
    cells_mk: Mapping[float, float]  # standard uncertainties, rising
    missed_mk: float


def analyse(inputs: Mapping[str, Any]) -> dict[str, Any]:
    settings, kind = inputs["service"]["parameters"], inputs["kind"]
    if not (table := settings["budget_mk"]):
        raise ValueError(f"service {inputs['service']['code']} has no uncertainty budget yet")
    nominal = thermocouples.reference(kind)
    points = [_point(each, inputs, nominal) for each in reversed(POINTS)]
    t90_c, emf_mv = ([each[name] for each in points] for name in ("t90_c", "reading"))
    # Section 4: each point is weighted by its reproducibility alone.
    weights_mv = [
        1e-6 * budget.components_mk(table, t)["reproducibility"] * nominal.seebeck_microv_per_c(t)
        for t in t90_c
    ]
    found = thermocouples.fit(kind, t90_c, emf_mv, weights_mv).fit
    assert found is not None, "it was fitted"
    for point, residual_mv in zip(points, found.residuals.tolist(), strict=True):
        point["residual_mk"] = 1e6 * residual_mv / nominal.seebeck_microv_per_c(point["t90_c"])
    is_misfit = found.reduced_chi_squared > settings["chi_squared"]
    evidence = _Evidence(
        {p["t90_c"]: p["inhomogeneity_microv"] for p in points if p["name"] in PROFILED},
        {p["t90_c"]: _cell_mk(p["name"], inputs) for p in points},
        _miss_mk(points, weights_mv, found) if is_misfit else 0.0,
    )
    for point in points:
        point |= _uncertainty(point["t90_c"], settings, evidence, nominal)
    curve = Curve(kind, {f"d{n}": each for n, each in enumerate(found.coefficients.tolist())})
    return described(curve, found) | {
        "range_c": [0.0, 1000.0],
        "points": points,
        "uncertainty": [_uncertainty(row[0], settings, evidence, nominal) for row in table],
        "missed_mk": evidence.missed_mk,
        "checks": _checks(points, found.reduced_chi_squared, settings),
        "not_assessed": [],
        "warnings": list({e["warning"]: 0 for e in inputs["observations"] if "warning" in e}),
    }


def _point(
    name: str, inputs: Mapping[str, Any], nominal: thermocouples.Thermocouple
) -> dict[str, Any]:
    own = [
        each for each in inputs["observations"] if (each["kind"], each["point"]) == ("emf", name)
    ]
    ice_c = inputs["service"]["parameters"]["ice_offset_mk"] / 1000
    rows = [row for each in own for row in rows_in_mv(inputs["kind"], each, ice_c)]
    t90_c = ice_c if name == "Ice" else own[0]["t90_c"]
    emf_mv = fmean(value for depth_cm, value in rows if depth_cm == own[0]["full_cm"])
    slope = nominal.seebeck_microv_per_c(t90_c)
    deviation_microv = 1000 * (emf_mv - nominal.emf_mv(t90_c))
    point = {"name": name, "t90_c": t90_c, "reading": emf_mv, "deviation_microv": deviation_microv}
    point["error_mk"] = 1000 * (Curve.nominal(inputs["kind"], None).temperature_c(emf_mv) - t90_c)
    if name in PROFILED:
        size_microv = 1000 * thermocouples.inhomogeneity(*zip(*rows, strict=True))
        point |= {
            "inhomogeneity_microv": size_microv,
            "inhomogeneity_mk": 1000 * size_microv / slope,
        }
        point["profile"] = [
            [row["immersion_cm"], row["direction"], 1000 * (value - emf_mv)]
            for row, (_, value) in zip((r for each in own for r in each["rows"]), rows, strict=True)
        ]
    return point


def _cell_mk(name: str, inputs: Mapping[str, Any]) -> float:
    """The ice point has no cell, and the first release kept no cell's budget."""
    used = (str(each.get("cell")) for each in inputs["observations"] if each["point"] == name)
    return float(max(inputs.get("cells_mk", {}).get(pk, 0.0) for pk in used))


def _miss_mk(
    points: list[dict[str, Any]], weights_mv: list[float], found: least_squares.Fit
) -> float:
    """How far the most doubtful point is from the curve through the others. The fit follows a
    point by its leverage, so its residual alone would hide most of that.
    """
    left = np.maximum(1 - found.leverages, 1e-4)
    worst = int(np.argmax(np.abs(found.residuals) / weights_mv / np.sqrt(left)))
    return float(abs(points[worst]["residual_mk"]) / left[worst])


def _uncertainty(
    t90_c: float,
    settings: Mapping[str, Any],
    evidence: _Evidence,
    nominal: thermocouples.Thermocouple,
) -> dict[str, Any]:
    """The table's last column gives way to this thermocouple's own inhomogeneity, and its
    realization to the cells' budgets where those are larger. A miss is added outright.
    """
    own_microv = budget.interpolated_inhomogeneity(evidence.inhomogeneity_microv, t90_c)
    own_mk = 1000 * own_microv / nominal.seebeck_microv_per_c(t90_c)
    components_mk = budget.components_mk(settings["budget_mk"], t90_c) | {"inhomogeneity": own_mk}
    cells_mk = float(np.interp(t90_c, list(evidence.cells_mk), list(evidence.cells_mk.values())))
    components_mk["realization"] = max(components_mk["realization"], cells_mk)
    least_mk = float(least_stated_mk(settings["capability_mk"], 2))
    combined_mk = max(budget.combined(components_mk), least_mk / 2)
    return {
        "t90_c": t90_c,
        "components_mk": components_mk,
        "expanded_mk": 2 * combined_mk + evidence.missed_mk,
        "k": 2,
        "shorter_mk": [
            2 * thermocouples.at_shorter_immersion(combined_mk, own_mk, cm) + evidence.missed_mk
            for cm in SHORTER_CM
        ],
    }


def _checks(
    points: list[dict[str, Any]], chi_squared: float, limits: Mapping[str, Any]
) -> list[Any]:
    worst = max(points, key=lambda each: abs(each["error_mk"]))
    furthest = max(
        points, key=lambda each: abs(each["residual_mk"]) / each["components_mk"]["reproducibility"]
    )
    return [
        *(
            check(
                f"inhomogeneity_{p['name']}",
                f"Inhomogeneity at {p['name']}",
                p["inhomogeneity_mk"],
                limits["inhomogeneity_mk"],
                "mK",
                relation="≤",
            )
            for p in points
            if p["name"] in PROFILED
        ),
        check(
            "deviation",
            "Largest deviation from the reference function",
            worst["error_mk"],
            limits["deviation_mk"],
            "mK",
            f"at {worst['name']}",
        ),
        check(
            "chi_squared",
            "Reduced chi-squared of the fit",
            chi_squared,
            limits["chi_squared"],
            " ",
            f"furthest at {furthest['name']}",
            "≤",
        ),
    ]
