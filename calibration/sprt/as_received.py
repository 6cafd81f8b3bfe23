"""An SPRT as it was received, before any anneal (ISO/IEC 17025 section 7.8.4.1 d)."""

from calibration.sprt.snapshot_reading import measurement_of
from calibration.sprt.types import AsReceived, LastCalibration, SinceLast, WorkInCells
from thermometry import sprt
from thermometry.sprt.measurements import change_mk, equivalent_mk


def analyse(inputs: WorkInCells) -> AsReceived | None:
    """None if the snapshot has no receipt, which that of an earlier version never has."""
    if not (receipt := inputs.get("receipt")):
        return None
    received = measurement_of(inputs, receipt["as_received"])
    across_annealing_mk = None
    if receipt["annealed"]:
        across_annealing_mk = change_mk(received, measurement_of(inputs, receipt["annealed"]))
    return {
        "measured_on": receipt["as_received"]["measured_on"],
        "r_tpw_ohm": [
            [current_ma, received.at(current_ma).r_tpw_ohm] for current_ma in received.sets_ma
        ],
        "since_last": _since(receipt["last"], received) if receipt["last"] else None,
        "across_annealing_mk": across_annealing_mk,
    }


def _since(last: LastCalibration, received: sprt.Measurement) -> SinceLast:
    """The change at the lowest current that both have, or else at each one's working current."""
    shared = [
        (current_ma, r_tpw_ohm)
        for current_ma, r_tpw_ohm in last["r_tpw_ohm"]
        if current_ma in received.sets_ma
    ]
    last_ma, last_ohm = shared[0] if shared else last["r_tpw_ohm"][-1]
    received_ma = last_ma if shared else received.sets_ma[-1]
    moved_mk = equivalent_mk(received.at(received_ma).r_tpw_ohm - last_ohm, last_ohm)
    return {"title": last["title"], "currents_ma": [last_ma, received_ma], "change_mk": moved_mk}
