"""The eleven subranges and the terms of their deviation functions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from thermometry._arrays import Array
from thermometry.its90.fixed_points import FIXED_POINTS, ZERO_CELSIUS_K


@dataclass(frozen=True)
class Subrange:
    name: str
    points: tuple[str, ...]  # the defining points besides TPW, coldest first
    coefficients: tuple[str, ...]  # NIST's names
    # Each term is (W - 1)^m (ln W)^n. The silver term, d, has another form and no entry.
    exponents: tuple[tuple[int, int], ...]
    use_range_c: tuple[float, float]

    @property
    def is_lower(self) -> bool:
        return not self.name.startswith("TPW")

    @property
    def defined_range_k(self) -> tuple[float, float]:
        """The range that the scale defines; the range of use may extrapolate past it."""
        low, high = (FIXED_POINTS[end].t90_k for end in self.name.split("-"))
        return (low if self.is_lower else ZERO_CELSIUS_K), high

    @property
    def use_range_k(self) -> tuple[float, float]:
        low, high = self.use_range_c
        return round(low + ZERO_CELSIUS_K, 6), round(high + ZERO_CELSIUS_K, 6)

    def terms(self, w: Array, w_al: float) -> Array:
        """The functions of W that the coefficients multiply, along a new last axis."""
        columns = [(w - 1) ** m * (np.log(w) ** n if n else 1) for m, n in self.exponents]
        if "d" in self.coefficients:
            columns.append(np.maximum(w - w_al, 0) ** 2)
        return np.stack(columns, axis=-1)


_LINEAR = ((1, 0),)
_QUADRATIC = (*_LINEAR, (2, 0))
_CUBIC = (*_QUADRATIC, (3, 0))


def _cryogenic(count: int, n: int) -> tuple[tuple[int, int], ...]:
    """ITS-90 equation 12: a(W - 1) + b(W - 1)² + Σ cᵢ (ln W)^(i + n)."""
    return (*_QUADRATIC, *((0, i + n) for i in range(1, count + 1)))


# NIST SP 250-81 Table 2, with the ranges of use of its Table 5. That table stops at argon:
# the three colder subranges start where the scale starts them, and end at 1 °C as argon's does.
SUBRANGES: Mapping[str, Subrange] = MappingProxyType(
    {
        subrange.name: subrange
        for subrange in (
            Subrange(
                "eH2-TPW",
                ("eH2", "17K", "20K", "Ne", "O2", "Ar", "Hg"),
                ("a1", "b1", "c1", "c2", "c3", "c4", "c5"),
                _cryogenic(5, n=2),
                (-259.3467, 1),
            ),
            Subrange(
                "Ne-TPW",
                ("eH2", "Ne", "O2", "Ar", "Hg"),
                ("a2", "b2", "c1", "c2", "c3"),
                _cryogenic(3, n=0),
                (-248.5939, 1),
            ),
            Subrange(
                "O2-TPW", ("O2", "Ar", "Hg"), ("a3", "b3", "c1"), _cryogenic(1, n=1), (-218.7916, 1)
            ),
            Subrange("Ar-TPW", ("Ar", "Hg"), ("a4", "b4"), ((1, 0), (1, 1)), (-200, 1)),
            Subrange("Hg-Ga", ("Hg", "Ga"), ("a5", "b5"), _QUADRATIC, (-39, 30)),
            Subrange("TPW-Ga", ("Ga",), ("a11",), _LINEAR, (0, 30)),
            Subrange("TPW-In", ("In",), ("a10",), _LINEAR, (0, 157)),
            Subrange("TPW-Sn", ("In", "Sn"), ("a9", "b9"), _QUADRATIC, (0, 232)),
            Subrange("TPW-Zn", ("Sn", "Zn"), ("a8", "b8"), _QUADRATIC, (0, 500)),
            Subrange("TPW-Al", ("Sn", "Zn", "Al"), ("a7", "b7", "c7"), _CUBIC, (0, 661)),
            Subrange("TPW-Ag", ("Sn", "Zn", "Al", "Ag"), ("a6", "b6", "c6", "d"), _CUBIC, (0, 962)),
        )
    }
)


def subrange_named(name: str) -> Subrange:
    if name not in SUBRANGES:
        raise ValueError(f"{name!r} is not a subrange; use one of {', '.join(SUBRANGES)}")
    return SUBRANGES[name]


def combine(names: str | Iterable[str]) -> tuple[Subrange, ...]:
    """One subrange, or one below 0.01 °C and one above (SP 250-81 section 3.3), lower first."""
    if isinstance(names, str):
        names = [names]
    chosen = [subrange_named(name) for name in names]
    if not chosen:
        raise ValueError("name at least one subrange")
    if len({subrange.is_lower for subrange in chosen}) < len(chosen):
        raise ValueError(
            f"{' and '.join(subrange.name for subrange in chosen)} cannot be combined: "
            "use at most one subrange that starts below 0.01 °C and one that starts at TPW"
        )
    return tuple(sorted(chosen, key=lambda subrange: not subrange.is_lower))


def for_coefficients(names: Iterable[str]) -> tuple[Subrange, ...]:
    """The subranges to which exactly these coefficients belong."""
    given = list(names)
    # Only the first two names are unique: three subranges share c1.
    subranges = [
        subrange for subrange in SUBRANGES.values() if set(subrange.coefficients[:2]) & set(given)
    ]
    needed = coefficient_names(subranges)
    if unknown := [str(name) for name in given if name not in needed]:
        raise ValueError(
            f"coefficient {', '.join(unknown)} belongs to no subrange given here; "
            "use NIST's names, such as a4 and b4, or a8 and b8"
        )
    if missing := [name for name in needed if name not in given]:
        raise ValueError(f"coefficient {', '.join(missing)} is missing")
    if not subranges:
        raise ValueError("a calibration needs the coefficients of at least one subrange")
    return combine(subrange.name for subrange in subranges)


def coefficient_names(subranges: Iterable[Subrange]) -> list[str]:
    return [name for subrange in subranges for name in subrange.coefficients]


def defining_points(subranges: Iterable[Subrange]) -> set[str]:
    return {point for subrange in subranges for point in subrange.points}
