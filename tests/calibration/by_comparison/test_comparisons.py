"""Calibration by comparison, from files and in the simulated bath."""

import math
from datetime import timedelta

import numpy as np
import pytest

from calibration import references
from calibration.by_comparison import bench as comparison_runs
from calibration.observations import booking
from calibration.observations.sockets import Socket
from calibration.procedure import course_of
from calibration.workflow import amendments, analysis, interruptions, orders
from common.refusals import Refusal
from instruments.forms.equipment import ReferenceThermometerForm
from instruments.measuring import scans as control
from instruments.models import Scan
from reports import verification
from tests import dcc, pdf, published
from tests.helpers.bench import Rig
from tests.helpers.laboratory import LONG_STEM, refused
from tests.helpers.thermocouples import COUPLE, PT100, STABLE, Couples, pt100_ohm, work
from tests.replayed import assert_follows_from_its_text
from thermometry.by_comparison import fitting
from thermometry.by_comparison.curves import Curve

approx = pytest.approx
TYPE_K = COUPLE | {"thermocouple_type": "K"}


@pytest.fixture
def couples(lab):
    return Couples(lab)


def column(job, name):
    return [each[name] for each in job.analysis.results["points"]]


def test_a_steady_drift_cancels_and_the_budget_adds_up(lab, couples):
    """It reads 0.1 °C high. The bath gains 4 mK from each reading to the next."""
    job, header = couples.for_comparison(), "reference_before,resistance_ohm,reference_after"
    rows = [
        (pt100_ohm(t - 0.004), pt100_ohm(t + 0.1), pt100_ohm(t + 0.004))
        for set_point_c in job.set_points_c
        for t in (set_point_c + 0.3, set_point_c + 0.308)
    ]
    lab.analyse(couples.upload(job, rows, header))
    assert column(job, "error_mk") == approx([100] * 4, abs=0.002)
    assert column(job, "t90_c") == approx([0.304, 50.304, 100.304, 150.304], abs=1e-6)
    # Reference 6/2; uniformity 3/√3; half of 16 mK over √3; 1 µΩ/Ω is 0.256 mK, twice.
    expected_mk = 2 * math.sqrt(9 + 3 + 64 / 3 + 2 * 0.256**2)
    assert (column(job, "expanded_mk")[0], column(job, "k")[0]) == (
        approx(expected_mk, abs=0.01),
        2,
    )


@pytest.mark.parametrize(
    ("rule", "conforms"),
    [("simple", [True, True, True, True]), ("guard_band", [False, True, True, True])],
)
@pytest.mark.reads_pdf
def test_conformity_names_its_rule(lab, couples, rule, conforms):
    """Class A allows 0.15 °C at 0 °C, and U is about 0.007 °C."""
    job = couples.for_comparison(tolerance="A", decision_rule=rule)
    lab.analyse(couples.upload(job, [(t, pt100_ohm(t + 0.147)) for t in job.set_points_c]))
    assert column(job, "conforms") == conforms
    report = lab.issue(job)
    text = pdf.text_of(pdf.read(report))
    verdict = "conforms to" if all(conforms) else "does not conform to"
    assert f"it {verdict} class A of IEC 60751 at " in text
    assert ("simple acceptance" in text, "guard band" in text) == (
        rule == "simple",
        rule != "simple",
    )
    assert ReferenceThermometerForm(references.from_report(job) | {"drift_mk": 2}).errors == {}
    assert verification.verify().software_differences == []
    certificate = dcc.Dcc(pdf.read(next(each for each in report.exports if each.kind == "xml")))
    assert certificate.results("Results", "Points")["Error"][0] == ["0.1470"] * 4
    assert certificate.faults() == []
    certificate.validate()


@pytest.mark.reads_pdf
def test_an_outlier_is_flagged_and_stays(lab, couples):
    job = couples.for_comparison((0, 30, 60, 90, 120, 150))
    lab.analyse(
        couples.upload(job, [(t, pt100_ohm(t + 0.03 * (t == 60))) for t in job.set_points_c])
    )
    assert [each.note for each in job.analysis.failed_checks] == ["at 60 °C"]
    assert column(job, "is_outlier") == [False, False, True, False, False, False]
    assert min(column(job, "expanded_mk")) > 30  # the fit's own scatter is in it
    analysis.grant_concession(job, "The customer accepts it.", lab.signatory)
    assert "outlier 0.0" in pdf.text_of(pdf.read(lab.issue(job)))


def test_a_thermocouple_with_its_junction_in_the_room(lab, couples):
    """Monograph 175 has 1.000 mV at 25 °C."""
    job = couples.for_comparison((50, 100, 200), build=TYPE_K)
    rows = [(50, 2.023 - 1), (100, 4.096 - 1), (200, 8.138 - 1)]
    lab.analyse(couples.upload(job, rows, "t90_c,emf_mv", junction_c=25))
    assert column(job, "error_mk") == approx([0, 0, 0], abs=25)


@pytest.mark.reads_pdf
def test_an_sprt(lab, couples):
    job = couples.for_comparison((0, 60, 120, 180, 230), build=LONG_STEM)
    true = {"a9": -1.5e-4, "b9": -9e-6}
    rows = [(t, 25.6 * published.w_at(true, t + 273.15)) for t in (0.02, 60, 120, 180, 230)]
    lab.analyse(couples.upload(job, rows))
    assert job.analysis.results["curve"]["coefficients"] == approx(
        true | {"r_tpw_ohm": 25.6}, abs=2e-7
    )
    assert "TPW-Sn" in pdf.text_of(pdf.read(lab.issue(job)))


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ({"set_points_c": (0, 50)}, "3 or more set points"),
        ({"set_points_c": (0, 50, 900)}, "only from -200 °C to 850 °C"),
        ({"set_points_c": (0, 100, 200), "build": LONG_STEM}, "at least 4 set points"),
        ({"build": COUPLE | {"thermocouple_type": "B"}}, "only from 100 °C"),
        ({"build": TYPE_K, "tolerance": "A", "decision_rule": "simple"}, "for industrial PRTs"),
        ({"tolerance": "A"}, "both a tolerance and a rule"),
        ({"build": PT100 | {"nominal_ohm": 25.5}}, "100 Ω or more"),
    ],
)
def test_an_order_that_cannot_be_met(couples, order, cause):
    with pytest.raises(Refusal, match=cause):
        couples.for_comparison(**order)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(0, 100), (25, pt100_ohm(25))], "near none of the order's set points"),
        ([(0, 100), (50, pt100_ohm(100))], "is not this thermometer at 50.0"),
        ([(49, pt100_ohm(49)), (51, pt100_ohm(51))], "2.00 °C apart"),
    ],
)
def test_a_bad_file_leaves_nothing(couples, rows, cause):
    job = couples.for_comparison()
    with refused(cause):
        couples.upload(job, rows)


class Bath:
    """SPRT-1 is the reference, by its true coefficients at 1 mA."""

    def __init__(self, lab, couples, bench):
        self.lab, self.couples, self.rig = lab, couples, Rig(lab, bench)
        self.rig.change(ports={str(port): [99 + port] for port in range(1, 11)})
        bench.world.speed, self.world = 1000, bench.world
        self.emf_bench = couples.wired(bench.wires, clock_speed=1000)
        truth, reference = bench.world.thermometers["SPRT-1"], couples.reference
        truth.self_heating_mk_per_mw = 0
        reference.kind, reference.low_c = "sprt", 0
        reference.coefficients = f"r_tpw_ohm = {truth.r_tpw_ohm}\na8 = {truth.a}\nb8 = {truth.b}"
        reference.save()

    def start(self, *jobs, **settings):
        standards = (self.couples.bath, self.couples.reference, Socket(self.rig.bench, 1))
        return comparison_runs.start(*standards, jobs, STABLE | settings, self.lab.technician)


@pytest.fixture
def bath(lab, couples, bench):
    return Bath(lab, couples, bench)


def test_an_unattended_run_in_a_drifting_bath(lab, couples, bath):
    bath.world.furnaces["comparison bath"].drift_c_per_min = 0.001
    work(control.measure_corrections(bath.emf_bench, lab.technician))
    prt, couple = (couples.for_comparison((10, 35, 60), build=each) for each in (PT100, TYPE_K))
    scan = bath.start((prt, Socket(bath.rig.bench, 10)), (couple, Socket(bath.emf_bench, 2)))
    bath.rig.job("SPRT-2")
    with refused("is busy: Comparison"):
        bath.rig.start()
    interruptions.hold(couple, "A question.", lab.technician)
    assert (work(scan).state, len(scan.results)) == ("done", 3)
    assert_follows_from_its_text(scan)
    assert (course_of(prt).pending, "is on hold" in scan.unbooked) == ([], True), scan.unbooked
    couple.refresh_from_db()
    interruptions.resume(couple, "", lab.technician)
    for _ in range(2):
        booking.book(scan.pk)
    assert (scan.observations.count(), Scan.objects.get(pk=scan.pk).unbooked) == (6, "")
    assert bath.world.furnaces["comparison bath"].setpoint_c == 23

    for job in (prt, couple):
        job.refresh_from_db()
        lab.analyse(job)
    truth = bath.world.thermometers["Pt100"]
    for t90_c, read_ohm, size_mk in zip(
        *(column(prt, n) for n in ("t90_c", "reading", "expanded_mk")), strict=True
    ):
        error_mk = (read_ohm - truth.r_tpw_ohm * truth.true_ratio(t90_c + 273.15)) / 0.388e-3
        assert abs(error_mk) < size_mk
    for t90_c, read_mv in zip(column(couple, "t90_c"), column(couple, "reading"), strict=True):
        assert 1000 * read_mv == approx(bath.world.couples[2].true_microv(t90_c), abs=1)


def test_a_bath_that_never_settles_gives_no_result(couples, bath):
    bath.world.furnaces["comparison bath"].drift_c_per_min = 0.005
    job = couples.for_comparison((30, 45, 60))
    scan = work(bath.start((job, Socket(bath.rig.bench, 10)), longest_wait_h=1.5))
    assert (scan.state, "not stable at 30 °C" in scan.message) == ("failed", True)
    assert (course_of(job).recorded, bath.world.furnaces["comparison bath"].setpoint_c) == ([], 23)


def test_a_run_that_would_mislead_or_harm_is_refused(couples, bath):
    mild, hot = (couples.for_comparison(each) for each in ((10, 35, 60), (10, 35, 70)))
    warm, ports = couples.for_comparison((10, 50, 150)), [Socket(bath.rig.bench, n) for n in (2, 3)]
    for jobs, cause in (
        ([(mild, ports[0]), (hot, ports[1])], "would go to 70 °C"),
        ([(mild, Socket(bath.rig.bench, 1))], "cannot share a port"),
        ([(mild, Socket(bath.emf_bench, 2))], "cannot read ohms"),
        ([(warm, ports[0])], "Wire a larger resistor"),
        ([(mild, ports[0])] * 21, "1 to 20"),
    ):
        with refused(cause):
            bath.start(*jobs)


def on_the_curve(job, error_c=0.0):
    return [(t, pt100_ohm(t + error_c)) for t in job.set_points_c]


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ({"set_points_c": (20, 23, 26, 300)}, "poorly known near 163 °C"),
        ({"set_points_c": (-80, 0, 50, 100, 150), "build": LONG_STEM}, "poorly known near -40"),
        ({"set_points_c": (100, 120, 140), "build": LONG_STEM}, "for its R.TPW"),
        ({"set_points_c": (0, 150, 300), "tolerance": "AA", "decision_rule": "simple"}, "to 250"),
    ],
)
def test_an_order_whose_report_would_mislead(couples, order, cause):
    with pytest.raises(Refusal, match=cause):
        couples.for_comparison(**order)


def test_the_growth_between_points_is_that_of_refitting():
    t90_c, nominal = np.array([0, 20, 40, 200.0]), Curve.nominal("prt", 100)
    gain, at_c = fitting.gain(nominal, (0, 200), t90_c, [1] * 4)
    slopes = [nominal.slope(each) for each in t90_c]
    fits = [np.polyfit(t90_c, each, 2, w=1 / np.array(slopes)) for each in np.diag(slopes)]
    moved = [np.polyval(each, at_c) / nominal.slope(at_c) for each in fits]
    assert (gain, gain > 1.5) == (approx(math.hypot(*moved)), True)


def test_one_mistyped_row_is_named(lab, couples):
    job = couples.for_comparison()
    rows = on_the_curve(job) * 3
    rows[5] = (50, pt100_ohm(50) + 0.9)
    lab.analyse(couples.upload(job, rows))
    assert "no. 2 at 50 °C" in [each.note for each in job.analysis.failed_checks]


def test_junctions_in_the_room_are_less_certain_and_must_be_stated(lab, couples):
    job = couples.for_comparison((50, 100, 200), build=TYPE_K)
    page = {"table": "t90_c,emf_mv\n50,1.023", "reference": couples.reference.pk}
    page |= {"bath": couples.bath.pk, "measured_on": lab.today}
    sent = lab.client(lab.technician).post(f"/jobs/{job.pk}/comparison/", page)
    assert "junction_c" in sent.context["form"].errors
    couples.upload(job, [(50, 1.023), (100, 3.096), (200, 7.138)], "t90_c,emf_mv", junction_c=25)
    # Monograph 175: 40.5 µV/K at 25 °C, and 41.4 µV/K at 100 °C.
    assert column(lab.analyse(job), "components_mk")[1]["junction"] == approx(48.9, abs=0.2)


def test_a_corrected_reference_counts_and_a_recertified_one_does_not(lab, couples):
    job, reference = couples.for_comparison(), couples.reference
    lab.issue(lab.analyse(couples.upload(job, on_the_curve(job))))
    reference.expanded_uncertainty_mk = 60
    reference.save()
    amendments.amend(job, "A wrong figure.", lab.signatory, results_too=True)

    def stated_mk(**options):
        analysis.request_analysis(job, lab.technician, **options)
        lab.work(job, render=False)
        return column(job, "components_mk")[0]["reference"]

    assert (stated_mk(), stated_mk(as_today=True)) == (3, 30)
    reference.calibrated_on = lab.today + timedelta(1)
    reference.save()
    assert stated_mk(as_today=True) == 3


@pytest.mark.filterwarnings("ignore:the same readings")
def test_withdrawing_its_report_holds_a_reference(lab, couples):
    job = couples.for_comparison()
    lab.issue(lab.analyse(couples.upload(job, on_the_curve(job))))
    given = references.from_report(job) | {"drift_mk": 2, "in_service": True}
    couples.reference = ReferenceThermometerForm(given).save()
    other = couples.for_comparison()
    lab.analyse(couples.upload(other, on_the_curve(other)), render=True)
    amendments.withdraw(job, "Wrong.", lab.proof())
    with refused("is withdrawn"):
        lab.approve(other)


def test_the_order_can_change_around_what_is_measured(lab, couples):
    job = couples.for_comparison((0, 50, 100, 150, 250))
    couples.upload(job, on_the_curve(job, 4)[:4])
    with refused("0 °C has been measured"):
        orders.amend_request(job, lab.request("COMPARE", set_points_c=(50, 100, 150)), couples.user)
    asked = {"set_points_c": (0, 50, 100, 150), "tolerance": "B", "decision_rule": "simple"}
    orders.amend_request(job, lab.request("COMPARE", **asked), couples.user)
    assert column(lab.analyse(job), "conforms") == [False] * 4


def test_the_range_is_what_was_measured(lab, couples):
    job = couples.for_comparison((0, 100, 200, 300))
    with refused("outside the reference's"):
        couples.upload(job, [(304.9, pt100_ohm(304.9))])
    couples.upload(job, [(t, pt100_ohm(t)) for t in (4.9, 100, 200, 299.5)])
    assert lab.analyse(job).analysis.results["range_c"] == [4, 300]
