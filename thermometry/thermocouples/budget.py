"""The uncertainty of a calibration at fixed points (SP 260-134 section 5)."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

COMPONENTS = {
    "emf": "Emf measurement",
    "reproducibility": "Reproducibility",
    "realization": "Realization of the ITS-90",
    "reference_function": "Reference function",
    "non_uniqueness": "Non-uniqueness and extrapolation",
    "ice_point": "Ice point",
    "inhomogeneity": "Inhomogeneity",
}
# Table 1, for Au/Pt: t90 in °C, then the standard uncertainties above in m°C.
TABLE_1 = (
    (0, 1.49, 1.7, 0.10, 2.3, 0.00, 1.75, 0.00),
    (100, 0.98, 1.4, 0.25, 2.5, 0.29, 1.13, 0.47),
    (156.599, 0.89, 1.2, 0.25, 2.4, 0.00, 0.97, 0.63),
    (200, 0.85, 1.3, 0.25, 2.2, 0.29, 0.89, 0.74),
    (231.929, 0.84, 1.3, 0.24, 2.1, 0.00, 0.84, 0.81),
    (300, 0.85, 1.5, 0.31, 1.9, 0.29, 0.76, 0.94),
    (400, 0.93, 1.7, 0.42, 1.6, 0.14, 0.67, 1.11),
    (419.527, 0.95, 1.7, 0.44, 1.6, 0.00, 0.66, 1.14),
    (500, 1.04, 1.9, 0.79, 1.5, 0.28, 0.60, 1.25),
    (600, 1.16, 2.1, 1.23, 1.4, 0.20, 0.55, 1.38),
    (660.323, 1.24, 2.2, 1.50, 1.3, 0.00, 0.53, 1.44),
    (700, 1.29, 2.3, 1.46, 1.3, 0.60, 0.51, 1.53),
    (800, 1.43, 2.5, 1.36, 1.2, 1.15, 0.47, 1.73),
    (900, 1.57, 2.7, 1.26, 1.1, 0.81, 0.44, 1.91),
    (961.78, 1.66, 2.8, 1.20, 1.0, 0.00, 0.42, 2.00),
    (1000, 1.71, 2.9, 1.16, 1.6, 5.77, 0.41, 2.06),
)


def components_mk(rows: Sequence[Sequence[float]], t90_c: float) -> dict[str, float]:
    """Each component at `t90_c`, interpolated linearly between the rows of a table like TABLE_1."""
    temperatures, *columns_mk = zip(*rows, strict=True)
    named = zip(COMPONENTS, columns_mk, strict=True)
    return {name: float(np.interp(t90_c, temperatures, column_mk)) for name, column_mk in named}


def combined(components: Mapping[str, float]) -> float:
    return math.hypot(*components.values())


def interpolated_inhomogeneity(measured: Mapping[float, float], t90_c: float) -> float:
    """The inhomogeneity at `t90_c`, as an emf (section 5.4).

    It follows straight lines from zero at 0 °C through the `measured` values, which are by
    temperature. Above the last of them, it is never less than that value.
    """
    temperatures, sizes = zip(*sorted({0.0: 0.0, **measured}.items()), strict=True)
    slope = max((sizes[-1] - sizes[-2]) / (temperatures[-1] - temperatures[-2]), 0)
    return float(np.interp(t90_c, temperatures, sizes)) + slope * max(t90_c - temperatures[-1], 0)
