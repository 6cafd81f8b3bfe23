"""Any thermometer, by comparison with a reference (NIST SP 260-134 section 12)."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from calibration.models import Service, Thermometer
from calibration.procedures.observed import CAPABILITY, ObservedProcedure, check
from thermometry import formatting
from thermometry.by_comparison import analysis
from thermometry.by_comparison.curves import Curve

# Key, label and unit. All but the last two are standard uncertainties.
SETTINGS = (
    ("resistance_ppm", "Reading a resistance", "µΩ/Ω"),
    ("emf_ppm", "Reading an emf: gain", "µV/V"),
    ("emf_microv", "Reading an emf: offset", "µV"),
    ("junction_mk", "Reference junction", "mK"),
    ("pure_metal_percent", "Inhomogeneity of Au/Pt and Pt/Pd", "% of t"),
    ("noble_metal_percent", "Inhomogeneity of types B, R and S", "% of t"),
    ("base_metal_percent", "Inhomogeneity of the other types", "% of t"),
    ("equation_mk", "How far a sound PRT may be from its equation", "mK"),
    ("outlier", "A residual is an outlier above", "standard uncertainties"),
    CAPABILITY,
)


class ByComparison(ObservedProcedure):
    name = "comparison"

    def describe(self, service: Service) -> dict[str, str]:
        return {
            "points": "none",
            "coefficients": "by least squares",
            "budget": "from the equipment",
            "range": "the order's set points",
        }

    def objection(self, service: Service, thermometer: Thermometer) -> str:
        return ""

    def analyse(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        settings = inputs["service"]["parameters"]
        readout = analysis.Readout(**{f.name: settings[f.name] for f in fields(analysis.Readout)})
        nominal = Curve.nominal(inputs["kind"], inputs["nominal_ohm"])
        results = analysis.analyse(nominal, inputs["observations"], readout, inputs["conformity"])
        points, limit = results["points"], settings["outlier"]
        worst = max(points, key=lambda each: abs(each["score"]))
        for each in points:
            each["is_outlier"] = abs(each["score"]) > limit
        # One bad point pulls the curve from its neighbours, so the worst is named.
        note = f"at {formatting.plain(worst['set_point_c'])} °C"
        if results["fit"]["degrees_of_freedom"] == 1:
            note = "one spare point cannot show where" * worst["is_outlier"]
        checks = [check("outlier", "Largest residual of the fit", worst["score"], limit, "u", note)]
        return results | {"checks": checks, "not_assessed": [], "warnings": []}
