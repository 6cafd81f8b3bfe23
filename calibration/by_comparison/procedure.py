"""Any thermometer, by comparison with a reference (NIST SP 260-134 section 12)."""

from calibration.by_comparison.analysis import analyse
from calibration.by_comparison.course import ComparisonCourse
from calibration.by_comparison.service_form import ComparisonServiceForm
from calibration.by_comparison.types import ComparisonResults, ComparisonSnapshot, inputs_of
from calibration.migrations._services import OBSERVED_SERVICES
from calibration.models import Analysis, Service, Thermometer
from calibration.observations.procedure import CurveProcedure
from calibration.procedure import ServiceSummary


class ByComparison(CurveProcedure):
    name = "comparison"
    course = ComparisonCourse
    report = "by_comparison"
    service_form = ComparisonServiceForm

    def example_services(self) -> list[Service]:
        return self.own_services(OBSERVED_SERVICES)

    def describe(self, service: Service) -> ServiceSummary:
        return {
            "points": "none",
            "coefficients": "by least squares",
            "budget": "from the equipment",
            "range": "the order's set points",
        }

    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        return ""

    def analyse(self, inputs: ComparisonSnapshot) -> ComparisonResults:
        return analyse(inputs)

    def largest_expanded_mk(self, results: ComparisonResults) -> float:
        return max(point["expanded_mk"] for point in results["points"])

    def current_ma(self, analysis: Analysis) -> float | None:
        return inputs_of(analysis)["observations"][-1]["current_ma"]
