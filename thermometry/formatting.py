"""The one place that rounds numbers for pages, documents and files."""

from decimal import ROUND_HALF_UP, Decimal

__all__: list[str] = []


def fixed(value: float, decimals: int) -> str:
    """Rounds the decimal number that the value stands for, halves upward, with no "-0"."""
    rounded = Decimal(repr(float(value))).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)
    return f"{abs(rounded) if rounded == 0 else rounded:f}"


def significant(value: float, digits: int) -> str:
    return fixed(value, _decimals(value, digits)) if value else "0"


def uncertainty(value: float, digits: int = 2) -> str:
    return significant(value, digits)


def with_uncertainty(value: float, size: float, digits: int = 2) -> tuple[str, str]:
    """The value and its uncertainty, to the same decimal place."""
    if not size:
        return plain(value), "0"
    decimals = _decimals(size, digits)
    return fixed(value, decimals), fixed(size, decimals)


def coefficient(value: float) -> str:
    """Eight significant digits, as readouts take them: -1.2171493E-04."""
    return f"{value:.7E}"


def ratio(w: float) -> str:
    return fixed(w, 8)


def resistance(resistance_ohm: float) -> str:
    """Nine significant digits resolve about 1 µK, whatever the nominal resistance."""
    return significant(resistance_ohm, 9)


def plain(value: float) -> str:
    """Format a value that someone set, such as a limit or a current: no padding, no exponent."""
    return f"{Decimal(f'{value + 0.0:.12g}').normalize():f}"


def _decimals(value: float, digits: int) -> int:
    decimals = digits - 1 - Decimal(repr(float(value))).adjusted()
    # Rounding 0.0996 to two digits carries into the next decade: 0.10, not 0.100.
    return digits - 1 - Decimal(fixed(value, decimals)).adjusted()


def scientific(value: float, digits: int = 4) -> str:
    return f"{value:.{digits - 1}E}"


def degrees(degrees_of_freedom: float) -> str:
    """Format degrees of freedom. Past a million, they make no difference to a coverage factor."""
    return "infinite" if degrees_of_freedom > 1e6 else plain(round(degrees_of_freedom, 1))
