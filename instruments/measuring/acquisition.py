"""The task that takes a run's readings (NIST SP 250-81 sections 4.4 and 6.4.7).

Every reading is stored as it arrives. Only whole sets count, so after any interruption, a killed
worker included, the run goes on with the first set that is not whole.
"""

import fcntl
import math
import time
import uuid
from contextlib import ExitStack
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from background import queue
from instruments.connections import printable
from instruments.drivers.base import Bridge, BridgeSetup
from instruments.drivers.errors import BadReplyError, InstrumentError, LinkError
from instruments.measuring import runs
from instruments.measuring.balancing import BalanceTimer, UnbalancedError
from instruments.measuring.oil_bath import OilBathWatch
from instruments.models import RawReading, Run

_MOST_LINK_FAULTS = 3  # in a row, without a whole set between them


class _NotOursError(Exception):
    """The run was paused, cancelled, or given to another worker."""


def carry_out(run_id: int) -> None:
    owner = uuid.uuid4()
    if not Run.objects.filter(pk=run_id, state=Run.State.MEASURING).update(owner=owner):
        return
    acquisition = _Acquisition(Run.objects.get(pk=run_id), owner)
    try:
        with ExitStack() as stack:
            acquisition.take_the_bench(stack)
            acquisition.measure(stack)
        acquisition.conclude()
    except InstrumentError as error:
        acquisition.mine.update(state=Run.State.FAILED, message=printable(str(error)))
    except _NotOursError:
        pass


class _Acquisition:
    def __init__(self, run: Run, owner: uuid.UUID) -> None:
        self.run, self.plan = run, run.plan
        self.mine = Run.objects.filter(pk=run.pk, owner=owner, state=Run.State.MEASURING)
        self.oil_bath: OilBathWatch | None = None
        self.scanner: Any = None

    def say(self, message: str) -> None:
        if not self.mine.update(message=printable(message)):
            raise _NotOursError

    def take_the_bench(self, stack: ExitStack) -> None:
        """An earlier worker may still be inside a reading, even one that was given up for lost.
        The system frees this lock when that one ends or dies.
        """
        file = stack.enter_context(
            (settings.DATA_DIR / f"bench-{self.run.bench_id}.lock").open("w")
        )
        while True:
            try:
                return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self.say("Waiting for the bridge to be free.")
                time.sleep(0.2)

    def measure(self, stack: ExitStack) -> None:
        bench, plan = self.run.bench, self.plan
        if (code := plan.get("frequency_code")) is not None:
            bench.bridge.settings = bench.bridge.settings | {"frequency_code": code}  # not saved
        bridge = stack.enter_context(bench.bridge.make_driver())
        assert isinstance(bridge, Bridge), "the bench's form allows nothing else"
        if bench.scanner:
            self.scanner = stack.enter_context(bench.scanner.make_driver())
        if bench.oil_bath and plan["resistor"]:
            limits = (plan["oil_bath_c"], plan["oil_bath_limit_k"], bench.oil_bath_interval_s)
            self.oil_bath = stack.enter_context(OilBathWatch(bench.oil_bath.make_driver(), *limits))
        faults, set_up_ma = 0, None
        while current_ma := self._next_current_ma():
            try:
                if current_ma != set_up_ma:
                    self._set_up(bridge, current_ma)
                    set_up_ma = current_ma
                self._take_set(bridge, current_ma)
                faults = 0
            except (LinkError, BadReplyError) as error:
                faults, set_up_ma = faults + 1, None
                if faults == _MOST_LINK_FAULTS:
                    raise
                self.say(f"Trying again: {error}.")
        if self.oil_bath and "SIMULATED" in self.oil_bath.identity:
            self.mine.update(simulated=True)

    def _next_current_ma(self) -> float | None:
        currents_ma: list[float] = self.plan["currents_ma"]
        if watch_h := self.plan["watch_h"]:
            is_over = timezone.now() >= self.run.started_at + timedelta(hours=watch_h)
            return None if is_over and self.run.readings.exists() else currents_ma[0]
        taken = runs.whole_sets(self.run)
        return next((each for each in currents_ma if len(taken[each]) < self.plan["sets"]), None)

    def _set_up(self, bridge: Bridge[Any], current_ma: float) -> None:
        plan = self.plan
        reference_ohm = plan["resistor"]["resistance_ohm"] if plan["resistor"] else 100.0
        own_inputs = {}
        if self.scanner:
            self.scanner.select(plan["port_channels"] + plan["resistor_channels"])
        else:
            reference = next(iter(plan["resistor_channels"]), None)
            own_inputs = {"channel": plan["port_channels"][0], "reference_channel": reference}
        nominal_ohm = float(f"{reference_ohm:.2g}")
        bridge.configure(BridgeSetup(current_ma, plan["most_ohm"], nominal_ohm, **own_inputs))
        # Every simulated bridge says so when asked who it is.
        if "SIMULATED" in bridge.identity:
            self.mine.update(simulated=True)
            if plan["moves_simulated"] and not self.run.readings.exists():
                hands = plan.get("hands")
                for words in [f"IN {plan['point']}"] if hands is None else hands:
                    bridge.link.write(f"SIMULATE PORT {self.run.port} {words}")

    def _take_set(self, bridge: Bridge[Any], current_ma: float) -> None:
        """Leaves the set unfinished if the oil bath strays during it."""
        watch = self.oil_bath
        while watch and (trouble := watch.trouble):
            self.say(f"Waiting for the oil bath: {trouble}.")
            time.sleep(min(watch.interval_s, 0.25))
        self.say("")
        excursions = watch.excursions if watch else 0
        sweep = 1 + (self.run.readings.aggregate(last=Max("sweep"))["last"] or 0)
        bridge.rebalance()
        balanced, timer = 0, BalanceTimer(self.run.bench.bridge)
        while balanced < self.plan["discarded"] + self.plan["readings"]:
            sample = bridge.read()
            timer.note(sample)
            balanced += sample.balanced
            strayed = bool(watch and (watch.trouble or watch.excursions != excursions))
            settled = sample.balanced and balanced > self.plan["discarded"]
            oil_bath_c = watch.temperature_c if watch else None
            resistance_ohm = runs.resistance_ohm(self.plan, sample.value, oil_bath_c)
            plausible = self.plan["least_ohm"] <= resistance_ohm <= self.plan["most_ohm"]
            with transaction.atomic():
                if not self.mine.select_for_update().exists():
                    raise _NotOursError
                RawReading.objects.create(
                    run=self.run,
                    sweep=sweep,
                    current_ma=current_ma,
                    text=sample.text,
                    resistance_ohm=resistance_ohm,
                    oil_bath_c=oil_bath_c,
                    counted=settled and plausible and not strayed,
                )
            if strayed:
                return
            if settled and not plausible:
                raise InstrumentError(
                    f"{resistance_ohm:.6g} Ω is not this thermometer at {self.plan['point']}, "
                    f"which reads {self.plan['least_ohm']:.6g} Ω to {self.plan['most_ohm']:.6g} Ω. "
                    f"Is it on port {self.run.port}, and in that cell?"
                    + self._hint_about_the_last_port()
                )
            if timer.has_run_out and self.plan["watch_h"]:
                return
            if timer.has_run_out:
                raise UnbalancedError("the bridge does not balance. Is the temperature steady?")

    def _hint_about_the_last_port(self) -> str:
        """The expected range comes from the last result, so a wrong port then fails this run."""
        last = runs.last_of(self.run.item)
        if last is None or (last.bench_id, last.port) == (self.run.bench_id, self.run.port):
            return ""
        return (
            f" It was last measured on port {last.port}. If that port was the mistake, set that "
            "result aside."
        )

    @transaction.atomic
    def conclude(self) -> None:
        if self.plan["watch_h"]:
            return self._hand_over([])
        results = runs.means(runs.whole_sets(self.run))
        worst_ohm = max(each["deviation_ohm"] for each in results)
        limit_ohm = self.plan["deviation_limit_ohm"]
        if not self.plan.get("is_steady", True):
            limit_ohm = math.inf
        rise_ohm = results[-1]["resistance_ohm"] - results[0]["resistance_ohm"]
        if worst_ohm > limit_ohm or rise_ohm < -5 * worst_ohm / math.sqrt(results[0]["count"]):
            cause = "the higher current gave the lower resistance"
            if worst_ohm > limit_ohm:
                cause = (
                    f"the standard deviation is {1e6 * worst_ohm:.3g} µΩ, and the limit is "
                    f"{1e6 * limit_ohm:.3g} µΩ"
                )
            message = f"{cause}. Let the thermometer settle, and repeat."
            self.mine.update(state=Run.State.FAILED, results=results, message=message)
            return None
        return self._hand_over(results)

    def _hand_over(self, results: list[dict[str, Any]]) -> None:
        task = self.run.booking.get("task")
        state = Run.State.MEASURED if task else Run.State.DONE
        if self.mine.update(state=state, results=results, message="") and task:
            queue.enqueue(task, "Booking", self.run, run_id=self.run.pk)
