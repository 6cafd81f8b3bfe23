"""NBS SP 250-22's figures, and an IPTS-68 that shares no code with the product."""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq

# The sample report.
SAMPLE = {"r0_ohm": 25.5358, "alpha": 3.926824e-3, "delta": 1.496521, "a4": 8.575e-7}
SAMPLE["c4"] = 1.656e-14
# Table III.3.
DEFINED = {
    "eH2": (13.81, 0.00141208),
    "17K": (17.042, 0.00253445),
    "20K": (20.28, 0.00448517),
    "Ne": (27.102, 0.01221272),
    "O2TP": (54.361, 0.09197253),
    "Ar": (83.798, 0.21605705),
    "O2": (90.188, 0.24379912),
    "Steam": (373.15, 1.39259668),
}
T68_K = {name: each[0] for name, each in DEFINED.items()}
T68_K |= {"TPW": 273.16, "Sn": 505.1181, "Zn": 692.73}
_A = """38.59276 43.44837 39.10887 38.69352 32.56883 24.70158 53.03828 77.35767 -95.75103 -223.52892
    239.50285 524.64944 -319.79981 -787.60686 179.54782 700.42832 29.48666 -335.24378 -77.25660
    66.76292 24.44911"""


@cache
def w_cct(t68_k):
    def kelvins(ln_w):
        return sum(float(a) * ((ln_w + 3.28) / 3.28) ** j for j, a in enumerate(_A.split()))

    return math.exp(brentq(lambda ln_w: kelvins(ln_w) - t68_k, -7, 0.01, xtol=1e-15))


def ratio(c, t68_k):
    t = t68_k - 273.15
    if t >= 0:

        def t68_c(p):
            return p + 0.045 * (p / 100) * (p / 100 - 1) * (p / 419.58 - 1) * (p / 630.74 - 1)

        p = brentq(lambda each: t68_c(each) - t, -1, 640, xtol=1e-13)
        return 1 + c["alpha"] * (p - c["delta"] * (p / 100) * (p / 100 - 1))
    if t68_k >= 90.188 or "a1" not in c:
        return w_cct(t68_k) + c["a4"] * t + c["c4"] * t**3 * (t - 100)
    number = 3 if t68_k >= 54.361 else 2 if t68_k >= 20.28 else 1
    return w_cct(t68_k) + sum(c.get(f"{x}{number}", 0) * t68_k**n for n, x in enumerate("abcd"))


def sample_ohm(point_or_k, shift_mk=0.0):
    consistent = SAMPLE | {"a4": SAMPLE["alpha"] - 3.9259668e-3}
    return SAMPLE["r0_ohm"] * ratio(consistent, T68_K.get(point_or_k, point_or_k) + shift_mk / 1000)


def cold_coefficients(alpha, w_at):
    """Section III.1.c.1.1 as written: downward from 0 °C, through `w_at(point)`."""
    excess = {name: w_at(name) - w_cct(T68_K[name]) for name in DEFINED if name != "Steam"}
    t, a4 = -182.962, alpha - 3.9259668e-3
    c4 = (excess["O2"] - a4 * t) / (t**3 * (t - 100))
    found, slope = {"a4": a4, "c4": c4}, a4 + 4 * c4 * t**2 * (t - 75)
    for number, names in ((3, "O2 O2TP"), (2, "O2TP Ne 20K"), (1, "20K 17K eH2")):
        at_k = [T68_K[name] for name in names.split()]
        powers = range(len(at_k) + 1)
        rows = [[each**n for n in powers] for each in at_k]
        rows.append([n * at_k[0] ** (n - 1) for n in powers])
        values = np.linalg.solve(rows, [*(excess[name] for name in names.split()), slope]).tolist()
        found |= {f"{x}{number}": each for x, each in zip("abcd", values, strict=False)}
        slope = sum(n * each * at_k[-1] ** (n - 1) for n, each in enumerate(values))
    return found
