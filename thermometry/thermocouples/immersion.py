"""Inhomogeneity, from an immersion profile (SP 260-134 section 5.4)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from thermometry.least_squares import columns

LEAST_IMMERSION_CM = 8.0  # into the metal; above it, the junction is not in equilibrium


def inhomogeneity(immersion_cm: ArrayLike, emf: ArrayLike) -> float:
    """The inhomogeneity by equation 1, in the unit of `emf`. The greatest depth is taken as the
    full immersion.
    """
    depth, values = columns(immersion_cm=immersion_cm, emf=emf)
    is_full = depth == depth.max(initial=0)
    partial = values[~is_full & (depth > LEAST_IMMERSION_CM)]
    if not len(partial):
        raise ValueError(f"it needs a partial immersion of over {LEAST_IMMERSION_CM:g} cm")
    return float(np.sqrt(np.mean((partial - values[is_full].mean()) ** 2)))


def at_shorter_immersion(combined: float, inhomogeneous: float, length_cm: float) -> float:
    """The combined standard uncertainty with `length_cm` in the furnace, where it was `combined`
    with 36 cm or more, of which `inhomogeneous` was for inhomogeneity.

    These are equations 2 and 3; the publication's mixes expanded and standard uncertainties.
    """
    if not (length_cm > 0 and 0 <= inhomogeneous <= combined):
        raise ValueError("it needs a length, and an inhomogeneity within the combined uncertainty")
    larger = inhomogeneous * (1 + max(36 - length_cm, 0) / 8)
    return math.sqrt(combined**2 - inhomogeneous**2 + larger**2)
