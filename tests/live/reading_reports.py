"""What a report of a simulated thermometer prints, to be set against that thermometer's truth."""

import re

import numpy as np

from tests import pdf
from tests.live.simulator import truth
from thermometry import its90


def _text(report):
    assert all("SIMULATED DATA" in page for page in pdf.pages_of(report))
    return pdf.text_of(report).replace("−", "-")


def zero_power_calibration(report):
    r_tpw_ohm = float(re.search(r"R\(273.16 K\) / Ω (\S+)", _text(report))[1])
    zero_power = {name: both[0] for name, both in pdf.coefficients_in(report).items()}
    return its90.Calibration(r_tpw_ohm, zero_power)


def cold_coefficients(report):
    """R(0 °C) or R(273.16 K), and the coefficients by name."""
    text = _text(report)
    named = {n: float(v) for n, v in re.findall(r"\b([a-d]\d|α|δ) (-?\d\.\d{7}E[+-]\d\d)", text)}
    unit_ohm = float(re.search(r"R\((?:0 °C|273.16 K)\) / Ω (\S+)", text)[1])
    return unit_ohm, {{"α": "alpha", "δ": "delta"}.get(n, n): v for n, v in named.items()}


def at_1_ma(name):
    thermometer = truth().thermometers[name]

    def resistance_ohm(t90_c):
        thermometer.temperature_k = t90_c + 273.15
        return thermometer.resistance_ohm(1.0, 0.1 / 0.0255)

    return resistance_ohm


def assert_true_within_its_uncertainty(report, true_reading):
    """Gives the number of rows in its table, and of its points."""
    results = _text(report).partition("Residual")[2].partition("The error is")[0]
    points = re.findall(r"(-?\d+\.\d+) -?\d+\.\d+ -?\d+\.\d+ (\d\.\d+) ", results)
    points_c, expanded_c = np.array(points, dtype=float).T
    table = {t90_c: value for t90_c, (value, _) in pdf.table_in(report, decimals=3).items()}
    t90_c, printed = np.array(sorted(table.items())).T
    true = np.array([true_reading(each) for each in t90_c])
    errors_c = abs(printed - true) / np.gradient(true, t90_c)
    print(f"{1000 * errors_c.max():.1f} mK from the truth; least U {expanded_c.min():g} °C")
    assert (errors_c < np.interp(t90_c, points_c, expanded_c)).all()
    return len(table), len(points)
