"""Starting and controlling a run on a bench, and working out its results."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from statistics import fmean, stdev

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Link, Refusal, link
from instruments import connections
from instruments.measuring import lifecycle
from instruments.models import Bench, RawReading, Resistor, Run
from instruments.types.runs import RunBooking, RunPlan, RunResult

ACTIONS = lifecycle.ACTIONS
_LONGEST_BREAK = timedelta(minutes=10)


@dataclass(frozen=True)
class Request:
    """What is to be measured. `RunPlan` explains each field."""

    label: str
    item: str
    point: str
    nominal_ohm: float
    currents_ma: tuple[float, ...]
    least_ohm: float
    most_ohm: float
    watch_h: float = 0.0
    # The rest are for tests of the equipment itself.
    despite_holds: bool = False
    is_steady: bool = True
    as_ratio: bool = False
    frequency_code: int | None = None
    hands: tuple[str, ...] | None = None


@audit.exclusive()
def start(bench: Bench, port: int, request: Request, booking: RunBooking, user: User) -> Run:
    user.require(Permission.WORK)
    _require_free(bench, port, request)
    bridge = bench.bridge.make_bridge()
    actual_ma = [bridge.actual_current_ma(asked_ma) for asked_ma in request.currents_ma]
    if not actual_ma[0]:
        raise Refusal(f"{bench.bridge} has no current of {request.currents_ma[0]:g} mA.")
    if request.frequency_code is not None and not hasattr(bridge.settings, "frequency_code"):
        raise Refusal(f"{bench.bridge} has only one frequency.")
    if request.as_ratio and not bridge.gives_ratio:
        raise Refusal(f"{bench.bridge} gives no ratios.")
    resistor = _resistor(bench, request.nominal_ohm) if bridge.gives_ratio else None
    currents_ma = [current_ma for current_ma in actual_ma if current_ma]
    run = Run.objects.create(
        bench=bench,
        label=request.label[:300],
        item=request.item,
        port=port,
        resistor=resistor,
        plan=_plan(bench, port, request, currents_ma, resistor),
        booking=booking,
        requested_by=user,
        simulated=any(instrument.simulated for instrument in bench.instruments),
    )
    lifecycle.begin(run, user, f"Started on {bench}, port {port}: {run}")
    return run


def _require_free(bench: Bench, port: int, request: Request) -> None:
    for other in Run.objects.filter(state__in=Run.ACTIVE):
        if other.bench == bench or other.item == request.item:
            raise Refusal(
                f"{other.bench} is busy: {other}.", Link("See it", other.get_absolute_url())
            )
    if str(port) not in bench.ports:
        raise Refusal(f"{bench} has no port {port}.")
    for instrument in bench.instruments:
        instrument.require_usable(timezone.localdate(), despite_holds=request.despite_holds)
        if scan := instrument.scans.filter(state__in=Run.ACTIVE).first():
            raise Refusal(f"{bench} is busy: {scan}.", Link("See it", scan.get_absolute_url()))
        connections.require_idle(instrument)


def _resistor(bench: Bench, nominal_ohm: float) -> Resistor:
    """SP 250-81 section 4.4 uses 1 Ω, 10 Ω and 100 Ω for SPRTs of 0.25 Ω, 2.5 Ω and 25.5 Ω."""
    wired = Resistor.objects.filter(pk__in=list(bench.resistors)).order_by("-in_service", "-due_on")
    for resistor in wired:
        if 3.3 < resistor.resistance_ohm / nominal_ohm < 5:
            return resistor
    wanted_ohm = float(f"{4 * nominal_ohm:.1g}")
    raise Refusal(
        f"No resistor of about {wanted_ohm:g} Ω is wired to {bench}.",
        link("See the equipment", "register"),
    )


def _plan(
    bench: Bench, port: int, request: Request, currents_ma: list[float], resistor: Resistor | None
) -> RunPlan:
    value = None
    if resistor:
        value = resistor.value_on(timezone.localdate(), despite_holds=request.despite_holds)
    return {
        "label": request.label,
        "item": request.item,
        "point": request.point,
        "nominal_ohm": request.nominal_ohm,
        "currents_ma": currents_ma,
        "least_ohm": request.least_ohm,
        "most_ohm": request.most_ohm,
        "watch_h": request.watch_h,
        "despite_holds": request.despite_holds,
        "is_steady": request.is_steady,
        "as_ratio": request.as_ratio,
        "frequency_code": request.frequency_code,
        "hands": None if request.hands is None else list(request.hands),
        "sets": bench.sets,
        "readings": bench.readings,
        "discarded": bench.discarded,
        "oil_bath_c": bench.oil_bath_c,
        "oil_bath_limit_k": bench.oil_bath_limit_k,
        "moves_simulated": bench.moves_simulated,
        "deviation_limit_ohm": 1e-6 * bench.deviation_limit_microhm * request.nominal_ohm / 25.5,
        "port_channels": bench.ports[str(port)],
        "resistor_channels": bench.resistors[str(resistor.pk)] if resistor else [],
        "resistor": value,
        "instruments": [instrument.identity() for instrument in bench.instruments],
    }


@audit.exclusive()
def control(run: Run, action: str, user: User) -> None:
    """Pause, resume or cancel a run."""
    user.require(Permission.WORK)
    lifecycle.act(run, action, user)


def last_of(item: str) -> Run | None:
    """The item's last run that gave a result."""
    return Run.objects.filter(item=item, state=Run.State.DONE).order_by("id").last()


def simulated_ports(items: Sequence[str]) -> dict[str, int]:
    """By item, the port on which a simulated bench that moves thermometers last measured it."""
    moved = Run.objects.filter(item__in=items, simulated=True, plan__moves_simulated=True)
    return dict(moved.filter(state=Run.State.DONE).order_by("id").values_list("item", "port"))


def whole_sets(run: Run) -> dict[float, list[list[RawReading]]]:
    """By current, the counted readings of each sweep that was finished.

    A long break voids the sets before it: a drift between the two currents would pass for
    self-heating, and go straight into the zero-power value.
    """
    plan = run.typed_plan
    sweeps = defaultdict(list)
    for reading in run.readings.filter(counted=True):
        sweeps[reading.sweep].append(reading)
    sets_by_current: dict[float, list[list[RawReading]]] = defaultdict(list)
    last_end = None
    for readings in sweeps.values():
        if len(readings) != plan["readings"]:
            continue
        follows_break = last_end is not None and readings[0].at - last_end > _LONGEST_BREAK
        if follows_break and not plan["watch_h"]:
            sets_by_current.clear()
        sets_by_current[readings[0].current_ma].append(readings)
        last_end = readings[-1].at
    return sets_by_current


def readings_in(sets_by_current: Mapping[float, list[list[RawReading]]]) -> list[RawReading]:
    """All the readings of these sets, in one list."""
    readings = []
    for sets in sets_by_current.values():
        for one_set in sets:
            readings += one_set
    return readings


def resistance_ohm(plan: RunPlan, value: float, measured_bath_c: float | None) -> float:
    """The resistance for a value from the bridge, which is a ratio if the run has a resistor."""
    resistor = plan["resistor"]
    if resistor is None:
        return value
    if plan.get("as_ratio"):
        return value * resistor["resistance_ohm"]
    bath_c = plan["oil_bath_c"] if measured_bath_c is None else measured_bath_c
    change = 1e-6 * resistor["coefficient_ppm_per_k"] * (bath_c - resistor["certified_at_c"])
    return value * resistor["resistance_ohm"] * (1 + change)


def means(sets_by_current: Mapping[float, list[list[RawReading]]]) -> list[RunResult]:
    """The result at each current, lowest first."""
    results: list[RunResult] = []
    for current_ma, sets in sorted(sets_by_current.items()):
        values_ohm = [reading.resistance_ohm for readings in sets for reading in readings]
        results.append(
            {
                "current_ma": current_ma,
                "resistance_ohm": fmean(values_ohm),
                "deviation_ohm": stdev(values_ohm),
                "count": len(values_ohm),
            }
        )
    return results
