"""What the bench page shows of a run or a firing."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.utils import timezone

from background import queue
from instruments import furnaces
from instruments.measuring import lifecycle, runs
from instruments.models import Firing, Run
from thermometry import formatting
from thermometry.sprt.measurements import equivalent_mk

_WIDTH = 600
_HEIGHT = 140
_MOST_DOTS = 400


def of(run: Run) -> dict[str, Any]:
    """The context of a run's panel."""
    plan = run.typed_plan
    counted = list(run.readings.filter(counted=True).values_list("at", "resistance_ohm"))
    first_ohm = counted[0][1] if counted else 0.0
    mk_per_ohm = equivalent_mk(1.0, plan["nominal_ohm"], plan["point"])
    points = [(at.timestamp(), (value_ohm - first_ohm) * mk_per_ohm) for at, value_ohm in counted]
    done, left_s = _progress(run)
    return {
        "run": run,
        "task": queue.latest(run),
        "is_moving": run.is_moving,
        "percent": round(100 * done),
        "left": timedelta(seconds=max(round(left_s), 0)) if left_s is not None else None,
        "plot": _plot(points, "mK", "Counted readings, from the first"),
        "actions": lifecycle.allowed_actions(run),
        "limit_microhm": 1e6 * plan["deviation_limit_ohm"],
        "results": [
            {**result, "microhm": 1e6 * result["deviation_ohm"]} for result in run.typed_results
        ],
    }


def _progress(run: Run) -> tuple[float, float | None]:
    """The fraction done, and the seconds left once they can be told."""
    plan = run.typed_plan
    now = timezone.now()
    if watch_s := 3600 * plan["watch_h"]:
        elapsed_s = (now - run.started_at).total_seconds()
        return min(elapsed_s / watch_s, 1), watch_s - elapsed_s
    ends = sorted(readings[-1].at for sets in runs.whole_sets(run).values() for readings in sets)
    total = plan["sets"] * len(plan["currents_ma"])
    if len(ends) < 2 or run.state != Run.State.MEASURING:
        return len(ends) / total, None
    expected_end = ends[-1] + (ends[-1] - ends[-2]) * (total - len(ends))
    return len(ends) / total, (expected_end - now).total_seconds()


def of_firing(firing: Firing) -> dict[str, Any]:
    """The context of a firing's page."""
    readings = list(firing.readings.all())
    points = [(reading.at.timestamp(), reading.temperature_c) for reading in readings]
    task = queue.latest(firing)
    is_over = firing.phase == Firing.Phase.ENDED and bool(firing.booked or firing.stop_reason)
    overdue_at = timezone.now() - timedelta(minutes=2)
    return {
        "firing": firing,
        "last": readings[-1] if readings else None,
        "is_moving": not is_over,
        "is_fresh": furnaces.is_fresh(firing),
        "is_late": not is_over and task is not None and task.due_at < overdue_at,
        "plot": _plot(points, "°C", "Furnace"),
    }


def _plot(points: Sequence[tuple[float, float]], unit: str, what: str) -> dict[str, Any] | None:
    """`points` are times in seconds, with values."""
    if not points:
        return None
    start_s = points[0][0]
    span_s = max(points[-1][0] - start_s, 1e-3)
    low = min(y for _, y in points) - 0.01
    high = max(y for _, y in points) + 0.01
    return {
        "caption": f"{what}, over {timedelta(seconds=round(span_s))}",
        "low": f"{formatting.fixed(low, 2)} {unit}",
        "high": f"{formatting.fixed(high, 2)} {unit}",
        "dots": [
            (f"{_WIDTH * (x - start_s) / span_s:.1f}", f"{_HEIGHT * (high - y) / (high - low):.1f}")
            for x, y in points[:: 1 + len(points) // _MOST_DOTS]
        ],
    }
