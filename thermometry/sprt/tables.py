"""Tables of a thermometer's ratio or resistance against temperature."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from thermometry import formatting, its90, units
from thermometry._arrays import as_array

if TYPE_CHECKING:
    from thermometry.scales import Calibration

MOST_ROWS = 200_000
UNITS = units.SYMBOLS
QUANTITIES = {"w": "W", "r": "R", "r_change": "R − R(TPW)"}

_COLUMNS = {
    "w": ("w", "dt_dw"),
    "r": ("resistance_ohm", "dt_dr"),
    "r_change": ("resistance_change_ohm", "dt_dr"),
}


@dataclass(frozen=True)
class TableRow:
    t90_c: float
    w: float
    dt_dw: float | None

    def as_text(self) -> tuple[str, str, str]:
        slope = "" if self.dt_dw is None else formatting.fixed(self.dt_dw, 4)
        return formatting.plain(self.t90_c), formatting.ratio(self.w), slope


@dataclass(frozen=True)
class Table:
    """Rows of temperature, value, and the slope from the row above, in degrees of `unit`."""

    unit: str
    quantity: str
    r_tpw_ohm: float  # R(0 °C), on the IPTS-68
    rows: list[tuple[float, float, float | None]]
    scale: str = "ITS-90"

    @property
    def columns(self) -> tuple[str, str, str]:
        return (f"t{self.scale[-2:]}_{self.unit.lower()}", *_COLUMNS[self.quantity])

    def as_text(self) -> list[tuple[str, str, str]]:
        decimals = 8
        slope_decimals = 4
        if self.quantity != "w":
            decimals = len(formatting.resistance(self.r_tpw_ohm).partition(".")[2])
            slope_decimals = max(12 - decimals, 3)
        return [
            (
                formatting.plain(temperature),
                formatting.fixed(value, decimals),
                "" if slope is None else formatting.fixed(slope, slope_decimals),
            )
            for temperature, value, slope in self.rows
        ]


def table(
    calibration: "Calibration",
    unit: str = "C",
    quantity: str = "w",
    step: float = 1.0,
    start: float | None = None,
    stop: float | None = None,
) -> Table:
    """A table, by default at the whole multiples of the step in the range of use.

    As in NIST SP 250-81 Appendix A, the slope is that of the chord from the row above, which is
    what linear interpolation needs. So the first row has none.
    """
    if quantity not in QUANTITIES:
        raise ValueError(f"{quantity!r} is not one of {', '.join(QUANTITIES)}")
    low_k, high_k = calibration.range_k
    if isinstance(calibration, its90.Calibration):
        r_tpw_ohm = calibration.r_tpw_ohm
    else:
        r_tpw_ohm = calibration.r0_ohm
        # Below oxygen the deviation function is only extrapolated, so that part must be asked for.
        if low_k == 73.15:
            low_k = 90.15
    low = round(units.from_kelvin(low_k, unit), 9)
    high = round(units.from_kelvin(high_k, unit), 9)
    symbol = UNITS[unit]
    if not (math.isfinite(step) and step >= 1e-6):
        raise ValueError(f"the step must be at least 0.000001 {symbol}, not {step}")
    first = math.ceil(low / step - 1e-9) * step if start is None else start
    last = high if stop is None else stop
    if not first <= last:
        raise ValueError(f"a table cannot run from {first:g} {symbol} to {last:g} {symbol}")
    calibration.ratio(units.to_kelvin(np.array([first, last]), unit))  # refuses ends out of range
    count = math.floor((last - first) / step + 1e-9) + 1
    if count > MOST_ROWS:
        raise ValueError(f"that step gives {count} rows, and the most is {MOST_ROWS}")
    temperatures = as_array(np.round(first + step * np.arange(count), 9))
    w = calibration.ratio(units.to_kelvin(temperatures, unit))
    values = {"w": w, "r": w * r_tpw_ohm, "r_change": (w - 1) * r_tpw_ohm}[quantity]
    slopes = [None, *(np.diff(temperatures) / np.diff(values)).tolist()]
    rows = list(zip(temperatures.tolist(), values.tolist(), slopes, strict=True))
    return Table(unit, quantity, r_tpw_ohm, rows, calibration.scale)


def ratio_table(
    calibration: its90.Calibration,
    step_c: float = 1.0,
    start_c: float | None = None,
    stop_c: float | None = None,
) -> list[TableRow]:
    """`table` of W against °C, with named fields."""
    return [TableRow(*row) for row in table(calibration, "C", "w", step_c, start_c, stop_c).rows]


def symbol(quantity: str, scale: str) -> str:
    return QUANTITIES[quantity].replace("TPW", "0 °C" if scale == "IPTS-68" else "TPW")
