"""Figures from the publications, and an ITS-90 that shares no code with the product."""

import csv
import math
from pathlib import Path

from scipy.optimize import brentq

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"

# NIST SP 250-81 Appendix A, at 1 mA.
SPRT_4415_OHM = 25.72336
SPRT_4415 = {
    "a4": -1.2579994e-4,
    "b4": 1.0678395e-5,
    "a7": -1.6462789e-4,
    "b7": -8.4598339e-6,
    "c7": 1.8898584e-6,
}

# ITS-90 Table 1: T90 and Wr.
DEFINED = {
    "eH2": (13.8033, 0.00119007),
    "Ne": (24.5561, 0.00844974),
    "O2": (54.3584, 0.09171804),
    "Ar": (83.8058, 0.21585975),
    "Hg": (234.3156, 0.84414211),
    "TPW": (273.16, 1.0),
    "Ga": (302.9146, 1.11813889),
    "In": (429.7485, 1.60980185),
    "Sn": (505.078, 1.89279768),
    "Zn": (692.677, 2.56891730),
    "Al": (933.473, 3.37600860),
    "Ag": (1234.93, 4.28642053),
}
T90_K = {name: t90_k for name, (t90_k, _) in DEFINED.items()}
T90_K |= {"17K": 17.035, "20K": 20.27, "GaTP": 302.9166, "Cd": 594.219}

# SPRT 419/028 in APMP-K3 Appendix 2, fitted independently: a8, b8, a5, b5, and checks in mK.
APMP_COEFFICIENTS = {
    "scl": {"a8": -1.2171493e-4, "b8": -7.2149772e-6, "a5": -1.1255880e-4, "b5": -1.6252899e-4},
    "psb": {"a8": -1.2370947e-4, "b8": -7.0068437e-6, "a5": -9.5190229e-5, "b5": -4.1007241e-5},
    "npl": {"a8": -1.0756374e-4, "b8": -9.4267840e-6, "a5": -1.2262897e-4, "b5": 1.0913453e-4},
}
APMP_CHECKS = {
    "scl": {
        "tpw_step": (0.510, False),
        "tpw_total": (1.472, False),
        "redundant_ga": (-0.275, False),
        "redundant_in": (0.566, False),
        "hg_extrapolation": (-1.288, True),
    },
    "psb": {
        "tpw_step": (0.129, True),
        "tpw_total": (0.247, True),
        "redundant_ga": (0.732, False),
        "hg_extrapolation": (-1.305, True),
    },
    "npl": {
        "tpw_step": (0.393, False),
        "tpw_total": (0.687, True),
        "redundant_ga": (-0.032, True),
        "hg_extrapolation": (1.295, True),
    },
}


def appendix_a_rows():
    with (ROOT / "examples/its90-sprt-4415-table.csv").open() as file:
        return list(csv.DictReader(file))


_A = """-2.13534729 3.18324720 -1.80143597 0.71727204 0.50344027 -0.61899395 -0.05332322
    0.28021362 0.10715224 -0.29302865 0.04459872 0.11868632 -0.05248134"""
_C = """2.78157254 1.64650916 -0.13714390 -0.00649767 -0.00234444 0.00511868 0.00187982
    -0.00204472 -0.00046122 0.00045724"""


def wr(t90_k):
    if t90_k < 273.15:
        x = (math.log(t90_k / 273.16) + 1.5) / 1.5
        return math.exp(sum(float(a) * x**i for i, a in enumerate(_A.split())))
    return sum(float(c) * ((t90_k - 754.15) / 481) ** i for i, c in enumerate(_C.split()))


def deviation(c, w):
    """Each subrange's function written out, chosen by the names in `c`."""
    x, ln = w - 1, math.log(w)
    if "a1" in c:
        return c["a1"] * x + c["b1"] * x**2 + sum(c[f"c{i}"] * ln ** (i + 2) for i in range(1, 6))
    if "a2" in c:
        return c["a2"] * x + c["b2"] * x**2 + c["c1"] * ln + c["c2"] * ln**2 + c["c3"] * ln**3
    if "a3" in c:
        return c["a3"] * x + c["b3"] * x**2 + c["c1"] * ln**2
    if "a4" in c:
        return c["a4"] * x + c["b4"] * x * ln
    if "a6" in c:
        cubic = {"a7": c["a6"], "b7": c["b6"], "c7": c["c6"]}
        return deviation(cubic, w) + c["d"] * max(w - w_at(cubic, 933.473), 0) ** 2
    return sum(value * x ** ("abc".index(name[0]) + 1) for name, value in c.items())


def w_at(coefficients, t90_k):
    target = wr(t90_k)
    return brentq(
        lambda w: w - deviation(coefficients, w) - target,
        0.9 * target,
        1.1 * target + 0.02,
        xtol=1e-16,
        rtol=1e-15,
    )


def sprt_4415_ohm(point, shift_mk=0.0):
    """What Appendix A's thermometer reads at a point."""
    t90_k = T90_K[point] + shift_mk / 1000
    suffix = "4" if t90_k < 273.15 else "7"
    chosen = {name: value for name, value in SPRT_4415.items() if name.endswith(suffix)}
    return SPRT_4415_OHM * w_at(chosen, t90_k) / (wr(273.16) if point == "TPW" else 1)
