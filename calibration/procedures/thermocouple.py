"""Thermocouples at fixed points, by NIST SP 260-134 sections 4 and 5."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from calibration.models import Service, Thermometer
from calibration.procedures.base import Setting
from calibration.procedures.observed import CAPABILITY, ObservedProcedure, check
from thermometry import its90, thermocouples
from thermometry.by_comparison.analysis import described
from thermometry.by_comparison.curves import Curve
from thermometry.thermocouples import budget
from thermometry.uncertainty.stated import least_stated_mk

POINTS = ("Ag", "Al", "Zn", "Sn", "In", "Ice")
PROFILED = ("Ag", "Al")
SHORTER_CM = (28, 20)
SETTINGS = (
    Setting("ice_offset_mk", "Temperature of the ice bath", "mK", -100, 100),
    Setting("inhomogeneity_mk", "Limit of the inhomogeneity", "mK"),
    Setting("deviation_mk", "Limit of the deviation from the reference function", "mK"),
    Setting("chi_squared", "Limit of the reduced chi-squared", ""),
    CAPABILITY,
)


def defined_c(point: str) -> float:
    return 0.0 if point == "Ice" else its90.FIXED_POINTS[point].t90_c


def rows_in_mv(kind: str, observation: Mapping[str, Any], ice_c: float) -> list[tuple[Any, float]]:
    """Each depth, with the emf that it would have had with the reference junctions at 0 °C."""
    junction_c = ice_c if observation["junction_c"] is None else observation["junction_c"]
    nominal = Curve.nominal(kind, None)
    return [
        (r["immersion_cm"], nominal.from_zero(r["emf_mv"], junction_c)) for r in observation["rows"]
    ]


class ThermocoupleFixedPoints(ObservedProcedure):
    name = "thermocouple_fixed_points"

    def describe(self, service: Service) -> dict[str, str]:
        return {
            "points": ", ".join(reversed(POINTS)),
            "coefficients": "quadratic deviation",
            "budget": "tabulated" if service.parameters["budget_mk"] else "none yet",
            "range": "0 °C to 1000 °C",
        }

    def objection(self, service: Service, thermometer: Thermometer) -> str:
        if thermometer.thermocouple_type in (types := service.parameters["types"]):
            return ""
        return (
            f"{service.code} is for a {' or '.join(types)} thermocouple, not a {thermometer.title}."
        )

    def analyse(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        settings, kind = inputs["service"]["parameters"], inputs["kind"]
        if not (table := settings["budget_mk"]):
            raise ValueError(f"service {inputs['service']['code']} has no uncertainty budget yet")
        nominal = thermocouples.reference(kind)
        points = [_point(each, inputs, nominal) for each in reversed(POINTS)]
        t90_c, emf_mv = ([each[name] for each in points] for name in ("t90_c", "reading"))
        # Section 4: each point is weighted by its reproducibility alone.
        weights_mv = [
            1e-6
            * budget.components_mk(table, t)["reproducibility"]
            * nominal.seebeck_microv_per_c(t)
            for t in t90_c
        ]
        found = thermocouples.fit(kind, t90_c, emf_mv, weights_mv).fit
        assert found is not None, "it was fitted"
        profiled = {p["t90_c"]: p["inhomogeneity_microv"] for p in points if p["name"] in PROFILED}
        for point, residual_mv in zip(points, found.residuals.tolist(), strict=True):
            point["residual_mk"] = 1e6 * residual_mv / nominal.seebeck_microv_per_c(point["t90_c"])
            point |= _uncertainty(point["t90_c"], settings, profiled, nominal)
        curve = Curve(kind, {f"d{n}": each for n, each in enumerate(found.coefficients.tolist())})
        return described(curve, found) | {
            "range_c": [0.0, 1000.0],
            "points": points,
            "uncertainty": [_uncertainty(row[0], settings, profiled, nominal) for row in table],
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


def _uncertainty(
    t90_c: float,
    settings: Mapping[str, Any],
    profiled: Mapping[float, float],
    nominal: thermocouples.Thermocouple,
) -> dict[str, Any]:
    """The table's last column gives way to this thermocouple's own inhomogeneity."""
    own_microv = budget.interpolated_inhomogeneity(profiled, t90_c)
    own_mk = 1000 * own_microv / nominal.seebeck_microv_per_c(t90_c)
    components_mk = budget.components_mk(settings["budget_mk"], t90_c) | {"inhomogeneity": own_mk}
    least_mk = float(least_stated_mk(settings["capability_mk"], 2))
    combined_mk = max(budget.combined(components_mk), least_mk / 2)
    return {
        "t90_c": t90_c,
        "components_mk": components_mk,
        "expanded_mk": 2 * combined_mk,
        "k": 2,
        "shorter_mk": [
            2 * thermocouples.at_shorter_immersion(combined_mk, own_mk, cm) for cm in SHORTER_CM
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
