"""Corrections to a fixed-point measurement (NIST SP 250-81 section 4.2.2).

A correction in mK is added to the defined temperature to give the realized one.
"""

from thermometry.its90.fixed_points import fixed_point
from thermometry.its90.reference import reference_ratio

STANDARD_PRESSURE_KPA = 101.325


def hydrostatic_correction_mk(point: str, immersion_cm: float) -> float:
    """The effect of the head of liquid. `immersion_cm` is from the sensor's midpoint up to the
    liquid's surface.
    """
    coefficient = fixed_point(point).head_mk_per_cm
    if coefficient is None and immersion_cm != 0:
        raise ValueError(
            f"the scale gives no hydrostatic coefficient for {point}; "
            "state the realized temperature instead"
        )
    mk_per_cm = coefficient or 0.0
    return mk_per_cm * immersion_cm


def gas_pressure_correction_mk(point: str, pressure_kpa: float) -> float:
    """The effect of the gas over the metal: zero at a triple point, which sets its own pressure."""
    definition = fixed_point(point)
    excess_atm = pressure_kpa / STANDARD_PRESSURE_KPA - 1
    if (
        definition.pressure_mk_per_atm is None
        and not definition.is_triple_point
        and excess_atm != 0
    ):
        raise ValueError(
            f"the scale gives no pressure coefficient for {point}; "
            "state the realized temperature instead"
        )
    mk_per_atm = definition.pressure_mk_per_atm or 0.0
    return mk_per_atm * excess_atm


def external_self_heating_mk(
    current_ma: float, at_1_ma_mk: float = 0.1, nominal_ohm: float = 25.5
) -> float:
    """The warming of the well around the sheath, which follows the power dissipated.

    `at_1_ma_mk` is the cell's figure for 1 mA in a 25.5 Ω thermometer.
    """
    return at_1_ma_mk * current_ma**2 * nominal_ohm / 25.5


def zero_power_resistance_ohm(
    resistance_1_ohm: float, current_1_ma: float, resistance_2_ohm: float, current_2_ma: float
) -> float:
    """R0 = R1 - i1² (R2 - R1)/(i2² - i1²)."""
    spread = current_2_ma**2 - current_1_ma**2
    if spread == 0:
        raise ValueError("extrapolating to zero power needs two different currents")
    return resistance_1_ohm - current_1_ma**2 * (resistance_2_ohm - resistance_1_ohm) / spread


def resistance_at_273_16_ohm(resistance_ohm: float, realized_k: float) -> float:
    """R(273.16 K) = R(TPW)/Wr(T), for a water cell whose well is at T."""
    return resistance_ohm / reference_ratio(realized_k)
