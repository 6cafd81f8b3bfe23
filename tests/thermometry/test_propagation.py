"""The linear law and Monte Carlo, on published examples and on other tools' faults."""

import math
import tracemalloc

import GTC
import numpy as np
import pytest
from scipy import stats

from thermometry import formatting, uncertainty, units
from thermometry.uncertainty import Budget, Component, Coverage, Input, Model

ROOT_3 = math.sqrt(3)


def summing(*inputs, correlations=None):
    return Model(lambda x: {"y": sum(x.values())}, inputs, correlations)


@pytest.mark.parametrize(
    ("sizes", "end", "within", "holds"),
    [((1, 1, 1, 1), 3.88, 0.01, True), ((1, 1, 1, 10), 17.0, 0.05, False)],
)
def test_jcgm_101_sums_of_rectangles(sizes, end, within, holds):
    model = summing(*(Input(str(n), 0, size, "rectangular") for n, size in enumerate(sizes)))
    trial = uncertainty.monte_carlo(model, 4_000_000)["y"]
    assert trial.interval == pytest.approx((-end, end), abs=within)
    assert (trial.holds, trial.is_settled) == (holds, True)


def test_jcgm_101_mass_calibration():
    def excess_mg(x):
        buoyancy = (x["air"] - 1.2) * (1 / x["weight"] - 1 / x["reference"])
        return {"y": (x["m"] + x["dm"]) * (1 + buoyancy) - 100_000}

    model = Model(
        excess_mg,
        [
            Input("m", 100_000, 0.050),
            Input("dm", 1.234, 0.020),
            Input("air", 1.2, 0.1 / ROOT_3, "rectangular"),
            Input("weight", 8000, 1000 / ROOT_3, "rectangular"),
            Input("reference", 8000, 50 / ROOT_3, "rectangular"),
        ],
    )
    assert uncertainty.propagate(model).standard_uncertainty("y") == pytest.approx(0.0539, abs=5e-5)
    trial = uncertainty.monte_carlo(model, digits=1)["y"]
    assert trial.standard_uncertainty == pytest.approx(0.0754, abs=2e-4)
    # The published ends are themselves from draws, stable to δ = 0.005.
    assert trial.shortest_interval == pytest.approx((1.0834, 1.3825), abs=0.005)
    assert (trial.tolerance, trial.holds, trial.is_settled) == (pytest.approx(0.005), False, True)


# APMP-K3 Appendix 3.5, in µK with degrees of freedom; then u, its degrees, k, and U in mK.
# Mercury's are printed as 20.9, but its own rows give 21.7. Zinc's k is printed as 2.05, which is
# the GUM's Table G.2 for 50 degrees; for 85 it lies between that and 2.025, so U is 1.04, not 1.05.
CSIR = {
    "Hg": (
        "14.4/6 84.5/1 77/154 20.9/8 51.8/13 71/8 28.9/3 54/2 46.3/2 98.3/25.3 26.9/10.6",
        194.2,
        21.7,
        2.13,
        0.41,
    ),
    "TPW": ("18.1/6 66/5.6 58.2/19 7.3/8 10/2 37.5/2 54/4 31.6/9.8", 116.4, 25.3, 2.11, 0.25),
    "Ga": (
        "23/7 20.1/9.9 73/236 28.3/8 50.5/11 12/8 101/3 20/2 109.7/2 130.1/25.3 35.4/9.4",
        224.9,
        21.4,
        2.13,
        0.48,
    ),
    "Sn": (
        "7.5/10 153.8/51.8 187/106 51/8 89.2/16.8 22/8 274.2/3 33/2 70.6/2 220.3/25.3 62.1/8.5",
        451.0,
        20.5,
        2.13,
        0.96,
    ),
    "Zn": (
        "8/4 242.6/738.7 223/215 73.5/8 63.6/16.6 27/8 187.6/3 43/2 101.7/2 299/25.3 88.9/8.3",
        513.4,
        85.4,
        2.03,
        1.04,
    ),
}
CELL = {"immersion_cm": 18.0, "pressure_kpa": 91.325, "self_heating_mk": 0.1}


@pytest.mark.parametrize("point", CSIR)
def test_csirs_budgets(point):
    rows, combined_uk, freedom, k, expanded_mk = CSIR[point]
    pairs = [map(float, each.split("/")) for each in rows.split()]
    parts = [Component(str(n), uk / 1000, degrees_of_freedom=v) for n, (uk, v) in enumerate(pairs)]
    table = Budget(parts, Coverage(probability=0.9545)).at_cell(point, CELL)
    assert 1000 * table.standard_mk == pytest.approx(combined_uk, abs=0.1)
    assert table.degrees_of_freedom == pytest.approx(freedom, abs=0.1)
    assert (table.k, table.expanded_mk) == pytest.approx((k, expanded_mk), abs=0.01)


def test_coverage_factors_of_the_gums_table_g2():
    at_95 = Coverage(probability=0.95).k(np.array([1, 5, 20, math.inf]))
    assert at_95 == pytest.approx([12.71, 2.57, 2.09, 1.960], abs=0.005)


def test_x_plus_x_is_two_x():
    x, twin = (Input(name, 3, 0.5, degrees_of_freedom=4) for name in "xz")
    for model in (
        Model(lambda v: {"y": 2 * v["x"]}, [x]),
        Model(lambda v: {"y": v["x"] + v["x"]}, [x]),
        summing(x, twin, correlations={("x", "z"): 1}),
    ):
        linear = uncertainty.propagate(model)
        assert (linear.standard_uncertainty("y"), linear.degrees_of_freedom("y")) == pytest.approx(
            (1, 4)
        )
        assert uncertainty.monte_carlo(model)["y"].interval == pytest.approx(
            (6 - 2.776, 6 + 2.776), abs=0.03
        )
    assert uncertainty.propagate(summing(x, twin)).degrees_of_freedom("y") == pytest.approx(8)


def test_impossible_correlations_are_refused():
    inputs = [Input(name, 0, 1) for name in "abc"]
    with pytest.raises(ValueError, match="among a, b, c are impossible"):
        summing(*inputs, correlations={("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9})
    for bad in ({("a", "b"): 1.01}, {("a", "a"): 1}, {("a", "x"): 0}, {("a", "b"): math.nan}):
        with pytest.raises(ValueError, match="the correlation of a"):
            summing(*inputs, correlations=bad)


@pytest.mark.parametrize("shape", ["normal", "rectangular", "triangular", "u_shaped"])
def test_a_correlation_of_exactly_one(shape):
    inputs = [Input(name, 1, 0.5, shape) for name in "abc"]
    together = {("a", "b"): 1, ("b", "c"): -1, ("a", "c"): -1}
    model = Model(
        lambda x: {"none": x["a"] - x["b"], "sum": x["a"] + x["b"] - x["c"]}, inputs, together
    )
    linear, trials = uncertainty.propagate(model), uncertainty.monte_carlo(model, 200_000)
    assert (
        linear.standard_uncertainty("none"),
        trials["none"].standard_uncertainty,
    ) == pytest.approx((0, 0), abs=1e-12)
    assert linear.standard_uncertainty("sum") == pytest.approx(1.5)
    assert trials["sum"].standard_uncertainty == pytest.approx(1.5, rel=0.005)


@pytest.mark.parametrize(
    ("shape", "freedom", "reference"),
    [
        ("normal", math.inf, stats.norm()),
        ("normal", 1, stats.t(1)),
        ("normal", 5, stats.t(5)),
        ("rectangular", math.inf, stats.uniform(-ROOT_3, 2 * ROOT_3)),
        ("triangular", math.inf, stats.triang(0.5, -math.sqrt(6), 2 * math.sqrt(6))),
        ("u_shaped", math.inf, stats.arcsine(-math.sqrt(2), 2 * math.sqrt(2))),
    ],
)
def test_each_distribution(shape, freedom, reference):
    for probability in (0.7, 0.95):
        trial = uncertainty.monte_carlo(
            summing(Input("x", 0, 1, shape, freedom)), probability=probability
        )["y"]
        assert trial.interval == pytest.approx(reference.interval(probability), abs=4 * trial.noise)
        assert trial.noise < 0.01 * trial.interval[1]


def test_the_shortest_interval_of_a_square():
    trial = uncertainty.monte_carlo(Model(lambda x: {"y": x["x"] ** 2}, [Input("x", 0, 1)]))["y"]
    assert trial.shortest_interval == pytest.approx((0, stats.chi2(1).ppf(0.95)), abs=0.03)
    assert not trial.holds


def test_a_relative_component_follows_its_value():
    for value in (10, -200):
        model = summing(Input("x", value, 0.01, is_relative=True))
        assert uncertainty.propagate(model).standard_uncertainty("y") == pytest.approx(
            abs(value) / 100
        )
    one_percent = Budget([Component("Depth", 1, size_in="percent", acts_on="immersion")])
    for depth_cm in (10, 20):
        table = one_percent.at_cell("Zn", CELL | {"immersion_cm": depth_cm})
        assert table.standard_mk == pytest.approx(0.01 * depth_cm * 0.027)


@pytest.mark.parametrize(
    ("options", "expected_mk"),
    [
        ({"distribution": "rectangular", "given_as": "half_width"}, 0.6 / ROOT_3),
        ({"distribution": "triangular", "given_as": "half_width"}, 0.6 / math.sqrt(6)),
        ({"distribution": "u_shaped", "given_as": "half_width"}, 0.6 / math.sqrt(2)),
        ({"given_as": "expanded", "sensitivity": -3}, 0.9),
        ({"size_in": "ppm", "value": 2e6}, 1.2),
        ({"acts_on": "pressure"}, 0.6 * 4.3 / 101.325),
        ({"acts_on": "pressure_coefficient"}, 0.6 * 10),
        ({"used_in": "elementary"}, 0),
    ],
)
def test_each_way_to_give_a_size(options, expected_mk):
    table = Budget([Component("x", 0.6, **options)]).at_cell("Zn", CELL)
    assert table.standard_mk == pytest.approx(expected_mk)


def test_against_gtc():
    given = {
        "a": (2.0, 0.1, 5),
        "b": (0.7, 0.02, math.inf),
        "c": (31.0, 0.4, math.inf),
        "d": (1.0, 0.3, 9),
    }
    numbers = {n: GTC.ureal(*each, independent=n in "ad") for n, each in given.items()}
    GTC.set_correlation(-0.6, numbers["b"], numbers["c"])

    def function(x):
        return {"y": x["a"] * x["b"] ** 2 / x["c"] + x["d"] / 100, "z": x["c"] / x["a"]}

    inputs = [Input(n, x, u, degrees_of_freedom=v) for n, (x, u, v) in given.items()]
    linear, expected = (
        uncertainty.propagate(Model(function, inputs, {("c", "b"): -0.6})),
        function(numbers),
    )
    assert linear.standard_uncertainty("y") == pytest.approx(expected["y"].u, rel=1e-6)
    assert linear.degrees_of_freedom("y") == pytest.approx(expected["y"].df, rel=1e-6)
    assert linear.covariance("yz")[0, 1] == pytest.approx(
        GTC.get_covariance(*expected.values()), rel=1e-6
    )


def test_it_repeats_reports_progress_and_keeps_no_draws():
    model, done = summing(Input("x", 0, 1), Input("z", 0, 1, "triangular")), []
    first = uncertainty.monte_carlo(model, 25_000, seed=7, progress=done.append)
    assert (
        first
        == uncertainty.monte_carlo(model, 25_000, seed=7)
        != uncertainty.monte_carlo(model, 25_000, seed=8)
    )
    assert done == [10_000, 20_000, 25_000]
    tracemalloc.start()
    uncertainty.monte_carlo(model, 4_000_000)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 4_000_000  # a kept draw would take eight


def test_a_model_that_has_no_value_is_refused():
    with pytest.raises(ValueError, match="y has no finite value"):
        uncertainty.monte_carlo(Model(lambda x: {"y": np.sqrt(x["x"])}, [Input("x", 1, 1)]))


def test_a_difference_is_not_converted_as_a_temperature():
    shown = [formatting.plain(units.difference_in(1.0, unit)) for unit in "CKF"]
    assert shown == ["0.001", "0.001", "0.0018"]
    assert [units.from_kelvin(373.15, unit) for unit in "CKF"] == pytest.approx([100, 373.15, 212])
    assert units.to_kelvin(-40.0, "F") == pytest.approx(233.15)


def test_the_end_users_total():
    # At zinc, W = 2.5689 and dT/dW = 286.09 K; at the water point, dT/dW = 250.72 K.
    parts = uncertainty.end_user_mk(
        692.677, 0.6, tpw_mk=0.1, drift_mk=0.2, readout_ppm=1, resistor_ppm=0.5
    )
    per_ppm_mk, per_mk = 2.5689e-3 * 286.09, 2.5689 * 286.09 / 250.72
    expected = [0.6, 0.1 * per_mk, 0.2 * per_mk, per_ppm_mk, 0.5 * per_ppm_mk]
    assert list(parts.values()) == pytest.approx([*expected, math.hypot(*expected)], rel=2e-4)
