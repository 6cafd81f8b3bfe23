"""Deviation coefficients from ratios measured at the fixed points."""

from collections.abc import Iterable, Mapping

import numpy as np

from thermometry._arrays import Array, as_array, require_positive
from thermometry.its90.calibration import Calibration
from thermometry.its90.deviation import Deviation
from thermometry.its90.fixed_points import fixed_point
from thermometry.its90.reference import unchecked_ratio
from thermometry.its90.subranges import Subrange, combine


def fit(
    subranges: str | Iterable[str],
    ratios: Mapping[str, float],
    r_tpw_ohm: float,
    temperatures_k: Mapping[str, float] | None = None,
) -> Calibration:
    """The calibration that passes through W at each defining point.

    `temperatures_k` gives, by point, the temperature that was realized where it is not the
    defined one. "GaTP" stands in for "Ga". Points that the subranges do not need are not used.
    """
    realized_k = {name: fixed_point(name).t90_k for name in ratios}
    for name, t90_k in (temperatures_k or {}).items():
        require_near(name, t90_k)
        if name not in ratios:
            raise ValueError(f"temperatures_k has {name}, but ratios has not")
        realized_k[name] = t90_k
    coefficients: dict[str, float] = {}
    for subrange in combine(subranges):
        names = [_measured_name(point, ratios, subrange) for point in subrange.points]
        w = as_array([ratios[name] for name in names])
        wr = unchecked_ratio(as_array([realized_k[name] for name in names]))
        _require_rising(names, w, wr)
        coefficients |= _solve(subrange, w, wr)
    return Calibration(r_tpw_ohm, coefficients)


def require_near(point: str, t90_k: float) -> None:
    """Refuse a temperature too far from a point to stand in for it, such as °C given for K."""
    defined_k = fixed_point(point).t90_k
    if point == "TPW":
        allowed_k = 0.1
    elif defined_k < 30:
        allowed_k = 1.5
    else:
        # Argon is often replaced by a comparison in boiling nitrogen, 6.5 K lower.
        allowed_k = 10.0
    if not abs(t90_k - defined_k) <= allowed_k:
        raise ValueError(
            f"{t90_k:.10g} K cannot stand for {point}: it must be within {allowed_k:g} K of "
            f"{defined_k} K ({fixed_point(point).t90_c} °C)"
        )


def _measured_name(point: str, ratios: Mapping[str, float], subrange: Subrange) -> str:
    if point in ratios:
        return point
    if point == "Ga" and "GaTP" in ratios:
        return "GaTP"
    raise ValueError(
        f"{point} is missing: {subrange.name} needs {', '.join(subrange.points)} and TPW"
    )


def _require_rising(names: list[str], w: Array, wr: Array) -> None:
    for name, value in zip(names, w, strict=True):
        require_positive(f"W({name})", value)
    by_temperature = np.append(w, 1)[np.argsort(np.append(wr, 1))]
    if not (np.diff(by_temperature) > 0).all():
        given = ", ".join(f"W({name}) = {value:.8g}" for name, value in zip(names, w, strict=True))
        raise ValueError(f"W must rise with temperature, through W(TPW) = 1, but {given}")


def _solve(subrange: Subrange, w: Array, wr: Array) -> dict[str, float]:
    def through_points(w_al: float) -> dict[str, float]:
        values = np.linalg.solve(subrange.terms(w, w_al), w - wr)
        return dict(zip(subrange.coefficients, values.tolist(), strict=True))

    if "d" not in subrange.coefficients:
        return through_points(np.inf)
    # Aluminium is not realized at exactly 660.323 °C, so the W there follows from the fit itself.
    coefficients = through_points(w[subrange.points.index("Al")])
    for _ in range(3):
        coefficients = through_points(Deviation(subrange, coefficients).w_al)
    return coefficients
