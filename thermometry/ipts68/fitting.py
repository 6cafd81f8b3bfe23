"""Constants from the fixed points, and from a comparison below 90 K (section V.5)."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from thermometry import least_squares
from thermometry._arrays import Array, as_array, require_positive, require_within
from thermometry.ipts68 import reference
from thermometry.ipts68.calibration import (
    ASSUMED_B,
    ASSUMED_C4,
    COLD_PIECES,
    Calibration,
    deviation,
    fourth_deviation,
)
from thermometry.ipts68.reference import FIXED_POINTS_K
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

COLD_POINTS = ("O2TP", "Ne", "20K", "17K", "eH2")
_CAPSULE_TOP_C = 326.85  # 600 K, where section II.6.c ends a capsule's table
_FREE = 6  # c4, and the terms of the colder functions that the joins leave free


def defining_points(measured: Iterable[str]) -> list[str]:
    """Those of the measured points that define the calibration, hottest first.

    Tin is preferred to steam, and oxygen to argon.
    """
    given = set(measured)
    if unknown := sorted(given - set(FIXED_POINTS_K)):
        raise ValueError(f"{unknown[0]!r} is not one of the IPTS-68's {', '.join(FIXED_POINTS_K)}")
    if not given & {"Sn", "Steam"}:
        raise ValueError("there is no measurement at Sn or Steam, and the IPTS-68 needs one")
    if given & set(COLD_POINTS) and not given >= {*COLD_POINTS, "O2"}:
        raise ValueError(f"below 90.188 K it needs all of O2, {', '.join(COLD_POINTS)}")
    spare = {"TPW"}
    if "Sn" in given:
        spare.add("Steam")
    if "O2" in given:
        spare.add("Ar")
    return sorted(given - spare, key=lambda point: -FIXED_POINTS_K[point])


def assumed_constants(points: Iterable[str]) -> list[str]:
    given = set(points)
    assumed = []
    if "Zn" not in given:
        assumed.append("B")
    if not given & {"O2", "Ar"}:
        assumed.append("c4")
    return assumed


def require_near(point: str, t68_k: float) -> None:
    allowed_k = {"TPW": 0.1, "O2": 15.0, "Ar": 10.0, "Steam": 15.0}.get(point, 1.0)
    if not abs(t68_k - FIXED_POINTS_K[point]) <= allowed_k:
        raise ValueError(
            f"{t68_k:.10g} K cannot stand for {point}: it must be within {allowed_k:g} K of "
            f"{FIXED_POINTS_K[point]} K"
        )


def fit(
    ratios: Mapping[str, float],
    r0_ohm: float,
    temperatures_k: Mapping[str, float] | None = None,
    *,
    assumed_b: float = ASSUMED_B,
    assumed_c4: float = ASSUMED_C4,
) -> Calibration:
    """The calibration that passes through W = R/R(0 °C) at each defining point.

    Without zinc B is assumed, and without oxygen or argon c4 is. `temperatures_k` has the
    temperatures that were realized, where they are not the defined ones.
    """
    points = defining_points(ratios)
    if extra := [name for name in temperatures_k or {} if name not in ratios]:
        raise ValueError(f"temperatures_k has {extra[0]}, but ratios has not")
    realized_k = {**FIXED_POINTS_K, **(temperatures_k or {})}
    for name in points:
        require_near(name, realized_k[name])
        require_positive(f"W({name})", ratios[name])
    t68_k = as_array([realized_k[name] for name in points])
    w = as_array([ratios[name] for name in points])
    is_warm = t68_k > ZERO_CELSIUS_K
    primed = reference.primed_c(t68_k[is_warm])
    chords = (w[is_warm] - 1) / primed  # A + B t′
    b = float(np.diff(chords)[0] / np.diff(primed)[0]) if "Zn" in points else assumed_b
    alpha = float(chords[-1] + b * (100 - primed[-1]))  # equations V.10 and V.11
    delta = -1e4 * b / alpha
    top_c = 631.0 if "Zn" in points else _CAPSULE_TOP_C
    if is_warm.all():
        calibration = Calibration(r0_ohm, alpha, delta, c4=assumed_c4, range_c=(-50, top_c))
    elif "eH2" in points:
        warm = Calibration(r0_ohm, alpha, delta, range_c=(0, top_c))
        calibration, _ = fit_comparison(warm, t68_k[~is_warm], w[~is_warm] * r0_ohm)
    else:
        cold_c = t68_k[-1] - ZERO_CELSIUS_K
        excess = w[-1] - reference.cold_ratio(t68_k[-1]) - (alpha - reference.ALPHA) * cold_c
        c4 = excess / (cold_c**3 * (cold_c - 100))  # equation V.14
        calibration = Calibration(r0_ohm, alpha, delta, c4=c4, range_c=(-200, top_c))
    calibration.points = tuple(points)
    return calibration


def _joined(a4: float, free: Array) -> list[Polynomial]:
    """The four deviation functions, warmest first, from a4 and the free coefficients.

    Each colder function starts with the value and the slope of the one above it.
    """
    pieces = [fourth_deviation(a4, free[0])]
    for (join_k, _), higher in zip(COLD_PIECES, (free[1:2], free[2:4], free[4:]), strict=True):
        start = [pieces[-1](join_k), pieces[-1].deriv()(join_k)]
        pieces.append(Polynomial([*start, *higher], domain=[join_k - 1, join_k + 1]))
    return pieces


def fit_comparison(
    warm: Calibration,
    t68_k: ArrayLike,
    resistance_ohm: ArrayLike,
    standard_uncertainty_k: ArrayLike | None = None,
) -> tuple[Calibration, least_squares.Fit]:
    """The four deviation functions by least squares, with value and slope equal at each join.

    `warm` gives R(0 °C), α and δ. The fit's residuals are in kelvins.
    """
    t68, resistance, uncertainty = least_squares.columns(
        t68_k=t68_k, resistance_ohm=resistance_ohm, standard_uncertainty_k=standard_uncertainty_k
    )
    require_within(t68, reference.LOWEST_K, 92, "K", "a comparison's 12 K to 92 K")
    for name in ("O2", *COLD_POINTS):
        if not (np.abs(t68 - FIXED_POINTS_K[name]) <= 1).any():
            raise ValueError(f"it needs a point within 1 K of {FIXED_POINTS_K[name]} K")
    constants = warm.coefficients
    slope = reference.unchecked_slope(t68)
    excess = resistance / warm.r0_ohm - reference.cold_ratio(t68)
    excess -= deviation(_joined(constants["a4"], np.zeros(_FREE)), t68)
    design = np.column_stack(
        [deviation(_joined(0, unit_vector), t68) for unit_vector in np.eye(_FREE)]
    )
    solution = least_squares.solve(
        design / slope[:, None],
        excess / slope,
        uncertainty,
        is_weighted=standard_uncertainty_k is not None,
    )
    constants["c4"] = solution.coefficients[0]
    _, *cold_pieces = _joined(constants["a4"], solution.coefficients)
    for piece, (_, names) in zip(cold_pieces, COLD_PIECES, strict=True):
        # NumPy drops a polynomial's highest coefficients where they are zero.
        constants |= dict.fromkeys(names, 0.0)
        constants |= dict(zip(names, piece.convert().coef, strict=False))
    calibration = Calibration.from_named(warm.r0_ohm, constants, (-261.15, warm.range_c[1]))
    return calibration, solution
