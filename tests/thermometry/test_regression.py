"""Resistance thermometers from points at any temperatures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import published
from thermometry import cvd, its90

approx = pytest.approx


def test_iec_60751():
    pt100 = cvd.Calibration(100.0)
    assert pt100.resistance_ohm(np.array([-200, -100, 850.0])) == approx(
        [18.5201, 60.2558, 390.4811], abs=5e-5
    )
    assert pt100.temperature_c(60.2558) == approx(-100, abs=2e-4)
    assert cvd.Calibration(r0_ohm=1000.0).temperature_c(602.558) == approx(-100, abs=2e-4)
    assert [cvd.tolerance_c(each, -100.0) for each in cvd.CLASSES] == approx([0.27, 0.35, 0.8, 1.6])
    with pytest.raises(ValueError, match="outside the range"):
        pt100.temperature_c(602.558)


@given(st.floats(-200, 850))
def test_its_inverse_is_exact(t90_c):
    prt = cvd.Calibration(99.98, 3.91e-3, -5.8e-7, -4e-12)
    assert prt.temperature_c(prt.resistance_ohm(t90_c)) == approx(t90_c, abs=1e-9)


@pytest.mark.parametrize(
    ("t90_c", "b", "c", "chosen"),
    [
        ([-80, -40, 0, 100, 250], -5.9e-7, -5e-12, None),
        ([-10, 0, 100, 250], -5.9e-7, -4.183e-12, None),
        ([0, 30, 60], -5.775e-7, -4.183e-12, "a"),
    ],
)
def test_its_fit(t90_c, b, c, chosen):
    read = [100.03 * (1 + 3.91e-3 * t + b * t**2 + c * (t - 100) * t**3 * (t < 0)) for t in t90_c]
    found = cvd.fit(t90_c, read, coefficients=chosen)
    assert (found.r0_ohm, found.a, found.b, found.c) == approx(
        (100.03, 3.91e-3, b, c), rel=1e-6, abs=0
    )


@pytest.mark.parametrize("r_tpw_ohm", [None, 25.5])
@pytest.mark.parametrize(
    ("subranges", "coefficients", "t90_c"),
    [
        ("TPW-Zn", {"a8": -1.6e-4, "b8": -8e-6}, [0.02, 80, 170, 300, 410]),
        (
            ["Ar-TPW", "TPW-In"],
            {"a4": -1.2e-4, "b4": 1e-5, "a10": -1.7e-4},
            [-190, -120, -60, 0.02, 70, 150],
        ),
    ],
)
def test_an_sprt_by_least_squares(subranges, coefficients, t90_c, r_tpw_ohm):
    t90_k = np.add(t90_c, 273.15)
    lower = {name: value for name, value in coefficients.items() if name.endswith("4")}
    upper = {name: value for name, value in coefficients.items() if name not in lower}
    read_ohm = [25.5 * published.w_at(lower if t < 273.16 else upper, t) for t in t90_k]
    calibration, found = its90.fit_least_squares(subranges, t90_k, read_ohm, r_tpw_ohm)
    assert calibration.coefficients == approx(coefficients, abs=2e-8)
    assert calibration.r_tpw_ohm == approx(25.5, abs=2e-7)
    assert abs(found.residuals).max() < 2e-6


def test_its_covariance_is_that_of_repeated_fits():
    t90_k, noise = np.array([273.2, 330, 400, 470, 500]), np.random.default_rng(1)

    def fitted(errors_k):
        read_ohm = [25.5 * published.wr(each) for each in t90_k + errors_k]
        return its90.fit_least_squares("TPW-Sn", t90_k, read_ohm, None, 0.001)[1]

    repeated = [fitted(noise.normal(0, 0.001, 5)) for _ in range(150)]
    scatter = np.std([each.coefficients for each in repeated], axis=0)
    assert np.sqrt(np.diag(fitted(0).covariance)) == approx(scatter, rel=0.15)
    assert np.mean([each.reduced_chi_squared for each in repeated]) == approx(1, abs=0.2)


def test_points_that_miss_a_subrange_are_refused():
    with pytest.raises(ValueError, match="too few"):
        its90.fit_least_squares(
            ["Ar-TPW", "TPW-In"], [280, 300, 350, 400, 420], [26, 28, 33, 38, 40]
        )
