"""Checking a job's linear uncertainty by Monte Carlo, as a task."""

import time
from typing import Any

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from background.models import Task
from calibration import snapshot
from calibration.models import Job, MonteCarloRun
from calibration.procedures import sprt_elementary
from common.refusals import Refusal
from thermometry import formatting, uncertainty
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.subranges import combine
from thermometry.uncertainty.elementary import temperature_name
from thermometry.uncertainty.propagation import round_temperatures_k
from thermometry.uncertainty.stated import mk_per_unit

MOST_DRAWS = 20_000_000


@audit.exclusive()
def start(job: Job, user: User, **settings: Any) -> MonteCarloRun:
    """`settings` are `current_ma`, `draws`, `seed`, `probability` and `digits`."""
    user.require(Permission.EVALUATE)
    if not job.analysis:
        raise Refusal(f"{job} has not been analysed.")
    # One at a time, so that a worker stays free for analyses and reports.
    unfinished = (Task.State.WAITING, Task.State.RUNNING)
    if Task.objects.filter(name="calibration.monte_carlo", state__in=unfinished).exists():
        raise Refusal("Another Monte Carlo run is under way. Start this one when it has finished.")
    run = MonteCarloRun.objects.create(analysis=job.analysis, requested_by=user, **settings)
    inputs, _ = snapshot.with_elementary_inputs(job.analysis.inputs)
    queue.enqueue("calibration.monte_carlo", "Drawing", run, run_id=run.pk, inputs=inputs)
    audit.record(user, "job.monte_carlo", job, f"Monte Carlo started: {run}")
    return run


def carry_out(run_id: int, inputs: dict[str, Any]) -> None:
    """The task. A repeat gives the same results, from the same seed."""
    run, mine = MonteCarloRun.objects.get(pk=run_id), MonteCarloRun.objects.filter(pk=run_id)
    subranges = run.analysis.results["subranges"]
    found = sprt_elementary.inputs_of(inputs, run.current_ma)
    # Every calibration is exact at the water point, so there is nothing to compare beside it.
    t90_k = [t for t in round_temperatures_k(combine(subranges), 8) if abs(t - ZERO_CELSIUS_K) > 2]
    model, told_at = found.model(subranges, t90_k), time.monotonic()

    def progress(done: int) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > 0.5:
            mine.update(done=done)
            told_at = time.monotonic()

    linear = uncertainty.propagate(model)
    trials = uncertainty.monte_carlo(
        model, run.draws, run.seed, run.probability, run.digits, progress
    )
    shown = [(f"W({point})", point, mk_per_unit(point, linear)) for point in found.points]
    shown += [
        (f"{formatting.plain(round(t - ZERO_CELSIUS_K, 4))} °C", temperature_name(t), 1000.0)
        for t in t90_k
    ]
    results = [_in_mk(label, trials[name], linear, name, scale) for label, name, scale in shown]
    mine.update(done=run.draws, results=results)


def _in_mk(
    label: str, trial: uncertainty.Trial, linear: uncertainty.Linear, name: str, scale: float
) -> dict[str, Any]:
    def around(interval: tuple[float, float]) -> list[float]:
        return [scale * (each - linear.values[name]) for each in interval]

    return {
        "name": label,
        "linear_u_mk": scale * linear.standard_uncertainty(name),
        "u_mk": scale * trial.standard_uncertainty,
        "linear_interval_mk": around(trial.linear_interval),
        "interval_mk": around(trial.interval),
        "discrepancy_mk": scale * trial.discrepancy,
        "tolerance_mk": scale * trial.tolerance,
        "holds": trial.holds,
        "is_settled": trial.is_settled,
    }
