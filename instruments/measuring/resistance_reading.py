"""One short reading of a resistance thermometer, for a comparison."""

from collections.abc import Mapping
from contextlib import ExitStack
from statistics import fmean
from typing import Any

from instruments.drivers.base import BridgeSetup
from instruments.measuring.balancing import LONGEST_SEARCH_MIN, BalanceTimer, UnbalancedError
from instruments.measuring.scan_log import Log
from instruments.models import Instrument

COUNTED = 3


class ResistanceReader:
    def __init__(self, plan: Mapping[str, Any], log: Log, stack: ExitStack) -> None:
        self.plan, self.log = plan, log
        self.registered_bridge = Instrument.objects.get(pk=plan["bridge"])
        self.bridge: Any = stack.enter_context(self.registered_bridge.make_driver())
        self.scanner: Any = None
        if plan["scanner"]:
            scanner = Instrument.objects.get(pk=plan["scanner"])
            self.scanner = stack.enter_context(scanner.make_driver())

    def read(self, probe: Mapping[str, Any]) -> tuple[float, float]:
        """Ohms, and their time."""
        self._connect(probe)
        balanced, taken = 0, []
        timer = BalanceTimer(self.registered_bridge)
        while not timer.has_run_out:
            sample = self.bridge.read()
            timer.note(sample)
            balanced += sample.balanced
            counted = sample.balanced and balanced > self.plan["discarded"]
            value_ohm = sample.value * (probe["resistor_ohm"] or 1)
            at = self.log.store(f"port {probe['port']}", sample.text, value_ohm, counted=counted)
            taken += [(value_ohm, at.timestamp())] * counted
            if len(taken) == COUNTED:
                return fmean(value for value, _ in taken), fmean(at for _, at in taken)
        raise UnbalancedError(
            f"the bridge did not balance on port {probe['port']} in {LONGEST_SEARCH_MIN} min. "
            "Is that thermometer in its place, and are its leads sound?"
        )

    def _connect(self, probe: Mapping[str, Any]) -> None:
        own_inputs = {}
        if self.scanner:
            self.scanner.select(probe["channels"] + probe["resistor_channels"])
        else:
            reference = next(iter(probe["resistor_channels"]), None)
            own_inputs = {"channel": probe["channels"][0], "reference_channel": reference}
        nominal_ohm = float(f"{probe['resistor_ohm'] or 100:.2g}")
        setup = BridgeSetup(probe["current_ma"], probe["most_ohm"], nominal_ohm, **own_inputs)
        self.bridge.configure(setup)
        self.log.note_identity(self.bridge.identity)
        self.bridge.rebalance()
