"""Deviation coefficients by least squares, from points at any temperatures."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from thermometry import least_squares
from thermometry._arrays import Array, as_array, require_within
from thermometry.its90.calibration import Calibration
from thermometry.its90.fixed_points import FIXED_POINTS
from thermometry.its90.reference import unchecked_ratio, unchecked_slope
from thermometry.its90.subranges import Subrange, combine

_MARGIN_K = 0.5  # a bath that is set to the end of a range may be just outside it


def fit_least_squares(
    subranges: str | Iterable[str],
    t90_k: ArrayLike,
    resistance_ohm: ArrayLike,
    r_tpw_ohm: float | None = None,
    standard_uncertainty_k: ArrayLike | None = None,
) -> tuple[Calibration, least_squares.Fit]:
    """The fit's coefficients are the calibration's, then R(TPW) if that is not given. Its
    residuals are in kelvins.
    """
    chosen = combine(subranges)
    t90, resistance, uncertainty = least_squares.columns(
        t90_k=t90_k, resistance_ohm=resistance_ohm, standard_uncertainty_k=standard_uncertainty_k
    )
    low_k, high_k = chosen[0].use_range_k[0], chosen[-1].use_range_k[1]
    text = f"{' with '.join(each.name for each in chosen)}, {low_k} K to {high_k} K"
    require_within(t90, low_k - _MARGIN_K, high_k + _MARGIN_K, "K", text)
    if not (len(t90) and (resistance > 0).all()):
        raise ValueError("it needs points, with every resistance above zero")
    wr, slope = unchecked_ratio(t90), unchecked_slope(t90)
    # The warmest point says most about R(TPW).
    water_ohm = r_tpw_ohm if r_tpw_ohm is not None else float((resistance / wr)[t90.argmax()])
    names = [name for each in chosen for name in each.coefficients]
    w_al = float(unchecked_ratio(FIXED_POINTS["Al"].t90_k))
    for _ in range(6):  # R(TPW) and W(Al) are in the terms too, so each pass refines them
        w = resistance / water_ohm
        rows = design(chosen, t90, w, w_al, None if r_tpw_ohm is not None else water_ohm)
        found = least_squares.solve(
            rows, (w - wr) / slope, uncertainty, is_weighted=standard_uncertainty_k is not None
        )
        values = found.coefficients.tolist()
        water_ohm += values.pop() if r_tpw_ohm is None else 0
        calibration = Calibration(water_ohm, dict(zip(names, values, strict=True)))
        w_al = calibration.w_al or w_al
    coefficients = as_array([*values, *[water_ohm] * (r_tpw_ohm is None)])
    return calibration, replace(found, coefficients=coefficients)


def design(
    subranges: Sequence[Subrange], t90_k: Array, w: Array, w_al: float, r_tpw_ohm: float | None
) -> Array:
    """Kelvins for each unit of each coefficient, and then of R(TPW) where that is fitted."""
    is_lower = t90_k <= subranges[0].defined_range_k[1]
    shares = [is_lower, ~is_lower] if len(subranges) == 2 else [np.ones_like(is_lower)]
    parts = [
        each.terms(w, w_al) * own[:, None] for each, own in zip(subranges, shares, strict=True)
    ]
    if r_tpw_ohm is not None:
        parts.append((w / r_tpw_ohm)[:, None])
    return as_array(np.hstack(parts) / unchecked_slope(t90_k)[:, None])
