import numpy as np
import pytest

from tests import published
from tests.thermometry.test_calibration import POINTS
from thermometry import its90, uncertainty
from thermometry.uncertainty import published as nist
from thermometry.uncertainty import water

# SP 250-81 Table 14: combined and expanded uncertainty.
TABLE_14 = {
    "Ag": (0.605, 1.21),
    "Al": (0.397, 0.79),
    "Zn": (0.254, 0.51),
    "Sn": (0.141, 0.28),
    "In": (0.089, 0.18),
    "GaTP": (0.037, 0.07),
    "TPW": (0.028, 0.06),
    "Hg": (0.077, 0.15),
    "Ar": (0.070, 0.14),
}
TABLE_16 = {
    "Ar-TPW": 0.40,
    "Hg-Ga": 0.23,
    "TPW-Ga": 0.07,
    "TPW-In": 0.36,
    "TPW-Sn": 0.48,
    "TPW-Zn": 0.59,
    "TPW-Al": 0.82,
    "TPW-Ag": 1.97,
}


def from_totals(point):
    return TABLE_14[point][1]


def from_components(point):
    return 2 * uncertainty.combined_mk(each.size for each in nist.cell_budget(point).components)


def example(subrange, expanded_mk):
    points = POINTS[subrange].replace("Ga", "GaTP").split()
    return uncertainty.SubrangeUncertainty(
        subrange,
        {point: expanded_mk(point) for point in points},
        *nist.NON_UNIQUENESS_MK[subrange],
        nist.EXTRAPOLATION_MK.get(subrange, 0),
    )


@pytest.mark.parametrize("point", TABLE_14)
def test_table_14_totals(point):
    combined_mk = uncertainty.combined_mk(each.size for each in nist.cell_budget(point).components)
    assert combined_mk == pytest.approx(TABLE_14[point][0], abs=0.001)
    assert round(2 * combined_mk, 2) == TABLE_14[point][1]


@pytest.mark.parametrize("subrange", TABLE_16)
@pytest.mark.parametrize("expanded_mk", [from_totals, from_components])
def test_table_16(subrange, expanded_mk):
    assert example(subrange, expanded_mk).maximum_mk() == pytest.approx(
        TABLE_16[subrange], abs=0.01
    )


@pytest.mark.parametrize(("subrange", "expected_mk"), [("Ar-TPW", 0.50), ("TPW-Zn", 1.59)])
@pytest.mark.parametrize("expanded_mk", [from_totals, from_components])
def test_table_17(subrange, expected_mk, expanded_mk):
    assert example(subrange, expanded_mk).maximum_in_use_mk() == pytest.approx(
        expected_mk, abs=0.01
    )


def test_extrapolation_term_never_hides_a_larger_propagated_one():
    poor = uncertainty.SubrangeUncertainty("TPW-Zn", {"Sn": 4, "Zn": 6}, extrapolation_mk=1)
    propagated_mk = uncertainty.propagated_mk("TPW-Zn", {"Sn": 4, "Zn": 6}, 773.15)
    assert propagated_mk > poor.maximum_mk() + 1
    assert poor.total_mk(773.15) == pytest.approx((propagated_mk**2 + 1) ** 0.5)


def test_two_points_by_lagrange_polynomials():
    w, tin, zinc = published.wr(373.15), 1.89279768, 2.56891730

    def slope(t90_k):
        return published.wr(t90_k + 0.5) - published.wr(t90_k - 0.5)

    from_tin = (w - 1) * (w - zinc) / (tin - 1) / (tin - zinc) * 0.28 * slope(505.078)
    from_zinc = (w - 1) * (w - tin) / (zinc - 1) / (zinc - tin) * 0.51 * slope(692.677)
    assert uncertainty.propagated_mk("TPW-Zn", {"Sn": 0.28, "Zn": 0.51}, 373.15) == pytest.approx(
        np.hypot(from_tin, from_zinc) / slope(373.15), rel=1e-6
    )


@pytest.mark.parametrize("subrange", POINTS)
def test_each_contribution_is_what_an_error_at_that_point_does(subrange):
    points = POINTS[subrange].split()
    ratios = {point: published.wr(published.T90_K[point]) for point in points}
    t90_k = np.linspace(*its90.SUBRANGES[subrange].defined_range_k, 31)[1:-1]
    for point in points:
        wrong = its90.fit([subrange], ratios, 1.0, {point: published.T90_K[point] + 1e-3})
        error_mk = 1000 * (wrong.temperature_k([published.wr(t) for t in t90_k]) - t90_k)
        predicted_mk = uncertainty.contributions_mk(subrange, {point: 1.0}, t90_k)[point]
        assert predicted_mk == pytest.approx(error_mk, rel=1e-3, abs=1e-5)


def test_water_point_counts_as_a_point_of_its_own():
    at_points_k = [273.16, 505.078, 692.677]
    assert uncertainty.propagated_mk("TPW-Zn", {"TPW": 0.1}, at_points_k) == pytest.approx(
        [0.1, 0, 0], abs=1e-9
    )


def test_users_tpw_grows_with_w():
    # Appendix A at 420 °C: W = 2.5703 and dt/dW = 286.19; at 0 °C, dt/dW = 250.75.
    assert uncertainty.user_tpw_mk(0.1, 273.16) == pytest.approx(0.1)
    assert uncertainty.user_tpw_mk(0.1, 693.15) == pytest.approx(
        0.1 * 2.5703 * 286.19 / 250.75, rel=1e-3
    )


@pytest.mark.parametrize(
    ("sizes_mk", "t90_k", "cause"),
    [
        ({"Al": 0.8}, 300, "not a point of TPW-Zn"),
        ({"Sn": -1}, 300, "zero or more"),
        ({"Sn": 1}, 800, "273.15 K to 773.15 K"),
    ],
)
def test_refusals(sizes_mk, t90_k, cause):
    with pytest.raises(ValueError, match=cause):
        uncertainty.propagated_mk("TPW-Zn", sizes_mk, t90_k)


def test_nan_passes_through():
    assert np.isnan(uncertainty.propagated_mk("TPW-Zn", {"Sn": 1}, np.nan))


@pytest.mark.parametrize(
    ("name", "is_share"),
    [
        ("Propagation of TPW", True),
        ("Uncertainty propagated from the water triple point", True),
        ("Propagation of the water bath's gradient", False),
        ("TPW", False),
    ],
)
def test_only_the_row_for_the_water_point_is_skipped(name, is_share):
    assert water.is_share(uncertainty.Component(name, 1.0)) == is_share


def test_a_stored_budget_may_lack_the_keys_that_have_defaults():
    """The migration that carried over the cells' budgets stored only these."""
    row = {"name": "Impurities", "size": 0.2, "type": "B", "distribution": "normal"}
    row |= {"degrees_of_freedom": None, "scope": "shared", "used_in": "both"}
    budget = uncertainty.Budget.from_json({"components": [row], "coverage": {"factor": 2.0}})
    assert budget.components == [uncertainty.Component("Impurities", 0.2, scope="shared")]
