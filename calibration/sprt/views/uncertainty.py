"""The pages about one job's uncertainty."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background import queue
from background.models import Task
from calibration.models import Analysis, Job, MonteCarloRun
from calibration.sprt import elementary, job_uncertainty
from calibration.sprt.uncertainty_study import Study
from calibration.sprt.workflow import monte_carlo
from calibration.views.base import get_job
from common.forms import Form, NumberField
from common.pages import form_page, posted, reload_when
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty.propagation import round_temperatures_k
from thermometry.uncertainty.trials import DRAWS_RANGE


class WhatIfForm(Form):
    input = forms.ChoiceField()
    factor = NumberField(label="Multiply its uncertainty by", min_value=0, max_value=1000)

    def __init__(self, request: StaffRequest, study: Study) -> None:
        names = study.largest_first()
        low_c, high_c = (round(each - ZERO_CELSIUS_K, 6) for each in study.range_k)
        usual = {"input": names[0], "factor": "2", "t90_c": f"{study.peak_c(names[0]):g}"}
        super().__init__(usual | request.GET.dict())
        self.fields["input"] = forms.ChoiceField(choices=[(name, name) for name in names])
        self.fields["t90_c"] = NumberField(label="At (°C)", min_value=low_c, max_value=high_c)


class MonteCarloForm(Form):
    draws = forms.IntegerField(
        initial=1_000_000, min_value=DRAWS_RANGE[0], max_value=monte_carlo.MOST_DRAWS
    )
    seed = forms.IntegerField(
        initial=1, min_value=0, max_value=2**31 - 1, help_text="One seed always gives one result."
    )
    percent = NumberField(
        label="Coverage probability (%)", initial=95.0, min_value=68, max_value=99.9
    )
    digits = forms.TypedChoiceField(
        label="Digits of the uncertainty that matter", choices=[(2, "2"), (1, "1")], coerce=int
    )


def _what_if(request: StaffRequest, study: Study) -> dict[str, Any]:
    if not study.largest_first():
        return {}
    form = WhatIfForm(request, study)
    if not form.is_valid():
        return {"form": form}
    data = form.cleaned_data
    return {"form": form} | study.what_if(
        data["input"], data["factor"], data["t90_c"] + ZERO_CELSIUS_K
    )


def _covariances(request: StaffRequest, study: Study) -> dict[str, Any]:
    coefficients = [name for each in study.subranges for name in each.coefficients]
    return {
        "tables": [
            ("W", study.covariance(study.points)),
            ("Coefficient", study.covariance(coefficients)),
        ]
    }


_PAGES: dict[str, tuple[str, Callable[[StaffRequest, Study], dict[str, Any]]]] = {
    "points": ("At the fixed points", lambda _, study: {"points": study.at_points()}),
    "correlations": (
        "With and without correlations",
        lambda _, study: study.correlations(round_temperatures_k(study.subranges, 12)),
    ),
    "range": ("Against temperature", lambda _, study: {"figures": study.over_the_range()}),
    "what-if": ("What if", _what_if),
    "covariance": ("Covariance", _covariances),
    "monte-carlo": ("Monte Carlo", lambda *_: {}),
}


def _current_ma(request: StaffRequest, analysis: Analysis) -> float | None:
    return analysis.coefficient_sets[-1 if request.GET.get("set") == "working" else 0].current_ma


def _runs(analysis: Analysis) -> list[dict[str, Any]]:
    return [{"run": run, "task": queue.latest(run)} for run in analysis.monte_carlo_runs.all()[:10]]


def _calculator_query(analysis: Analysis) -> str:
    low_c, high_c = analysis.coefficient_sets[0].calibration.range_c
    largest_mk = job_uncertainty.largest_at_k_2_mk(analysis.results)
    return f"calibration_mk={largest_mk:.2g}&lowest={low_c:g}&highest={high_c:g}"


@requires(Permission.VIEW)
def study(request: StaffRequest, pk: int, page: str) -> HttpResponse:
    job = get_job(pk)
    if page not in _PAGES:
        raise Http404
    if not (analysis := job.analysis) or "subranges" not in analysis.results:
        return redirect(job)
    found = Study(analysis, _current_ma(request, analysis))
    used = [cell["uncertainty"] for cell in found.inputs["cells"].values()]
    used += [elementary.system_budget(found.inputs, m) for m in found.inputs["measurements"]]
    context = {
        "job": job,
        "page": page,
        "title": _PAGES[page][0],
        "pages": [(name, title) for name, (title, _) in _PAGES.items()],
        "sets": analysis.coefficient_sets,
        "is_stated": analysis.results.get("budget", {}).get("method") == "elementary",
        "is_as_analysed": found.is_as_analysed,
        "has_examples": not all(each["title"] for each in used),
        "gaps": elementary.gaps(found.inputs),
        "runs": _runs(analysis),
        "calculator_query": _calculator_query(analysis),
    }
    template = f"calibration/sprt/uncertainty/{page.replace('-', '_')}.html"
    return render(request, template, context | _PAGES[page][1](request, found))


@requires(Permission.EVALUATE)
def start_monte_carlo(request: StaffRequest, pk: int) -> HttpResponse:
    job: Job = get_job(pk)
    back = f"{reverse('uncertainty', args=[pk, 'monte-carlo'])}?{request.GET.urlencode()}"

    def act(data: dict[str, Any]) -> str:
        monte_carlo.start(
            job,
            request.user,
            current_ma=job.analysis and _current_ma(request, job.analysis),
            probability=data.pop("percent") / 100,
            **data,
        )
        return back

    form = MonteCarloForm(posted(request))
    return form_page(
        request, form, act, title="Run Monte Carlo", submit="Start", job=job, back=back
    )


@requires(Permission.VIEW)
def monte_carlo_progress(request: StaffRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(MonteCarloRun, pk=pk)
    task = queue.latest(run)
    if run.results or (task and task.state == Task.State.FAILED):
        return reload_when(True)
    return render(request, "calibration/sprt/uncertainty/progress.html", {"run": run})
