"""Checking a job's linear uncertainty by Monte Carlo, as a task."""

import time
from collections.abc import Mapping
from typing import Any

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from background.models import Task
from calibration.models import Job, MonteCarloRun
from calibration.sprt import elementary, snapshot
from common.refusals import Refusal
from thermometry import formatting, uncertainty
from thermometry._arrays import Array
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
    if not job.analysis or "subranges" not in job.analysis.results:
        raise Refusal(f"{job} has not been analysed at an SPRT's fixed points.")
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
    found = elementary.inputs_of(inputs, run.current_ma)
    # Every calibration is exact at the water point, so there is nothing to compare beside it.
    t90_k = [t for t in round_temperatures_k(combine(subranges), 8) if abs(t - ZERO_CELSIUS_K) > 2]
    model = found.model(subranges, t90_k)
    linear = uncertainty.propagate(model)
    shown = {f"W({point})": (point, mk_per_unit(point, linear)) for point in found.points}
    for each in t90_k:
        label = f"{formatting.plain(round(each - ZERO_CELSIUS_K, 4))} °C"
        shown[label] = (temperature_name(each), 1000.0)

    def errors_mk(draws: Mapping[str, Array]) -> dict[str, Array]:
        """In the unit of the report, since the verdict goes by its digits."""
        outputs = model.function(draws)
        return {label: mk * (outputs[n] - linear.values[n]) for label, (n, mk) in shown.items()}

    told_at = time.monotonic()

    def progress(done: int) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > 0.5:
            mine.update(done=done)
            told_at = time.monotonic()

    in_mk = uncertainty.Model(errors_mk, model.inputs, model.correlations)
    trials = uncertainty.monte_carlo(
        in_mk, run.draws, run.seed, run.probability, run.digits, progress
    )
    results = [
        {
            "name": label,
            "linear_u_mk": mk * linear.standard_uncertainty(name),
            "u_mk": trials[label].standard_uncertainty,
            "linear_interval_mk": trials[label].linear_interval,
            "interval_mk": trials[label].interval,
            "discrepancy_mk": trials[label].discrepancy,
            "tolerance_mk": trials[label].tolerance,
            "holds": trials[label].holds,
            "is_settled": trials[label].is_settled,
        }
        for label, (name, mk) in shown.items()
    ]
    mine.update(done=run.draws, results=results)
