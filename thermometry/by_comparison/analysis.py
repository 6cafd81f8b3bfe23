"""From the readings at each set point to a curve, its uncertainty, and conformity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median, stdev
from typing import Any

from thermometry import least_squares, thermocouples
from thermometry.by_comparison import fitting
from thermometry.by_comparison.curves import PRT, SPRT, Curve
from thermometry.uncertainty.coverage import Coverage
from thermometry.uncertainty.stated import least_stated_mk

COMPONENTS = {
    "reference": "Reference thermometer",
    "readout": "Readouts",
    "junction": "Reference junctions",
    "inhomogeneity": "Inhomogeneity",
    "uniformity": "Uniformity",
    "stability": "Stability",
    "repeatability": "Repeatability",
    "fit": "Fit",
    "water": "R(TPW) of an SPRT's nominal curve",
    "between": "Growth between the points",
}
DECISION_RULES = {
    "simple": "simple acceptance: the error must be within the tolerance",
    "guard_band": (
        "a guard band: the error must be within the tolerance less the expanded uncertainty"
    ),
}
ICE_WITHIN_C = 0.1  # of 0 °C, for a junction in ice or in a water cell
_COVERAGE = Coverage(probability=math.erf(2 / math.sqrt(2)))
_WATER_K = 250.7  # R/(dR/dT) of an SPRT at the water point
_RECTANGULAR = math.sqrt(3)


@dataclass(frozen=True)
class Readout:
    """The laboratory's standard uncertainties."""

    resistance_ppm: float
    emf_ppm: float
    emf_microv: float
    junction_mk: float  # at 0 °C
    warm_junction_mk: float
    # Inhomogeneity, in percent of the temperature in °C.
    pure_metal_percent: float
    noble_metal_percent: float
    base_metal_percent: float
    equation_mk: float  # by which a sound industrial PRT may miss Callendar-Van Dusen
    capability_mk: float = 0.0  # at k = 2; no less is stated

    def of_reading_mk(self, curve: Curve, t90_c: float) -> float:
        size = 1e-6 * abs(curve.reading(t90_c))
        size = (
            size * self.resistance_ppm
            if curve.is_resistance
            else size * self.emf_ppm + self.emf_microv / 1000
        )
        return 1000 * size / curve.slope(t90_c)

    def of_junction_mk(self, curve: Curve, t90_c: float, junction_c: float) -> float:
        if curve.is_resistance:
            return 0
        size_mk = self.junction_mk if abs(junction_c) <= ICE_WITHIN_C else self.warm_junction_mk
        at_junction = thermocouples.reference(curve.kind).seebeck_microv_per_c(max(junction_c, 0))
        return abs(size_mk * at_junction / 1000 / curve.slope(t90_c))

    def of_inhomogeneity_mk(self, curve: Curve, t90_c: float) -> float:
        percent = self.noble_metal_percent if curve.kind in "BRS" else self.base_metal_percent
        percent = self.pure_metal_percent if "/" in curve.kind else percent
        return 0 if curve.is_resistance else 10 * percent * abs(t90_c)


def reference_temperatures_c(visit: Mapping[str, Any]) -> list[tuple[float, float, float]]:
    """For each row: before the test thermometer's reading, after it, and at its moment."""
    curve, found = Curve(**visit["reference"]["curve"]), []
    for row in visit["rows"]:
        before_c, after_c = (
            row["t90_c"]
            if "t90_c" in row
            else curve.temperature_c(curve.from_zero(row[name], visit["junction_c"]))
            for name in ("before", "after")
        )
        # At equal intervals this is their mean, so a linear drift cancels.
        found.append((before_c, after_c, before_c + row.get("share", 0.5) * (after_c - before_c)))
    return found


def _point(nominal: Curve, visit: Mapping[str, Any], readout: Readout) -> dict[str, Any]:
    references_c, reference = reference_temperatures_c(visit), visit["reference"]
    t90_c, curve = fmean(each[2] for each in references_c), Curve(**reference["curve"])
    # Each reading is carried to the mean temperature, along the nominal curve.
    readings = [
        nominal.from_zero(row["reading"], visit["junction_c"])
        + nominal.reading(t90_c)
        - nominal.reading(at_c)
        for row, (_, _, at_c) in zip(visit["rows"], references_c, strict=True)
    ]
    seen_c, count = [each for row in references_c for each in row], len(readings)
    half_range_mk = max(500 * (max(seen_c) - min(seen_c)), visit["bath"]["stability_mk"])
    scatter = stdev(readings) / math.sqrt(count) if count > 1 else 0.0
    components_mk = {
        "reference": math.hypot(reference["expanded_mk"] / 2, reference["drift_mk"] / _RECTANGULAR),
        "readout": math.hypot(*(readout.of_reading_mk(each, t90_c) for each in (curve, nominal))),
        "junction": math.hypot(
            *(readout.of_junction_mk(each, t90_c, visit["junction_c"]) for each in (curve, nominal))
        ),
        "inhomogeneity": readout.of_inhomogeneity_mk(nominal, t90_c),
        "uniformity": visit["bath"]["uniformity_mk"] / _RECTANGULAR,
        "stability": half_range_mk / _RECTANGULAR,
        "repeatability": 1000 * scatter / nominal.slope(t90_c),
    }
    point = {"set_point_c": visit["set_point_c"], "t90_c": t90_c, "reading": fmean(readings)}
    offsets = [each - median(readings) for each in readings]
    furthest = max(range(count), key=lambda index: abs(offsets[index]))
    others_mk = math.hypot(*(v for name, v in components_mk.items() if name != "repeatability"))
    score = 1000 * offsets[furthest] / nominal.slope(t90_c) / others_mk
    point["furthest"] = {"reading": furthest + 1, "score": score}
    return point | {"count": count, "components_mk": components_mk}


def analyse(
    nominal: Curve,
    visits: Sequence[Mapping[str, Any]],
    readout: Readout,
    conformity: Mapping[str, Any] | None,
) -> dict[str, Any]:
    """`conformity` has the tolerance's `constant_c` and `share` of |t|, and the `rule`."""
    points = sorted((_point(nominal, v, readout) for v in visits), key=lambda each: each["t90_c"])
    range_c = (points[0]["set_point_c"], points[-1]["set_point_c"])
    equation_mk = readout.equation_mk if nominal.kind == PRT else 0.0
    sizes_mk = [math.hypot(*each["components_mk"].values(), equation_mk) for each in points]
    t90_c, readings = ([each[name] for each in points] for name in ("t90_c", "reading"))
    curve, found = fitting.fit(
        nominal, range_c, t90_c, readings, [each / 1000 for each in sizes_mk]
    )
    if nominal.kind == SPRT:  # its nominal resistance is only a name
        nominal = Curve.nominal(SPRT, curve.coefficients["r_tpw_ohm"])
    fit_mk = 1000 * math.sqrt(float(found.residuals @ found.residuals) / found.degrees_of_freedom)
    gain, weakest_c = fitting.gain(nominal, range_c, t90_c, sizes_mk)
    water_mk = sizes_mk[min(range(len(points)), key=lambda index: abs(t90_c[index]))]
    for point, residual_c, leverage, size_mk in zip(
        points, found.residuals.tolist(), found.leverages.tolist(), sizes_mk, strict=True
    ):
        point["error_mk"] = 1000 * (nominal.temperature_c(point["reading"]) - point["t90_c"])
        point["residual_mk"] = 1000 * residual_c
        # The curve follows a point by its leverage, which hides that much of its error.
        point["score"] = 1000 * residual_c / size_mk / math.sqrt(max(1 - leverage, 1e-4))
        share = nominal.kind == SPRT and point["reading"] / nominal.slope(point["t90_c"]) / _WATER_K
        point["components_mk"] |= {"fit": fit_mk, "water": water_mk * share}
        point["components_mk"]["between"] = size_mk * math.sqrt(max(gain**2 - 1, 0))
        point |= _expanded(point, found.degrees_of_freedom, readout.capability_mk)
        point |= _conformity(point, conformity) if conformity else {}
    return described(curve, found) | {
        # A bath that fell well short of a set point shortens the range.
        "range_c": [
            max(range_c[0], math.ceil(t90_c[0] - 1)),
            min(range_c[1], math.floor(t90_c[-1] + 1)),
        ],
        "gain": {"size": gain, "at_c": weakest_c},
        "points": points,
        "nominal_ohm": nominal.coefficients.get("r0_ohm"),
    }


def described(curve: Curve, found: least_squares.Fit) -> dict[str, Any]:
    fit = {
        "reduced_chi_squared": found.reduced_chi_squared,
        "degrees_of_freedom": found.degrees_of_freedom,
        "covariance": found.covariance.tolist(),
    }
    return {"curve": {"kind": curve.kind, "coefficients": dict(curve.coefficients)}, "fit": fit}


def _expanded(point: Mapping[str, Any], fit_degrees: int, capability_mk: float) -> dict[str, float]:
    """Welch-Satterthwaite (JCGM 100 G.4.1); the other components are taken as exactly known."""
    sizes = point["components_mk"]
    combined_mk = math.hypot(*sizes.values())
    doubt = sizes["fit"] ** 4 / fit_degrees + sizes["repeatability"] ** 4 / max(
        point["count"] - 1, 1
    )
    k = round(_COVERAGE.k(min(combined_mk**4 / doubt, 1e6) if doubt else math.inf), 2)
    return {"expanded_mk": max(k * combined_mk, float(least_stated_mk(capability_mk, k))), "k": k}


def _conformity(point: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    tolerance_mk = 1000 * (asked["constant_c"] + asked["share"] * abs(point["t90_c"]))
    band_mk = point["expanded_mk"] if asked["rule"] == "guard_band" else 0.0
    return {
        "tolerance_mk": tolerance_mk,
        "conforms": abs(point["error_mk"]) <= tolerance_mk - band_mk,
    }
