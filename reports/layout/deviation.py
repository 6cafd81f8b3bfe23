"""The deviation functions of the ITS-90, written out."""

from thermometry import its90

_SUPERSCRIPTS = {1: "", 2: "²", 3: "³", 4: "⁴", 5: "⁵", 6: "⁶", 7: "⁷"}


def equation(subrange_name: str) -> str:
    """The right side of W − Wr = …"""
    subrange = its90.SUBRANGES[subrange_name]
    terms = [
        f"{coefficient} {_power('(W − 1)', m)}{_power('(ln W)', n)}"
        for coefficient, (m, n) in zip(subrange.coefficients, subrange.exponents, strict=False)
    ]
    if "d" in subrange.coefficients:
        terms.append("d (W − W(660.323 °C))², the last term only above 660.323 °C")
    return " + ".join(terms)


def _power(base: str, exponent: int) -> str:
    return base + _SUPERSCRIPTS[exponent] if exponent else ""
