"""Thermocouples at fixed points, by NIST SP 260-134."""

from calibration.migrations._services import OBSERVED_SERVICES
from calibration.models import Service, Thermometer
from calibration.observations.procedure import CurveProcedure
from calibration.procedure import ServiceSummary
from calibration.thermocouple.analysis import POINTS, analyse
from calibration.thermocouple.course import ThermocoupleCourse
from calibration.thermocouple.service_form import ThermocoupleServiceForm
from calibration.thermocouple.types import ThermocoupleResults, ThermocoupleSnapshot, parameters_of


class ThermocoupleFixedPoints(CurveProcedure):
    name = "thermocouple_fixed_points"
    course = ThermocoupleCourse
    report = "thermocouple"
    service_form = ThermocoupleServiceForm

    def example_services(self) -> list[Service]:
        return self.own_services(OBSERVED_SERVICES)

    def describe(self, service: Service) -> ServiceSummary:
        return {
            "points": ", ".join(reversed(POINTS)),
            "coefficients": "quadratic deviation",
            "budget": "tabulated" if parameters_of(service)["budget_mk"] else "none yet",
            "range": "0 °C to 1000 °C",
        }

    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        types = parameters_of(service)["types"]
        if thermometer.thermocouple_type in types:
            return ""
        return (
            f"{service.code} is for a {' or '.join(types)} thermocouple, not a {thermometer.title}."
        )

    def analyse(self, inputs: ThermocoupleSnapshot) -> ThermocoupleResults:
        return analyse(inputs)

    def largest_expanded_mk(self, results: ThermocoupleResults) -> float:
        return max(row["expanded_mk"] for row in results["uncertainty"])
