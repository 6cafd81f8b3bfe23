import csv
import json
import math

import numpy as np
import pytest

from tests import published
from thermometry import comparisons
from thermometry.comparisons import Link, ParentResult, Result, round_trip, stability, submissions
from thermometry.files import comparisons as files
from thermometry.files.submissions import read_part
from triplepoint.cli import main

approx = pytest.approx
RESULTS, LINKS, LOOPS = (
    published.EXAMPLES / f"apmp-k3-{name}.csv" for name in ("results", "links", "loops")
)
TABLE_5 = {
    "Zn": (2.5687121, 2.5687078, 2.5686986),
    "Sn": (1.8926847, 1.8926818, 1.8926789),
    "In": (1.6097243, 1.6097221, 1.6097200),
    "Ga": (1.1181236, 1.1181244, 1.1181240),
    "Hg": (0.8441553, 0.8441556, 0.8441568),
}
TABLE_11 = {  # through KRISS, through NMIA, and their mean
    "Zn": (0.61, 0.68, -0.04, 0.44, 0.28, 0.40),
    "Sn": (0.58, 0.55, 0.68, 1.08, 0.63, 0.61),
    "In": (0.23, 0.40, 0.85, 0.98, 0.54, 0.53),
    "Ga": (-0.11, 0.20, 0.12, 0.17, 0.00, 0.13),
    "Hg": (-0.31, 0.25, 0.10, 0.24, -0.10, 0.18),
}
# Table 15's rows that are legible throughout: column less row, and U.
TABLE_15_COLUMNS = "PSB CSIR NIMT NPL MUSSD SIRIM KRISS NMIA KIM-LIPI SCL CMS"
TABLE_15 = {
    "PSB": (
        "1.83 0.89 5.55 0.60 -0.53 1.95 1.76 4.97 1.99 0.33",
        "3.30 3.99 3.25 3.88 3.44 3.29 3.21 3.65 3.42 3.57",
    ),
    "MUSSD": (
        "-0.60 1.23 0.29 4.95 -1.13 1.35 1.15 4.37 1.39 -0.27",
        "3.88 2.55 3.41 2.49 2.74 2.55 2.44 2.99 2.71 2.90",
    ),
    "SIRIM": (
        "0.53 2.37 1.42 6.08 1.13 2.49 2.29 5.50 2.52 0.86",
        "3.44 1.81 2.89 1.73 2.74 1.67 1.52 2.30 1.91 2.25",
    ),
    "KRISS": (
        "-1.95 -0.12 -1.07 3.60 -1.35 -2.49 -0.20 3.01 0.04 -1.63",
        "3.29 1.50 2.71 1.40 2.55 1.67 1.13 2.06 1.62 2.01",
    ),
    "NMIA": (
        "-1.76 0.08 -0.87 3.80 -1.15 -2.29 0.20 3.21 0.24 -1.43",
        "3.21 1.33 2.62 1.21 2.44 1.52 1.13 1.94 1.45 1.88",
    ),
    "CMS": (
        "-0.33 1.51 0.56 5.22 0.27 -0.86 1.63 1.43 4.64 1.66",
        "3.57 2.04 3.04 1.97 2.90 2.25 2.01 1.88 2.56 2.21",
    ),
}


def both(each):
    return each.difference_mk, each.expanded_uncertainty_mk


@pytest.fixture(scope="module")
def k3():
    links, loops = files.read_links(LINKS.read_bytes()), files.read_loops(LOOPS.read_bytes())
    return comparisons.analyse(files.read_results(RESULTS.read_bytes()), "NMIA", links, loops)


@pytest.mark.parametrize("point", TABLE_5)
def test_the_pilots_values_and_the_links(k3, point):
    found = k3[point]
    # Both the inputs and the table are rounded to 1e-7.
    assert list(found.pilot_w.values()) == approx(TABLE_5[point], abs=1e-7)
    links = (found.links["KRISS"], found.links["NMIA"], found.reference)
    assert [value for each in links for value in both(each)] == approx(TABLE_11[point], abs=0.015)


def test_table_14_through_the_command(capsys):
    arguments = ["compare", RESULTS, "--pilot", "NMIA", "--links", LINKS, "--loops", LOOPS]
    assert main([*map(str, arguments), "--json"]) == 0
    found = {(e["lab"], e["point"]): e for e in json.loads(capsys.readouterr().out)["equivalence"]}
    with (published.ROOT / "examples/apmp-k3-table-14.csv").open() as file:
        printed = {(e["lab"], e["point"]): e for e in csv.DictReader(file)}
    assert set(found) == set(printed)
    for (lab, point), row in printed.items():
        allowed_mk = 0.05 if point == "Hg" and lab in ("NPL", "CMS", "NIMT") else 0.015
        for name in ("difference_mk", "expanded_uncertainty_mk"):
            assert found[lab, point][name] == approx(float(row[name]), abs=allowed_mk), (lab, point)


@pytest.mark.parametrize("row", TABLE_15)
def test_table_15(k3, row):
    found = [both(k3["Zn"].bilateral(lab, row)) for lab in TABLE_15_COLUMNS.split() if lab != row]
    printed = np.array([each.split() for each in TABLE_15[row]], dtype=float)
    assert np.transpose(found) == approx(printed, abs=0.02)


def test_dersimonian_laird_on_ccqm_k25():
    found = comparisons.consensus(
        [34.3, 32.9, 34.53, 32.42, 35.8], [1.03, 0.69, 0.83, 0.29, 0.38], "DerSimonian-Laird"
    )
    assert (found.value, found.dark_uncertainty, found.chi_squared) == approx(
        (33.97, 1.81, 52.69), abs=0.005
    )
    assert found.standard_uncertainty == approx(0.8639, abs=5e-5)
    assert found.birge_ratio == approx(math.sqrt(52.69 / 4), abs=1e-3)
    assert found.probability == approx(math.exp(-52.69 / 2) * (1 + 52.69 / 2), rel=0.01)


def test_a_mean_and_a_median():
    values, sizes = [1, 2, 3, 4, 20], [0.1] * 5
    mean, median = (comparisons.consensus(values, sizes, each) for each in ("mean", "median"))
    assert (mean.value, mean.standard_uncertainty) == approx((6, math.sqrt(62.5 / 5)))
    assert (median.value, median.standard_uncertainty) == approx((3, 1.858 / 2))


def at_tin(lab, shift_mk, size_mk):
    return Result(lab, lab, "1", "Sn", published.wr(505.078 + shift_mk / 1000), size_mk)


def test_the_covariance_with_a_weighted_mean_against_simulation():
    sizes_mk = {"A": 0.4, "B": 1.0, "C": 2.0, "D": 0.6}
    results = [at_tin(lab, 0.1 * n, size) for n, (lab, size) in enumerate(sizes_mk.items())]
    found = comparisons.analyse(results, "A", excluded=[("D", "Sn")])["Sn"]
    sizes = np.array(list(sizes_mk.values()))
    draws = np.random.default_rng(1).normal(0, sizes / 2, (200_000, 4))
    apart = draws - np.average(draws[:, :3], axis=1, weights=sizes[:3] ** -2.0)[:, None]
    stated = [each.expanded_uncertainty_mk for each in found.equivalence.values()]
    assert stated == approx(2 * apart.std(axis=0), rel=0.01)
    assert found.reference.difference_mk == approx((0.1 + 0.2 / 4) / 7.5, abs=1e-4)


def test_a_difference_to_a_participant_of_the_parent():
    results = [at_tin("Pilot", 0, 0.5), at_tin("Link", 1.0, 0.6), at_tin("New", 3.0, 1.2)]
    link = Link("Link", "Sn", 0.4, -0.1, 0.3, 0.2, 0.25)
    found = comparisons.analyse(results, "Pilot", [link], {("1", "Sn"): 0.35})["Sn"]
    parents = [ParentResult("Link", "Sn", 0.4, 0.7), ParentResult("Far", "Sn", -0.5, 0.9)]
    # New is 2 mK above the link, whose new cell is 0.3 mK above the parent's reference value.
    expected = (2.3 + 0.5, math.hypot(1.2, 0.35, 0.6, 0.25, 0.7, 0.9))
    assert both(found.to_parents("New", parents)["Far"]) == approx(expected, abs=1e-4)


def test_steps_and_the_uncertainty_of_a_loop():
    r_tpw_ohm = [25 * (1 + 3.9885e-6 * each) for each in (0, 0.5, 1, 6, 6.2)]
    assert comparisons.steps(r_tpw_ohm, 2) == {3: approx(5, abs=0.01)}
    assert comparisons.loop_uncertainty_mk(r_tpw_ohm[:3], -0.8) == approx(0.8, abs=0.002)
    assert stability.sensitivity("Zn", -4, 5) == -0.8
    assert stability.sensitivity("Zn", 0.3, 0.1) == approx(-0.5 * 1.568917)


def test_a_round_trip_is_the_difference_of_two_calibrations():
    def calibration(coefficients):
        at_k = published.T90_K
        return {p: (published.w_at(coefficients, at_k[p]), 1.0) for p in ("Zn", "Sn")}

    ours, theirs = {"a8": -1e-4, "b8": -1e-5}, {"a8": -0.97e-4, "b8": -1.3e-5}
    found = round_trip.at_points(calibration(ours), calibration(theirs), calibration(ours))
    assert found["Zn"].expanded_uncertainty_mk == approx(math.sqrt(2))
    for t90_c, each in round_trip.across_the_range(found):
        t90_k = t90_c + 273.15
        slope = (published.wr(t90_k + 0.01) - published.wr(t90_k)) / 10
        true_mk = (published.w_at(theirs, t90_k) - published.w_at(ours, t90_k)) / slope
        assert each.difference_mk == approx(true_mk, abs=2e-3)


HEADER = "point,measured_ohm,self_heating_ohm,hydrostatic_ohm,pressure_ohm,corrected_ohm,w,"
HEADER += "expanded_uncertainty_mk,k\n"
# From Appendix 2.
PSB = """Ga,28.55607562,0.00017419,0.0000147,0,28.55591613,1.1181271,1,2
TPW,25.53915219,0.00010911,0.0000184,0,25.53906148,,,"""
MUSSD = """Hg,21.559333,0.000174,-0.000092,,21.559067,0.8441581,1,2
TPW,25.539063,0.0001469,0.000018,,25.539132,,,"""
SIRIM = """TPW,,,,,25.5391393,,,
Sn,,,,,48.3375859,1.892686568,1,2
TPW,,,,,25.5391873,,,"""


def findings(rows, self_heating="subtracted", budget=()):
    signs = {"self_heating": self_heating, "hydrostatic": "added", "pressure": "added"}
    measurements = read_part("measurements", (HEADER + rows).encode())
    return submissions.findings({"measurements": measurements, "signs": signs, "budget": budget})


def test_what_does_not_add_up_in_appendix_2():
    assert findings(PSB) == []
    assert findings(PSB, "added")[0].endswith("agree with the other sign for: self-heating.")
    assert findings(MUSSD)[0].startswith("TPW after Hg: the corrected resistance is +1.94 mK")
    assert findings(SIRIM)[0].endswith("It was divided by the TPW before it.")


def test_a_budget_is_added_up_again():
    budget = [
        {"point": "Ga", "standard_uncertainty_mk": size, "degrees_of_freedom": degrees}
        for size, degrees in ((0.6, 2), (0.8, None))
    ]
    assert findings(PSB, budget=budget) == [
        "Ga: U is stated as 1 mK, and its budget gives 2.000 mK at k = 2.",
        "Ga: 15.4 degrees of freedom need k = 2.13 for 95 %, not 2.",
    ]


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ("A,Sn,1.8927,1\nA,Sn,1.8927,1", [], "row 3: it has the lab, run, loop, point of row 2"),
        ("A,Sn,1.8927,1\na,Zn,2.5687,1", [], "a is also spelled A"),
        ("A,Sn,2.5687,1", [], "not an SPRT's W at Sn"),
        ("A,Sn,1.8927,0", [], "expanded_uncertainty_mk"),
        ("B,Sn,1.8927,1", [], "the pilot, A, has no result"),
        ("A,Sn,1.8927,1\nB,Sn,1.8927,1", ["--exclude", "B"], "needs two laboratories"),
        ("A,Sn,1.8927,1\nB,Sn,1.8927,1", ["--links", LINKS], "KRISS is a link"),
    ],
)
def test_the_command_names_the_cause(tmp_path, capsys, rows, options, cause):
    (path := tmp_path / "r.csv").write_text(f"lab,point,w,expanded_uncertainty_mk\n{rows}")
    assert main(["compare", str(path), "--pilot", "A", *map(str, options)]) == 2
    assert cause in capsys.readouterr().err
