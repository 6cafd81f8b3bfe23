"""Annealing on a furnace (NIST SP 250-81 Table 11).

The controller does each ramp itself, and is never given a set-point above the ceiling. So with no
worker the furnace ends its ramp and holds there. A short task looks in once a minute, and all its
state is in the row, so a restart loses nothing.
"""

from dataclasses import asdict, dataclass
from datetime import timedelta
from itertools import pairwise
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from background.models import Task
from common.refusals import Link, Refusal
from instruments import connections
from instruments.drivers.base import Controller, Sample, says_simulated
from instruments.drivers.errors import InstrumentError
from instruments.measuring import lifecycle
from instruments.models import Bench, Firing, FurnaceReading, Instrument
from instruments.types.firings import FiringBooking

LOADING_C = 475.0
_AT_TEMPERATURE_K = 5.0
# Table 11's hotter soaks are at the ceiling itself, so a controller's ripple must not trip it.
_RIPPLE_K = 2.0
_INTERVAL_S = 60
_FRESH_FOR = timedelta(minutes=3)
_LONGEST_GAP = timedelta(minutes=10)
_LONGEST_GAP_ON_A_FAST_CLOCK = timedelta(seconds=20)  # the scheduler wakes a look only every 5 s
_Phase = Firing.Phase


@dataclass(frozen=True)
class Programme:
    soak_c: float
    soak_h: float
    heat_h: float
    cool_h: float
    ceiling_c: float  # the lowest of any thermometer in the furnace

    @property
    def loading_c(self) -> float:
        return min(LOADING_C, self.soak_c)

    def rate_c_per_min(self, hours: float) -> float | None:
        return (self.soak_c - LOADING_C) / (60 * hours) if hours else None


@audit.exclusive()
def start(
    furnace: Instrument, label: str, programme: Programme, booking: FiringBooking, user: User
) -> Firing:
    user.require(Permission.WORK)
    if not furnace.anneals_to_c or Bench.objects.filter(oil_bath=furnace):
        raise Refusal(f"{furnace} is not an annealing furnace.")
    if programme.soak_c > furnace.anneals_to_c:
        raise Refusal(f"{furnace} may anneal only up to {furnace.anneals_to_c:g} °C.")
    if programme.soak_c > programme.ceiling_c:
        raise Refusal(
            f"{programme.soak_c:g} °C is above the {programme.ceiling_c:g} °C that one of these "
            "thermometers can stand."
        )
    furnace.require_usable(timezone.localdate())
    if other := furnace.firings.exclude(phase=_Phase.ENDED).first():
        raise Refusal(f"{furnace} is busy: {other}.", Link("See it", other.get_absolute_url()))
    connections.require_idle(furnace)
    firing = Firing.objects.create(
        furnace=furnace,
        label=label[:300],
        programme=asdict(programme),
        booking=booking,
        requested_by=user,
        simulated=furnace.simulated or furnace.clock_speed != 1,
    )
    audit.record(user, "firing.started", firing, f"Started on {furnace}: {firing}")
    _look_again(firing, after_s=0)
    return firing


def is_fresh(firing: Firing) -> bool:
    return firing.readings.filter(at__gt=timezone.now() - _FRESH_FOR).exists()


def unobserved_h(firing: Firing) -> float:
    """The time in the soak that the log does not cover, by the furnace's clock."""
    speed = firing.furnace.clock_speed
    longest = max(_LONGEST_GAP / speed, _LONGEST_GAP_ON_A_FAST_CLOCK)
    gaps = (
        later.at - earlier.at
        for earlier, later in pairwise(firing.readings.all())
        if later.phase == _Phase.SOAKING
    )
    return sum(gap.total_seconds() for gap in gaps if gap > longest) / 3600 * speed


@audit.exclusive()
def control(firing: Firing, action: str, user: User) -> None:
    """The action "loaded" says that the thermometers are in; "cancel" cools them by protocol;
    "abandon" leaves a furnace that will not cool to the people at its panel.
    """
    user.require(Permission.WORK)
    firing = Firing.objects.select_for_update().get(pk=firing.pk)
    if action == "loaded" and firing.phase == _Phase.READY:
        if not is_fresh(firing):
            raise Refusal("The furnace has not been read lately. Keep the thermometers out.")
        firing.phase = _Phase.HEATING
    elif action == "abandon" and firing.phase == _Phase.COOLING and firing.stop_reason:
        firing.phase = _Phase.ENDED
        firing.message = f"Abandoned by {user}. The furnace may still be hot: check its panel."
    elif action == "cancel" and firing.phase != _Phase.ENDED and not firing.stop_reason:
        is_empty = firing.phase in (_Phase.PREPARING, _Phase.READY)
        firing.phase = _Phase.ENDED if is_empty else _Phase.COOLING
        firing.stop_reason = f"Cancelled by {user}."
    else:
        raise Refusal(f"That no longer applies. {firing.get_phase_display()}.")
    firing.version += 1
    firing.save()
    audit.record(user, f"firing.{action}", firing, f"{action.capitalize()}: {firing}")
    # The next look is brought forward, and revived if it had failed.
    looks = Task.objects.filter(subject=audit.key(firing), state__in=("waiting", "failed"))
    looks.update(state=Task.State.WAITING, due_at=timezone.now(), attempts=0)


def look(firing_id: int) -> None:
    """The task: make sure of the set-point, log the temperature, and move on if it is time."""
    firing = Firing.objects.get(pk=firing_id)
    if firing.phase == _Phase.ENDED:
        return
    seen_phase = firing.phase
    with firing.furnace.make_controller() as controller:
        sample = _tend(controller, firing)
    with audit.exclusive():
        if sample:
            FurnaceReading.objects.create(
                firing=firing, phase=seen_phase, temperature_c=sample.value, text=sample.text
            )
        # Someone may have cancelled meanwhile. Then the next look starts from that.
        unchanged = Firing.objects.filter(pk=firing.pk, version=firing.version)
        if unchanged.update(version=firing.version + 1):
            firing.version += 1
            firing.save()
            if firing.phase != seen_phase:
                summary = f"{firing.get_phase_display()}. {firing.stop_reason}".strip()
                audit.record(None, "firing.phase", firing, summary)
            if firing.phase == _Phase.ENDED and not firing.stop_reason:
                lifecycle.enqueue_booking(firing)
        if firing.phase != _Phase.ENDED:
            _look_again(firing, _INTERVAL_S / firing.furnace.clock_speed)


def _tend(controller: Controller[Any], firing: Firing) -> Sample | None:
    """Read the furnace, move the firing on, and set the furnace. Returns the reading, if any."""
    phase_before = firing.phase
    soak_before = (firing.soak_started_at, firing.soaked_h)
    sample = None
    errors = []
    try:
        sample = controller.read_temperature()
        firing.simulated |= says_simulated(controller.identity)
        _advance(firing, sample.value)
        _move_simulated(controller, firing, was_heating=phase_before == _Phase.HEATING)
    except InstrumentError as error:
        errors.append(error)
    try:
        # A furnace that cannot be read may still be told to cool, but never to heat.
        if sample or firing.phase == _Phase.COOLING:
            _hold(controller, firing, sample.value if sample else None)
    except InstrumentError as error:
        errors.append(error)
    firing.message = ""
    if errors:
        firing.message = connections.printable(f"The furnace does not obey: {errors[0]}.")
        if firing.stop_reason:
            firing.phase = _Phase.COOLING
        elif firing.phase == _Phase.READY:
            firing.phase = _Phase.PREPARING
        else:
            # Nothing moves on until the controller has taken the set-point that goes with it.
            firing.phase = phase_before
            firing.soak_started_at, firing.soaked_h = soak_before
    return sample


def _move_simulated(controller: Controller[Any], firing: Firing, *, was_heating: bool) -> None:
    """A simulated furnace has no technician to load and unload it, so it is told to."""
    ports = firing.typed_booking.get("simulated_ports", {}).values()
    if not (ports and (firing.furnace.simulated or says_simulated(controller.identity))):
        return
    if was_heating:
        for port in ports:
            controller.link.write(f"SIMULATE IMMERSE resistance {port}")
    elif firing.phase == _Phase.ENDED:
        controller.link.write("SIMULATE UNLOAD")


def _advance(firing: Firing, temperature_c: float) -> None:
    """Move the firing to the phase that this temperature calls for. Nothing is saved."""
    programme = Programme(**firing.typed_programme)
    now = timezone.now()
    at_loading = abs(temperature_c - programme.loading_c) <= _AT_TEMPERATURE_K
    at_soak = abs(temperature_c - programme.soak_c) <= _AT_TEMPERATURE_K
    if firing.phase in (_Phase.PREPARING, _Phase.READY):
        firing.phase = _Phase.READY if at_loading else _Phase.PREPARING
    elif temperature_c > programme.ceiling_c + _RIPPLE_K and not firing.stop_reason:
        firing.phase = _Phase.COOLING
        ceiling = f"the ceiling of {programme.ceiling_c:g} °C"
        firing.stop_reason = f"The furnace read {temperature_c:g} °C, above {ceiling}."
    elif firing.phase == _Phase.COOLING:
        is_cool = temperature_c <= programme.loading_c + _AT_TEMPERATURE_K
        firing.phase = _Phase.ENDED if is_cool else _Phase.COOLING
    elif not at_soak:
        # The soak is unbroken time at temperature, so a dip starts it again.
        firing.phase = _Phase.HEATING
        firing.soak_started_at = None
    else:
        firing.phase = _Phase.SOAKING
        firing.soak_started_at = firing.soak_started_at or now
        soaked_s = (now - firing.soak_started_at).total_seconds()
        soaked_h = soaked_s / 3600 * firing.furnace.clock_speed
        if soaked_h >= programme.soak_h:
            firing.phase = _Phase.COOLING
            firing.soaked_h = soaked_h


def _hold(controller: Controller[Any], firing: Firing, temperature_c: float | None) -> None:
    """Set the furnace for the phase, unless it is set so: a panel or a power cut can change it."""
    programme = Programme(**firing.typed_programme)
    limit_c = programme.ceiling_c + _RIPPLE_K
    last = firing.readings.last()
    if temperature_c is not None and firing.stop_reason:
        # Above the ceiling, heat does more harm than fast cooling. Below it, the ramp resumes.
        if temperature_c > limit_c:
            controller.set_temperature(programme.loading_c)
            return
        if last and last.temperature_c > limit_c:
            controller.set_temperature(round(min(temperature_c, programme.ceiling_c), 1))
    setpoint_c = programme.loading_c
    rate = None
    if firing.phase in (_Phase.HEATING, _Phase.SOAKING):
        setpoint_c = programme.soak_c
        rate = programme.rate_c_per_min(programme.heat_h)
    elif firing.phase in (_Phase.COOLING, _Phase.ENDED):
        rate = programme.rate_c_per_min(programme.cool_h)
    if abs(controller.read_setpoint().value - setpoint_c) > 0.1:
        controller.set_temperature(setpoint_c, rate)


def _look_again(firing: Firing, after_s: float) -> None:
    # A look that ran twice must not leave two chains of looks.
    if not Task.objects.filter(subject=audit.key(firing), state=Task.State.WAITING).exists():
        queue.enqueue(
            "instruments.look_at_furnace",
            "Looking at the furnace",
            firing,
            queue=firing.furnace.queue_name,
            after=timedelta(seconds=after_s),
            firing_id=firing.pk,
        )
