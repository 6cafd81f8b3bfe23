import subprocess
import sys

import numpy as np
import pytest

from tests import published
from thermometry import its90


@pytest.mark.parametrize("point", published.DEFINED)
def test_published_ratio_at_every_fixed_point(point):
    t90_k, wr = published.DEFINED[point]
    assert its90.FIXED_POINTS[point].t90_k == t90_k
    assert its90.reference_ratio(t90_k) == pytest.approx(wr, abs=5e-9)
    rounding_k = 5e-9 / its90.reference_slope(t90_k)
    assert its90.reference_temperature_k(wr) == pytest.approx(t90_k, abs=rounding_k)


def test_inverse_is_exact():
    t90_k = np.concatenate([np.geomspace(13.8033, 1234.93, 50_000), np.linspace(273.1, 273.2, 999)])
    assert np.abs(its90.reference_temperature_k(its90.reference_ratio(t90_k)) - t90_k).max() < 1e-9


def test_no_jump_where_the_two_functions_meet():
    t90_k = np.linspace(273.13, 273.18, 50_001)
    wr = its90.reference_ratio(t90_k)
    assert np.diff(wr) / 1e-6 == pytest.approx(0.0039885, rel=1e-3)
    assert wr[::500] == pytest.approx([published.wr(t) for t in t90_k[::500]], abs=5.4e-9)
    assert its90.reference_ratio(273.16) == 1
    assert its90.reference_temperature_k(1.0) == pytest.approx(273.16, abs=1e-10)


@pytest.mark.parametrize("t90_k", [14.0, 50.0, 234.3156, 273.3, 692.677, 1234.0])
def test_slope(t90_k):
    expected = (published.wr(t90_k + 1e-3) - published.wr(t90_k - 1e-3)) / 2e-3
    assert its90.reference_slope(t90_k) == pytest.approx(expected, rel=1e-7)


def test_returns_what_it_is_given():
    assert type(its90.reference_ratio(300)) is float
    assert its90.reference_ratio([[20, 300], [400, 500]]).shape == (2, 2)
    assert its90.reference_temperature_k(np.array([])).shape == (0,)
    assert np.isnan(its90.reference_ratio(float("nan")))
    assert np.isnan(its90.reference_temperature_k([1.5, np.nan])).tolist() == [False, True]


@pytest.mark.parametrize("value", [-1.0, 0.0, 0.001, 1235.0, np.inf, [1.0, 2000.0]])
@pytest.mark.parametrize("function", [its90.reference_ratio, its90.reference_temperature_k])
def test_out_of_range_names_the_range(function, value):
    with pytest.raises(ValueError, match=r"13\.8033 K to 1234\.93 K"):
        function(value)


def test_needs_no_django():
    code = "import sys, thermometry, thermometry.files; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
