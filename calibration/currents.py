"""The currents at which SPRTs are usually read (NIST SP 250-81)."""

# Section 4.4.
_CURRENTS_MA = {25.5: (1.0, 1.414), 2.5: (5.0, 7.07), 0.25: (14.14, 20.0)}


def usual_currents_ma(r_tpw_ohm: float) -> tuple[float, float]:
    return _CURRENTS_MA[min(_CURRENTS_MA, key=lambda each: max(each / r_tpw_ohm, r_tpw_ohm / each))]
