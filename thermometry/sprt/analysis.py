"""Fits coefficient sets to a run of measurements, and checks them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from thermometry import its90
from thermometry.its90.deviation import Deviation
from thermometry.its90.fixed_points import FIXED_POINTS, scale_point
from thermometry.its90.reference import unchecked_ratio, unchecked_slope, unchecked_temperature_k
from thermometry.its90.subranges import Subrange, combine, defining_points, for_coefficients
from thermometry.sprt import checks, plausibility
from thermometry.sprt.checks import Check, Limits
from thermometry.sprt.measurements import Measurement, describe_currents, set_title
from thermometry.sprt.types import StoredCoefficientSet, StoredResult

FORMAT_VERSION = 1


@dataclass(frozen=True)
class CoefficientSet:
    """The results at one current. `current_ma` is 0 for zero power and None if not stated."""

    current_ma: float | None
    r_tpw_ohm: float
    ratios: dict[str, float]  # as measured, at `temperatures_k`
    temperatures_k: dict[str, float]
    coefficients: dict[str, float]
    w_al: float | None
    residuals_mk: dict[str, float]  # measured minus calculated, at the redundant points
    tpw_change_mk: float | None

    @property
    def calibration(self) -> its90.Calibration:
        return its90.Calibration(self.r_tpw_ohm, self.coefficients)

    def ratio_at(self, point: str, t90_k: float) -> float:
        """The W measured at `point`, carried to a temperature close by.

        A defining point follows the thermometer's own function, whose slope at 17 K is not Wr's.
        """
        w = self.ratios[point]
        wr_from = float(unchecked_ratio(self.temperatures_k[point]))
        wr_to = float(unchecked_ratio(t90_k))
        for subrange in for_coefficients(self.coefficients):
            if scale_point(point) in subrange.points:
                return Deviation(subrange, self.coefficients).ratio_near(wr_to, w)
        return w + (wr_to - wr_from) * (w - 1) / (wr_from - 1)

    @property
    def title(self) -> str:
        return set_title(self.current_ma)

    def as_json(self) -> StoredCoefficientSet:
        return {
            "current_ma": self.current_ma,
            "r_tpw_ohm": self.r_tpw_ohm,
            "ratios": dict(self.ratios),
            "temperatures_k": dict(self.temperatures_k),
            "coefficients": dict(self.coefficients),
            "w_al": self.w_al,
            "residuals_mk": dict(self.residuals_mk),
            "tpw_change_mk": self.tpw_change_mk,
        }


@dataclass(frozen=True)
class Result:
    subranges: list[str]
    calibrations: list[CoefficientSet]
    checks: list[Check]
    warnings: list[str]

    @property
    def meets_purity(self) -> bool | None:
        """Whether the platinum is pure enough for the scale; None if no measurement shows it."""
        purity_checks = (check for check in self.checks if check.name.startswith("purity"))
        verdicts = {check.name: check.passed for check in purity_checks}
        if not all(verdicts.values()):
            return False
        return True if "purity" in verdicts else None

    def as_json(self) -> StoredResult:
        return {
            "scale": "ITS-90",
            "format_version": FORMAT_VERSION,
            "subranges": list(self.subranges),
            "calibrations": [fitted.as_json() for fitted in self.calibrations],
            "checks": [check.as_json() for check in self.checks],
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_json(cls, data: StoredResult) -> "Result":
        return cls(
            list(data["subranges"]),
            [_in_order(CoefficientSet(**fitted)) for fitted in data["calibrations"]],
            [Check(**check) for check in data["checks"]],
            list(data["warnings"]),
        )


def _in_order(stored: CoefficientSet) -> CoefficientSet:
    """Restores the order of the points and coefficients, which a database may have changed."""
    hottest_first = sorted(stored.ratios.items(), key=lambda item: -item[1])
    subranges = for_coefficients(stored.coefficients)
    names = [name for subrange in subranges for name in subrange.coefficients]
    coefficients = {name: stored.coefficients[name] for name in names}
    return replace(stored, ratios=dict(hottest_first), coefficients=coefficients)


class Pair(NamedTuple):
    """A measurement, with the water point that divides it."""

    measurement: Measurement
    water: Measurement


class _Visit(NamedTuple):
    """The thermometer's ratio and the reference function's, at one visit to a point."""

    w: float
    wr: float


def analyse(
    subranges: Iterable[str],
    measurements: Sequence[Measurement],
    limits: Limits | None = None,
    tpw_before: Measurement | None = None,
) -> Result:
    """Fit and check `measurements`, which are in measuring order.

    `tpw_before` is a water point measured before the run, perhaps at other currents. It counts
    in the stability checks only.
    """
    chosen = combine(subranges)
    limits = limits or Limits()
    _require_points(chosen, measurements)
    require_same_currents(measurements)
    plausibility.require_consistent(measurements)
    water = water_points(measurements)
    pairs, warnings = pair_with_water(measurements)
    if tpw_before and not tpw_before.common_set_ma(water[0]):
        warnings.append(
            "the TPW before the run was measured at another current, "
            "so the change across the first point is not checked"
        )
        tpw_before = None

    sets_ma = measurements[0].sets_ma
    histories_ohm = [water_history_ohm(water, tpw_before, current_ma) for current_ma in sets_ma]
    sets = [
        _fit_set(chosen, pairs, current_ma, history_ohm)
        for current_ma, history_ohm in zip(sets_ma, histories_ohm, strict=True)
    ]
    first = sets[0]
    for measurement in measurements:
        warnings += plausibility.oddities(measurement, first.r_tpw_ohm)
    warnings += plausibility.run_oddities(measurements, first.ratios, first.temperatures_k)
    warnings += _repeats_and_unused(chosen, pairs, first)

    upper = Deviation(chosen[-1], first.coefficients)
    by_upper_mk = {} if upper.subrange.is_lower else _residuals_mk(upper, first, also="Hg")
    residuals_mk = {scale_point(name): residual_mk for name, residual_mk in by_upper_mk.items()}
    return Result(
        [subrange.name for subrange in chosen],
        sets,
        [
            *checks.purity_checks(_at_defined_temperatures(first)),
            *checks.stability_checks(histories_ohm[0], limits),
            *checks.redundancy_checks(residuals_mk, limits),
        ],
        warnings,
    )


def require_same_currents(measurements: Sequence[Measurement]) -> None:
    first = measurements[0]
    for other in measurements[1:]:
        if other.sets_ma != first.sets_ma:
            raise ValueError(
                other.about(
                    f"{other.point} has {describe_currents(other.currents_ma)}, but "
                    f"{first.point} has {describe_currents(first.currents_ma)}. Every point needs "
                    "the same working current, and a second current at all points or at none"
                )
            )


def _require_points(chosen: Sequence[Subrange], measurements: Sequence[Measurement]) -> None:
    measured = {scale_point(measurement.point) for measurement in measurements}
    for subrange in chosen:
        if missing := [name for name in (*subrange.points, "TPW") if name not in measured]:
            raise ValueError(
                f"there is no measurement at {', '.join(missing)}: "
                f"{subrange.name} needs {', '.join(subrange.points)} and TPW"
            )


def water_points(measurements: Sequence[Measurement]) -> list[Measurement]:
    return [measurement for measurement in measurements if measurement.point == "TPW"]


def pair_with_water(measurements: Sequence[Measurement]) -> tuple[list[Pair], list[str]]:
    """Each point with the next TPW after it, or else the last one before it; and any warnings."""
    pairs: list[Pair] = []
    waiting: list[Measurement] = []
    for measurement in measurements:
        if measurement.point == "TPW":
            water = measurement
            pairs += [Pair(unpaired, water) for unpaired in waiting]
            waiting = []
        else:
            waiting.append(measurement)
    pairs += [Pair(unpaired, water) for unpaired in waiting]
    warnings = [
        unpaired.about(f"no TPW follows {unpaired.point}, so it is divided by the one before it")
        for unpaired in waiting
    ]
    return pairs, warnings


def water_history_ohm(
    water: Sequence[Measurement], before: Measurement | None, current_ma: float | None
) -> list[float]:
    """Each R(273.16 K) in order. `before` is placed by its difference from the first of `water`,
    at a current that the two share.
    """
    history_ohm = [measurement.at(current_ma).r_tpw_ohm for measurement in water]
    if before:
        shared_ma = before.common_set_ma(water[0])
        at_ma = current_ma if current_ma in shared_ma else shared_ma[0]
        before_ohm = history_ohm[0] + before.at(at_ma).r_tpw_ohm - water[0].at(at_ma).r_tpw_ohm
        history_ohm.insert(0, before_ohm)
    return history_ohm


def _by_point(pairs: Sequence[Pair], current_ma: float | None) -> dict[str, list[_Visit]]:
    """Every visit to each point. Ga and GaTP go under whichever came first."""
    names: dict[str, str] = {}
    visits: dict[str, list[_Visit]] = {}
    for measurement, water in pairs:
        name = names.setdefault(scale_point(measurement.point), measurement.point)
        reduced = measurement.at(current_ma)
        w = reduced.resistance_ohm / water.at(current_ma).r_tpw_ohm
        visits.setdefault(name, []).append(_Visit(w, reduced.wr))
    return visits


def _fit_set(
    chosen: Sequence[Subrange],
    pairs: Sequence[Pair],
    current_ma: float | None,
    history_ohm: Sequence[float],
) -> CoefficientSet:
    ratios = {}
    temperatures_k = {}
    for name, visits in _by_point(pairs, current_ma).items():
        ratios[name] = fmean(visit.w for visit in visits)
        wr = fmean(visit.wr for visit in visits)
        temperatures_k[name] = round(float(unchecked_temperature_k(wr)), 10)
    subranges = [subrange.name for subrange in chosen]
    fitted = its90.fit(subranges, ratios, history_ohm[-1], temperatures_k)
    result = CoefficientSet(
        current_ma=current_ma,
        r_tpw_ohm=fitted.r_tpw_ohm,
        ratios=ratios,
        temperatures_k=temperatures_k,
        coefficients=fitted.coefficients,
        w_al=fitted.w_al,
        residuals_mk={},
        tpw_change_mk=checks.tpw_change_mk(history_ohm) if len(history_ohm) > 1 else None,
    )
    for subrange in chosen:
        result.residuals_mk.update(_residuals_mk(Deviation(subrange, fitted.coefficients), result))
    return result


def _residuals_mk(deviation: Deviation, fitted: CoefficientSet, also: str = "") -> dict[str, float]:
    """Measured minus calculated, at each point inside the subrange that does not define it, and
    at the point `also`.
    """
    low_k, high_k = deviation.subrange.defined_range_k
    residuals = {}
    for name, w in fitted.ratios.items():
        inside = low_k < FIXED_POINTS[name].t90_k < high_k or name == also
        if inside and scale_point(name) not in deviation.subrange.points:
            t90_k = fitted.temperatures_k[name]
            excess = deviation.reference_ratio(w) - unchecked_ratio(t90_k)
            residuals[name] = float(1000 * excess / unchecked_slope(t90_k))
    return residuals


def _at_defined_temperatures(fitted: CoefficientSet) -> dict[str, float]:
    """The purity limits hold at the defined temperatures; the triple point of Ga is 2 mK up."""
    names = {scale_point(name): name for name in fitted.ratios}
    judged = [point for point in ("Ga", "Hg", "Ag") if point in names]
    return {point: fitted.ratio_at(names[point], FIXED_POINTS[point].t90_k) for point in judged}


def _repeats_and_unused(
    chosen: Sequence[Subrange], pairs: Sequence[Pair], fitted: CoefficientSet
) -> list[str]:
    warnings = []
    used = defining_points(chosen) | {scale_point(name) for name in fitted.residuals_mk}
    for name, visits in _by_point(pairs, fitted.current_ma).items():
        if len(visits) > 1:
            deviations = [visit.w - visit.wr for visit in visits]
            slope = float(unchecked_slope(fitted.temperatures_k[name]))
            warnings.append(
                f"{name} was measured {len(visits)} times; the mean is used, and the values "
                f"span {1000 * (max(deviations) - min(deviations)) / slope:.2f} mK"
            )
        if scale_point(name) not in used:
            warnings.append(f"{name} is outside the range, and has no part in the coefficients")
    return warnings
