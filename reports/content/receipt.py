"""What an SPRT's report says of it as received, and of the check that its owner makes in turn."""

from collections.abc import Mapping
from typing import Any

from thermometry import formatting, scales
from thermometry.its90.fixed_points import TPW_K
from thermometry.sprt.measurements import set_title
from thermometry.uncertainty import water

_Stored = Mapping[str, Any]


def content(inputs: _Stored, results: _Stored) -> dict[str, Any]:
    stored = results["calibrations"][-1]
    working, limit_mk = scales.of_set(results["scale"], stored), inputs["limits"]["as_received_mk"]
    return {
        "as_received": _as_received(results["as_received"]) if "as_received" in results else None,
        "on_receipt": _on_receipt(working, stored["current_ma"], limit_mk),
    }


def stated_results(content: _Stored) -> dict[str, str]:
    """By name, to tell what an amendment changes. An earlier version printed none of these."""
    received = (content.get("as_received") or {}).get("rows", [])
    stated = {row["name"]: f"{row['text']} {row['unit']}" for row in received}
    if size_mk := (content.get("r_tpw") or {}).get("expanded_mk"):
        stated["U of the resistance at the water point"] = f"{size_mk} mK"
    return stated


def _as_received(found: _Stored) -> dict[str, Any]:
    """ISO/IEC 17025 section 7.8.4.1 d: the results before an adjustment, such as an anneal."""
    rows = [
        _row(f"R(273.16 K) as received ({set_title(current_ma)})", "Ω", formatting.resistance(ohm))
        for current_ma, ohm in found["r_tpw_ohm"]
    ]
    notes = [f"It was measured on {found['measured_on']}, before any other treatment."]
    if last := found["since_last"]:
        rows.append(_row(f"Change since {last['title']}", "mK", _change(last["change_mk"])))
        then_ma, now_ma = last["currents_ma"]
        if then_ma != now_ma:
            notes.append(
                "The change since then includes self-heating, since the currents differ "
                f"(then: {set_title(then_ma)}; now: {set_title(now_ma)})."
            )
    else:
        notes.append("The laboratory holds no earlier calibration of it.")
    if (annealing_mk := found["across_annealing_mk"]) is not None:
        rows.append(_row("Change across annealing", "mK", _change(annealing_mk)))
        notes.append("All other results are of the thermometer after annealing.")
    return {"rows": rows, "note": " ".join(notes)}


def _row(name: str, unit: str, text: str) -> dict[str, str]:
    return {"name": name, "unit": unit, "text": text}


def _change(size_mk: float) -> str:
    text = formatting.fixed(size_mk, 2)
    return f"+{text}" if float(text) > 0 else text


def _on_receipt(working: scales.Calibration, current_ma: float, limit_mk: float) -> str:
    """NIST SP 250-81 section 5.4."""
    r_tpw_ohm, use = working.resistance_ohm(TPW_K), "use it to find W"
    if working.scale == scales.IPTS_68:  # whose W is a ratio to R(0 °C)
        use = f"divide it by {formatting.ratio(working.ratio(TPW_K))} for your own R(0 °C)"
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
