import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.published import EXAMPLES, ROOT
from tests.tools import SHARED
from thermometry import thermocouples
from thermometry.thermocouples import budget

approx = pytest.approx
# NIST SP 260-134: Table 3, which is a sample thermocouple's, and the certificate's own Table 3.
HIGHER = [-2.22998614e-8, 3.28711859e-11, -4.24206193e-14, 4.56927038e-17, -3.39430259e-20]
HIGHER += [1.42981590e-23, -2.51672787e-27]
SAMPLE = [-1.05e-4, 6.03569861e-3, 1.93675974e-5, *HIGHER]
CERTIFIED = [-0.829775530e-4, 0.603577729e-2, 0.193678032e-4, *HIGHER]
TABLE_4 = """-0.0001050 0.7777463 1.844884 3.141542 4.633170 6.300671 8.134800 10.131941 12.290580
    14.609001 17.085005"""
TOTALS_MK = """3.7 7.4 3.3 6.5 3.1 6.1 2.9 5.9 2.9 5.7 2.8 5.6 2.9 5.7 2.9 5.8 3.1 6.1 3.3 6.7 3.5
    7.1 3.7 7.3 4.0 8.0 4.1 8.2 4.2 8.3 7.3 14.5"""


def columns(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)


def test_the_certificate_follows_from_its_points():
    t90_c, emf_mv = columns(EXAMPLES / "aupt-certificate-points.csv")
    size_mk = np.where(t90_c, 2.01e-3 * t90_c + 0.86, 1.74)
    slope = thermocouples.reference("Au/Pt").seebeck_microv_per_c(t90_c)
    couple = thermocouples.fit("Au/Pt", t90_c, emf_mv, size_mk * slope / 1e6)
    table_c, table_mv = columns(ROOT / "examples/aupt-certificate-table.csv")
    assert len(table_c) == 1001
    assert abs(couple.emf_mv(table_c) - np.polyval(CERTIFIED[::-1], table_c)).max() < 5e-6
    assert abs(couple.emf_mv(table_c) - table_mv).max() < 6e-5


def test_the_fit_agrees_with_numpys():
    t90_c, emf_mv = columns(EXAMPLES / "aupt-certificate-points.csv")
    size_mv = np.linspace(7e-5, 1e-5, 6)
    deviation = emf_mv - thermocouples.reference("Au/Pt").emf_mv(t90_c)
    for sizes, options in ((size_mv, {"w": 1 / size_mv, "cov": "unscaled"}), (None, {"cov": True})):
        found = thermocouples.fit("Au/Pt", t90_c, emf_mv, sizes).fit
        expected, covariance = np.polyfit(t90_c, deviation, 2, **options)
        residuals = deviation - np.polyval(expected, t90_c)
        assert found.coefficients == approx(expected[::-1], rel=1e-7, abs=0)
        assert found.covariance == approx(covariance[::-1, ::-1], rel=1e-6, abs=0)
        assert found.residuals == approx(residuals, abs=1e-12)
        squares = np.sum((residuals * options.get("w", 1)) ** 2)
        assert found.reduced_chi_squared == approx(squares / 3, rel=1e-6, abs=0)


def test_the_software_check_of_section_7():
    couple = thermocouples.from_coefficients(SAMPLE, range_c=(0, 1000))
    for number, text in enumerate(TABLE_4.split()):
        half_digit = 0.5 * 10 ** -len(text.partition(".")[2])
        assert couple.emf_mv(100.0 * number) == approx(float(text), abs=half_digit)
        assert couple.temperature_c(float(text)) == approx(100 * number, abs=1e-4)


def test_the_totals_of_table_1():
    printed = np.array(TOTALS_MK.split(), dtype=float).reshape(-1, 2)
    found = [
        budget.combined(budget.components_mk(budget.TABLE_1, row[0])) for row in budget.TABLE_1
    ]
    assert found == approx(printed[:, 0], abs=0.1)
    differing = [
        row[0] for row, u, total in zip(budget.TABLE_1, found, printed[:, 1], strict=True)
        if abs(2 * u - total) > 0.1
    ]  # fmt: skip
    # There the printed components give 5.73 and 7.41 m°C, and the printed totals are 5.6 and 7.3.
    assert differing == [300, 700]


def test_monograph_175():
    if not (path := SHARED / "data/thermocouple-tables.csv").exists():
        pytest.skip("The tables of NIST Monograph 175 are not distributed here")
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    assert len(rows) == 12_026
    for kind in "BEJKNRST":
        t90_c, emf_mv = np.array([row[1:] for row in rows if row[0] == kind], dtype=float).T
        assert abs(thermocouples.reference(kind).emf_mv(t90_c) - emf_mv).max() < 0.00051
    for kind, pieces in json.loads(
        path.with_name("thermocouple-functions.json").read_text()
    ).items():
        ours = thermocouples.reference(kind).pieces
        assert [list(each.coefficients_mv) for each in ours] == [p["coefficients"] for p in pieces]


def test_faults_that_other_tools_have_had():
    k, b = thermocouples.reference("K"), thermocouples.reference("type b")
    assert k.temperature_c(-0.5, reference_junction_c=25) == approx(12.586, abs=5e-4)
    assert k.temperature_c(-6.0701308) == approx(-212.711, abs=5e-4)
    for emf_mv, junction_c in ((-0.001, 0), (0.0, 0), (0.001, 25)):
        with pytest.raises(ValueError, match="two temperatures"):
            b.temperature_c(emf_mv, junction_c)
    with pytest.raises(ValueError, match="outside the range"):
        b.temperature_c(-0.01)
    assert b.temperature_c(0.002) == approx(50, abs=1.5)


def test_a_junction_in_a_water_cell():
    couple = thermocouples.from_coefficients(SAMPLE)
    assert couple.emf_mv(500.0) - couple.emf_mv(500.0, 0.01) == approx(0.060e-3, abs=5e-7)


@given(st.sampled_from(thermocouples.TYPES), st.floats(0.03, 1), st.floats(0, 40))
def test_the_inverse_is_exact_and_the_slope_is_the_derivative(kind, share, junction_c):
    couple = thermocouples.reference(kind)
    low_c, high_c = couple.range_c
    t90_c = low_c + share * (high_c - low_c)
    assert couple.temperature_c(couple.emf_mv(t90_c, junction_c), junction_c) == approx(
        t90_c, abs=1e-6
    )
    slope = 1000 * (couple.emf_mv(t90_c + 0.01) - couple.emf_mv(t90_c - 0.01)) / 0.02
    assert couple.seebeck_microv_per_c(t90_c) == approx(slope, rel=5e-3)


def test_inhomogeneity_and_shorter_immersion():
    depths_cm, emf = [4, 8, 10, 14, 18, 18, 13], [-900, -50, 3, -4, 1, -1, 0]
    assert thermocouples.inhomogeneity(depths_cm, emf) == approx((25 / 3) ** 0.5)
    # At 20 cm, 2 m°C becomes 6 m°C.
    assert thermocouples.at_shorter_immersion(4.2, 2, 20) == approx((4.2**2 - 4 + 36) ** 0.5)
    assert thermocouples.at_shorter_immersion(4.2, 2, 40) == approx(4.2)
    # Table 1's own column, from its values at aluminium and silver.
    slope = thermocouples.reference("Au/Pt").seebeck_microv_per_c
    measured = {t: size_mk * slope(t) for t, size_mk in ((660.323, 1.44), (961.78, 2.0))}
    for t90_c, *_, printed_mk in budget.TABLE_1:
        found_mk = budget.interpolated_inhomogeneity(measured, t90_c) / slope(t90_c)
        assert found_mk == approx(printed_mk, abs=0.011)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: thermocouples.reference("Q"), "not a type"),
        (lambda: thermocouples.reference("T").emf_mv(401.0), "outside the range of type T"),
        (lambda: thermocouples.reference("B").temperature_c(1.0, -5), "a junction at -5"),
        (lambda: thermocouples.fit("K", [100, 100, 200], [4.1, 4.1, 8.1]), "too few"),
        (lambda: thermocouples.fit("K", [100, 200, 300], [4096, 8138, 12209]), "is no emf"),
        (lambda: thermocouples.fit("K", [100, 200, 300], [4.1, 8.1]), "one for each point"),
        (lambda: thermocouples.fit("K", [100, 200, 300], [4.1, 8.1, 12.2], 0), "above zero"),
        (lambda: thermocouples.from_coefficients([0, 1, -1e-3]), "must rise"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
