"""Gaiță and Iliescu's model, through `triplepoint budget`."""

import json
import math

import numpy as np
import pytest

from tests import published
from thermometry import its90, uncertainty
from triplepoint.cli import main

PAPER = published.EXAMPLES / "gaita-iliescu-inputs.csv"


def budget(capsys, file, *options):
    assert main(["budget", str(file), "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_papers_figures(capsys):
    found = budget(capsys, PAPER, "--subrange=TPW-Zn", "--monte-carlo=200000")
    apart = budget(capsys, PAPER, "--subrange=TPW-Zn", "--uncorrelated")["points"]
    for point, (w, u_w, u_mk, u_apart) in {
        "Sn": (1.892716027, 2.707e-6, 0.73, 3.350e-6),
        "Zn": (2.568770576, 3.449e-6, 0.99, 4.270e-6),
    }.items():
        each = found["points"][point]
        assert (each["w"], each["u_w"], apart[point]["u_w"]) == pytest.approx(
            (w, u_w, u_apart), abs=5e-10
        )
        assert each["u_mk"] == pytest.approx(u_mk, abs=0.005)
        assert found["monte_carlo"][point]["u_w"] == pytest.approx(u_w, rel=0.01)
        assert sum(each["variances"].values()) == pytest.approx(each["u_w"] ** 2, rel=1e-12, abs=0)
    for row in found["temperatures"]:
        assert row["monte_carlo_u_mk"] == pytest.approx(row["u_mk"], rel=0.01)
    # The points share the water point's head coefficient: 6e-5 K/m over 0.187 m, in each W.
    shared = 1.892716 * 2.568771 * (6e-5 * 0.187 * 3.9885e-3) ** 2
    assert found["w_covariance"]["Sn"]["Zn"] == pytest.approx(shared, rel=1e-3, abs=0)
    assert main(["budget", str(PAPER), "--subrange=TPW-Zn"]) == 0
    assert "2.707e-06  0.73 mK" in capsys.readouterr().out


@pytest.mark.parametrize("subrange", its90.SUBRANGES)
def test_every_subrange_against_refitting(capsys, tmp_path, subrange):
    """Each cell is moved by its uncertainty, and the calibration is made again."""
    points = its90.SUBRANGES[subrange].points
    sizes_mk = {point: 0.1 * (n + 1) for n, point in enumerate(points)}
    wr = {p: its90.reference_ratio(its90.FIXED_POINTS[p].t90_k) for p in points}
    ratios = {point: 1 + (1 - 1e-4) * (value - 1) for point, value in wr.items()}
    lines = [
        "measurement,quantity,estimate,standard_uncertainty,unit",
        "TPW,bridge_ratio_1,0.25,0,",
    ]
    for point in points:
        lines += [
            f"{point},bridge_ratio_1,{ratios[point] / 4!r},0,",
            f"{point},cell_correction_1,0,{sizes_mk[point]},mK",
        ]
    (tmp_path / "f.csv").write_text("\n".join(lines))
    found = budget(capsys, tmp_path / "f.csv", f"--subrange={subrange}", "--monte-carlo=100000")

    t90_k = np.array([row["t90_k"] for row in found["temperatures"]])[1:-1]
    exact, moved = its90.fit(subrange, ratios, 1.0), []
    for point, size_mk in sizes_mk.items():
        colder = {point: its90.FIXED_POINTS[point].t90_k - size_mk / 1000}
        moved.append(its90.fit(subrange, ratios, 1.0, colder))
    errors_mk = [1000 * (each.temperature_k(exact.resistance_ohm(t90_k)) - t90_k) for each in moved]
    expected_mk = np.linalg.norm(errors_mk, axis=0)
    # The paper corrects W with the reference function's slope, which at 14 K is 0.3 % off.
    rows = found["temperatures"][1:-1]
    assert [row["u_mk"] for row in rows] == pytest.approx(expected_mk, rel=0.005, abs=1e-6)
    assert [row["monte_carlo_u_mk"] for row in rows] == pytest.approx(
        expected_mk, rel=0.015, abs=1e-6
    )
    assert uncertainty.propagated_mk(subrange, sizes_mk, t90_k) == pytest.approx(
        expected_mk, rel=0.02, abs=1e-6
    )
    for name, value in exact.coefficients.items():
        expected = math.hypot(*(each.coefficients[name] - value for each in moved))
        assert found["coefficients"][name]["u"] == pytest.approx(expected, rel=0.005, abs=0)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Zn,current_1,0.001,1.6e-05,A", "Zn,current_1,1,0.016,A", "row 7: current_1 or its"),
        ("Zn,immersion,0.195,0.003,m", "Zn,immersion,0.195,0.003,", "needs the unit m or cm"),
        ("Zn,immersion,0.195,0.003", "Zn,immersion,0.195,", "row 13: immersion needs an estimate"),
        ("Zn,immersion,0.195,0.003", "Zn,immersion,0.195,-0.003", "must be zero or more"),
        ("\nZn,immersion", "\nZn,imersion", "'imersion' is not a quantity"),
        (
            "\nZn,cell_correction_2",
            "\nZn,cell_correction_1",
            "row 15: row 14 gives cell_correction_1",
        ),
        ("\nZn,head_coefficient,0.0027,6e-05,K/m", "", "Zn has no head_coefficient"),
        ("TPW after Zn", "TPW after In", "no measurement “TPW after Zn”"),
        ("Zn,bridge_ratio_1,6.5569162", "Zn,bridge_ratio_1,6.9569162", "W(Zn) comes to"),
        ("unit\n", "unit,dof\n", "'dof' is not understood"),
    ],
)
def test_refusals(capsys, tmp_path, old, new, cause):
    (tmp_path / "f.csv").write_text(PAPER.read_text().replace(old, new))
    assert main(["budget", str(tmp_path / "f.csv"), "--subrange=TPW-Zn"]) == 2
    assert cause in capsys.readouterr().err


def test_a_subrange_that_the_file_cannot_serve(capsys):
    assert main(["budget", str(PAPER), "--subrange=TPW-Al"]) == 2
    assert "Al is missing" in capsys.readouterr().err


def test_other_units_and_spellings(capsys, tmp_path):
    text = PAPER.read_text()
    for old, new in {
        "0.001,1.6e-05,A": "1,0.016,mA",
        "0.001414,1.6e-05,A": "1.414,0.016,mA",
        "293.169,0.007,K": "20.019,0.007,°C",
        "0.195,0.003,m": "19.5,0.3,cm",
        "0,0.0007,K": "0,0.7,mK",
        "0,100,Pa": "0,0.1,kPa",
        "TPW after Zn": "wtp AFTER zinc",
    }.items():
        text = text.replace(old, new)
    (tmp_path / "f.csv").write_text(text)
    zinc = budget(capsys, tmp_path / "f.csv", "--subrange=TPW-Zn")["points"]["Zn"]
    assert (zinc["w"], zinc["u_w"]) == pytest.approx((2.568770576, 3.449e-6), abs=5e-10)
