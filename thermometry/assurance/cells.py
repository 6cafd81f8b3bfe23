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
# Heights above the bottom of the well, up to which a profile is fitted and is judged.
_FITTED_CM = 5.0
_JUDGED_CM = 3.0


def assay_depression_mk(
    point: str, impurities_ppm: Mapping[str, float], *, by_mass: bool = True
) -> float:
    """The sum of the impurities' mole fractions, over the first cryoscopic constant.

    The keys are formulas, such as "Pb" or "N2"; the values, parts per million by mass or by mole.
    """
    host = scale_point(point)
    if host not in CRYOSCOPIC_PER_K:
        raise ValueError(f"no cryoscopic constant is known for {point}")
    host_formula = "H2O" if host == "TPW" else host
    host_mass = _molar_mass(host_formula)
    total_ppm = 0.0
    for name, share_ppm in impurities_ppm.items():
        if name == host_formula:
            raise ValueError(f"{name} is the cell's own substance; list only its impurities")
        if not 0 <= share_ppm <= 1e4:
            raise ValueError(f"{name} is at {share_ppm:g} ppm, which is not from 0 to 10000")
        mass = _molar_mass(name)
        total_ppm += share_ppm * (host_mass / mass if by_mass else 1)
    return 1e-3 * total_ppm / CRYOSCOPIC_PER_K[host]


def _molar_mass(formula: str) -> float:
    import periodictable  # IUPAC's atomic weights; importing it takes a third of a second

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
    """Fit a line to the lowest 5 cm of a profile. Heights are from the bottom of the well."""
    height, temperature = paired(height_cm, temperature_mk)
    head_mk_per_cm = fixed_point(point).head_mk_per_cm
    if head_mk_per_cm is None:
        raise ValueError(f"the scale gives no hydrostatic coefficient for {point}")
    is_fitted = height <= _FITTED_CM
    if (
        height.min(initial=1) != 0
        or len(set(height[is_fitted])) < 4
        or height[is_fitted].max() < _JUDGED_CM
    ):
        raise ValueError(
            "a profile needs the bottom of the well, at 0 cm, and at least three more heights "
            f"within {_FITTED_CM:g} cm of it, reaching {_JUDGED_CM:g} cm"
        )
    change_mk = temperature - temperature[height == 0].mean()
    line = straight_line(height[is_fitted], change_mk[is_fitted])
    departures_mk = abs(change_mk + head_mk_per_cm * height)[height <= _JUDGED_CM]
    heat_flux_mk = line.at(_JUDGED_CM) + head_mk_per_cm * _JUDGED_CM
    return ImmersionProfile(-line.slope, head_mk_per_cm, heat_flux_mk, float(departures_mk.max()))
