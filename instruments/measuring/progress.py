"""What the bench page shows of a run or a firing."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.utils import timezone

from background import queue
from instruments import furnaces
from instruments.measuring.runs import ACTIONS, whole_sets
from instruments.models import Firing, Run
from thermometry import formatting
from thermometry.sprt.measurements import equivalent_mk

_WIDTH, _HEIGHT = 600, 140
_MOST_DOTS = 400


def of(run: Run) -> dict[str, Any]:
    plan = run.plan
    counted = list(run.readings.filter(counted=True).values_list("at", "resistance_ohm"))
    in_mk = equivalent_mk(1.0, plan["nominal_ohm"], plan["point"])
    points = [(at.timestamp(), (value - counted[0][1]) * in_mk) for at, value in counted]
    done, left_s = _progress(run)
    return {
        "run": run,
        "task": queue.latest(run),
        "is_moving": run.state in (Run.State.MEASURING, Run.State.MEASURED),
        "percent": round(100 * done),
        "left": timedelta(seconds=max(round(left_s), 0)) if left_s is not None else None,
        "plot": _plot(points, "mK", "Counted readings, from the first"),
        "actions": [name for name, (states, _) in ACTIONS.items() if run.state in states],
        "limit_microhm": 1e6 * plan["deviation_limit_ohm"],
        "results": [each | {"microhm": 1e6 * each["deviation_ohm"]} for each in run.results],
    }


def _progress(run: Run) -> tuple[float, float | None]:
    """The fraction done, and the seconds left once they can be told."""
    plan, now = run.plan, timezone.now()
    if watch_s := 3600 * plan["watch_h"]:
        elapsed_s = (now - run.started_at).total_seconds()
        return min(elapsed_s / watch_s, 1), watch_s - elapsed_s
    ends = sorted(each[-1].at for sets in whole_sets(run).values() for each in sets)
    total = plan["sets"] * len(plan["currents_ma"])
    if len(ends) < 2 or run.state != Run.State.MEASURING:
        return len(ends) / total, None
    expected_end = ends[-1] + (ends[-1] - ends[-2]) * (total - len(ends))
    return len(ends) / total, (expected_end - now).total_seconds()


def of_firing(firing: Firing) -> dict[str, Any]:
    readings, task = list(firing.readings.all()), queue.latest(firing)
    is_over = firing.phase == Firing.Phase.ENDED and bool(firing.booked or firing.stop_reason)
    overdue_at = timezone.now() - timedelta(minutes=2)
    return {
        "firing": firing,
        "last": readings[-1] if readings else None,
        "is_moving": not is_over,
        "is_fresh": furnaces.is_fresh(firing),
        "is_late": not is_over and task is not None and task.due_at < overdue_at,
        "plot": _plot([(r.at.timestamp(), r.temperature_c) for r in readings], "°C", "Furnace"),
    }


def _plot(points: Sequence[tuple[float, float]], unit: str, what: str) -> dict[str, Any] | None:
    """`points` are times in seconds, with values."""
    if not points:
        return None
    start_s, span_s = points[0][0], max(points[-1][0] - points[0][0], 1e-3)
    low, high = min(y for _, y in points) - 0.01, max(y for _, y in points) + 0.01
    return {
        "caption": f"{what}, over {timedelta(seconds=round(span_s))}",
        "low": f"{formatting.fixed(low, 2)} {unit}",
        "high": f"{formatting.fixed(high, 2)} {unit}",
        "dots": [
            (f"{_WIDTH * (x - start_s) / span_s:.1f}", f"{_HEIGHT * (high - y) / (high - low):.1f}")
            for x, y in points[:: 1 + len(points) // _MOST_DOTS]
        ],
    }
