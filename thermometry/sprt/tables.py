"""The table of W against temperature."""

import math
from dataclasses import dataclass

import numpy as np

from thermometry import formatting, its90
from thermometry._arrays import as_array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

MOST_ROWS = 200_000


@dataclass(frozen=True)
class TableRow:
    t90_c: float
    w: float
    dt_dw: float | None

    def as_text(self) -> tuple[str, str, str]:
        slope = "" if self.dt_dw is None else formatting.fixed(self.dt_dw, 4)
        return formatting.plain(self.t90_c), formatting.ratio(self.w), slope


def ratio_table(
    calibration: its90.Calibration,
    step_c: float = 1.0,
    start_c: float | None = None,
    stop_c: float | None = None,
) -> list[TableRow]:
    """W at each step, by default at the whole multiples of the step in the range of use.

    As in NIST SP 250-81 Appendix A, dt/dW is the slope of the chord from the row above, which is
    what linear interpolation needs. So the first row has none.
    """
    if not (math.isfinite(step_c) and step_c >= 1e-6):
        raise ValueError(f"the step must be at least 0.000001 °C, not {step_c}")
    low_c, high_c = calibration.range_c
    first_c = math.ceil(low_c / step_c - 1e-9) * step_c if start_c is None else start_c
    last_c = high_c if stop_c is None else stop_c
    if not first_c <= last_c:
        raise ValueError(f"a table cannot run from {first_c:g} °C to {last_c:g} °C")
    calibration.ratio(np.array([first_c, last_c]) + ZERO_CELSIUS_K)  # refuses ends out of range
    count = math.floor((last_c - first_c) / step_c + 1e-9) + 1
    if count > MOST_ROWS:
        raise ValueError(f"that step gives {count} rows, and the most is {MOST_ROWS}")
    t90_c = np.round(first_c + step_c * np.arange(count), 9)
    w = calibration.ratio(as_array(t90_c + ZERO_CELSIUS_K))
    slopes = [None, *(np.diff(t90_c) / np.diff(w)).tolist()]
    return [TableRow(*row) for row in zip(t90_c.tolist(), w.tolist(), slopes, strict=True)]
