"""The currents at which SPRTs are usually read (NIST SP 250-81)."""

# The working current and the second current, by nominal R(TPW) in ohms (section 4.4).
_CURRENTS_MA = {25.5: (1.0, 1.414), 2.5: (5.0, 7.07), 0.25: (14.14, 20.0)}


def usual_currents_ma(r_tpw_ohm: float) -> tuple[float, float]:
    """The currents for the nominal resistance that is nearest to `r_tpw_ohm` by ratio."""

    def distance(nominal_ohm: float) -> float:
        return max(nominal_ohm / r_tpw_ohm, r_tpw_ohm / nominal_ohm)

    return _CURRENTS_MA[min(_CURRENTS_MA, key=distance)]
