"""An SPRT's calibration on either scale, from plain values."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from thermometry import ipts68, its90
from thermometry._arrays import Array, Values, as_array, like
from thermometry.ipts68 import reference as reference_68
from thermometry.its90 import reference as reference_90
from thermometry.sprt.types import ScaleSet, StoredCoefficientSet

__all__: list[str] = []

ITS_90 = "ITS-90"
IPTS_68 = "IPTS-68"
Calibration: TypeAlias = its90.Calibration | ipts68.Calibration
FittedSet: TypeAlias = StoredCoefficientSet | ScaleSet
# The resistance that W is a ratio to: its key, and how it is printed.
UNIT_OF_W = {ITS_90: ("r_tpw_ohm", "R(273.16 K)"), IPTS_68: ("r0_ohm", "R(0 °C)")}
YEARS = {ITS_90: "90", IPTS_68: "68"}


def calibration(
    scale: str, named: Mapping[str, float], range_c: Sequence[float] | None = None
) -> Calibration:
    """`named` has the resistance among the coefficients. Only the IPTS-68 takes a range."""
    key, _ = UNIT_OF_W[scale]
    coefficients = dict(named)
    if (resistance_ohm := coefficients.pop(key, None)) is None:
        raise ValueError(f"there is no {key}, which the {scale} needs")
    if scale == IPTS_68:
        return ipts68.Calibration.from_named(resistance_ohm, coefficients, range_c)
    return its90.Calibration(resistance_ohm, coefficients)


def of_set(scale: str, fitted: FittedSet) -> Calibration:
    """The calibration that one entry of the "calibrations" in `fit`'s JSON describes."""
    named = named_values(scale, fitted)
    if "range_c" in fitted:
        return calibration(scale, named, fitted["range_c"])
    return calibration(scale, named)


def named_values(scale: str, fitted: FittedSet) -> dict[str, float]:
    """The resistance that W is a ratio to, and then the coefficients, of such an entry."""
    key, _ = UNIT_OF_W[scale]
    if scale == ITS_90:
        return {key: fitted["r_tpw_ohm"], **fitted["coefficients"]}
    if "r0_ohm" not in fitted:
        raise KeyError(key)
    return {key: fitted["r0_ohm"], **fitted["coefficients"]}


def reference_ratio(scale: str, t_k: Values) -> Values:
    reference = reference_68 if scale == IPTS_68 else reference_90
    return like(t_k, reference.unchecked_ratio(t_k))


def reference_slope(scale: str, t_k: Array | float) -> Array:
    reference = reference_68 if scale == IPTS_68 else reference_90
    return reference.unchecked_slope(as_array(t_k))
