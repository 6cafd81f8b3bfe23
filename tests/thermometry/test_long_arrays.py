"""Long arrays take a faster way, which must give the same temperatures."""

import numpy as np
import pytest

from tests import published
from tests.thermometry.test_calibration import POINTS
from thermometry import its90, thermocouples

random = np.random.default_rng(11)


def spread(low, high, *joints):
    near = [each + random.uniform(-0.05, 0.05, 300) for each in joints]
    return np.clip(
        np.concatenate([[low, high], random.uniform(low, high, 31_000), *near]), low, high
    )


@pytest.mark.parametrize(
    "subranges", [*([each] for each in POINTS), ["Ar-TPW", "TPW-Ag"], ["Hg-Ga", "TPW-Zn"]]
)
def test_an_sprt(subranges):
    points = {point for each in subranges for point in POINTS[each].split()}
    ratios = {p: 1 + 0.9998 * (published.wr(published.T90_K[p]) - 1) for p in points}
    sprt = its90.fit(subranges, ratios, 25.5)
    t90_k = spread(*sprt.range_k, 273.15, 302.9146, 933.473)
    assert abs(sprt.temperature_k(sprt.resistance_ohm(t90_k)) - t90_k).max() < 2e-9


def test_against_the_separate_implementation():
    sprt = its90.Calibration(1.0, published.SPRT_4415)
    t90_k = np.linspace(74, 933, 200)
    chosen = [{n: v for n, v in published.SPRT_4415.items() if n[1] == d} for d in "47"]
    w = [published.w_at(chosen[int(each > 273.16)], each) for each in t90_k]
    given = np.tile([*w, np.nan], (200, 1)).T
    found = sprt.temperature_k(given)
    assert (found.shape, np.isnan(found[-1]).all()) == (given.shape, True)
    assert abs(found[:-1] - t90_k[:, None]).max() < 2e-9


@pytest.mark.parametrize("kind", thermocouples.TYPES)
def test_a_thermocouple(kind):
    couple = thermocouples.reference(kind)
    low_c, high_c = couple.range_c
    t90_c = spread(50 if kind == "B" else low_c, high_c, *(each.high_c for each in couple.pieces))
    emf_mv = couple.emf_mv(t90_c, 23.0)
    found = couple.temperature_c(emf_mv, 23.0)
    assert abs(found[-2000:] - couple.temperature_c(emf_mv[-2000:], 23.0)).max() < 1e-7
    assert abs(found - t90_c)[:31_000].max() < 1e-6
