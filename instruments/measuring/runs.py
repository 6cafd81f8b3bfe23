"""Starting, pausing, resuming and cancelling a run on a bench."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from statistics import fmean, stdev
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from common.refusals import Link, Refusal, link
from instruments import connections
from instruments.drivers.base import Bridge
from instruments.models import Bench, RawReading, Resistor, Run

_LONGEST_BREAK = timedelta(minutes=10)
_PATTERN = ("sets", "readings", "discarded", "oil_bath_c", "oil_bath_limit_k", "moves_simulated")


@dataclass(frozen=True)
class Request:
    label: str
    item: str
    point: str
    nominal_ohm: float
    currents_ma: tuple[float, ...]
    least_ohm: float  # what this thermometer can read here
    most_ohm: float
    watch_h: float = 0.0  # to record for this long, in place of a number of sets
    # The rest are for tests of the equipment itself.
    despite_holds: bool = False
    is_steady: bool = True  # otherwise any scatter is accepted
    as_ratio: bool = False  # no correction is made for the resistor's temperature
    frequency_code: int | None = None
    hands: tuple[str, ...] | None = None  # what a simulated bridge is told in place of a move


@audit.exclusive()
def start(bench: Bench, port: int, request: Request, booking: dict[str, Any], user: User) -> Run:
    user.require(Permission.WORK)
    for other in Run.objects.filter(state__in=Run.ACTIVE):
        if other.bench == bench or other.item == request.item:
            raise Refusal(
                f"{other.bench} is busy: {other}.", Link("See it", other.get_absolute_url())
            )
    if str(port) not in bench.ports:
        raise Refusal(f"{bench} has no port {port}.")
    today = timezone.localdate()
    for instrument in bench.instruments:
        instrument.require_usable(today, despite_holds=request.despite_holds)
        if connections.is_being_tested(instrument):
            raise Refusal(f"{instrument} is being tested.")
        if scan := instrument.scans.filter(state__in=Run.ACTIVE).first():
            raise Refusal(f"{bench} is busy: {scan}.", Link("See it", scan.get_absolute_url()))
    bridge = bench.bridge.make_driver()
    assert isinstance(bridge, Bridge), "the bench's form allows nothing else"
    currents_ma = [bridge.actual_current_ma(each) for each in request.currents_ma]
    if not currents_ma[0]:
        raise Refusal(f"{bench.bridge} has no current of {request.currents_ma[0]:g} mA.")
    if request.frequency_code is not None and not hasattr(bridge.settings, "frequency_code"):
        raise Refusal(f"{bench.bridge} has only one frequency.")
    if request.as_ratio and not bridge.gives_ratio:
        raise Refusal(f"{bench.bridge} gives no ratios.")
    resistor = _resistor(bench, request.nominal_ohm) if bridge.gives_ratio else None
    plan = asdict(request) | {name: getattr(bench, name) for name in _PATTERN}
    plan |= {
        "currents_ma": [each for each in currents_ma if each],
        "deviation_limit_ohm": 1e-6 * bench.deviation_limit_microhm * request.nominal_ohm / 25.5,
        "port_channels": bench.ports[str(port)],
        "resistor_channels": bench.resistors[str(resistor.pk)] if resistor else [],
        "resistor": resistor and resistor.value_on(today, despite_holds=request.despite_holds),
        "instruments": [each.identity() for each in bench.instruments],
    }
    run = Run.objects.create(
        bench=bench,
        label=request.label[:300],
        item=request.item,
        port=port,
        resistor=resistor,
        plan=plan,
        booking=booking,
        requested_by=user,
        simulated=any(each.simulated for each in bench.instruments),
    )
    audit.record(user, "run.started", run, f"Started on {bench}, port {port}: {run}")
    _enqueue(run)
    return run


def _resistor(bench: Bench, nominal_ohm: float) -> Resistor:
    """SP 250-81 section 4.4: 1 Ω, 10 Ω and 100 Ω for 0.25 Ω, 2.5 Ω and 25.5 Ω."""
    wired = Resistor.objects.filter(pk__in=list(bench.resistors)).order_by("-in_service", "-due_on")
    for resistor in wired:
        if 3.3 < resistor.resistance_ohm / nominal_ohm < 5:
            return resistor
    raise Refusal(
        f"No resistor of about {float(f'{4 * nominal_ohm:.1g}'):g} Ω is wired to {bench}.",
        link("See the equipment", "register"),
    )


def _enqueue(run: Run) -> None:
    queue_name = run.bench.bridge.queue_name
    queue.enqueue("instruments.measure", "Measuring", run, queue=queue_name, run_id=run.pk)


_State = Run.State
# Each action: the states that allow it, and the state that it leads to.
ACTIONS = {
    "pause": ((_State.MEASURING,), _State.PAUSED),
    "resume": ((_State.PAUSED,), _State.MEASURING),
    "cancel": (Run.ACTIVE, _State.CANCELLED),
}


@audit.exclusive()
def control(run: Run, action: str, user: User) -> None:
    """The worker notices at its next reading, and lets the bridge go."""
    user.require(Permission.WORK)
    allowed, state = ACTIONS[action]
    changed = Run.objects.filter(pk=run.pk, state__in=allowed).update(
        state=state, owner=None, message=""
    )
    run.refresh_from_db()
    if not changed:
        raise Refusal(f"This measurement is {run.state}, so you cannot {action} it.")
    audit.record(user, f"run.{action}", run, f"{state.label}: {run}")
    if state == _State.MEASURING:
        _enqueue(run)


def last_of(item: str) -> Run | None:
    """The item's last run that gave a result."""
    return Run.objects.filter(item=item, state=Run.State.DONE).order_by("id").last()


def simulated_ports(items: Sequence[str]) -> dict[str, int]:
    """By item, the port of each that a simulated bench last measured, and moved by itself."""
    moved = Run.objects.filter(item__in=items, simulated=True, plan__moves_simulated=True)
    return dict(moved.filter(state=Run.State.DONE).order_by("id").values_list("item", "port"))


def whole_sets(run: Run) -> dict[float, list[list[RawReading]]]:
    """By current, the counted readings of each sweep that was finished.

    A long break voids the sets before it: a drift between the two currents would pass for
    self-heating, and go straight into the zero-power value.
    """
    sweeps = defaultdict(list)
    for reading in run.readings.filter(counted=True):
        sweeps[reading.sweep].append(reading)
    found: dict[float, list[list[RawReading]]] = defaultdict(list)
    last_end = None
    for readings in sweeps.values():
        if len(readings) == run.plan["readings"]:
            is_broken = last_end and readings[0].at - last_end > _LONGEST_BREAK
            if is_broken and not run.plan["watch_h"]:
                found.clear()
            found[readings[0].current_ma].append(readings)
            last_end = readings[-1].at
    return found


def resistance_ohm(plan: Mapping[str, Any], value: float, measured_bath_c: float | None) -> float:
    """From what the bridge read, which is a ratio if the run has a resistor."""
    resistor = plan["resistor"]
    if resistor is None:
        return value
    if plan.get("as_ratio"):
        return float(value * resistor["resistance_ohm"])
    bath_c = plan["oil_bath_c"] if measured_bath_c is None else measured_bath_c
    change = 1e-6 * resistor["coefficient_ppm_per_k"] * (bath_c - resistor["certified_at_c"])
    return float(value * resistor["resistance_ohm"] * (1 + change))


def means(sets_by_current: Mapping[float, list[list[RawReading]]]) -> list[dict[str, Any]]:
    """The result at each current, lowest first."""
    results = []
    for current_ma, sets in sorted(sets_by_current.items()):
        values = [reading.resistance_ohm for readings in sets for reading in readings]
        results.append(
            {
                "current_ma": current_ma,
                "resistance_ohm": fmean(values),
                "deviation_ohm": stdev(values),
                "count": len(values),
            }
        )
    return results
