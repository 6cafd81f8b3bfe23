"""Ordinary cases in which U could be too small, each against a separate calculation."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from assurance import enforcement
from assurance.subjects import Subject
from calibration import references
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import measuring, stabilization
from calibration.sprt.workflow.entries import Entry
from calibration.workflow import analysis, drafts, logout
from instruments import budgets
from instruments.models import Cell, ManualBridge, Resistor
from reports.layout import exports
from tests import pdf, published
from tests.dcc import Dcc
from tests.helpers import assurance as checks
from tests.helpers.cryostat import Cold
from tests.helpers.laboratory import LONG_STEM, content_of
from tests.helpers.thermocouples import Couples
from thermometry.sprt import Reading
from thermometry.uncertainty import Budget, Component

approx = pytest.approx
ROOT_3 = math.sqrt(3)
# Millikelvins at each point for one at the water point: Wr(T) Wr′(273.16 K)/Wr′(T).
PER_WATER = {"Ar": 0.198, "Hg": 0.834, "Ga": 1.128, "Sn": 2.033, "Zn": 2.931, "Al": 4.201}
# SP 250-81 Table 14's u, less its row for the water point.
OWN_MK = {"Ar": 0.0698, "Hg": 0.0759, "Ga": 0.0330, "Sn": 0.1375, "Zn": 0.2495, "Al": 0.3910}
WATER_MK = 0.0281


def slope(t90_k):
    return (published.wr(t90_k + 0.004) - published.wr(t90_k + 0.002)) / 0.002


def weights(points, t90_k):
    """Millikelvins at `t90_k` for one at each point."""

    def terms(at_k):
        w = published.wr(at_k)
        if "Ar" in points:
            return [w - 1, (w - 1) * math.log(w)]
        return [(w - 1) ** (n + 1) for n in range(len(points))]

    at_k = [published.T90_K[point] for point in points]
    in_w = np.linalg.solve(np.transpose([terms(each) for each in at_k]), terms(t90_k))
    return in_w * [slope(each) for each in at_k] / slope(t90_k)


def total_mk(points, t90_k, non_uniqueness_mk, own_mk=OWN_MK, water_mk=WATER_MK):
    found = weights(points, t90_k)
    own = found * [own_mk[point] for point in points]
    of_water = water_mk * found @ [PER_WATER[point] for point in points]
    return math.hypot(*(2 * own), 2 * of_water, *non_uniqueness_mk)


def at_points(job):
    return {
        each["name"].split()[0]: float(each["expanded_mk"]) for each in content_of(job)["points"]
    }


def rows(job, column="total_mk"):
    return {row["t90_c"]: row[column] for row in content_of(job)["fit"]["uncertainty"]["rows"]}


def measured(lab, job, shifts_mk=(), **fields):
    """`shifts_mk` are of each measurement in turn."""
    shifts_mk = iter(shifts_mk)
    while point := Plan(job).next_point:
        entry = replace(lab.entry(point, next(shifts_mk, 0.0)), **fields)
        measuring.record_point(job, entry, lab.technician)
    return lab.analyse(job)


def resistor(lab, size_ppm=2.0, drift_ppm=0.0):
    return Resistor.objects.create(
        name=f"{size_ppm} ppm, {drift_ppm} a year",
        resistance_ohm=100,
        expanded_uncertainty_ppm=size_ppm,
        drift_ppm_per_year=drift_ppm,
        calibrated_on=lab.today - timedelta(730),
    )


def test_nists_budgets_with_the_whole_share_of_the_water_cell(lab):
    maxima = content_of(lab.analysed("33200C"))["maxima"]
    argon = max(total_mk(["Ar", "Hg"], t_k, [0.28]) for t_k in range(84, 273))
    aluminium = max(
        total_mk(["Sn", "Zn", "Al"], t_k + 0.47, [0.13, 0.16]) for t_k in range(274, 934)
    )
    assert [each["expanded_mk"] for each in maxima] == [f"{argon:.2f}", f"{aluminium:.2f}"]


@pytest.mark.parametrize("method", ["tabulated", "elementary"])
def test_the_water_cells_share_follows_its_budget(lab, method):
    lab.choose_method("33290C", method)
    least = [Component(name, 1e-15, acts_on=name) for name in ("ratio", "current", "scatter")]
    budgets.adopt(None, Budget(least), lab.manager)
    for point in ("Sn", "Zn"):
        stale = [Component("Cell", OWN_MK[point]), Component("TPW, propagated", 5.0)]
        budgets.adopt(Cell.serving(point).get(), Budget(stale), lab.manager)
    lab.set_budget("TPW", 0.5)
    job = measured(lab, lab.at_calibration(), resistor=resistor(lab, 0))

    assert (at_points(job)["Zinc"], at_points(job)["Tin"]) == (3.0, 2.1)
    # Taken apart, its two visits would give much less here.
    expected_mk = total_mk(["Sn", "Zn"], 593.15, [0.19, 0.22], water_mk=0.5)
    assert rows(job)[320] == approx(expected_mk, rel=2e-3)
    assert min(rows(job).values()) == 1.0
    assert Cell.serving("Zn").get().tabulated.standard_mk > 5


@pytest.mark.parametrize(
    ("declared_mk", "at_0_c", "at_10_c"),
    [
        ({}, "0.056", "0.056"),
        ({"TPW": 0.5, "Ga": 0.5}, "0.50", "0.50"),
        ({"Ga": 0.5}, "0.50", "0.50"),
        ({"TPW": 0.2, "Ga": 0.5}, "0.20", "0.30"),
    ],
)
def test_no_row_is_below_the_capability_or_the_water_point(lab, declared_mk, at_0_c, at_10_c):
    lab.set_limits(**{f"capability_{point}_mk": size for point, size in declared_mk.items()})
    printed = {row["t90_c"]: row for row in content_of(lab.analysed("33260C"))["uncertainty_rows"]}
    for column in ("total_mk", "points_mk"):
        assert (printed["0"][column], printed["10"][column]) == (at_0_c, at_10_c)
    assert {row["is_raised"] for row in printed.values()} == {bool(declared_mk)}


def test_a_conceded_check_point_counts_in_full_and_passes_to_a_reference(lab):
    lab.set_limits(hg_extrapolation_mk=2)
    job = lab.analysed("33190C", In=8.0)
    (miss_mk,) = [
        check.value for check in job.analysis.failed_checks if check.name == "redundant_in"
    ]
    assert miss_mk == approx(8, abs=0.15)  # its own cubic term is the rest
    assert rows(job)[150] == approx(
        miss_mk + total_mk(["Sn", "Zn"], 423.15, [0.19, 0.22]), abs=0.002
    )
    assert min(size_mk for t90_c, size_mk in rows(job).items() if t90_c > 0) > miss_mk
    assert rows(job)[-100] == approx(total_mk(["Ar", "Hg"], 173.15, [0.28]), abs=0.002)

    analysis.grant_concession(job, "The customer agrees.", lab.signatory)
    lab.issue(job)
    content = content_of(job)
    assert f"{miss_mk:.1f} mK throughout TPW-Zn" in content["failure_allowance"]
    assert "An error of" not in content["failure_allowance"]  # gallium clears tin and zinc
    assert content["failure_allowance"].encode() in exports.certificate(content)
    # At 500 °C, by Table 17's rule.
    expected_mk = miss_mk + total_mk(["Sn", "Zn"], 692.677, [0.19, 0.22]) + 1
    assert references.from_report(job)["expanded_uncertainty_mk"] == round(expected_mk, 1)


def test_one_check_point_cannot_clear_the_defining_points(lab):
    job = lab.analysed("33270C", In=6.0)
    # Gallium's W − 1 is 0.194 of indium's, and its slope is 1.04 times as steep.
    (miss_mk,) = [abs(check.value) for check in job.analysis.failed_checks]
    said = f"An error of {miss_mk * 1.0396 / 0.19373:.1f} mK at In would also explain the miss"
    assert said in content_of(job)["failure_allowance"]


def test_a_change_of_r_tpw_that_passes_is_a_component(lab):
    job = measured(lab, lab.at_calibration("33260C"), [0, 0.29])
    assert job.analysis.failed_checks == []
    u_mk = math.hypot(OWN_MK["Ga"], 1.128 * WATER_MK, 1.128 * 0.29 / ROOT_3)
    assert job.analysis.results["fixed_points_mk"]["GaTP"] == approx(2 * u_mk, rel=2e-3)
    assert at_points(job)["Gallium"] == 0.39


def test_a_later_change_counts_at_the_points_measured_before_it(lab):
    # It moves across indium, after zinc and tin.
    job = measured(lab, lab.at_calibration(), [0] * 5 + [0.25] * 3)
    strain_mk = 2.931 * (1 - 1 / 2.5689) * 0.25 / ROOT_3
    u_mk = math.hypot(OWN_MK["Zn"], 2.931 * WATER_MK, strain_mk)
    assert job.analysis.results["fixed_points_mk"]["Zn"] == approx(2 * u_mk, rel=2e-3)


@pytest.mark.reads_pdf
def test_a_table_of_resistances_has_the_resistors_uncertainty(lab):
    job = lab.at_calibration()
    drafts.change_details(job, {"table_quantity": "r"}, lab.technician)
    job = measured(lab, job, resistor=resistor(lab))
    content = content_of(job)
    # 2 µΩ/Ω is 0.501 mK, and the water cell has 0.056 mK.
    assert (content["r_tpw"]["expanded_mk"], content["r_tpw"]["expanded_ohm"]) == (
        "0.50",
        "0.000052",
    )
    at_zinc_mk = math.hypot(2.931 * 0.5046, total_mk(["Sn", "Zn"], 692.677, [0.19, 0.22]))
    assert rows(job, "resistance_mk")[400] == approx(at_zinc_mk, abs=0.1)
    assert content["parts"][-1]["resistance_mk"] == "1.6"  # √(1.48² + 0.53²)
    report = lab.issue(job)
    text = pdf.text_of(pdf.read(report))
    for said in ("U of W holds for a temperature found from W", "U of R holds for this table"):
        assert said in text
    Dcc(pdf.read(report.exports.get(kind="xml"))).validate()
    assert references.from_report(job)["expanded_uncertainty_mk"] > math.hypot(1.59, 1.47)

    drifting = measured(lab, lab.at_calibration(), resistor=resistor(lab, drift_ppm=1.5))
    expected_mk = math.hypot(0.2507 * 2, 0.2507 * 2 * 3 / ROOT_3, 2 * WATER_MK)
    assert content_of(drifting)["fit"]["uncertainty"]["r_tpw_mk"] == approx(expected_mk, rel=2e-3)
    assert "have no stated uncertainty" in content_of(lab.analysed())["r_tpw"]["note"]


def test_extrapolation_is_added_to_what_is_propagated(lab):
    for point, size_mk in (("Sn", 0.75), ("Zn", 1.0), ("TPW", 1e-9)):
        lab.set_budget(point, size_mk)
    inside_mk = total_mk(["Sn", "Zn"], 773.15, [0.19, 0.22], {"Sn": 0.75, "Zn": 1.0}, 0)
    assert inside_mk == approx(3.7, abs=0.05)
    assert rows(lab.analysed())[500] == approx(math.hypot(inside_mk, 1), rel=1e-4)


@pytest.mark.reads_pdf
def test_a_returning_thermometer_is_reported_as_received(lab):
    first = lab.issued()
    logout.ship(first.job, lab.today, "Courier", "", lab.technician)
    job = lab.at_stabilization("33270C", lab.thermometer(first.job.thermometer.serial_number))
    lab.water_point(job, 3.9)
    for shift_mk in (0.5, 0.4):
        lab.anneal(job)
        lab.water_point(job, shift_mk)
    report = lab.issue(measured(lab, lab.batched(job), [0.4] * 4))
    text = pdf.text_of(pdf.read(report))
    for said in (
        f"as received (Zero power) {25.72336 * (1 + 3.9 * 3.98853e-6):.6f}",
        f"Change since report {first.number}, measured on {lab.today} +3.90 mK",
        "Change across annealing −3.50 mK",
        "If it is more than 0.0010 Ω (10 mK), call us",
    ):
        assert said in text
    dcc = Dcc(pdf.read(report.exports.get(kind="xml")))
    assert dcc.faults() == []
    assert dcc.results("1 mA", "As received")["Change across annealing"][0] == ["-3.50"]


def test_zero_power_is_found_with_the_true_currents(lab):
    bridge = ManualBridge.objects.create(name="Bridge")
    # 1.005 mA and 1.4 mA flow, where 1 mA and √2 mA are set.
    readings = [(1, 25.125, 25), (1.41421, 35, 25)]
    checks.enter(
        lab, bridge, "currents", "current_ma,voltage_mv,resistance_ohm", readings, confirmed=True
    )
    held = [bridge.holds.get().pk]  # 1.4 mA is over 1 % from its setting
    enforcement.release(Subject(bridge), held, "It is corrected for.", lab.today, lab.manager)

    def entry(point):
        true_ohm = published.sprt_4415_ohm(checks.cell(point).point)
        read = [
            Reading(checks.cell(point).point, true_ohm + 3e-4 * true_ma**2, set_ma)
            for set_ma, true_ma in ((1.0, 1.005), (1.414, 1.4))
        ]
        return Entry(read, checks.cell(point), True, lab.today, bridge=bridge)

    job = lab.at_stabilization("33260C", waive_annealing=True)
    stabilization.record_water_point(job, entry("TPW"), lab.technician)
    for point in ("Ga", "TPW"):
        measuring.record_point(
            lab.batched(job) if point == "Ga" else job, entry(point), lab.technician
        )
    zero_power, _ = lab.analyse(job).analysis.coefficient_sets
    # The nominal currents would leave 18 µΩ, or 0.18 mK.
    assert zero_power.r_tpw_ohm == approx(25.72336, abs=3e-7)
    assert job.analysis.results["as_received"]["r_tpw_ohm"][0] == [0, approx(25.72336, abs=3e-7)]
    assert f"1.005 mA and 1.4 mA on {lab.today}" in " ".join(content_of(job)["method"])


def test_on_the_ipts_68_the_water_cell_instability_and_resistor_count(lab):
    lab.set_budget("TPW", 0.5)
    job = lab.at_calibration("68-1.1")
    job = measured(lab, job, [0, 0.29, 0, 0.29], resistor=resistor(lab))
    results = job.analysis.results
    u_mk = math.hypot(OWN_MK["Zn"], 2.931 * 0.5, 2.931 * 0.29 / ROOT_3)
    assert results["points_mk"]["Zn"] == approx(2 * u_mk, rel=2e-3)
    assert results["r_tpw_mk"] == approx(math.hypot(1, 0.501, 0.29 / ROOT_3), rel=2e-3)
    assert min(size_mk for _, size_mk in results["range_mk"]) >= 1.0
    assert content_of(job)["as_received"]["rows"][0]["text"] == "25.7233600"
    # 1 + A t′, where t′ is 0.01 °C/0.99955.
    assert "divide it by 1.00003987 for your own R(0 °C)" in content_of(job)["on_receipt"]


def test_a_conceded_second_standard_counts_in_full(lab):
    cold = Cold(lab)
    sound, apart = (
        lab.analyse(cold.compared(cold.job(name, "68-1.2", LONG_STEM), second_mk=off_mk)).analysis
        for name, off_mk in (("SPRT-1", 0.0), ("SPRT-2", 4.0))
    )
    grown_mk = apart.results["points_mk"]["O2"] - sound.results["points_mk"]["O2"]
    assert grown_mk == approx(4.0, abs=0.05)
    assert apart.results["range_mk"][0][1] > 4.4
    assert "4.0 mK at every compared point" in content_of(apart.job)["uncertainty_note"]


def test_a_capsule_has_the_argon_subranges_non_uniqueness(lab):
    cold = Cold(lab)
    job = lab.analyse(cold.compared(cold.job(code="CRYO-Ne")))
    assert job.analysis.results["range_mk"][-1][1] == approx(0.28, abs=0.001)
    lab.set_limits(**{"non_uniqueness_ITS-90_mk": 0.6})
    assert lab.analyse(job).analysis.results["range_mk"][-1][1] == approx(0.6, abs=0.001)


def test_a_thermocouple_has_its_cells_budget_and_any_conceded_miss(lab):
    couples = Couples(lab)
    lab.set_budget("Zn", 10.0)
    job = lab.analyse(couples.measure(couples.job()))
    zinc = next(each for each in job.analysis.results["points"] if each["name"] == "Zn")
    # SP 260-134 Table 1, with 10 for its 0.44, and 0.032 µV of this one's inhomogeneity.
    assert zinc["expanded_mk"] == approx(2 * math.hypot(0.95, 1.7, 10, 1.6, 0.66, 1.97), abs=0.02)

    # 1 µV at aluminium is 49.6 mK. The fit follows most of it.
    job = lab.analyse(couples.measure(couples.job(), sag_microv=0.04, Al=1.0))
    assert "chi_squared" in [check.name for check in job.analysis.failed_checks]
    assert job.analysis.results["missed_mk"] == approx(49.6, abs=4)
    assert min(row["expanded_mk"] for row in job.analysis.results["uncertainty"]) > 50
