"""SPRTs whose cold end comes from a standard SPRT: every service on the IPTS-68, and capsules on
the ITS-90 below argon (NBS SP 250-22 sections II.6.c and V.1).
"""

import re
from collections.abc import Mapping
from typing import Any

from calibration.cryogenic import analysis, issued
from calibration.cryogenic.course import ComparedCourse, stands_631_c
from calibration.cryogenic.service_form import CryogenicServiceForm
from calibration.cryogenic.types import (
    CryogenicResults,
    CryogenicSnapshot,
    inputs_of,
    parameters_of,
)
from calibration.migrations._services import COMPARED_SERVICES
from calibration.models import Analysis, Service, Thermometer
from calibration.observations import issued as observed_issued
from calibration.observations import recomputation as observed_recomputation
from calibration.procedure import (
    RecordIds,
    ServiceSummary,
    StatedCalibration,
    Tolerance,
    lacking_certificates,
)
from calibration.sprt import issued as sprt_issued
from calibration.sprt import recomputation as sprt_recomputation
from calibration.sprt.in_cells import AnnealingRule, PlannedPoint, ProcedureInCells, widest_mm
from instruments.models import StandardSprt
from thermometry import cryostat, its90

# The paths of those results that come from a fit by least squares.
_FITTED = re.compile(r"coefficients\.([a-d][1-3]|c[45])$|^comparison|^fit")
_Kind = Thermometer.Kind
# These two are by what gives the cold end.
_SET_POINTS_K = {"O2": (cryostat.OXYGEN_K,), "cryostat": cryostat.SET_POINTS_K}
_COLD_END_IN_WORDS = {"": "", "Ar": ", Ar", "O2": ", O2 by comparison", "cryostat": ", cryostat"}


class _Compared(ProcedureInCells):
    course = ComparedCourse
    report = "cryogenic"
    service_form = CryogenicServiceForm
    reference_model = StandardSprt

    def example_services(self) -> list[Service]:
        return self.own_services(COMPARED_SERVICES)

    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        parameters = parameters_of(service)
        (wanted,) = parameters["kinds"]
        if (thermometer.kind, thermometer.nominal_ohm) != (wanted, 25.5):
            return (
                f"{service.code} is for a 25.5 Ω {_Kind(wanted).label}, not a {thermometer.title}."
            )
        limit_mm = widest_mm(wanted)
        if thermometer.diameter_mm is None or thermometer.diameter_mm >= limit_mm:
            kind = thermometer.get_kind_display()
            return f"A {kind} must be under {limit_mm} mm across to fit the cells."
        if parameters.get("top_c", 0) > 500 and not stands_631_c(thermometer):
            return f"{service.code} needs a sheath of fused silica or Inconel, and no mica."
        return ""

    def annealing(self, service: Service, thermometer: Thermometer) -> AnnealingRule | None:
        if thermometer.kind == _Kind.CAPSULE:
            return None
        steps = (
            "Put on powder-free gloves and wipe the sheath with ethanol.",
            "Hold it at 450 °C for 4 h, and let it cool in the air.",
        )
        return AnnealingRule(450, duration_h=4.0, ceiling_c=500, heat_h=0, cool_h=0, steps=steps)

    def currents_ma(self, thermometer: Thermometer) -> tuple[float, float]:
        return cryostat.CURRENT_MA, cryostat.HIGHER_MA

    def plan(self, service: Service) -> list[PlannedPoint]:
        parameters = parameters_of(service)
        points = list(parameters["points"])
        if parameters["below"] == "Ar":
            points.append("Ar")
        return [PlannedPoint(point, redundant=False) for point in points]

    def plateau_limit_mk(self, service: Service) -> float | None:
        return parameters_of(service).get("plateau_mk")

    def analyse(self, inputs: CryogenicSnapshot) -> CryogenicResults:
        return analysis.analyse(inputs)

    def cautions(self, analysis: Analysis) -> list[str]:
        used = [*sprt_issued.equipment_used(analysis), *observed_issued.standards_used(analysis)]
        return sprt_issued.unnamed_equipment(analysis) + lacking_certificates(used)

    def records_used(self, analysis: Analysis) -> RecordIds:
        return RecordIds(
            measurements=sprt_recomputation.records_used(analysis),
            observations=observed_recomputation.records_used(analysis),
        )

    def completed_snapshot(self, analysis: Analysis) -> Mapping[str, Any]:
        return sprt_recomputation.completed(analysis)

    def with_readings_taken_again(self, analysis: Analysis) -> Mapping[str, Any]:
        inputs = sprt_recomputation.with_readings_taken_again(analysis)
        return {**inputs, "observations": observed_recomputation.observations_read_again(analysis)}

    def tolerance(self, path: str) -> Tolerance:
        if "_mk" in path or not _FITTED.search(path):
            return super().tolerance(path)
        return Tolerance(relative=1e-6, absolute=1e-8 if path.startswith("comparison") else 1e-20)

    def stated_calibration(self, analysis: Analysis) -> StatedCalibration:
        days = [sprt_issued.last_day(analysis)]
        if inputs_of(analysis)["observations"]:
            days.append(observed_issued.last_day(analysis))
        return sprt_issued.stated_calibration(analysis, max(days))

    def as_reference(self, analysis: Analysis, today: CryogenicResults) -> dict[str, Any]:
        return issued.as_standard(analysis, today)


class SprtIpts68(_Compared):
    name = "sprt_ipts68"

    def describe(self, service: Service) -> ServiceSummary:
        parameters = parameters_of(service)
        below = parameters["below"]
        top_c = parameters["top_c"]
        coefficients = "α, δ, a4, c4"
        if below == "cryostat":
            coefficients += ", a3 to d1"
        return {
            "points": ", ".join(["TPW", *reversed(parameters["points"])])
            + _COLD_END_IN_WORDS[below],
            "coefficients": coefficients,
            "budget": "tabulated",
            "range": f"{analysis.LOWEST_C[below]:g} °C to {top_c:g} °C",
        }

    def set_points_k(self, service: Service) -> tuple[float, ...]:
        return _SET_POINTS_K.get(parameters_of(service)["below"], ())


class CapsuleIts90(_Compared):
    name = "capsule_its90"

    def describe(self, service: Service) -> ServiceSummary:
        subrange = its90.SUBRANGES[parameters_of(service)["subrange"]]
        return {
            "points": "TPW, Hg, cryostat",
            "coefficients": ", ".join(subrange.coefficients),
            "budget": "tabulated",
            "range": "{} °C to {} °C".format(*subrange.use_range_c),
        }

    def set_points_k(self, service: Service) -> tuple[float, ...]:
        """All but the lowest, which the ITS-90's reference function does not reach."""
        return cryostat.SET_POINTS_K[1:]
