"""The pages about one job's uncertainty."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background import queue
from background.models import Task
from calibration.models import Analysis, MonteCarloRun
from calibration.sprt import elementary, job_uncertainty
from calibration.sprt.forms.uncertainty import MonteCarloForm, WhatIfForm
from calibration.sprt.types import SprtResults, results_of
from calibration.sprt.uncertainty_study import Study
from calibration.sprt.workflow import monte_carlo
from calibration.views.base import action_page, get_job
from common.pages import posted, reload_when
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty.propagation import round_temperatures_k


def _what_if(request: StaffRequest, study: Study) -> Mapping[str, object]:
    if not study.largest_first():
        return {}
    form = WhatIfForm(request.GET.dict(), study)
    if not form.is_valid():
        return {"form": form}
    data = form.cleaned_data
    t90_k = data["t90_c"] + ZERO_CELSIUS_K
    return {"form": form, **study.what_if(data["input"], data["factor"], t90_k)}


def _covariances(request: StaffRequest, study: Study) -> Mapping[str, object]:
    coefficients = [name for subrange in study.subranges for name in subrange.coefficients]
    return {
        "tables": [
            ("W", study.covariance(study.points)),
            ("Coefficient", study.covariance(coefficients)),
        ]
    }


def _at_points(request: StaffRequest, study: Study) -> Mapping[str, object]:
    return {"points": study.at_points()}


def _correlations(request: StaffRequest, study: Study) -> Mapping[str, object]:
    return study.correlations(round_temperatures_k(study.subranges, 12))


def _over_the_range(request: StaffRequest, study: Study) -> Mapping[str, object]:
    return {"figures": study.over_the_range()}


@dataclass(frozen=True)
class _Page:
    title: str
    # What its template needs besides the context that all these pages share.
    context: Callable[[StaffRequest, Study], Mapping[str, object]]


_PAGES = {
    "points": _Page("At the fixed points", _at_points),
    "correlations": _Page("With and without correlations", _correlations),
    "range": _Page("Against temperature", _over_the_range),
    "what-if": _Page("What if", _what_if),
    "covariance": _Page("Covariance", _covariances),
    "monte-carlo": _Page("Monte Carlo", lambda request, study: {}),
}


def _current_ma(request: StaffRequest, analysis: Analysis) -> float | None:
    """The working current for `?set=working`; otherwise that of the first set of coefficients."""
    return analysis.coefficient_sets[-1 if request.GET.get("set") == "working" else 0].current_ma


def _runs(analysis: Analysis) -> list[dict[str, Any]]:
    return [{"run": run, "task": queue.latest(run)} for run in analysis.monte_carlo_runs.all()[:10]]


def _is_elementary(results: SprtResults) -> bool:
    """Whether the uncertainty that they state came from the elementary model."""
    if "budget" not in results or "method" not in results["budget"]:
        return False
    return results["budget"]["method"] == "elementary"


def _calculator_query(analysis: Analysis) -> str:
    low_c, high_c = analysis.coefficient_sets[0].calibration.range_c
    largest_mk = job_uncertainty.largest_at_k_2_mk(results_of(analysis))
    return f"calibration_mk={largest_mk:.2g}&lowest={low_c:g}&highest={high_c:g}"


@requires(Permission.VIEW)
def study(request: StaffRequest, pk: int, page: str) -> HttpResponse:
    job = get_job(pk)
    if page not in _PAGES:
        raise Http404
    analysis = monte_carlo.analysis_to_study(job)
    if analysis is None:
        return redirect(job)
    job_study = Study(analysis, _current_ma(request, analysis))
    budgets = [cell["uncertainty"] for cell in job_study.inputs["cells"].values()]
    for measurement in job_study.inputs["measurements"]:
        budgets.append(elementary.system_budget(job_study.inputs, measurement))
    context = {
        "job": job,
        "page": page,
        "title": _PAGES[page].title,
        "pages": [(name, tab.title) for name, tab in _PAGES.items()],
        "sets": analysis.coefficient_sets,
        "is_stated": _is_elementary(results_of(analysis)),
        "is_as_analysed": job_study.is_as_analysed,
        "has_examples": not all(budget["title"] for budget in budgets),
        "gaps": elementary.gaps(job_study.inputs),
        "runs": _runs(analysis),
        "calculator_query": _calculator_query(analysis),
    }
    template = f"calibration/sprt/uncertainty/{page.replace('-', '_')}.html"
    return render(request, template, {**context, **_PAGES[page].context(request, job_study)})


@requires(Permission.EVALUATE)
def start_monte_carlo(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    back = f"{reverse('uncertainty', args=[pk, 'monte-carlo'])}?{request.GET.urlencode()}"

    def verb(data: dict[str, Any]) -> None:
        monte_carlo.start(
            job,
            request.user,
            current_ma=_current_ma(request, job.analysis) if job.analysis else None,
            draws=data["draws"],
            seed=data["seed"],
            probability=data["percent"] / 100,
            digits=data["digits"],
        )

    form = MonteCarloForm(posted(request))
    return action_page(
        request, form, verb, title="Run Monte Carlo", submit="Start", job=job, back=back
    )


@requires(Permission.VIEW)
def monte_carlo_progress(request: StaffRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(MonteCarloRun, pk=pk)
    task = queue.latest(run)
    if run.results or (task and task.state == Task.State.FAILED):
        return reload_when(True)
    return render(request, "calibration/sprt/uncertainty/progress.html", {"run": run})
