"""The task that takes a run's readings (NIST SP 250-81 sections 4.4 and 6.4.7).

Every reading is stored as it arrives. Only whole sets count, so after any interruption, a killed
worker included, the run goes on with the first set that is not whole.
"""

import math
from contextlib import ExitStack
from datetime import timedelta

from django.db.models import Max
from django.utils import timezone

from instruments.drivers.errors import InstrumentError
from instruments.measuring import claims, runs
from instruments.measuring.balancing import UnbalancedError
from instruments.measuring.bridge_reader import BridgeReader
from instruments.measuring.claims import Claim
from instruments.measuring.oil_bath import OilBath
from instruments.models import RawReading, Run
from instruments.types.runs import RunPlan, RunResult


def carry_out(run_id: int) -> None:
    claims.carry_out(Run, run_id, _measure)


def _measure(claim: Claim[Run]) -> None:
    run = claim.row
    with claim.locking(run.bench.instruments, "Waiting for the bridge to be free.") as stack:
        _Acquisition(claim).take_sets(stack)
    if run.typed_plan["watch_h"]:
        claim.finish(results=[])
        return
    results = runs.means(runs.whole_sets(run))
    if cause := _why_unsteady(run.typed_plan, results):
        claim.fail(f"{cause}. Let the thermometer settle, and repeat.", results=results)
    else:
        claim.finish(results=results)


def _why_unsteady(plan: RunPlan, results: list[RunResult]) -> str:
    """Why these results may not be booked, or an empty string."""
    worst_ohm = max(result["deviation_ohm"] for result in results)
    limit_ohm = plan["deviation_limit_ohm"]
    if plan.get("is_steady", True) and worst_ohm > limit_ohm:
        return (
            f"the standard deviation is {1e6 * worst_ohm:.3g} µΩ, and the limit is "
            f"{1e6 * limit_ohm:.3g} µΩ"
        )
    rise_ohm = results[-1]["resistance_ohm"] - results[0]["resistance_ohm"]
    if rise_ohm < -5 * worst_ohm / math.sqrt(results[0]["count"]):
        return "the higher current gave the lower resistance"
    return ""


class _Acquisition:
    def __init__(self, claim: Claim[Run]) -> None:
        self.claim = claim
        self.run = claim.row
        self.plan = claim.row.typed_plan
        self._set_up_ma: float | None = None  # the current that the bridge is known to be set to

    def take_sets(self, stack: ExitStack) -> None:
        bridge = self._open_bridge(stack)
        while self.claim.retried(lambda: self._take_next_set(bridge)):
            pass

    def _open_bridge(self, stack: ExitStack) -> BridgeReader:
        bench = self.run.bench
        plan = self.plan
        if (code := plan.get("frequency_code")) is not None:
            # This holds for the one run, and is not saved.
            bench.bridge.settings = bench.bridge.settings | {"frequency_code": code}
        oil_bath = None
        if bench.oil_bath and plan["resistor"]:
            oil_bath = OilBath(
                bench.oil_bath,
                plan["oil_bath_c"],
                plan["oil_bath_limit_k"],
                bench.oil_bath_interval_s,
            )
        return BridgeReader(self.claim, stack, bench.bridge, bench.scanner, oil_bath)

    def _take_next_set(self, bridge: BridgeReader) -> bool:
        """Returns False when there was no set left to take."""
        current_ma = self._next_current_ma()
        if not current_ma:
            return False
        is_set_up = current_ma == self._set_up_ma
        self._set_up_ma = None  # so that a fault leads to a new set-up
        if not is_set_up:
            self._set_up(bridge, current_ma)
        self._take_set(bridge, current_ma)
        self._set_up_ma = current_ma
        return True

    def _next_current_ma(self) -> float | None:
        currents_ma = self.plan["currents_ma"]
        if watch_h := self.plan["watch_h"]:
            is_over = timezone.now() >= self.run.started_at + timedelta(hours=watch_h)
            return None if is_over and self.run.readings.exists() else currents_ma[0]
        taken = runs.whole_sets(self.run)
        for current_ma in currents_ma:
            if len(taken[current_ma]) < self.plan["sets"]:
                return current_ma
        return None

    def _set_up(self, bridge: BridgeReader, current_ma: float) -> None:
        plan = self.plan
        bridge.set_up(
            channels=plan["port_channels"],
            resistor_channels=plan["resistor_channels"],
            resistor_ohm=plan["resistor"]["resistance_ohm"] if plan["resistor"] else None,
            current_ma=current_ma,
            most_ohm=plan["most_ohm"],
        )
        if bridge.is_simulated and plan["moves_simulated"] and not self.run.readings.exists():
            moves = plan.get("hands")
            if moves is None:
                moves = [f"IN {plan['point']}"]
            for move in moves:
                bridge.driver.link.write(f"SIMULATE PORT {self.run.port} {move}")

    def _take_set(self, bridge: BridgeReader, current_ma: float) -> None:
        """The set is left unfinished if the oil bath strays during it."""
        plan = self.plan
        bridge.wait_for_oil_bath()
        self.claim.say("")
        sweep = 1 + (self.run.readings.aggregate(last=Max("sweep"))["last"] or 0)
        counted = 0
        for reading in bridge.readings(plan["discarded"]):
            resistance_ohm = runs.resistance_ohm(plan, reading.sample.value, reading.oil_bath_c)
            is_plausible = plan["least_ohm"] <= resistance_ohm <= plan["most_ohm"]
            with self.claim.storing():
                RawReading.objects.create(
                    run=self.run,
                    sweep=sweep,
                    current_ma=current_ma,
                    text=reading.sample.text,
                    resistance_ohm=resistance_ohm,
                    oil_bath_c=reading.oil_bath_c,
                    counted=reading.is_settled and is_plausible and not reading.oil_bath_strayed,
                )
            if reading.oil_bath_strayed:
                return
            if not reading.is_settled:
                continue
            if not is_plausible:
                raise InstrumentError(self._about_implausible(resistance_ohm))
            counted += 1
            if counted == plan["readings"]:
                return
        # A plateau that is watched may move too fast for the bridge, at its start or its end.
        if not plan["watch_h"]:
            raise UnbalancedError("the bridge does not balance. Is the temperature steady?")

    def _about_implausible(self, resistance_ohm: float) -> str:
        run = self.run
        plan = self.plan
        message = (
            f"{resistance_ohm:.6g} Ω is not this thermometer at {plan['point']}, "
            f"which reads {plan['least_ohm']:.6g} Ω to {plan['most_ohm']:.6g} Ω. "
            f"Is it on port {run.port}, and in that cell?"
        )
        # The expected range comes from the last result, so a wrong port then fails this run.
        last = runs.last_of(run.item)
        if last and (last.bench_id, last.port) != (run.bench_id, run.port):
            message += (
                f" It was last measured on port {last.port}. If that port was the mistake, set "
                "that result aside."
            )
        return message
