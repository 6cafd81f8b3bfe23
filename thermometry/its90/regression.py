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
from thermometry.its90.subranges import Subrange, coefficient_names, combine

_MARGIN_K = 0.5  # a bath that is set to the end of a range may be just outside it


def fit_least_squares(
    subranges: str | Iterable[str],
    t90_k: ArrayLike,
    resistance_ohm: ArrayLike,
    r_tpw_ohm: float | None = None,
    standard_uncertainty_k: ArrayLike | None = None,
) -> tuple[Calibration, least_squares.Fit]:
    """The calibration that best fits the points, and the fit itself.

    The fit's coefficients are the calibration's, then R(TPW) if that is not given. Its residuals
    are in kelvins.
    """
    chosen = combine(subranges)
    t90, resistance, uncertainty = least_squares.columns(
        t90_k=t90_k, resistance_ohm=resistance_ohm, standard_uncertainty_k=standard_uncertainty_k
    )
    low_k, _ = chosen[0].use_range_k
    _, high_k = chosen[-1].use_range_k
    text = f"{' with '.join(subrange.name for subrange in chosen)}, {low_k} K to {high_k} K"
    require_within(t90, low_k - _MARGIN_K, high_k + _MARGIN_K, "K", text)
    if not (len(t90) and (resistance > 0).all()):
        raise ValueError("it needs points, with every resistance above zero")
    wr = unchecked_ratio(t90)
    slope = unchecked_slope(t90)
    is_water_fitted = r_tpw_ohm is None
    # The warmest point says most about R(TPW).
    water_ohm = r_tpw_ohm if r_tpw_ohm is not None else float((resistance / wr)[t90.argmax()])
    names = coefficient_names(chosen)
    w_al = float(unchecked_ratio(FIXED_POINTS["Al"].t90_k))
    for _ in range(6):  # R(TPW) and W(Al) are in the terms too, so each pass refines them
        w = resistance / water_ohm
        rows = design(chosen, t90, w, w_al, water_ohm if is_water_fitted else None)
        solution = least_squares.solve(
            rows, (w - wr) / slope, uncertainty, is_weighted=standard_uncertainty_k is not None
        )
        values = solution.coefficients.tolist()
        if is_water_fitted:
            water_ohm += values.pop()
        calibration = Calibration(water_ohm, dict(zip(names, values, strict=True)))
        w_al = calibration.w_al or w_al
    if is_water_fitted:
        values.append(water_ohm)
    return calibration, replace(solution, coefficients=as_array(values))


def design(
    subranges: Sequence[Subrange], t90_k: Array, w: Array, w_al: float, r_tpw_ohm: float | None
) -> Array:
    """The design matrix, in kelvins for each unit of each coefficient. With `r_tpw_ohm`, a last
    column does the same for R(TPW).
    """
    is_lower = t90_k <= subranges[0].defined_range_k[1]
    masks = [is_lower, ~is_lower] if len(subranges) == 2 else [np.ones_like(is_lower)]
    # A subrange's terms are zero at the points that belong to the other subrange.
    parts = [
        subrange.terms(w, w_al) * mask[:, None]
        for subrange, mask in zip(subranges, masks, strict=True)
    ]
    if r_tpw_ohm is not None:
        parts.append((w / r_tpw_ohm)[:, None])
    return as_array(np.hstack(parts) / unchecked_slope(t90_k)[:, None])
