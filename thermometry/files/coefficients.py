"""Coefficients as someone types them from a certificate."""

import re
from collections.abc import Sequence

from thermometry import ipts68
from thermometry.files.numbers import parse_number
from thermometry.ipts68.reference import ALPHA
from thermometry.scales import Calibration, calibration, reference_ratio

_A4_WITHIN = 2e-9  # α is printed to 1e-9


def parse_coefficients(text: str) -> dict[str, float]:
    """Read coefficients by name, from lines such as "a8 = -1.2e-4"."""
    coefficients: dict[str, float] = {}
    for line in filter(str.strip, text.splitlines()):
        match = re.fullmatch(r"\s*(\w+)\s*[=:]\s*(.+)", line)
        name = match[1].lower() if match else ""
        name = {"α": "alpha", "δ": "delta"}.get(name, name)
        if not match or name in coefficients:
            raise ValueError(f"“{line[:60]}” is not a new name with its value")
        coefficients[name] = parse_number(match[2])
    return coefficients


def read_sprt(scale: str, text: str, range_c: Sequence[float] | None = None) -> Calibration:
    """Read a certificate's coefficients, and refuse those that seem to have been mistyped."""
    sprt = calibration(scale, parse_coefficients(text), range_c)
    if isinstance(sprt, ipts68.Calibration):
        constants = sprt.coefficients
        implied_a4 = constants["alpha"] - ALPHA
        if abs(constants["a4"] - implied_a4) > _A4_WITHIN:
            raise ValueError(
                f"a4 is {constants['a4']:.4g}, where this alpha gives {implied_a4:.4g}"
            )
        if abs(constants["c4"]) > 2e-13 or not 1.48 < constants["delta"] < 1.51:
            raise ValueError("an SPRT has a c4 near 2e-14, and a delta near 1.4965")
    for t_k in (*sprt.range_k, sum(sprt.range_k) / 2):
        nominal = reference_ratio(scale, t_k)
        if abs(sprt.ratio(t_k) - nominal) > 2e-3 * abs(nominal - 1) + 1e-5:
            raise ValueError(f"at {t_k:g} K they are too far from an SPRT's")
    return sprt
