"""An SPRT as it was received, before any anneal (ISO/IEC 17025 section 7.8.4.1 d)."""

from collections.abc import Mapping
from typing import Any

from calibration.sprt.snapshot_reading import measurement_of
from thermometry import sprt
from thermometry.sprt.measurements import change_mk, equivalent_mk

_Stored = Mapping[str, Any]


def analyse(inputs: _Stored) -> dict[str, Any]:
    """An earlier version's snapshot has none of this."""
    if not (receipt := inputs.get("receipt")):
        return {}
    received = measurement_of(inputs, receipt["as_received"])
    found = {
        "measured_on": receipt["as_received"]["measured_on"],
        "r_tpw_ohm": [[current, received.at(current).r_tpw_ohm] for current in received.sets_ma],
        "since_last": receipt["last"] and _since(receipt["last"], received),
        "across_annealing_mk": None,
    }
    if annealed := receipt["annealed"]:
        found["across_annealing_mk"] = change_mk(received, measurement_of(inputs, annealed))
    return {"as_received": found}


def _since(last: _Stored, received: sprt.Measurement) -> dict[str, Any]:
    """At the lowest current that both have, or else at each one's working current."""
    shared = [(ma, ohm) for ma, ohm in last["r_tpw_ohm"] if ma in received.sets_ma]
    then_ma, then_ohm = shared[0] if shared else last["r_tpw_ohm"][-1]
    now_ma = then_ma if shared else received.sets_ma[-1]
    moved_mk = equivalent_mk(received.at(now_ma).r_tpw_ohm - then_ohm, then_ohm)
    return {"title": last["title"], "currents_ma": [then_ma, now_ma], "change_mk": moved_mk}
