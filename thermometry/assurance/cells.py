"""A cell's assay and its immersion profile (SP 250-81 sections 6.1.1 and 6.3.1)."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from numpy.typing import ArrayLike

from thermometry.assurance.lines import paired, straight_line
from thermometry.its90.fixed_points import fixed_point, scale_point

# BIPM, Guide to the Realization of the ITS-90, part 2.1 (2018), Table 1: A in 1/K.
CRYOSCOPIC_PER_K = {
    "Ar": 0.0203,
    "Hg": 0.005041,
    "TPW": 0.009684,
    "Ga": 0.007327,  # L/RT², with 5.59 kJ/mol; that table's 0.007714 would need 5.89 kJ/mol
    "In": 0.002143,
    "Sn": 0.003377,
    "Zn": 0.001772,
    "Al": 0.001489,
    "Ag": 0.000890,
}
_FITTED_CM, _JUDGED_CM = 5.0, 3.0


def assay_depression_mk(
    point: str, impurities_ppm: Mapping[str, float], *, by_mass: bool = True
) -> float:
    """The sum of the impurities' mole fractions, over the first cryoscopic constant.

    The keys are formulas, such as "Pb" or "N2"; the values, parts per million by mass or by mole.
    """
    host = scale_point(point)
    if host not in CRYOSCOPIC_PER_K:
        raise ValueError(f"no cryoscopic constant is known for {point}")
    host_mass, total_ppm = _molar_mass("H2O" if host == "TPW" else host), 0.0
    for name, share_ppm in impurities_ppm.items():
        if name == ("H2O" if host == "TPW" else host):
            raise ValueError(f"{name} is the cell's own substance; list only its impurities")
        if not 0 <= share_ppm <= 1e4:
            raise ValueError(f"{name} is at {share_ppm:g} ppm, which is not from 0 to 10000")
        mass = _molar_mass(name)
        total_ppm += share_ppm * (host_mass / mass if by_mass else 1)
    return 1e-3 * total_ppm / CRYOSCOPIC_PER_K[host]


def _molar_mass(formula: str) -> float:
    import periodictable  # IUPAC's atomic weights; it takes a third of a second

    mass = 0.0
    if re.fullmatch(r"([A-Z][a-z]?[1-9]?){1,4}", formula):
        with suppress(ValueError):
            mass = float(periodictable.formula(formula).mass)
    if not mass:
        raise ValueError(f"{formula[:20]!r} is not an element or a formula, such as Pb or CO2")
    return mass


@dataclass(frozen=True)
class ImmersionProfile:
    slope_mk_per_cm: float  # on going down
    hydrostatic_mk_per_cm: float
    heat_flux_mk: float  # the line's value at 3 cm, less what the head alone would give
    departure_mk: float  # the largest of a reading from the head alone, over the lowest 3 cm


def immersion_profile(
    point: str, height_cm: ArrayLike, temperature_mk: ArrayLike
) -> ImmersionProfile:
    """Heights are from the bottom of the well. The line is fitted to the lowest 5 cm."""
    height, temperature = paired(height_cm, temperature_mk)
    head = fixed_point(point).head_mk_per_cm
    if head is None:
        raise ValueError(f"the scale gives no hydrostatic coefficient for {point}")
    low = height <= _FITTED_CM
    if height.min(initial=1) != 0 or len(set(height[low])) < 4 or height[low].max() < _JUDGED_CM:
        raise ValueError(
            "a profile needs the bottom of the well, at 0 cm, and at least three more heights "
            f"within {_FITTED_CM:g} cm of it, reaching {_JUDGED_CM:g} cm"
        )
    change = temperature - temperature[height == 0].mean()
    line = straight_line(height[low], change[low])
    departures = abs(change + head * height)[height <= _JUDGED_CM]
    heat_flux_mk = line.at(_JUDGED_CM) + head * _JUDGED_CM
    return ImmersionProfile(-line.slope, head, heat_flux_mk, float(departures.max()))
