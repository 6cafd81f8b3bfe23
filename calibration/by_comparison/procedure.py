"""Any thermometer, by comparison with a reference (NIST SP 260-134 section 12)."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from calibration.by_comparison.course import ComparisonCourse
from calibration.by_comparison.service_form import ComparisonServiceForm
from calibration.models import Service, Thermometer
from calibration.observations.procedure import ObservedProcedure, check
from calibration.procedure import (
    ServiceSummary,
)
from thermometry import formatting
from thermometry.by_comparison import analysis
from thermometry.by_comparison.curves import Curve
from thermometry.by_comparison.fitting import LARGEST_GAIN


class ByComparison(ObservedProcedure):
    name = "comparison"
    course = ComparisonCourse
    report = "by_comparison"
    service_form = ComparisonServiceForm

    def describe(self, service: Service) -> ServiceSummary:
        return {
            "points": "none",
            "coefficients": "by least squares",
            "budget": "from the equipment",
            "range": "the order's set points",
        }

    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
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
        if repeated := [each for each in points if each["count"] > 1]:
            worst = max(repeated, key=lambda each: abs(each["furthest"]["score"]))
            number, score = worst["furthest"]["reading"], worst["furthest"]["score"]
            note = f"no. {number} at {formatting.plain(worst['set_point_c'])} °C"
            checks.append(
                check("scatter", "Reading furthest from its fellows", score, limit, "u", note)
            )
        gain, label = results["gain"], "Growth of the uncertainty between points"
        note = f"near {gain['at_c']:.0f} °C"
        checks.append(check("gain", label, gain["size"], 2 * LARGEST_GAIN, "times", note, "≤"))
        return results | {"checks": checks, "not_assessed": [], "warnings": []}
