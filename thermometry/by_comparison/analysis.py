"""From the readings at each set point to a curve, its uncertainty, and conformity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median, stdev
from typing import NamedTuple

from thermometry import thermocouples
from thermometry.by_comparison import fitting
from thermometry.by_comparison.curves import PRT, SPRT, Curve
from thermometry.by_comparison.types import (
    Comparison,
    Conformity,
    FurthestReading,
    MeasuredPoint,
    Point,
    Readings,
    Visit,
)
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
        one_ppm = 1e-6 * abs(curve.reading(t90_c))
        if curve.is_resistance:
            size = one_ppm * self.resistance_ppm
        else:
            size = one_ppm * self.emf_ppm + self.emf_microv / 1000
        return 1000 * size / curve.slope(t90_c)

    def of_junction_mk(self, curve: Curve, t90_c: float, junction_c: float) -> float:
        if curve.is_resistance:
            return 0
        size_mk = self.junction_mk if abs(junction_c) <= ICE_WITHIN_C else self.warm_junction_mk
        at_junction = thermocouples.reference(curve.kind).seebeck_microv_per_c(max(junction_c, 0))
        return abs(size_mk * at_junction / 1000 / curve.slope(t90_c))

    def of_inhomogeneity_mk(self, curve: Curve, t90_c: float) -> float:
        if curve.is_resistance:
            return 0
        if "/" in curve.kind:  # Au/Pt and Pt/Pd
            percent = self.pure_metal_percent
        elif curve.kind in ("B", "R", "S"):
            percent = self.noble_metal_percent
        else:
            percent = self.base_metal_percent
        return 10 * percent * abs(t90_c)


class ReferenceTemperatures(NamedTuple):
    """The reference's temperatures around one reading of the test thermometer."""

    before_c: float
    after_c: float
    at_reading_c: float


def reference_temperatures_c(readings: Readings) -> list[ReferenceTemperatures]:
    """The reference's temperatures for each row."""
    curve = Curve(**readings["reference"]["curve"])
    junction_c = readings["junction_c"]
    temperatures = []
    for row in readings["rows"]:
        if "t90_c" in row:
            before_c = after_c = row["t90_c"]
        else:
            before_c = curve.temperature_c(curve.from_zero(row["before"], junction_c))
            after_c = curve.temperature_c(curve.from_zero(row["after"], junction_c))
        # At equal intervals this is their mean, so a linear drift cancels.
        at_reading_c = before_c + row.get("share", 0.5) * (after_c - before_c)
        temperatures.append(ReferenceTemperatures(before_c, after_c, at_reading_c))
    return temperatures


def every_temperature_c(temperatures: Sequence[ReferenceTemperatures]) -> list[float]:
    return [t90_c for around_reading in temperatures for t90_c in around_reading]


def analyse(
    nominal: Curve, visits: Sequence[Visit], readout: Readout, conformity: Conformity | None
) -> Comparison:
    measured = [_measured_point(nominal, visit, readout) for visit in visits]
    measured.sort(key=lambda point: point["t90_c"])
    t90_c = [point["t90_c"] for point in measured]
    readings = [point["reading"] for point in measured]
    range_c = (measured[0]["set_point_c"], measured[-1]["set_point_c"])

    equation_mk = readout.equation_mk if nominal.kind == PRT else 0.0
    sizes_mk = [math.hypot(*point["components_mk"].values(), equation_mk) for point in measured]
    sizes_c = [size_mk / 1000 for size_mk in sizes_mk]
    curve, fit = fitting.fit(nominal, range_c, t90_c, readings, sizes_c)
    if nominal.kind == SPRT:  # its nominal resistance is only a name
        nominal = Curve.nominal(SPRT, curve.coefficients["r_tpw_ohm"])
    fit_mk = 1000 * math.sqrt(float(fit.residuals @ fit.residuals) / fit.degrees_of_freedom)
    gain, weakest_c = fitting.gain(nominal, range_c, t90_c, sizes_mk)
    nearest_water = min(range(len(measured)), key=lambda index: abs(t90_c[index]))

    points = []
    for unfitted, residual_c, leverage, size_mk in zip(
        measured, fit.residuals.tolist(), fit.leverages.tolist(), sizes_mk, strict=True
    ):
        components_mk = unfitted["components_mk"] | {
            "fit": fit_mk,
            "water": sizes_mk[nearest_water] * _share_of_water(nominal, unfitted),
            "between": size_mk * math.sqrt(max(gain**2 - 1, 0)),
        }
        combined_mk = math.hypot(*components_mk.values())
        k = _coverage_factor(components_mk, unfitted["count"], fit.degrees_of_freedom)
        point: Point = {
            **unfitted,
            "components_mk": components_mk,
            "error_mk": 1000 * (nominal.temperature_c(unfitted["reading"]) - unfitted["t90_c"]),
            "residual_mk": 1000 * residual_c,
            # The curve follows a point by its leverage, which hides that much of its error.
            "score": 1000 * residual_c / size_mk / math.sqrt(max(1 - leverage, 1e-4)),
            "expanded_mk": max(k * combined_mk, float(least_stated_mk(readout.capability_mk, k))),
            "k": k,
        }
        if conformity:
            _add_verdict(point, conformity)
        points.append(point)

    return {
        **fitting.described(curve, fit),
        # A bath that fell well short of a set point shortens the range.
        "range_c": [
            max(range_c[0], math.ceil(t90_c[0] - 1)),
            min(range_c[1], math.floor(t90_c[-1] + 1)),
        ],
        "gain": {"size": gain, "at_c": weakest_c},
        "points": points,
        "nominal_ohm": nominal.coefficients.get("r0_ohm"),
    }


def _measured_point(nominal: Curve, visit: Visit, readout: Readout) -> MeasuredPoint:
    temperatures = reference_temperatures_c(visit)
    t90_c = fmean(temperature.at_reading_c for temperature in temperatures)
    junction_c = visit["junction_c"]
    # Each reading is carried to the mean temperature, along the nominal curve.
    readings = [
        nominal.from_zero(row["reading"], junction_c)
        + nominal.reading(t90_c)
        - nominal.reading(temperature.at_reading_c)
        for row, temperature in zip(visit["rows"], temperatures, strict=True)
    ]
    count = len(readings)
    scatter = stdev(readings) / math.sqrt(count) if count > 1 else 0.0
    seen_c = every_temperature_c(temperatures)
    half_range_mk = max(500 * (max(seen_c) - min(seen_c)), visit["bath"]["stability_mk"])
    reference = visit["reference"]
    curves = (Curve(**reference["curve"]), nominal)
    readouts_mk = [readout.of_reading_mk(curve, t90_c) for curve in curves]
    junctions_mk = [readout.of_junction_mk(curve, t90_c, junction_c) for curve in curves]
    components_mk = {
        "reference": math.hypot(reference["expanded_mk"] / 2, reference["drift_mk"] / _RECTANGULAR),
        "readout": math.hypot(*readouts_mk),
        "junction": math.hypot(*junctions_mk),
        "inhomogeneity": readout.of_inhomogeneity_mk(nominal, t90_c),
        "uniformity": visit["bath"]["uniformity_mk"] / _RECTANGULAR,
        "stability": half_range_mk / _RECTANGULAR,
        "repeatability": 1000 * scatter / nominal.slope(t90_c),
    }
    return {
        "set_point_c": visit["set_point_c"],
        "t90_c": t90_c,
        "reading": fmean(readings),
        "furthest": _furthest_reading(readings, nominal.slope(t90_c), components_mk),
        "count": count,
        "components_mk": components_mk,
    }


def _furthest_reading(
    readings: Sequence[float], slope: float, components_mk: Mapping[str, float]
) -> FurthestReading:
    middle = median(readings)
    offsets = [reading - middle for reading in readings]
    furthest = max(range(len(offsets)), key=lambda index: abs(offsets[index]))
    others_mk = [size_mk for name, size_mk in components_mk.items() if name != "repeatability"]
    score = 1000 * offsets[furthest] / slope / math.hypot(*others_mk)
    return {"reading": furthest + 1, "score": score}


def _share_of_water(nominal: Curve, point: MeasuredPoint) -> float:
    """How much of an error in an SPRT's R(TPW) shows at this point. Other kinds have none."""
    if nominal.kind != SPRT:
        return 0.0
    return point["reading"] / nominal.slope(point["t90_c"]) / _WATER_K


def _coverage_factor(components_mk: Mapping[str, float], count: int, fit_degrees: int) -> float:
    """By Welch-Satterthwaite (JCGM 100 G.4.1), for a point with `count` readings.

    All components but the fit and the repeatability are taken as exactly known.
    """
    of_fit = components_mk["fit"] ** 4 / fit_degrees
    of_repeatability = components_mk["repeatability"] ** 4 / max(count - 1, 1)
    degrees = math.inf
    if denominator := of_fit + of_repeatability:
        degrees = min(math.hypot(*components_mk.values()) ** 4 / denominator, 1e6)
    return round(_COVERAGE.k(degrees), 2)


def _add_verdict(point: Point, conformity: Conformity) -> None:
    tolerance_mk = 1000 * (conformity["constant_c"] + conformity["share"] * abs(point["t90_c"]))
    band_mk = point["expanded_mk"] if conformity["rule"] == "guard_band" else 0.0
    point["tolerance_mk"] = tolerance_mk
    point["conforms"] = abs(point["error_mk"]) <= tolerance_mk - band_mk
