import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import published
from tests import published68 as old
from tests.published import ROOT
from thermometry import cryostat, ipts68
from thermometry.ipts68 import analysis
from triplepoint.cli import main

approx = pytest.approx
SAMPLE = ipts68.Calibration(**old.SAMPLE)
TABLE = np.genfromtxt(ROOT / "examples/ipts68-sample-table.csv", delimiter=",", skip_header=1)


def impure(name):
    """By Matthiessen's rule, with a bulge that none of the deviation functions has."""
    w = old.w_cct(old.T68_K[name])
    return w - 1.2e-4 * (1 - w) + 1e-5 * w * (1 - w) / (w + 0.05)


CAPSULE = old.SAMPLE | old.cold_coefficients(old.SAMPLE["alpha"], impure)


def test_the_sample_table():
    assert len(TABLE) == 815
    assert abs(SAMPLE.ratio(TABLE[:, 0] + 273.15) - TABLE[:, 1]).max() < 7e-7


def test_table_iii_3():
    for t68_k, w in old.DEFINED.values():
        assert ipts68.reference_ratio(t68_k) == approx(w, abs=5.4e-9)
    assert ipts68.reference_ratio(273.15) == 1


@given(st.floats(12, 904.15))
def test_the_inverses_are_exact(t68_k):
    named = dict(CAPSULE)
    capsule = ipts68.Calibration.from_named(named.pop("r0_ohm"), named)
    assert capsule.ratio(t68_k) == approx(old.ratio(CAPSULE, t68_k), abs=1e-11)
    assert capsule.temperature_k(capsule.resistance_ohm(t68_k)) == approx(t68_k, abs=1e-8)
    assert ipts68.reference_temperature_k(ipts68.reference_ratio(t68_k)) == approx(t68_k, abs=1e-8)


def test_arrays_and_missing_values():
    found = SAMPLE.temperature_k(np.array([[25.5358, np.nan], [10.0, 60.0]]))
    assert (found[0, 0], np.isnan(found).tolist()) == (273.15, [[False, True], [False, False]])
    for function in (SAMPLE.ratio, ipts68.to_its90_k, ipts68.from_its90_k, ipts68.reference_ratio):
        assert np.isnan(function(float("nan")))
        assert isinstance(function(100), float)


@pytest.mark.parametrize("points", ["Zn Sn O2", "Zn Steam O2", "Zn Sn Ar", "Zn Sn Steam O2 Ar"])
def test_the_constants_come_back_from_their_points(points):
    at_k = {name: old.T68_K[name] + 0.05 for name in points.split()}
    ratios = {name: old.sample_ohm(t68_k) / 25.5358 for name, t68_k in at_k.items()}
    found = ipts68.fit(ratios, 25.5358, at_k).coefficients
    expected = {name: old.SAMPLE[name] for name in ("alpha", "delta", "c4")}
    assert found == approx(expected | {"a4": 8.572e-7}, rel=1e-7, abs=0)


def test_what_is_assumed():
    found = ipts68.fit({"Sn": old.sample_ohm("Sn") / 25.5358}, 25.5358)
    assert (found.b, found.coefficients["c4"]) == approx((-5.8755e-7, 1.7e-14), rel=1e-12, abs=0)
    assert found.resistance_ohm(505.1181) == approx(old.sample_ohm("Sn"), abs=1e-11)
    assert found.range_c == (-50, 326.85)
    # Section V.5: 1.4 mK at 300 °C from B, and 0.05 mK at −50 °C from e4.
    errors_mk = ipts68.assumption_errors_mk(["Sn"], np.array([573.15, 223.15]))
    assert (errors_mk["B"][0], errors_mk["c4"][1]) == approx((1.4, 0.05), abs=0.005)


def test_the_sample_reports_error_example():
    hot, cold = (ipts68.error_curves(["Zn", "Sn", "O2"], each) for each in (373.15, 173.15))
    assert (hot["Zn"], -hot["Sn"], hot["O2"]) == approx((0.15, 0.70, 0), abs=0.005)
    assert (-cold["Zn"], cold["Sn"], -cold["O2"]) == approx((0.12, 0.52, 0.12), abs=0.01)
    assert ipts68.error_curves(["Zn", "Sn"], 692.73)["Zn"] == approx(-1, abs=1e-5)


def test_the_cold_functions_through_the_fixed_points():
    ratios = {name: old.ratio(CAPSULE, t68_k) for name, t68_k in old.T68_K.items()}
    found = ipts68.fit(ratios, 25.5358).coefficients
    assert found == approx({n: v for n, v in CAPSULE.items() if n != "r0_ohm"}, rel=1e-5, abs=0)


def test_the_least_squares_fit_is_smooth_and_least():
    t68_k = np.array(cryostat.SET_POINTS_K)
    noise_k = np.random.default_rng(68).normal(0, 1e-4, 16)
    read_ohm = np.array([25.5358 * old.ratio(CAPSULE, each) for each in t68_k + noise_k])
    warm = ipts68.Calibration(25.5358, old.SAMPLE["alpha"], old.SAMPLE["delta"])
    found, fit = ipts68.fit_comparison(warm, t68_k, read_ohm)
    assert fit.degrees_of_freedom == 10
    assert fit.residuals == approx(found.temperature_k(read_ohm) - t68_k, abs=2e-5)
    assert fit.residuals @ fit.residuals < noise_k @ noise_k
    for each in np.linspace(13.81, 90, 200):
        assert found.temperature_k(25.5358 * old.ratio(CAPSULE, each)) == approx(each, abs=2e-4)
    for join_k in (20.28, 54.361, 90.188):
        around = join_k + np.array([-2e-3, -1e-3, -1e-9, 0, 1e-3, 2e-3])
        d = found.ratio(around) - ipts68.reference_ratio(around)
        assert d[2] == approx(d[3], abs=1e-13)
        # One-sided slopes, to second order.
        assert 3 * d[3] - 4 * d[1] + d[0] == approx(4 * d[4] - 3 * d[3] - d[5], abs=2e-14)


def test_between_the_scales():
    assert 373.15 - ipts68.from_its90_k(373.15) == approx(-0.026, abs=5e-4)
    t68_k = np.linspace(13.81, 1337.58, 500_001)
    joins_k = ipts68.from_its90_k(np.array([73.15, 903.75]))
    t68_k = np.concatenate([t68_k, *(each + np.linspace(-3e-3, 3e-3, 601) for each in joins_k)])
    errors_k = abs(ipts68.from_its90_k(ipts68.to_its90_k(t68_k)) - t68_k)
    assert errors_k[abs(t68_k[:, None] - joins_k).min(axis=1) > 1e-3].max() < 1e-6
    assert errors_k.max() < 8e-4
    for name, same in (("eH2", "eH2"), ("O2TP", "O2"), ("Ar", "Ar"), ("Sn", "Sn"), ("Zn", "Zn")):
        assert ipts68.to_its90_k(old.T68_K[name]) == approx(published.T90_K[same], abs=6e-4)


def test_a_real_sprt_carried_forward_agrees_with_its_own_its90_calibration():
    ratios = {name: published.sprt_4415_ohm(name) / 25.72336 for name in ("Zn", "Sn", "Ar")}
    r0_ohm = 25.72336 / 1.00003987
    then = ipts68.fit({name: w * 25.72336 / r0_ohm for name, w in ratios.items()}, r0_ohm)
    found = ipts68.convert(then, ratios)
    assert found.calibration.subranges == ("Ar-TPW", "TPW-Zn")
    for name in ("Ar", "Sn", "Zn", "Hg"):
        t90_k = published.T90_K[name]
        error_mk = 1000 * (found.calibration.temperature_k(published.sprt_4415_ohm(name)) - t90_k)
        assert abs(error_mk) < (found.expanded_uncertainty_mk(t90_k) if name == "Hg" else 1e-6)
    # The polynomial's 2 mK and the scale's 5 mK, both as limits.
    assert found.expanded_uncertainty_mk(234.3156) == approx(2 * (29 / 3) ** 0.5, rel=1e-4)
    assert ipts68.convert(ipts68.fit({"Sn": 1.8927}, 25)).calibration.subranges == (
        "Hg-Ga",
        "TPW-Sn",
    )


@pytest.mark.parametrize(
    ("a", "b", "failed"),
    [
        (3.9835e-3 + 6e-7, -5.8748e-7, []),
        (3.985e-3, -5.8760e-7 - 1.3e-10, ["b_band", "delta_band"]),
        (3.9868e-3, -5.8784e-7, ["b_band", "delta_band"]),
        (3.9836e-3, -5.8741e-7, ["purity", "delta_band"]),
    ],
)
def test_the_criteria(a, b, failed):
    alpha = a + 100 * b
    found = {"coefficients": {"alpha": alpha, "delta": -1e4 * b / alpha}, "assumed": ["c4"]}
    made = analysis.checks(found | {"tpw_change_mk": None}, analysis.Settings())
    assert [each.name for each in made if not each.passed] == failed


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: SAMPLE.ratio(60.0), "73.15 K to 904.15 K"),
        (lambda: SAMPLE.temperature_k(90.0), "its IPTS-68 range"),
        (lambda: ipts68.Calibration(25, 3.9268e-3, 1.4965).ratio(200), "223.15 K"),
        (lambda: ipts68.Calibration(25, 3.9268, 1.4965), "alpha is"),
        (lambda: ipts68.Calibration(25, 3.9268e-3, 1.4965, 0, 1.7e-9), "no platinum"),
        (lambda: ipts68.Calibration.from_named(25, {"alpha": 4e-3, "a8": 0}), "no coefficient a8"),
        (lambda: ipts68.to_its90_k(4.2), "conversion's"),
        (lambda: ipts68.fit({"Zn": 2.5687}, 25), "Sn or Steam"),
        (lambda: ipts68.fit({"Sn": 1.8927}, 25, {"Sn": 231.9681}), "cannot stand for Sn"),
        (lambda: ipts68.fit_comparison(SAMPLE, range(13, 30), [0.1] * 17), "within 1 K of 90.188"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_mistyped_cold_coefficient_shows_as_a_jump():
    named = {name: value for name, value in CAPSULE.items() if name != "r0_ohm"}
    with pytest.raises(ValueError, match="apart at 54"):
        ipts68.Calibration.from_named(25, named | {"b2": -named["b2"]})


def run(capsys, *arguments):
    status = main([str(each) for each in arguments])
    printed = capsys.readouterr()
    return printed.out if status == 0 else (status, printed.err)


def test_the_commands(tmp_path, capsys):
    lines = ["point,resistance_ohm,immersion_cm,t68_c"]
    for name, point, shift_mk, depth, t68_c in (
        ("zinc", "Zn", 0.486, 18, ""),
        ("TPW", "TPW", -0.219, 30, ""),
        ("Sn FP", "Sn", 0, "", ""),
        ("TPW", "TPW", 0, "", ""),
        ("O2", "O2", 500, "", -182.462),
        ("TPW", "TPW", 0, "", ""),
    ):
        lines.append(f"{name},{old.sample_ohm(point, shift_mk)!r},{depth},{t68_c}")
    (file := tmp_path / "run.csv").write_text("\n".join(lines))
    documents = ("--dcc", tmp_path / "r.xml", "--report", tmp_path / "r.pdf")
    sizes = [word for each in ("Zn", "Sn", "O2") for word in ("--uncertainty", f"{each}=1")]
    printed = run(capsys, "fit", file, "--scale", "IPTS-68", "--json", *documents, *sizes)
    found = json.loads(printed)
    (own,) = found["calibrations"]
    assert (found["scale"], own["r0_ohm"]) == ("IPTS-68", approx(25.5358, abs=1e-9))
    assert list(own["coefficients"].values()) == approx(
        [3.926824e-3, 1.496521, 8.572e-7, 1.656e-14], rel=1e-6, abs=0
    )
    assert all(each["passed"] for each in found["checks"])
    assert "<dcc:norm>IPTS-68" in (tmp_path / "r.xml").read_text()
    assert "R(0 °C)" in run(capsys, "fit", file, "--scale", "IPTS-68")

    (stored := tmp_path / "fit.json").write_text(printed)
    header, *rows = run(capsys, "table", stored).splitlines()
    table = np.genfromtxt(rows, delimiter=",")
    assert header == "t68_c,w,dt_dw"
    assert table[:, :2] == approx(TABLE[:, :2], abs=7e-7)
    assert table[1:, 2] == approx(TABLE[1:, 2], abs=0.011)
    file.write_text(f"resistance_ohm\n{old.sample_ohm(173.15)!r}\n")
    assert run(capsys, "convert", stored, file).splitlines() == [
        "resistance_ohm,t68_c",
        f"{old.sample_ohm(173.15)!r},-100.0000000",
    ]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Sn,48.33,\nTPW,25.5368,", "--scale IPTS-68 --subrange TPW-Sn", "the IPTS-68 has none"),
        ("Sn,48.33,\nTPW,25.5368,", "", "name at least one subrange"),
        ("Sn,48.33,231.9\nTPW,25.5368,", "--subrange TPW-Sn", "on that scale"),
        ("Hg,21.5,\nTPW,25.5368,", "--scale IPTS-68", "row 2: 'Hg' is not on the IPTS-68"),
        ("O2 TP,2.3,\nTPW,25.5368,", "--scale IPTS-68", "row 2: 'O2 TP' is not on"),
        ("Sn,48.33,\nO2,2.34,\nTPW,25.5368,", "--scale IPTS-68", "row 3: 2.34 Ω cannot be right"),
        ("Sn,48.33,", "--scale IPTS-68", "no measurement at TPW"),
    ],
)
def test_the_scales_are_not_mixed_in_a_file(tmp_path, capsys, text, options, cause):
    (file := tmp_path / "run.csv").write_text(f"point,resistance_ohm,t68_c\n{text}")
    status, message = run(capsys, "fit", file, *options.split())
    assert (status, cause in message) == (2, True), message


def test_a_point_that_defines_nothing_is_judged_and_is_not_taken_as_exact():
    def readings(point, off_mk=0.0):
        t68_k = ipts68.FIXED_POINTS_K[point] + off_mk / 1000
        return [analysis.Reading(point, old.sample_ohm(t68_k)), analysis.Reading("TPW", water_ohm)]

    water_ohm = old.sample_ohm(273.16)
    run = [*readings("Zn"), *readings("Sn"), *readings("Steam", 300), *readings("O2")]
    results = analysis.analyse(
        analysis.group_readings(run + readings("Ar", -2)), analysis.Settings()
    )
    judged = {e["name"]: (e["value"], e["passed"]) for e in results["checks"]}
    assert judged["redundant_steam"] == (approx(300, abs=0.05), False)
    assert judged["redundant_ar"] == (approx(-2, abs=0.05), True)
    ratios = results["calibrations"][0]["ratios"]
    assert ipts68.convert(ipts68.fit(ratios, 25), ratios).points_mk["Ar"] > 2
    assert ipts68.convert(ipts68.fit({"Steam": 1.3926824}, 25)).points_mk["Sn"] > 2
