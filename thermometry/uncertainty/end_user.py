"""The uncertainty of a temperature measured with a calibrated SPRT (SP 250-81 section 7.6)."""

import numpy as np

from thermometry._arrays import Values, as_array, like
from thermometry.its90.fixed_points import TPW_K
from thermometry.its90.reference import unchecked_slope
from thermometry.uncertainty.propagation import combined_mk, user_tpw_mk


def end_user_mk(
    t90_k: Values,
    calibration_mk: float,
    tpw_mk: float = 0.0,
    drift_mk: float = 0.0,
    readout_ppm: float = 0.0,
    resistor_ppm: float = 0.0,
) -> dict[str, Values]:
    """Each part, and under "total" their root sum of squares, at the inputs' coverage factor.

    `drift_mk` is the change of R(TPW) since it was last measured. `readout_ppm` is of the ratio
    W, and `resistor_ppm` is the reference resistor's change between its two resistances.
    """
    t90 = as_array(t90_k)
    # A part in a million of W is a part in a million of R(TPW).
    mk_per_ppm = 1e-3 / float(unchecked_slope(TPW_K))
    parts = {
        "calibration": combined_mk([calibration_mk]) + 0 * t90,
        "tpw": user_tpw_mk(tpw_mk, t90),
        "drift": user_tpw_mk(drift_mk, t90),
        "readout": user_tpw_mk(readout_ppm * mk_per_ppm, t90),
        "resistor": user_tpw_mk(resistor_ppm * mk_per_ppm, t90),
    }
    parts["total"] = np.sqrt(sum(np.square(part_mk) for part_mk in parts.values()))
    return {name: like(t90_k, as_array(part_mk)) for name, part_mk in parts.items()}
