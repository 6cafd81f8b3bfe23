import math
import random

import numpy as np
import pytest

from thermometry import assurance
from thermometry.files.columns import Column, read_columns

approx = pytest.approx
BASE = {"R1": 0.818, "R2": 0.481, "R3": 0.365, "R4": 0.312}


def network(combination):
    groups = (each.split("|") for each in combination.split("+"))
    return sum(1 / sum(1 / BASE[name] for name in group) for group in groups)


def with_spread(count, deviation):
    values = np.arange(count, dtype=float)
    return 100 * count + values * deviation / values.std(ddof=1)


@pytest.mark.parametrize(
    ("deviations", "four", "five"),
    [
        ((230, 150, 308, 109, 261), 222, 231),
        ((165, 76, 184, 73, 92), 138, 129),
        ((142, 55, 55, 60, 98), 83, 86),
    ],
)
def test_pooled_deviations_of_sp_250_22_table_vi_1(deviations, four, five):
    groups = [with_spread(n, s) for n, s in zip((6, 8, 8, 5, 7), deviations, strict=True)]
    # The table's inputs and results are each rounded to a unit.
    assert assurance.pooled_standard_deviation(groups[:4]) == approx(four, abs=1.5)
    assert assurance.pooled_standard_deviation([*groups, [5.0], []]) == approx(five, abs=1.5)


def test_an_assay_is_summed_by_mole():
    # 1 µg/g each of lead and magnesium in zinc, at the Guide's 0.564 mK per µmol/mol.
    expected_mk = 0.564 * (65.38 / 207.2 + 65.38 / 24.305)
    assert assurance.assay_depression_mk("Zn", {"Pb": 1, "Mg": 1}) == approx(expected_mk, rel=1e-3)
    printed = {"Ar": 49, "Hg": 198, "TPW": 103, "In": 467, "Sn": 296, "Al": 672}
    # The Guide's 130 for gallium does not follow from its heat of fusion, 5.59 kJ/mol.
    gallium = 1e-3 * 8.3145 * 302.9146**2 / 5.59
    for point, depression_microk in (printed | {"Ag": 1124, "GaTP": gallium}).items():
        found_mk = assurance.assay_depression_mk(point, {"N2": 1}, by_mass=False)
        assert 1000 * found_mk == approx(depression_microk, abs=0.5)


def record(d_mk=0.3, before_h=1.0, after_h=2.0, duration_h=18.0):
    """Cooling liquid, a supercool, the plateau, and the furnace."""
    time_h = np.arange(-before_h, duration_h + after_h, 0.02) + 0.01
    liquid = np.maximum(1 - time_h / duration_h, 1e-9)
    on_plateau = np.maximum(7 - d_mk / liquid, -500)
    return time_h, np.where(time_h < 0, -300 - 900 * time_h, on_plateau)


@pytest.mark.parametrize("after_h", [0.2, 60])
@pytest.mark.parametrize("melting", [False, True])
def test_a_plateau_is_found_in_its_record(melting, after_h):
    time_h, temperature_mk = record(after_h=after_h)
    temperature_mk[930] -= 5000  # a wild reading, past the part that is fitted
    if melting:
        time_h, temperature_mk = -time_h[::-1], temperature_mk[::-1]
    found = assurance.plateau(time_h, temperature_mk, melting=melting)
    assert found.duration_h == approx(18, abs=0.1)
    assert found.raoult.depression_mk == approx(0.3, rel=0.02)
    assert found.raoult.pure_mk == approx(7, abs=0.005)
    assert found.slope_depression_mk == approx(0.3, rel=0.02)


def test_glitches_on_a_plateau_are_left_out_or_refused():
    time_h, temperature_mk = record()
    start = np.searchsorted(time_h, 12)
    temperature_mk[start : start + 3] -= [30, 400, 30]
    temperature_mk[start - 200] -= 15
    found = assurance.plateau(time_h, temperature_mk)
    assert (found.duration_h, found.wild_count) == (approx(18, abs=0.1), 4)
    assert found.raoult.depression_mk == approx(0.3, rel=0.02)
    temperature_mk[start : start + 9] -= 30
    with pytest.raises(ValueError, match="interrupted"):
        assurance.plateau(time_h, temperature_mk)


def test_a_record_that_hides_the_liquid_fraction_is_refused():
    with pytest.raises(ValueError, match="past the end of the freeze"):
        assurance.plateau(*record(after_h=-3))
    time_h, temperature_mk = record(before_h=30)
    soaking = np.where(time_h < -1, 2000, temperature_mk)
    with pytest.raises(ValueError, match="one plateau"):
        assurance.plateau(time_h, soaking)
    time_h, temperature_mk = record()
    kept = (time_h < 12) | (time_h > 19)
    with pytest.raises(ValueError, match="gap of 7 h"):
        assurance.plateau(time_h[kept], temperature_mk[kept])


def test_the_heat_flux_is_the_departure_from_the_head_at_3_cm():
    height_cm = np.array([10, 8, 6, 4, 3, 2, 1, 0.0])
    stem_mk = -0.004 * height_cm - (height_cm > 5)
    found = assurance.immersion_profile("Zn", height_cm, 50 - 0.027 * height_cm + stem_mk)
    assert (found.heat_flux_mk, found.departure_mk) == approx((-0.012, 0.012))
    assert (found.slope_mk_per_cm, found.hydrostatic_mk_per_cm) == approx((0.031, 0.027))


def test_the_calibrator_has_the_published_range_and_reciprocals():
    values = sorted(map(network, assurance.CALIBRATOR_COMBINATIONS))
    assert len(set(values)) == 35
    assert (values[0], values[-1]) == approx((0.168, 1.299), abs=5e-4)
    assert sum(1 / each <= 1.299 for each in values) == 10


def test_a_bridges_errors_are_recovered_from_the_calibrator():
    def error(ratio):
        return 2e-8 + 3e-7 * ratio - 4e-7 * ratio**2 + 2e-7 * ratio**3

    direct = list(assurance.CALIBRATOR_COMBINATIONS)
    swapped = [each for each in direct if 1 / network(each) < 1.3]
    true = [*map(network, direct), *(1 / network(each) for each in swapped)]
    flags = [False] * 35 + [True] * 10
    fit = assurance.calibrator_fit(direct + swapped, [r + error(r) for r in true], flags)
    assert fit.ratio_error == approx(error(1), abs=1e-12)
    assert [fit.error(r) for r in true] == approx([error(r) for r in true], abs=1e-12)

    noise = random.Random(1)
    read = [network(each) * (1 + 5e-6) + noise.gauss(0, 1e-8) for each in direct * 20]
    linear = assurance.calibrator_fit([each.replace("|", " // ") for each in direct * 20], read)
    assert (linear.deviation, linear.ratio_error) == (approx(1e-8, rel=0.08), None)


def test_ratio_test_unit_and_complements():
    found = assurance.ratio_test_unit(range(14), [n / 11 * (1 + 2e-7) for n in range(14)])
    assert (found.ratio_error, found.deviation) == approx((2e-7, 0), abs=1e-14)
    both_ways = {("A", "B"): 1.00002 + 1e-7, ("B", "A"): 1 / 1.00002 + 1e-7}
    assert assurance.complements(both_ways) == approx(-1e-7, rel=1e-4)
    three = {("10", "25"): 0.4, ("25", "100"): 0.25, ("10", "100"): 0.1 + 1e-7}
    assert abs(assurance.complements(three)) == approx(1e-6 / math.hypot(2.5, 4, 10), rel=1e-4)


def test_contamination_needs_both_signs():
    rising, falling = [25.5, 25.5001, 25.5002], [1.118_130, 1.118_129, 1.118_128]
    found = assurance.contamination([0, 100, 200], rising, falling)
    assert found.tpw_rise_mk == approx(2e-4 / 25.5 / 3.9885e-6, rel=1e-3)
    assert found.sign_mk == approx(2e-6 / 3.952e-6, rel=1e-3)
    assert assurance.contamination([0, 100, 200], rising[::-1], falling).sign_mk == 0
    assert assurance.contamination([0, 100, 200], rising, falling[::-1]).sign_mk == 0
    assert assurance.contamination([0, 9], [25.5, 25.6], [0.2159, 0.216], "Ar").sign_mk > 0


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("scores", "rule"),
    [
        ([2.9, -3.0, 0, 3.1], "beyond_limit"),
        ([-2.5, 2.5, 0, 2.1], "two_of_three"),
        ([1.1, 1.2, -0.5, 1.1, 1.3], "four_of_five"),
        ([-0.1, 0.1, 0.3, 0.2, 0.1, 0.4, 0.2, 0.3, 0.1], "eight_on_a_side"),
        ([0, -0.9, -0.5, -0.1, 0.2, 0.4, 0.9], "trend"),
    ],
)
def test_each_run_rule_fires_at_its_last_point_only(scores, rule, side):
    found = assurance.run_rules([side * each for each in scores])
    assert found == [[]] * (len(scores) - 1) + [[rule]]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: assurance.freezing_curve([1, 0], [0, 0]), "above 0"),
        (lambda: assurance.freezing_curve([100, 50], [0, 0]), "at most 1"),
        (lambda: assurance.freezing_curve([0.5, 0.5], [0, 1]), "two different"),
        (lambda: assurance.freezing_curve([1, 0.5], [0]), "one length"),
        (lambda: assurance.freezing_curve([1, 0.5], [0, math.nan]), "finite"),
        (lambda: assurance.pooled_standard_deviation([[1], [2]]), "two or more"),
        (lambda: assurance.assay_depression_mk("Zn", {"Zn": 5}), "own substance"),
        (lambda: assurance.assay_depression_mk("Zn", {"Xx": 5}), "not an element"),
        (lambda: assurance.assay_depression_mk("Zn", {"Total": 5}), "not an element"),
        (lambda: assurance.immersion_profile("Zn", [1, 2, 3, 4], [0] * 4), "bottom of the well"),
        (lambda: assurance.calibrator_fit(["R1+R1"], [1]), "not a combination"),
        (lambda: assurance.complements({("A", "B"): 0.25, ("B", "A"): 0.25}), "do not close"),
        (lambda: assurance.ratio_test_unit(range(14), range(14)), "not a reading of"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_columns():
    columns = [Column(("element",), "text"), Column(("mass_ppm", "mole_ppm"), "amount", (0, 10))]
    found = read_columns(b"Assay\nElement;Mass (ppm)\nNa;<0,02\nPb;0,5\n", columns)
    assert found == {"element": ["Na", "Pb"], "mass_ppm": [0.01, 0.5]}
    for content, cause in (
        (b"element,mass_ppb\nPb,5", "no column is headed mass_ppm"),
        (b"element,mass_ppm,mole_ppm\nPb,1,1", "exactly one"),
        (b"element,mass_ppm\nPb,", "row 2: in mass_ppm, the value is missing"),
        (b"element,mass_ppm\nPb,11", "not between 0 and 10"),
    ):
        with pytest.raises(ValueError, match=cause):
            read_columns(content, columns)
