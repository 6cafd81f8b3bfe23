import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import published
from thermometry import its90, sprt

TYPICAL = {
    "eH2-TPW": {
        "a1": -1.5e-4,
        "b1": 2e-5,
        "c1": -1.2e-6,
        "c2": -4e-7,
        "c3": -7e-8,
        "c4": -6e-9,
        "c5": -2e-10,
    },
    "Ne-TPW": {"a2": -1.4e-4, "b2": 1e-5, "c1": -8e-6, "c2": -2e-6, "c3": -1e-7},
    "O2-TPW": {"a3": -1.3e-4, "b3": 1.5e-5, "c1": 8e-7},
    "Ar-TPW": {"a4": -1.2579994e-4, "b4": 1.0678395e-5},
    "Hg-Ga": {"a5": -1.1e-4, "b5": -1.6e-4},
    "TPW-Ga": {"a11": -1.4e-4},
    "TPW-In": {"a10": -1.5e-4},
    "TPW-Sn": {"a9": -1.6e-4, "b9": -9e-6},
    "TPW-Zn": {"a8": -1.2e-4, "b8": -7e-6},
    "TPW-Al": {"a7": -1.6e-4, "b7": -8e-6, "c7": 1.9e-6},
    "TPW-Ag": {"a6": -1.6e-4, "b6": -8e-6, "c6": 1.9e-6, "d": 3e-5},
}
POINTS = {
    "eH2-TPW": "eH2 17K 20K Ne O2 Ar Hg",
    "Ne-TPW": "eH2 Ne O2 Ar Hg",
    "O2-TPW": "O2 Ar Hg",
    "Ar-TPW": "Ar Hg",
    "Hg-Ga": "Hg Ga",
    "TPW-Ga": "Ga",
    "TPW-In": "In",
    "TPW-Sn": "In Sn",
    "TPW-Zn": "Sn Zn",
    "TPW-Al": "Sn Zn Al",
    "TPW-Ag": "Sn Zn Al Ag",
}
LOWER, UPPER = list(TYPICAL)[:5], list(TYPICAL)[5:]


def scaled(name, factor):
    return {key: factor * value for key, value in TYPICAL[name].items()}


def test_appendix_a_table():
    rows = published.appendix_a_rows()
    table = sprt.ratio_table(its90.Calibration(published.SPRT_4415_OHM, published.SPRT_4415))
    assert len(table) == len(rows) == 862
    assert [row.t90_c for row in table] == [float(row["t90_c"]) for row in rows]
    assert [row.w for row in table] == pytest.approx([float(r["w"]) for r in rows], abs=6e-9, rel=0)
    assert table[0].dt_dw is None
    slopes = [float(row["dt_dw"]) for row in rows[1:]]
    assert [row.dt_dw for row in table[1:]] == pytest.approx(slopes, abs=2e-4, rel=0)


@pytest.mark.parametrize("factor", [1, 100], ids=["sprt", "industrial"])
@pytest.mark.parametrize("name", TYPICAL)
class TestEverySubrange:
    def test_round_trip(self, name, factor):
        thermometer = its90.Calibration(25.5, scaled(name, factor))
        t90_k = np.linspace(*thermometer.range_k, 5001)
        back_k = thermometer.temperature_k(thermometer.resistance_ohm(t90_k))
        assert np.abs(back_k - t90_k).max() < 1e-6

    def test_agrees_with_an_independent_solve(self, name, factor):
        thermometer = its90.Calibration(25.5, scaled(name, factor))
        t90_k = np.linspace(*thermometer.range_k, 23)
        expected = [published.w_at(scaled(name, factor), each) for each in t90_k]
        assert thermometer.ratio(t90_k) == pytest.approx(expected, abs=1e-11, rel=0)

    def test_fit_at_realized_temperatures_recovers_the_coefficients(self, name, factor):
        truth = scaled(name, factor)
        realized_k = {point: published.T90_K[point] + 0.4 for point in POINTS[name].split()}
        ratios = {point: published.w_at(truth, t90_k) for point, t90_k in realized_k.items()}
        fitted = its90.fit([name], ratios, 25.5, realized_k)
        assert fitted.coefficients == pytest.approx(truth, rel=1e-5, abs=0)


@pytest.mark.parametrize("factor", [1, 100])
@pytest.mark.parametrize("upper", UPPER)
@pytest.mark.parametrize("lower", LOWER[:4])
def test_two_subranges_meet_at_the_water_point(lower, upper, factor):
    thermometer = its90.Calibration(25.5, scaled(lower, factor) | scaled(upper, factor))
    t90_k = np.append(np.linspace(273.14, 273.18, 4001), thermometer.range_k)
    back_k = thermometer.temperature_k(thermometer.resistance_ohm(t90_k))
    assert np.abs(back_k - t90_k).max() < 1e-6
    assert thermometer.temperature_k(25.5) == pytest.approx(273.16, abs=1e-9)
    for t90, name in ((200.0, lower), (300.0, upper)):
        expected = published.w_at(scaled(name, factor), t90)
        assert thermometer.ratio(t90) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("laboratory", ["psb", "scl"], ids=["overlap", "gap"])
def test_mercury_gallium_wins_where_the_subranges_disagree(laboratory):
    both = published.APMP_COEFFICIENTS[laboratory]
    lower, upper = ({k: v for k, v in both.items() if k.endswith(n)} for n in "58")
    thermometer = its90.Calibration(1.0, both)
    assert thermometer.ratio(293.15) == pytest.approx(published.w_at(lower, 293.15), abs=1e-12)
    assert thermometer.ratio(302.92) == pytest.approx(published.w_at(upper, 302.92), abs=1e-12)
    at_gallium = thermometer.ratio(29.7646 + 273.15)
    assert at_gallium == pytest.approx(published.w_at(lower, 302.9146), abs=1e-12)
    assert thermometer.temperature_k(at_gallium) == pytest.approx(302.9146, abs=1e-9)
    between = (at_gallium + published.w_at(upper, 302.9146)) / 2
    assert published.w_at(lower, thermometer.temperature_k(between)) == pytest.approx(
        between, abs=1e-12
    )


def test_silver_term_starts_at_the_thermometers_own_aluminium_ratio():
    thermometer = its90.Calibration(0.25, TYPICAL["TPW-Ag"])
    assert thermometer.w_al == pytest.approx(published.w_at(TYPICAL["TPW-Al"], 933.473), abs=1e-12)
    assert its90.Calibration(25.5, TYPICAL["TPW-Al"]).w_al is None


def test_gallium_triple_point_stands_in_for_the_melting_point():
    w = published.w_at(TYPICAL["TPW-Ga"], 302.9166)
    assert its90.fit("TPW-Ga", {"GaTP": w}, 25.5).coefficients == pytest.approx(TYPICAL["TPW-Ga"])


@given(st.floats(-0.03, 0.001), st.floats(-1e-3, 1e-3), st.floats(73.15, 773.15))
def test_any_platinum_round_trips(a, b, t90_k):
    thermometer = its90.Calibration(100.0, {"a4": a, "b4": b, "a8": a, "b8": -b})
    back_k = thermometer.temperature_k(thermometer.resistance_ohm(t90_k))
    assert back_k == pytest.approx(t90_k, abs=1e-6, rel=0)


def test_range_of_use_and_nan():
    thermometer = its90.Calibration(25.5, TYPICAL["Ar-TPW"] | TYPICAL["TPW-Zn"])
    assert thermometer.range_c == (-200, 500)
    for call, value in [
        (thermometer.ratio, 73.149),
        (thermometer.resistance_ohm, 773.151),
        (thermometer.temperature_k, 255.0),
        (thermometer.temperature_k, [25.5, -1.0]),
    ]:
        with pytest.raises(ValueError, match="-200 °C to 500 °C"):
            call(value)
    assert np.isnan(thermometer.ratio([np.nan, 300])).tolist() == [True, False]
    assert np.isnan(thermometer.temperature_k(np.nan))
    assert type(thermometer.temperature_k(30)) is float


@pytest.mark.parametrize(
    ("r_tpw_ohm", "coefficients", "cause"),
    [
        (25.5, {"a8": 0}, "b8 is missing"),
        (25.5, {"a8": 0, "b8": 0, "c8": 0}, "c8 belongs to no subrange"),
        (25.5, {"a10": 0, "a11": 0}, "cannot be combined"),
        (25.5, {}, "at least one subrange"),
        (25.5, {"a10": np.nan}, "finite"),
        (25.5, {"a8": -1.2e-4, "b8": 7.2}, "describe no platinum thermometer"),
        (0, {"a10": 0}, "positive"),
    ],
)
def test_bad_coefficients(r_tpw_ohm, coefficients, cause):
    with pytest.raises(ValueError, match=cause):
        its90.Calibration(r_tpw_ohm, coefficients)


@pytest.mark.parametrize(
    ("subranges", "ratios", "temperatures_k", "cause"),
    [
        (["TPW-Zn"], {"Sn": 1.8927}, None, "Zn is missing"),
        (["TPW-Zn"], {"Sn": 2.5687, "Zn": 1.8927}, None, "must rise"),
        (["TPW-Zn"], {"Sn": np.nan, "Zn": 2.5687}, None, "positive"),
        (["TPW-In"], {"In": 1.6097}, {"In": 156.5985}, "cannot stand for In"),
        (["TPW-In"], {"In": 1.6097, "Pb": 2.0}, None, "not a fixed point"),
        (["Zn"], {}, None, "not a subrange"),
        (["Ar-TPW", "Hg-Ga"], {}, None, "cannot be combined"),
    ],
)
def test_bad_fits(subranges, ratios, temperatures_k, cause):
    with pytest.raises(ValueError, match=cause):
        its90.fit(subranges, ratios, 25.5, temperatures_k)
