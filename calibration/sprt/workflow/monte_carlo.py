"""Checking a job's linear uncertainty by Monte Carlo, as a task."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from background.models import Task
from calibration.models import Analysis, Job, MonteCarloRun
from calibration.sprt import elementary, snapshot
from calibration.sprt.types import SprtSnapshot, inputs_of, results_of
from common.refusals import Refusal
from thermometry import formatting, uncertainty
from thermometry._arrays import Array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.subranges import combine
from thermometry.uncertainty.elementary import temperature_name
from thermometry.uncertainty.propagation import round_temperatures_k
from thermometry.uncertainty.stated import mk_per_unit

MOST_DRAWS = 20_000_000


class MonteCarloResult(TypedDict):
    """One item of `MonteCarloRun.results`. Each interval is of the error about the linear value."""

    name: str
    linear_u_mk: float
    u_mk: float
    linear_interval_mk: Sequence[float]
    interval_mk: Sequence[float]
    discrepancy_mk: float
    tolerance_mk: float
    holds: bool  # whether the linear result agrees with the draws
    is_settled: bool  # whether there were enough draws to tell


@dataclass(frozen=True)
class _Output:
    """An output of the model that is compared."""

    name: str  # in the model
    label: str  # on the page
    mk_per_unit: float


def analysis_to_study(job: Job) -> Analysis | None:
    """The job's analysis, if it fitted the ITS-90's subranges at the fixed points."""
    return job.analysis if job.analysis and "subranges" in job.analysis.results else None


@audit.exclusive()
def start(job: Job, user: User, **settings: Any) -> MonteCarloRun:
    """Queue a run. `settings` are `current_ma`, `draws`, `seed`, `probability` and `digits`."""
    user.require(Permission.EVALUATE)
    analysis = analysis_to_study(job)
    if analysis is None:
        raise Refusal(f"{job} has not been analysed at an SPRT's fixed points.")
    # One at a time, so that a worker stays free for analyses and reports.
    unfinished = (Task.State.WAITING, Task.State.RUNNING)
    if Task.objects.filter(name="calibration.monte_carlo", state__in=unfinished).exists():
        raise Refusal("Another Monte Carlo run is under way. Start this one when it has finished.")
    run = MonteCarloRun.objects.create(analysis=analysis, requested_by=user, **settings)
    inputs, _ = snapshot.with_elementary_inputs(inputs_of(analysis))
    queue.enqueue("calibration.monte_carlo", "Drawing", run, run_id=run.pk, inputs=inputs)
    audit.record(user, "job.monte_carlo", job, f"Monte Carlo started: {run}")
    return run


def carry_out(run_id: int, inputs: SprtSnapshot) -> None:
    """The task that draws. A repeat gives the same results, from the same seed."""
    run = MonteCarloRun.objects.get(pk=run_id)
    subranges = results_of(run.analysis)["subranges"]
    elementary_inputs = elementary.inputs_of(inputs, run.current_ma)
    # Every calibration is exact at the water point, so there is nothing to compare beside it.
    temperatures_k = [
        t90_k
        for t90_k in round_temperatures_k(combine(subranges), 8)
        if abs(t90_k - ZERO_CELSIUS_K) > 2
    ]
    model = elementary_inputs.model(subranges, temperatures_k)
    linear = uncertainty.propagate(model)
    outputs = [
        _Output(point, f"W({point})", mk_per_unit(point, linear))
        for point in elementary_inputs.points
    ]
    for t90_k in temperatures_k:
        label = f"{formatting.plain(round(t90_k - ZERO_CELSIUS_K, 4))} °C"
        outputs.append(_Output(temperature_name(t90_k), label, 1000.0))

    def errors_mk(draws: Mapping[str, Array]) -> dict[str, Array]:
        """The errors are in the report's unit, since the verdict goes by its digits."""
        drawn = model.function(draws)
        return {
            output.label: output.mk_per_unit * (drawn[output.name] - linear.values[output.name])
            for output in outputs
        }

    model_in_mk = uncertainty.Model(errors_mk, model.inputs, model.correlations)
    trials = uncertainty.monte_carlo(
        model_in_mk, run.draws, run.seed, run.probability, run.digits, _progress_recorder(run_id)
    )
    results = []
    for output in outputs:
        trial = trials[output.label]
        results.append(
            MonteCarloResult(
                name=output.label,
                linear_u_mk=output.mk_per_unit * linear.standard_uncertainty(output.name),
                u_mk=trial.standard_uncertainty,
                linear_interval_mk=trial.linear_interval,
                interval_mk=trial.interval,
                discrepancy_mk=trial.discrepancy,
                tolerance_mk=trial.tolerance,
                holds=trial.holds,
                is_settled=trial.is_settled,
            )
        )
    MonteCarloRun.objects.filter(pk=run_id).update(done=run.draws, results=results)


def _progress_recorder(run_id: int) -> Callable[[int], None]:
    """A function that stores how many draws are done, at most twice a second."""
    stored_at = time.monotonic()

    def record(done: int) -> None:
        nonlocal stored_at
        if time.monotonic() - stored_at > 0.5:
            MonteCarloRun.objects.filter(pk=run_id).update(done=done)
            stored_at = time.monotonic()

    return record
