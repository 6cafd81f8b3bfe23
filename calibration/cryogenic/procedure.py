"""SPRTs whose cold end comes from a standard SPRT: every service on the IPTS-68, and capsules on
the ITS-90 below argon (NBS SP 250-22 sections II.6.c and V.1).
"""

from collections.abc import Mapping
from typing import Any

from calibration.cryogenic import analysis
from calibration.models import Service, Thermometer
from calibration.procedure import AnnealingRule, PlannedPoint, Setting
from thermometry import cryostat, its90

SETTINGS = (
    Setting("plateau_mk", "Limit of the check SPRT's change", "mK", 0.001, 10),
    Setting("tpw_total_mk", "Limit of the total change of R(TPW)", "mK", 0, 10),
    Setting("minus_b_e7", "Assumed −B", "10⁻⁷/°C²", 5.87, 5.882),
    Setting("c4_e14", "Usual c4, assumed where it is not measured", "10⁻¹⁴/°C⁴", 0, 4),
    Setting("c4_band_e14", "Limit of c4, from its usual value", "10⁻¹⁴/°C⁴"),
    Setting("b_band_e10", "Half the band of B against A", "10⁻¹⁰/°C²"),
    Setting("delta_band_e3", "Half the band of δ against α", "10⁻³ °C"),
    Setting("second_mk", "Limit of the second standard", "mK"),
    Setting("heating_mk", "Limit of the self-heating in vacuum", "mK/mA²", 0.01),
    Setting("residual_mk", "Limit of a residual", "mK"),
    Setting("readout_microohm", "Standard uncertainty of a cold reading", "µΩ", 0.001),
)
_Kind, _Sheath = Thermometer.Kind, Thermometer.Sheath
_SET_POINTS_K = {"O2": (cryostat.OXYGEN_K,), "cryostat": cryostat.SET_POINTS_K}
_BY = {"": "", "Ar": ", Ar", "O2": ", O2 by comparison", "cryostat": ", cryostat"}


def stands_631_c(thermometer: Thermometer) -> bool:
    return thermometer.ceiling_c > 631 and thermometer.sheath in (
        _Sheath.FUSED_SILICA,
        _Sheath.INCONEL,
    )


class _Compared:
    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        (wanted,), kind = service.parameters["kinds"], thermometer.get_kind_display()
        if (thermometer.kind, thermometer.nominal_ohm) != (wanted, 25.5):
            return (
                f"{service.code} is for a 25.5 Ω {_Kind(wanted).label}, not a {thermometer.title}."
            )
        widest_mm = 10 if wanted == _Kind.CAPSULE else 8
        if thermometer.diameter_mm is None or thermometer.diameter_mm >= widest_mm:
            return f"A {kind} must be under {widest_mm} mm across to fit the cells."
        if service.parameters.get("top_c", 0) > 500 and not stands_631_c(thermometer):
            return f"{service.code} needs a sheath of fused silica or Inconel, and no mica."
        return ""

    def annealing(self, service: Service, thermometer: Thermometer) -> AnnealingRule | None:
        if thermometer.kind == _Kind.CAPSULE:
            return None
        steps = (
            "Put on powder-free gloves and wipe the sheath with ethanol.",
            "Hold it at 450 °C for 4 h, and let it cool in the air.",
        )
        return AnnealingRule(450, 4.0, 500, 0, 0, steps)

    def currents_ma(self, thermometer: Thermometer) -> tuple[float, float]:
        return cryostat.CURRENT_MA, cryostat.HIGHER_MA

    def plan(self, service: Service) -> list[PlannedPoint]:
        points = service.parameters["points"] + ["Ar"] * (service.parameters["below"] == "Ar")
        return [PlannedPoint(each, redundant=False) for each in points]

    def plateau_limit_mk(self, service: Service) -> float | None:
        return service.parameters.get("plateau_mk")

    def analyse(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        return analysis.analyse(inputs)

    def why_not_analysable(self, inputs: Mapping[str, Any]) -> list[str]:
        try:
            self.analyse(inputs)
        except ValueError as error:
            return [f"It cannot be analysed: {error}."]
        return []


class SprtIpts68(_Compared):
    name = "sprt_ipts68"

    def describe(self, service: Service) -> dict[str, str]:
        below, top_c = service.parameters["below"], service.parameters["top_c"]
        return {
            "points": ", ".join(["TPW", *service.parameters["points"][::-1]]) + _BY[below],
            "coefficients": "α, δ, a4, c4" + ", a3 to d1" * (below == "cryostat"),
            "budget": "tabulated",
            "range": f"{analysis.LOWEST_C[below]:g} °C to {top_c:g} °C",
        }

    def set_points_k(self, service: Service) -> tuple[float, ...]:
        return _SET_POINTS_K.get(service.parameters["below"], ())


class CapsuleIts90(_Compared):
    name = "capsule_its90"

    def describe(self, service: Service) -> dict[str, str]:
        subrange = its90.SUBRANGES[service.parameters["subrange"]]
        return {
            "points": "TPW, Hg, cryostat",
            "coefficients": ", ".join(subrange.coefficients),
            "budget": "tabulated",
            "range": "{} °C to {} °C".format(*subrange.use_range_c),
        }

    def set_points_k(self, service: Service) -> tuple[float, ...]:
        """The ITS-90's reference function does not reach the lowest."""
        return cryostat.SET_POINTS_K[1:]
