"""SPRTs at the fixed points of the ITS-90, by NIST SP 250-81."""

from typing import Any, NamedTuple

from calibration.currents import usual_currents_ma
from calibration.models import Analysis, Service, Thermometer
from calibration.procedure import (
    RecordIds,
    ServiceSummary,
    StatedCalibration,
    Tolerance,
)
from calibration.sprt import analysis, elementary, issued, job_uncertainty, recomputation, services
from calibration.sprt.course import SprtCourse
from calibration.sprt.forms.service import SprtServiceForm
from calibration.sprt.in_cells import AnnealingRule, PlannedPoint, ProcedureInCells, widest_mm
from calibration.sprt.types import SprtResults, SprtSnapshot, parameters_of
from instruments.models import ReferenceThermometer
from thermometry.its90 import FIXED_POINTS, Subrange
from thermometry.its90.subranges import combine, defining_points

_Kind = Thermometer.Kind
_Sheath = Thermometer.Sheath
_Support = Thermometer.Support


class _Anneal(NamedTuple):
    temperature_c: float
    duration_h: float
    heat_h: float
    cool_h: float


# Table 4: the lowest and highest fixed point, by nominal resistance, sheath and sensor support.
_REACH: dict[tuple[float | None, str, str], tuple[str, str]] = {
    (25.5, _Sheath.BOROSILICATE, _Support.MICA): ("Ar", "Zn"),
    (25.5, _Sheath.FUSED_SILICA, _Support.MICA): ("Ar", "Zn"),
    (25.5, _Sheath.FUSED_SILICA, _Support.FUSED_SILICA): ("Ar", "Al"),
    (25.5, _Sheath.FUSED_SILICA, _Support.CERAMIC): ("Ar", "Al"),
    (25.5, _Sheath.STAINLESS_STEEL, _Support.CERAMIC): ("Ar", "Zn"),
    (25.5, _Sheath.INCONEL, _Support.CERAMIC): ("Ar", "Al"),
    (2.5, _Sheath.FUSED_SILICA, _Support.FUSED_SILICA): ("TPW", "Ag"),
    (0.25, _Sheath.FUSED_SILICA, _Support.FUSED_SILICA): ("TPW", "Ag"),
}
# Table 4 lists no capsule materials; Table 5 takes every capsule as far as tin.
_CAPSULE_REACH = ("Ar", "Sn")

# Table 11, by the highest fixed point.
_ANNEALS = {
    "Zn": _Anneal(475, duration_h=8.0, heat_h=0, cool_h=0),
    "Al": _Anneal(675, duration_h=2.5, heat_h=0.5, cool_h=3),
    "Ag": _Anneal(975, duration_h=0.5, heat_h=1.5, cool_h=5),
}
_CEILING_C = {"Zn": 500, "Al": 675, "Ag": 975}

_CAPSULE_CURRENTS_MA = (1.0, 2.0)


def _t90_k(point: str) -> float:
    return FIXED_POINTS[point].t90_k


def _subranges(service: Service) -> tuple[Subrange, ...]:
    return combine(parameters_of(service)["subranges"])


def _reach(thermometer: Thermometer) -> tuple[str, str] | None:
    """The lowest and highest fixed point that it can stand; None if that is not known."""
    if thermometer.kind == _Kind.CAPSULE and thermometer.nominal_ohm == 25.5:
        return _CAPSULE_REACH
    return _REACH.get((thermometer.nominal_ohm, thermometer.sheath, thermometer.support))


class SprtFixedPoints(ProcedureInCells):
    name = "sprt_its90"
    course = SprtCourse
    report = "sprt"
    service_form = SprtServiceForm
    reference_model = ReferenceThermometer
    gives_fixed_point_ratios = True

    def example_services(self) -> list[Service]:
        return services.examples(self.name)

    def describe(self, service: Service) -> ServiceSummary:
        chosen = _subranges(service)
        return {
            "points": ", ".join(sorted(defining_points(chosen) | {"TPW"}, key=_t90_k)),
            "coefficients": ", ".join(
                name for subrange in chosen for name in subrange.coefficients
            ),
            "budget": job_uncertainty.method_of(parameters_of(service)),
            "range": f"{chosen[0].use_range_c[0]} °C to {chosen[-1].use_range_c[1]} °C",
        }

    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        kind = thermometer.get_kind_display()
        kinds = parameters_of(service)["kinds"]
        if thermometer.kind not in kinds:
            wanted = " or ".join(f"a {_Kind(name).label}" for name in kinds)
            return f"{service.code} is for {wanted}, and this is a {kind}."
        limit_mm = widest_mm(thermometer.kind)
        if thermometer.diameter_mm is None or thermometer.diameter_mm >= limit_mm:
            return (
                f"A {kind} must be under {limit_mm} mm across to fit the cells, "
                f"and this one is {thermometer.diameter_mm:g} mm."
            )
        build = (
            f"{thermometer.nominal_ohm:g} Ω {kind} with its sheath of "
            f"{thermometer.get_sheath_display()} and its support of "
            f"{thermometer.get_support_display()}"
        )
        reach = _reach(thermometer)
        if reach is None or (thermometer.kind == _Kind.CAPSULE and thermometer.nominal_ohm != 25.5):
            return f"No range of use is known for a {build}."
        lowest, highest = reach
        for planned in self.plan(service):
            if not _t90_k(lowest) <= _t90_k(planned.point) <= _t90_k(highest):
                return (
                    f"{service.code} includes {planned.point}, but a {build} "
                    f"may go only from {lowest} to {highest}."
                )
        return ""

    def annealing(self, service: Service, thermometer: Thermometer) -> AnnealingRule | None:
        reach = _reach(thermometer)
        if thermometer.kind == _Kind.CAPSULE or reach is None:
            return None
        _, highest_possible = reach
        highest = self.plan(service)[0].point
        temperature_c, duration_h, heat_h, cool_h = _ANNEALS.get(highest, _ANNEALS["Zn"])
        steps = [f"Hold it at {temperature_c} °C for {duration_h:g} h."]
        if heat_h:
            steps.insert(0, f"Raise it from 475 °C to {temperature_c} °C in {heat_h:g} h.")
            steps.append(f"Lower it to 475 °C in {cool_h:g} h, and only then take it out.")
        return AnnealingRule(
            temperature_c,
            duration_h,
            _CEILING_C[highest_possible],
            heat_h,
            cool_h,
            ("Put on powder-free gloves and wipe the sheath with ethanol.", *steps),
            needs_consent=parameters_of(service)["subranges"] == ["TPW-Ga"],
        )

    def currents_ma(self, thermometer: Thermometer) -> tuple[float, float]:
        if thermometer.kind == _Kind.CAPSULE:
            return _CAPSULE_CURRENTS_MA
        return usual_currents_ma(thermometer.nominal_ohm or 25.5)

    def plan(self, service: Service) -> list[PlannedPoint]:
        """Section 4.1: hottest first, with Ga and In wherever the range includes them."""
        defining = defining_points(_subranges(service))
        top_k = max(map(_t90_k, defining))
        points = defining | {point for point in ("Ga", "In") if _t90_k(point) < top_k}
        return [
            PlannedPoint(point, redundant=point not in defining)
            for point in sorted(points, key=_t90_k, reverse=True)
        ]

    def why_not_analysable(self, inputs: SprtSnapshot) -> str:
        if job_uncertainty.method_of(inputs["service"]["parameters"]) != "elementary":
            return ""
        if gaps := elementary.gaps(inputs):
            return f"This service uses the elementary budget, but {'; and '.join(gaps)}."
        return ""

    def analyse(self, inputs: SprtSnapshot) -> SprtResults:
        return analysis.analyse(inputs)

    def cautions(self, analysis: Analysis) -> list[str]:
        return issued.cautions(analysis)

    def records_used(self, analysis: Analysis) -> RecordIds:
        return RecordIds(measurements=recomputation.records_used(analysis))

    def completed_snapshot(self, analysis: Analysis) -> SprtSnapshot:
        return recomputation.completed(analysis)

    def with_readings_taken_again(self, analysis: Analysis) -> SprtSnapshot:
        return recomputation.with_readings_taken_again(analysis)

    def tolerance(self, path: str) -> Tolerance:
        if not path.startswith("budget"):
            return super().tolerance(path)
        # The budget rests on numerical derivatives.
        return Tolerance(relative=1e-3, absolute=1e-18 if "matrix" in path else 1e-5)

    def stated_calibration(self, analysis: Analysis) -> StatedCalibration:
        return issued.stated_calibration(analysis, issued.last_day(analysis))

    def as_reference(self, analysis: Analysis, today: SprtResults) -> dict[str, Any]:
        return issued.as_reference(analysis, today)
