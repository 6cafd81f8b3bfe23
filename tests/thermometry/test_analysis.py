import pytest

from tests import published
from tests.published import sprt_4415_ohm
from thermometry import its90, sprt
from thermometry.sprt import Measurement, Reading

FULL_RUN = "Al TPW Zn TPW Sn TPW In TPW GaTP TPW Hg TPW Ar TPW"
FULL_RANGE = ["Ar-TPW", "TPW-Al"]
# SP 250-81 Table 7.
HEAD_MK_PER_CM = {"Al": 0.016, "Zn": 0.027, "Sn": 0.022, "In": 0.033, "GaTP": -0.012}
HEAD_MK_PER_CM |= {"TPW": -0.0073, "Hg": 0.071, "Ar": 0.033, "Ag": 0.054, "Ga": -0.012}
PRESSURE_MK_PER_ATM = {"Ag": 6.0, "Al": 7.0, "Zn": 4.3, "Sn": 3.3, "In": 4.9, "Ga": -2.0}


def analyse(subranges, readings, **options):
    return sprt.analyse(subranges, sprt.group_readings(readings), **options)


def run(points):
    return [Reading(p, sprt_4415_ohm(p), where=f"row {n}") for n, p in enumerate(points.split(), 2)]


def checks(result):
    return {check.name: check for check in result.checks}


@pytest.mark.parametrize("point", HEAD_MK_PER_CM)
def test_table_7(point):
    assert its90.hydrostatic_correction_mk(point, 18) == pytest.approx(18 * HEAD_MK_PER_CM[point])
    expected_mk = -PRESSURE_MK_PER_ATM.get(point, 0)
    assert its90.gas_pressure_correction_mk(point, 0) == pytest.approx(expected_mk)


def test_water_cell_example_of_section_4_2_2():
    correction_mk = its90.hydrostatic_correction_mk("TPW", 26.5) + its90.external_self_heating_mk(1)
    assert 273.16 + correction_mk / 1000 == pytest.approx(273.15991, abs=5e-6)
    assert its90.resistance_at_273_16_ohm(25.5, 273.15991) == pytest.approx(
        25.5 * (1 + 0.00009 * 0.0039885), abs=2e-9
    )


def test_zero_power_and_self_heating_follow_the_square_of_the_current():
    assert its90.zero_power_resistance_ohm(25.5001, 1, 25.5004, 2) == pytest.approx(25.5, abs=1e-12)
    assert its90.external_self_heating_mk(10, nominal_ohm=0.255) == pytest.approx(0.1)


def test_every_correction_together_recovers_appendix_a():
    readings = []
    for point in FULL_RUN.split():
        cell_mk = 18 * HEAD_MK_PER_CM[point] + PRESSURE_MK_PER_ATM.get(point, 0) * -0.2
        for current_ma in (1.0, 2.0):
            heating_mk = 0.1 * current_ma**2
            resistance_ohm = sprt_4415_ohm(point, cell_mk + heating_mk)
            readings.append(
                Reading(point, resistance_ohm, current_ma, 18, 81.06, self_heating_mk=heating_mk)
            )
    result = analyse(FULL_RANGE, readings)
    assert [each.current_ma for each in result.calibrations] == [0, 1]
    # With external self-heating only, both sets must be the same thermometer.
    for each in result.calibrations:
        for point in FULL_RUN.split():
            # Section 4.2.2 takes Wr for W in reducing R(TPW), which costs up to 0.15 µK.
            indicated_k = each.calibration.temperature_k(sprt_4415_ohm(point))
            assert indicated_k == pytest.approx(published.T90_K[point], abs=2e-7, rel=0)
    assert all(check.passed for check in result.checks)
    assert checks(result)["hg_extrapolation"].value == pytest.approx(-1.38, abs=0.005)
    assert result.warnings == []


def test_internal_self_heating_stays_in_the_working_set_only():
    readings = [
        Reading(point, sprt_4415_ohm(point) + 2e-4 * current_ma**2, current_ma)
        for point in ("In", "TPW")
        for current_ma in (1.0, 1.414)
    ]
    zero_power, working = analyse(["TPW-In"], readings).calibrations
    assert zero_power.r_tpw_ohm == pytest.approx(25.72336, abs=1e-10)
    assert working.r_tpw_ohm == pytest.approx(25.72356, abs=1e-10)
    expected = (sprt_4415_ohm("In") + 2e-4) / (sprt_4415_ohm("TPW") + 2e-4)
    assert working.ratios["In"] == pytest.approx(expected, abs=1e-12)


def test_each_point_takes_the_next_tpw_or_else_the_last():
    result = analyse(
        ["TPW-Zn"],
        [
            Reading("TPW", 25.5000),
            Reading("Zn", 65.5),
            Reading("TPW", 25.5001),
            Reading("TPW", 25.5003),
            Reading("Sn", 48.26, where="row 6"),
        ],
    )
    assert result.calibrations[0].ratios == pytest.approx(
        {"Zn": 65.5 / 25.5002, "Sn": 48.26 / 25.5002}, rel=1e-14
    )
    assert "row 6: no TPW follows Sn, so it is divided by the one before it" in result.warnings
    assert any("differ by 1.97 mK" in warning for warning in result.warnings)


def test_repeated_point_is_averaged_and_said_to_be():
    readings = run("In TPW In TPW")
    readings[2] = Reading("In", sprt_4415_ohm("In", 0.4))
    result = analyse(["TPW-In"], readings)
    expected = sprt_4415_ohm("In", 0.2) / published.SPRT_4415_OHM
    assert result.calibrations[0].ratios["In"] == pytest.approx(expected, abs=1e-11)
    assert result.warnings == [
        "In was measured 2 times; the mean is used, and the values span 0.40 mK"
    ]


def test_cadmium_is_only_ever_redundant():
    readings = run("Al TPW Zn TPW Cd TPW Sn TPW")
    readings[4] = Reading("Cd", sprt_4415_ohm("Cd", 0.3))
    (fitted,) = analyse(["TPW-Al"], readings).calibrations
    assert fitted.coefficients["a7"] == pytest.approx(published.SPRT_4415["a7"])
    assert fitted.residuals_mk == pytest.approx({"Cd": 0.3}, abs=1e-3)


def test_tpw_before_the_run_counts_only_at_a_shared_current():
    readings = [
        Reading(p, sprt_4415_ohm(p) + 2e-4 * i**2, i) for p in ("Ga", "TPW") for i in (1, 2)
    ]
    before = Measurement((Reading("TPW", sprt_4415_ohm("TPW", 0.4) + 2e-4, 1),))
    step = checks(analyse(["TPW-Ga"], readings, tpw_before=before))["tpw_step"]
    assert (step.value, step.passed) == (pytest.approx(0.4, abs=1e-3), False)

    before = Measurement((Reading("TPW", sprt_4415_ohm("TPW") + 8e-4, 2),))
    result = analyse(["TPW-Ga"], readings, tpw_before=before)
    assert "tpw_step" not in checks(result)
    assert "another current" in result.warnings[0]


@pytest.mark.parametrize(
    ("subranges", "ratios", "pure"),
    [
        (["TPW-Ga"], {"Ga": 1.118071}, True),
        (["TPW-Ga"], {"Ga": 1.118069}, False),
        # 2 mK above the melting point, so 7.9e-6 comes off.
        (["TPW-Ga"], {"GaTP": 1.118075}, False),
        (["Ar-TPW"], {"Hg": 0.844234, "Ar": 0.2163}, True),
        (["Ar-TPW"], {"Hg": 0.844236, "Ar": 0.2163}, False),
        (["Hg-Ga"], {"Ga": 1.118069, "Hg": 0.844234}, True),
        (["TPW-In"], {"In": 1.6097}, None),
        (["TPW-Ag"], {"Ag": 4.2845, "Al": 3.375, "Zn": 2.568, "Sn": 1.8923, "Ga": 1.1181}, True),
        (["TPW-Ag"], {"Ag": 4.2843, "Al": 3.375, "Zn": 2.568, "Sn": 1.8923, "Ga": 1.1181}, False),
    ],
)
def test_purity(subranges, ratios, pure):
    readings = [Reading(point, 2.5 * w) for point, w in ratios.items()] + [Reading("TPW", 2.5)]
    assert analyse(subranges, readings).meets_purity is pure


@pytest.mark.parametrize("factor", [10, 0.1])
@pytest.mark.parametrize("points", [FULL_RUN, "Zn Sn TPW"])
def test_a_slipped_decimal_point_is_blamed_on_its_own_row(points, factor):
    for index, point in enumerate(points.split()):
        readings = run(points)
        readings[index] = Reading(point, factor * sprt_4415_ohm(point), where="the typo")
        with pytest.raises(ValueError, match=r"^the typo: .*about 10 times too"):
            analyse(["TPW-Zn"], readings)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("Ga", 28.5)], "no measurement at TPW"),
        ([("In", 41.05), ("TPW", 25.5)], "no measurement at Ga"),
        ([("Ga", 41.05), ("TPW", 25.5)], "cannot be right"),
        ([("Ga", 28.5, 1), ("TPW", 25.5, 2)], "TPW has 2 mA, but Ga has 1 mA"),
        ([("Ga", 28.5, 1), ("Ga", 28.5, 2), ("TPW", 25.5, 1)], "at all points or at none"),
        ([("Ga", 28.5, 1), ("Ga", 28.5)], "current_ma is missing"),
        ([("Ga", 28.5, 1, 18), ("Ga", 28.5, 2)], "immersion_cm is missing, though another row"),
        ([("Ga", 28.5, 1), ("Ga", 28.5, 14.14)], "too far apart"),
        ([("Ga", 28.5, i) for i in (1, 2, 3)], "give one or two"),
        ([("Ga", 28.5, 1), ("Ga", 28.5, 1.001)], "too close"),
        ([("Ga", 28.5, 1, 180)], "immersion, 180 cm"),
        ([("Ga", 28.5, 1, 18, 101325)], "pressure, 101325 kPa"),
        ([("Ga", 28.5, 1, None, None, 302.9146)], "cannot stand for Ga"),
        ([("17K", 0.06)], "t90_c is required"),
        ([("Cd", 56.6, 1, 18)], "no hydrostatic coefficient"),
    ],
)
def test_refusals(rows, cause):
    with pytest.raises(ValueError, match=cause):
        analyse(["TPW-Ga"], [Reading(*row) for row in rows])


def test_a_failing_value_never_prints_as_its_limit():
    assert sprt.Check("tpw_step", 0.30004, 0.3, "mK", passed=False).value_text == "0.30004 mK"


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([("Ga", 28.5120, 1), ("Ga", 28.5119, 2)], "self-heating at Ga is -0.33 mK"),
        ([("Ga", 28.5120, 1), ("Ga", 28.5220, 2)], "self-heating at Ga is 33.07 mK"),
        ([("Ga", 28.5210, 1), ("Ga", 28.5211, 2)], "further from 1 than pure platinum"),
    ],
)
def test_likely_typing_errors_are_warned_of(rows, warning):
    readings = [Reading(*row) for row in [*rows, ("TPW", 25.5, 1), ("TPW", 25.5001, 2)]]
    (only,) = analyse(["TPW-Ga"], readings).warnings
    assert warning in only


def test_points_that_disagree_are_warned_of():
    readings = run("Hg TPW Ar TPW")
    readings[2] = Reading("Ar", sprt_4415_ohm("Ar") + 0.1)
    (only,) = analyse(["Ar-TPW"], readings).warnings
    assert "the points agree poorly" in only


@pytest.mark.parametrize(("point", "off_k"), [("17K", 0.09), ("20K", -0.09), ("Ar", -6.5)])
def test_w_is_carried_along_the_thermometers_own_curve(point, off_k):
    own = {"a1": -1.9e-4, "b1": 3e-5, "c1": 4e-7, "c2": 2e-7, "c3": 3e-8, "c4": 2e-9, "c5": 0.0}
    readings = []
    for name in ("eH2", "17K", "20K", "Ne", "O2", "Ar", "Hg"):
        t90_k = published.T90_K[name] + off_k * (name == point)
        readings.append(sprt.Reading(name, 25 * published.w_at(own, t90_k), t90_c=t90_k - 273.15))
    measurements = sprt.group_readings([*readings, sprt.Reading("TPW", 25.0)])
    (found,) = sprt.analyse(["eH2-TPW"], measurements).calibrations
    nominal_k = published.T90_K[point]
    # At 17 K, 1e-9 is 2 µK.
    assert found.ratio_at(point, nominal_k) == pytest.approx(
        published.w_at(own, nominal_k), abs=1e-9
    )
