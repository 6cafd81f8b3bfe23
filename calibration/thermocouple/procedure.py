"""Thermocouples at fixed points, by NIST SP 260-134."""

from collections.abc import Mapping
from typing import Any

from calibration.models import Service, Thermometer
from calibration.observations.procedure import ObservedProcedure
from calibration.procedure import (
    ServiceSummary,
)
from calibration.thermocouple.analysis import POINTS, analyse
from calibration.thermocouple.course import ThermocoupleCourse
from calibration.thermocouple.service_form import ThermocoupleServiceForm


class ThermocoupleFixedPoints(ObservedProcedure):
    name = "thermocouple_fixed_points"
    course = ThermocoupleCourse
    report = "thermocouple"
    service_form = ThermocoupleServiceForm

    def describe(self, service: Service) -> ServiceSummary:
        return {
            "points": ", ".join(reversed(POINTS)),
            "coefficients": "quadratic deviation",
            "budget": "tabulated" if service.parameters["budget_mk"] else "none yet",
            "range": "0 °C to 1000 °C",
        }

    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        if thermometer.thermocouple_type in (types := service.parameters["types"]):
            return ""
        return (
            f"{service.code} is for a {' or '.join(types)} thermocouple, not a {thermometer.title}."
        )

    def analyse(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        return analyse(inputs)
