"""What an SPRT's report says of it as received, and of the check that its owner makes in turn."""

from collections.abc import Mapping

from calibration.sprt import types as stored
from reports.differences import ABSENT, Difference
from reports.layout.types import AsReceived, Receipt, ValueRow, WaterPoint
from thermometry import formatting, scales
from thermometry.its90.fixed_points import TPW_K
from thermometry.sprt.measurements import set_title
from thermometry.uncertainty import water


def content(
    as_received: stored.AsReceived | None,
    scale: str,
    working: scales.FittedSet,
    limits: Mapping[str, float],
) -> Receipt:
    """`working` holds the results at the working current, and `limits` is the snapshot's."""
    calibration = scales.of_set(scale, working)
    return {
        "as_received": _as_received(as_received) if as_received else None,
        "on_receipt": _on_receipt(calibration, working["current_ma"], limits["as_received_mk"]),
    }


def stated_results(content: WaterPoint) -> dict[str, str]:
    """Each of these results by name. An earlier version printed none of them."""
    stated = {}
    if received := content.get("as_received"):
        for row in received["rows"]:
            stated[row["name"]] = f"{row['text']} {row['unit']}"
    r_tpw = content.get("r_tpw")
    if r_tpw and r_tpw.get("expanded_mk"):
        stated["U of the resistance at the water point"] = f"{r_tpw['expanded_mk']} mK"
    return stated


def newly_stated(printed: WaterPoint, today: WaterPoint) -> list[Difference]:
    """The results that today's content states and the printed one does not."""
    stated_then = stated_results(printed)
    return [
        Difference(name, ABSENT, text)
        for name, text in stated_results(today).items()
        if name not in stated_then
    ]


def _as_received(received: stored.AsReceived) -> AsReceived:
    """The results before an adjustment, such as an anneal (ISO/IEC 17025 section 7.8.4.1 d)."""
    rows = [
        ValueRow(
            name=f"R(273.16 K) as received ({set_title(current_ma)})",
            unit="Ω",
            text=formatting.resistance(r_tpw_ohm),
        )
        for current_ma, r_tpw_ohm in received["r_tpw_ohm"]
    ]
    notes = [f"It was measured on {received['measured_on']}, before any other treatment."]
    if last := received["since_last"]:
        rows.append(_change(f"Change since {last['title']}", last["change_mk"]))
        then_ma, now_ma = last["currents_ma"]
        if then_ma != now_ma:
            notes.append(
                "The change since then includes self-heating, since the currents differ "
                f"(then: {set_title(then_ma)}; now: {set_title(now_ma)})."
            )
    else:
        notes.append("The laboratory holds no earlier calibration of it.")
    if received["across_annealing_mk"] is not None:
        rows.append(_change("Change across annealing", received["across_annealing_mk"]))
        notes.append("All other results are of the thermometer after annealing.")
    return {"rows": rows, "note": " ".join(notes)}


def _change(name: str, change_mk: float) -> ValueRow:
    text = formatting.fixed(change_mk, 2)
    return {"name": name, "unit": "mK", "text": f"+{text}" if float(text) > 0 else text}


def _on_receipt(working: scales.Calibration, current_ma: float | None, limit_mk: float) -> str:
    """The owner's check, as in NIST SP 250-81 section 5.4."""
    r_tpw_ohm = working.resistance_ohm(TPW_K)
    if working.scale == scales.IPTS_68:  # whose W is a ratio to R(0 °C)
        use = f"divide it by {formatting.ratio(working.ratio(TPW_K))} for your own R(0 °C)"
    else:
        use = "use it to find W"
    current = f"{current_ma:g} mA" if current_ma else "zero power"
    limit_ohm = 1e-6 * r_tpw_ohm * limit_mk / water.ppm_as_mk(1.0)
    return (
        "When the thermometer comes back, measure it at the water triple point before any other "
        f"use. Compare your R(273.16 K) with ours, {formatting.resistance(r_tpw_ohm)} Ω at "
        f"{current}. A difference comes from the two realizations of the ohm or of the water "
        "point, or from strain in transport. If it is more than "
        f"{formatting.significant(limit_ohm, 2)} Ω ({formatting.plain(limit_mk)} mK), call us "
        "before you use the thermometer. Otherwise put your value on its control chart, and "
        f"{use}."
    )
