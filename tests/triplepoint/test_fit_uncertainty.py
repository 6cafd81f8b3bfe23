"""`fit --uncertainty`, with no report."""

import json
import math

import pytest

from tests import published, published68
from triplepoint.cli import main

approx = pytest.approx


@pytest.fixture
def fit(tmp_path, capsys):
    def fit(order, *sizes, options=("--subrange", "TPW-Zn"), ohm=published.sprt_4415_ohm):
        """`order` has each point, with any shift in mK after a colon."""
        visits = [(*each.split(":"), 0)[:2] for each in order.split()]
        rows = [f"{point},{ohm(point, float(shift_mk))!r}" for point, shift_mk in visits]
        (tmp_path / "a.csv").write_text("\n".join(["point,resistance_ohm", *rows]))
        given = [f"--uncertainty={each}" for each in sizes]
        status = main(["fit", str(tmp_path / "a.csv"), "--json", *options, *given])
        out, err = capsys.readouterr()
        return json.loads(out).get("uncertainty") if status == 0 else None, err

    return fit


def totals(found, column="t90_c"):
    return {row[column]: row["total_mk"] for row in found["rows"]}


def test_nists_figures_give_tables_16_and_17(fit):
    found, warnings = fit("Zn TPW Sn TPW", "TPW=0.056", "Sn=0.28", "Zn=0.51")
    assert (found["points_mk"], warnings) == (approx({"TPW": 0.056, "Sn": 0.28, "Zn": 0.51}), "")
    assert totals(found)[0] == approx(math.hypot(0.19, 0.22))
    assert totals(found)[500] == approx(1.59, abs=0.005)
    assert found["r_tpw_mk"] is None
    assert fit("Zn TPW Sn TPW")[0] is None


def test_a_figure_below_the_water_points_share_has_it_added(fit):
    found, warnings = fit("Zn TPW Sn TPW", "TPW=1", "Sn=2.5", "Zn=0.51")
    assert found["points_mk"] == approx(
        {"TPW": 1, "Sn": 2.5, "Zn": math.hypot(0.51, 2.931)}, rel=1e-3
    )
    assert ("of Zn, 0.51 mK, is less than" in warnings, "of Sn" in warnings) == (True, False)
    assert min(totals(found).values()) == 1
    without, _ = fit("Zn TPW Sn TPW", "Sn=1.5", "Zn=2")
    assert without["points_mk"] == approx({"Sn": 1.5, "Zn": 2})
    assert totals(without)[500] == approx(3.8, abs=0.05)


def test_instability_a_miss_and_the_resistor(fit):
    sizes = ("TPW=0.056", "Sn=0.28", "Zn=0.51")
    found, _ = fit("TPW Zn TPW:0.2 Sn TPW:0.2", *sizes)
    assert found["points_mk"]["Zn"] == approx(math.hypot(0.51, 2 * 2.931 * 0.2 / 3**0.5), rel=1e-3)
    assert found["points_mk"]["Sn"] == approx(0.28)
    # With no water point before zinc, the step across tin stands in.
    found, _ = fit("Zn TPW Sn TPW:0.2", *sizes)
    assert found["points_mk"]["Zn"] > math.hypot(0.51, 2 * 2.931 * 0.2 / 3**0.5)

    assert min(totals(fit("Zn TPW Sn TPW In:8 TPW", *sizes)[0]).values()) > 8
    options = ("--subrange", "TPW-Zn", "--resistor-ppm", "2")
    found, _ = fit("Zn TPW Sn TPW", *sizes, options=options)
    assert found["r_tpw_mk"] == approx(math.hypot(0.5014, 0.056), rel=1e-3)
    assert "needs --uncertainty TPW" in fit("Zn TPW Sn TPW", *sizes[1:], options=options)[1]


def test_on_the_ipts_68(fit):
    on_68 = {"options": ("--scale", "IPTS-68"), "ohm": published68.sample_ohm}
    found, warnings = fit("Zn TPW Sn TPW", "TPW=1", "Sn=2.5", "Zn=1", **on_68)
    assert found["points_mk"]["Zn"] == approx(math.hypot(1, 2.93), rel=2e-3)
    assert (min(totals(found, "t68_c").values()), "of Zn" in warnings) == (1, True)


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        (["Zn=0.5"], "needs the uncertainty of Sn"),
        (["Zn=0.5", "Sn=-1"], "must be zero or more"),
        (["Zn=0.5", "Sn=0.3", "TPW=1e300"], "under 10 K"),
        (["Zn=0.5", "Sn=0.3", "Al=1"], "no measurement at Al"),
    ],
)
def test_refusals(fit, sizes, cause):
    assert cause in fit("Zn TPW Sn TPW", *sizes)[1]


@pytest.mark.parametrize(
    ("order", "at_c", "true_error_mk"),
    [
        ("Zn:10 TPW Sn TPW In TPW Ga TPW", 400, 8.6),  # indium shows only 1.5 mK
        ("Zn TPW Sn:10 TPW In TPW Ga TPW", 200, 10.1),
    ],
)
def test_a_defining_point_that_both_checks_point_to(fit, order, at_c, true_error_mk):
    found, _ = fit(order, "Sn=0.28", "Zn=0.51")
    assert true_error_mk < totals(found)[at_c] < 1.2 * true_error_mk


def test_a_miss_at_mercury_spreads_as_an_error_there(fit):
    options = ("--subrange", "Ar-TPW", "--subrange", "TPW-Zn")
    sizes = ("Ar=0.14", "Hg=0.15", "Sn=0.28", "Zn=0.51")
    found, _ = fit("Zn TPW Sn TPW Hg:-10 TPW Ar TPW", *sizes, options=options)
    # SP 250-81 Figure 37: near −110 °C, mercury counts nearly twice.
    assert (totals(found)[-100] > 19, totals(found)[100] < 0.5) == (True, True)


def test_below_argon_there_is_the_argon_subranges_non_uniqueness(fit):
    def ohm(point, shift_mk):
        return 25 * published.DEFINED[point][1]

    sizes = ("O2=0.1", "Ar=0.1", "Hg=0.1")
    found, _ = fit("O2 Ar Hg TPW", *sizes, options=("--subrange", "O2-TPW"), ohm=ohm)
    assert totals(found)[0] == approx(0.28)
