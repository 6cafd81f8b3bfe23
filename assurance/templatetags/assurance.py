"""What the programme adds to the pages of the packages below it."""

from typing import Any

from django import template

from assurance import job_warnings, programme, subjects, trends
from assurance.models import Sitting
from calibration.models import Job, SpecialTest, Thermometer
from common import charts
from instruments.models import Hold
from reports.models import Certificate

register = template.Library()


@register.inclusion_tag("assurance/parts/summary.html")
def assurance_summary() -> dict[str, Any]:
    states = [standing.state for standing in programme.standings(subjects.in_service())]
    unsigned = Certificate.objects.filter(decisions=None)
    return {
        "held": Hold.objects.filter(released_at=None).values("equipment").distinct().count(),
        "counts": [
            (state, states.count(state))
            for state in ("failed", "overdue", "due soon")
            if state in states
        ],
        "certificates": [
            certificate for certificate in unsigned if certificate.standing == "awaiting approval"
        ],
        "special_tests": SpecialTest.objects.filter(closed_at=None),
    }


@register.inclusion_tag("assurance/parts/signals.html")
def job_signals(job: Job) -> dict[str, Any]:
    return {"signals": job_warnings.about(job)}


@register.inclusion_tag("assurance/parts/visits.html")
def visits_chart(thermometer: Thermometer) -> dict[str, Any]:
    visits = trends.visits(thermometer)
    chart = charts.scatter_chart(**trends.visits_plot(visits)) if visits else ""
    return {"visits": visits, "chart": chart}


@register.inclusion_tag("assurance/parts/bench.html")
def bench_notices() -> dict[str, Any]:
    holds = Hold.objects.filter(released_at=None).select_related("equipment")
    return {"sittings": Sitting.objects.filter(is_open=True), "holds": holds}
