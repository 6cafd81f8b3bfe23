"""The tables that `triplepoint fit` prints."""

from collections.abc import Mapping, Sequence

from thermometry import formatting, scales, sprt
from thermometry.spread import SpreadFigures
from thermometry.sprt.measurements import set_title
from thermometry.sprt.types import ScaleResult, StoredCheck, StoredResult, StoredSet
from thermometry.uncertainty.types import Figures
from triplepoint.cli.text import aligned

_Row = tuple[str, str, str]  # a name, its value and a note


def on_its_90(results: StoredResult, stated: Figures | None) -> str:
    blocks = [f"{results['scale']}, {' and '.join(results['subranges'])}"]
    for fitted in results["calibrations"]:
        rows = _set_rows(scales.ITS_90, fitted, fitted["r_tpw_ohm"])
        if fitted["w_al"] is not None:
            rows.append(("W(660.323 °C)", formatting.ratio(fitted["w_al"]), ""))
        rows += _residual_rows(fitted["residuals_mk"])
        blocks.append(f"{set_title(fitted['current_ma'])}\n{aligned(rows)}")
    if results["checks"]:
        blocks.append(_checks(results["checks"], "NIST SP 250-81"))
    if stated:
        blocks.append(_uncertainty(stated, [row["t90_c"] for row in stated["rows"]]))
    return "\n\n".join(blocks)


def on_ipts_68(results: ScaleResult, stated: SpreadFigures | None) -> str:
    blocks = [results["scale"]]
    for fitted in results["calibrations"]:
        rows = _set_rows(scales.IPTS_68, fitted, fitted["r0_ohm"], fitted["assumed"])
        rows += _residual_rows(fitted["residuals_mk"])
        blocks.append(f"{set_title(fitted['current_ma'])}\n{aligned(rows)}")
    if results["checks"]:
        blocks.append(_checks(results["checks"], "NBS SP 250-22"))
    if stated:
        blocks.append(_uncertainty(stated, [row["t68_c"] for row in stated["rows"]]))
    return "\n\n".join(blocks)


def _set_rows(
    scale: str, fitted: StoredSet, unit_ohm: float, assumed: Sequence[str] = ()
) -> list[_Row]:
    """`unit_ohm` is the resistance that W is a ratio to."""
    _, symbol = scales.UNIT_OF_W[scale]
    rows = [(symbol, f"{formatting.resistance(unit_ohm)} Ω", "")]
    for point, w in fitted["ratios"].items():
        t_k = fitted["temperatures_k"][point]
        rows.append((f"W({point})", formatting.ratio(w), f"at {t_k:.6f} K"))
    # B is not printed, so its note goes with δ, which follows from it.
    notes = {"delta" if name == "B" else name: f"{name} is assumed" for name in assumed}
    for name, value in fitted["coefficients"].items():
        rows.append((name, formatting.coefficient(value), notes.get(name, "")))
    return rows


def _residual_rows(residuals_mk: Mapping[str, float]) -> list[_Row]:
    return [
        (f"{point} residual", f"{formatting.fixed(size_mk, 3)} mK", "measured minus calculated")
        for point, size_mk in residuals_mk.items()
    ]


def _checks(stored_checks: Sequence[StoredCheck], source: str) -> str:
    rows = []
    for stored in stored_checks:
        check = sprt.Check(**stored)
        verdict = "pass" if check.passed else "FAIL"
        rows.append((check.name, check.value_text, check.limit_text, verdict, check.note))
    return f"Checks, against the limits of {source}\n{aligned(rows)}"


def _uncertainty(stated: Figures | SpreadFigures, temperatures_c: Sequence[float]) -> str:
    rows = []
    for point, size_mk in stated["points_mk"].items():
        resistance_mk = stated["r_tpw_mk"] if point == "TPW" else None
        rows.append(_uncertainty_row(point, size_mk, resistance_mk))
    for index, row in enumerate(stated["rows"]):
        name = f"{temperatures_c[index]:g} °C"
        rows.append(_uncertainty_row(name, row["total_mk"], row["resistance_mk"]))
    return f"Expanded uncertainty of W, as a temperature (k = 2)\n{aligned(rows)}"


def _uncertainty_row(name: str, size_mk: float, resistance_mk: float | None) -> _Row:
    note = "" if resistance_mk is None else f"{formatting.uncertainty(resistance_mk)} mK of R"
    return name, f"{formatting.uncertainty(size_mk)} mK", note
