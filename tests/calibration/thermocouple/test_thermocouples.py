"""A thermocouple at the fixed points, typed in and on the simulated bench."""

import json
import math
from collections import defaultdict
from datetime import timedelta
from itertools import groupby, pairwise

import numpy as np
import pytest
from django.db import connection

from assurance import affected, check_thermocouples
from assurance.subjects import Subject
from calibration import references
from calibration.models import Job, Service
from calibration.observations import recording
from calibration.procedure import course_of
from calibration.sprt.workflow import batches
from calibration.thermocouple import bench as emf_bench
from calibration.thermocouple import lots
from calibration.thermocouple import workflow as thermocouples
from calibration.workflow import amendments, logout
from common.refusals import Refusal
from instruments.forms.equipment import ReferenceThermometerForm
from instruments.measuring import scans as control
from instruments.models import Cell, CheckThermocouple
from reports import verification
from tests import dcc, pdf
from tests.helpers import assurance as checks
from tests.helpers.assurance import cell
from tests.helpers.laboratory import refused
from tests.helpers.thermocouples import CERTIFIED_MV, Couples, pt100_ohm, work
from tests.published import ROOT
from tests.replayed import assert_follows_from_its_text

approx = pytest.approx


@pytest.fixture
def couples(lab):
    return Couples(lab)


def point(job, name):
    return next(each for each in job.analysis.results["points"] if each["name"] == name)


@pytest.mark.reads_pdf
def test_the_published_certificate_is_reproduced(lab, couples):
    """Its emfs are for the defined temperatures, so each is raised by its cell's head."""
    heads_microv = {"Ag": 0.0243, "Al": 0.0058, "Zn": 0.0079, "Sn": 0.0050, "In": 0.0065}
    job = lab.analyse(couples.measure(couples.job(), **heads_microv))
    report = lab.issue(job)
    exports = {each.kind: pdf.read(each) for each in report.exports}
    rows = np.array([line.split(",")[:2] for line in exports["csv"].decode().split()[1:]], float)
    published = np.loadtxt(ROOT / "examples/aupt-certificate-table.csv", delimiter=",", skiprows=1)
    assert rows[:, 0].tolist() == published[:, 0].tolist()
    assert abs(rows[:, 1] - published[:, 1]).max() < 6e-5
    found = json.loads(exports["json"])["curve"]["coefficients"]
    certified = [-0.829775530e-4, 0.603577729e-2 - 0.603619861e-2, 0.193678032e-4 - 0.193672974e-4]
    apart = np.subtract([found[f"d{n}"] for n in range(3)], certified)
    assert abs(np.polyval(apart[::-1], rows[:, 0])).max() < 5e-6

    # 0.05 µV is 2.0 m°C at silver, as in Table 1, whose total there is 8.3 m°C.
    silver = point(job, "Ag")
    assert (silver["inhomogeneity_mk"], silver["expanded_mk"]) == approx((2.0, 8.3), abs=0.02)
    assert silver["shorter_mk"][1] == approx(2 * math.sqrt(4.15**2 - 2**2 + 6**2), abs=0.03)
    text = pdf.text_of(pdf.read(report))
    for expected in ("Au/Pt thermocouple", "a9 -2.516727870E-27", "16.12050", "Immersion at Ag"):
        assert expected in text
    assert verification.verify().altered == verification.verify().software_differences == []
    assert ReferenceThermometerForm(references.from_report(job) | {"drift_mk": 2}).errors == {}
    assert [e.report for e in affected.rows(Subject(cell("Zn")), lab.today, lab.today)] == [report]
    with connection.cursor() as cursor:
        cursor.execute("UPDATE calibration_observation SET point = 'Cd' WHERE point = 'Sn'")
    assert len(verification.verify().altered) == 1
    certificate = dcc.Dcc(exports["xml"])
    assert certificate.results("Results", "Points")["Reading"][0][-1] == "16.12050"
    assert certificate.faults() == []
    certificate.validate()


def test_the_order_of_work(lab, couples):
    job = couples.job()
    with refused("belongs to calibration"):
        couples.record(job)
    with refused("shorter than the protocol"):
        thermocouples.record_anneal(job, 1, 8, "", couples.source(), lab.technician)
    couples.anneal(job)
    for verb in (
        lambda: batches.put_in_batch(job, None, lab.technician),
        lambda: lab.record(job, "Ag"),
    ):
        with refused("not part of TC-AUPT"):
            verb()
    with refused("not this thermometer at 961.8"):
        couples.record(job, shift_microv=-6800)
    with refused("4 depths of over 8 cm on the way out"):
        thermocouples.profile([10, 12, 14, 16, 18, 17, 15, 13, 8], [16.12] * 9, cell("Ag"))
    couples.record(job)
    with refused("annealed before Al"):
        couples.record(job)
    with refused("Still to be measured: Al, Zn"):
        lab.analyse(job)
    with pytest.raises(Refusal, match="is for a Au/Pt thermocouple, not a type K"):
        couples.job(kind="K")


def test_a_bad_point_fails_and_is_measured_again(lab, couples):
    job = lab.analyse(couples.measure(couples.job(), Zn=0.3, sag_microv=0.16))
    failed = {each.name: each.note for each in job.analysis.failed_checks}
    assert failed == {"inhomogeneity_Al": "", "chi_squared": "furthest at Zn"}
    wrong = [each.pk for each in course_of(job).valid if each.point in ("Zn", "Al")]
    recording.set_aside(job, wrong, "The freeze had ended.", lab.technician)
    assert (course_of(job).pending, course_of(job).anneal_due) == (["Al", "Zn"], "")
    lab.analyse(couples.measure(job))
    assert (job.analysis.failed_checks, len(job.analysis.inputs["set_aside"])) == ([], 2)
    checks.pressure(lab, "Zn", 102)
    with refused("Zn cell, which is on hold"):
        logout.expect_approvable(job)


def test_a_junction_in_a_water_cell_is_corrected_for(lab, couples):
    job = couples.measure(couples.job(waive_annealing=True), until="Ice")
    couples.record(job, junction_c=0.01)
    assert point(lab.analyse(job), "Ice")["reading"] == approx(-0.00008 + 0.00006, abs=5e-7)


@pytest.mark.reads_pdf
def test_an_amendment_keeps_the_budget_of_its_day(lab, couples):
    job = lab.analyse(couples.measure(couples.job(waive_annealing=True)))
    lab.issue(job)
    service, manager = Service.objects.get(code="TC-AUPT"), lab.client(lab.manager)
    url = f"/services/{service.pk}/"
    form = manager.get(url).context["form"]
    typed = {each.name: each.value() for each in form if each.value() is not None}
    cut_short = {"budget_mk": typed["budget_mk"].rpartition("\n")[0]}
    assert "must rise from 0 to 1000" in manager.post(url, typed | cut_short).text
    manager.post(url, typed | {"budget_mk": typed["budget_mk"].replace("1.66,2.8", "1.66,28")})
    assert Service.objects.get(pk=service.pk).parameters["budget_mk"][-2][2] == 28
    amendments.amend(job, "Wrong tin.", lab.signatory, results_too=True)
    tin = course_of(job).at("Sn")[0]
    recording.set_aside(job, [tin.pk], "Mistyped.", lab.technician)
    second = lab.issue(lab.analyse(couples.measure(job, Sn=0.02)))
    assert point(job, "Ag")["expanded_mk"] == approx(8.3, abs=0.02)
    assert "Changes from report" in pdf.text_of(pdf.read(second))


def test_a_type_with_no_budget_is_not_analysed(lab, couples):
    job = couples.job(kind="S", code="TC-NOBLE", waive_annealing=True)
    for name, emf_mv in zip(CERTIFIED_MV, (9.1484, 5.8601, 3.4469, 1.7150, 1.0823, 0), strict=True):
        place = Cell.serving(name).first()
        rows = thermocouples.at_full_depth(emf_mv, place)
        if name in ("Ag", "Al"):
            rows = thermocouples.profile([10, 12, 14, 16, 18, 17, 15, 13, 11], [emf_mv] * 9, place)
        thermocouples.record_emf(job, place, rows, None, couples.source(), lab.technician)
    with refused("has no uncertainty budget yet"):
        lab.analyse(job)


def test_a_lot(lab, couples):
    for shift_microv in (-0.02, 0.0, 0.02):
        lab.analyse(
            couples.measure(couples.job(waive_annealing=True), Ag=shift_microv, Al=-shift_microv)
        )
    order = Job.objects.first().order
    Job.objects.update(order=order)
    found = lots.statistics("Au/Pt", [job.analysis.results for job in lots.of(order)["Au/Pt"]])
    silver = found["rows"][-1]
    # Its reproducibility is 2.8 m°C, at 24.94 µV/°C.
    assert (silver["deviation"], silver["ratio"]) == approx((0.02, 0.02 / 0.06983), rel=1e-3)
    assert found["correlations"][-1] == ("Al", "Ag", approx(-1))
    assert "3 thermocouples" in lab.client(lab.signatory).get(f"/orders/{order.pk}/lot/").text


def test_the_check_thermocouple_holds_itself_and_its_cell(lab, couples):
    check = CheckThermocouple.objects.create(name="Check", point="Ag")
    job = lab.analyse(couples.measure(couples.job(waive_annealing=True)))
    assert job.analysis.inputs["unchecked"] == ["Ag"]
    for shift_microv, count in ((0.05, 0), (-0.05, 0), (0.2, 0), (0.3, 1)):
        emf_mv = 16.1205 + shift_microv / 1000
        thermocouples.record_check(
            check, cell("Ag"), emf_mv, None, couples.source(), lab.technician
        )
        check_thermocouples.catch_up()
        assert len(checks.holds(check)) == len(checks.holds(cell("Ag"))) == count
    failure = checks.standing(check, "check_thermocouple").failure
    assert failure.value == approx((0.3 - 0.2 / 3) / 0.02494, rel=1e-3)
    assert "Upper limit" in lab.client(lab.manager).get(failure.trial.get_absolute_url()).text
    assert len(affected.rows(Subject(check), lab.today, lab.today)) == 1


@pytest.fixture
def wired(lab, couples, bench):
    bench.world.speed = 1e6
    return couples.wired(bench.wires)


def test_channel_corrections_are_measured_dated_and_applied(lab, couples, bench, wired, clock):
    job = couples.job(waive_annealing=True)
    with refused("no channel corrections"):
        emf_bench.start(wired, 1, emf_bench.due()[0].key, lab.technician)
    (found_v,) = work(control.measure_corrections(wired, lab.technician)).results
    planted = bench.wires["thermocouple scanner"].device.offsets_microv
    zero = (planted[101] + planted[108]) / 2
    assert found_v == {c: approx(1e-6 * (planted[int(c)] - zero), abs=2.5e-8) for c in found_v}
    assert max(map(abs, found_v.values())) > 1e-7

    while course_of(job).pending[0] == "Ag":
        scan = work(emf_bench.start(wired, 1, emf_bench.due()[0].key, lab.technician))
        assert (scan.state, scan.unbooked, scan.simulated) == ("done", "", True)
        assert_follows_from_its_text(scan)
    rows = [each.values["rows"][0] for each in course_of(job).valid]
    assert [each["immersion_cm"] for each in rows] == [10, 12, 14, 16, 18, 17, 15, 13, 11]
    true_mv = bench.world.couples[1].true_microv(961.78097) / 1000
    assert rows[4]["emf_mv"] == approx(true_mv, abs=2e-5)
    assert bench.wires["thermocouple scanner"].device.closed == {112}

    clock.ahead = timedelta(hours=25)
    with refused("from the last 24 h"):
        emf_bench.start(wired, 1, emf_bench.due()[0].key, lab.technician)


def test_the_cycle_and_the_relays_duty(lab, couples, wired):
    wired.ports, wired.interval_s, wired.readings = {"1": [103]}, 0.02, 3
    wired.save()
    scan = work(control.measure_corrections(wired, lab.technician))
    visits = [(name, list(each)) for name, each in groupby(scan.readings.all(), lambda r: r.source)]
    assert [name[-3:] for name, _ in visits] == ["101", "103", "108"] * 2
    spans = defaultdict(list)
    for name, readings in visits:
        spans[name].append((readings[0].at, readings[-1].at))
    for (start, end), (again, _) in (pair for each in spans.values() for pair in pairwise(each)):
        assert (end - start) / (again - start) <= 0.2


def test_faults_on_the_bench_give_no_result(lab, couples, bench, wired):
    job = couples.job(waive_annealing=True)
    wired.moves_simulated = False
    wired.save()
    assert "Is it shorted" in work(control.measure_corrections(wired, lab.technician)).message
    wired.moves_simulated = True
    wired.save()
    bench.wires["3458a"].set_fault("garbage")
    assert work(control.measure_corrections(wired, lab.technician)).state == "done"
    on_the_wrong_port = work(emf_bench.start(wired, 2, emf_bench.due()[0].key, lab.technician))
    assert "is not this thermometer" in on_the_wrong_port.unbooked
    cancelled = emf_bench.start(wired, 1, emf_bench.due()[0].key, lab.technician)
    with refused("in use"):
        control.measure_corrections(wired, lab.technician)
    control.control(cancelled, "cancel", lab.technician)
    assert (work(cancelled).readings.count(), course_of(job).recorded) == (0, [])


def test_no_less_is_stated_than_the_best_capability(lab, couples):
    for service in Service.objects.filter(code__in=("TC-AUPT", "COMPARE")):
        service.parameters["capability_mk"] = 7.91 if service.code == "TC-AUPT" else 40.0
        service.save()
    job = lab.analyse(couples.measure(couples.job()))
    assert point(job, "Ice")["expanded_mk"] == 8
    assert point(job, "Ag")["expanded_mk"] == approx(8.3, abs=0.02)
    rows = [(t90_c, pt100_ohm(t90_c)) for t90_c in (0, 50, 100, 150)]
    job = lab.analyse(couples.upload(couples.for_comparison(), rows))
    assert [each["expanded_mk"] for each in job.analysis.results["points"]] == approx([40] * 4)


def test_an_example_cells_figures_give_way_and_a_real_ones_stay(lab, couples):
    Cell.objects.filter(point="Zn").update(confirmed_at=None)
    job = couples.measure(couples.job())
    Cell.objects.filter(point__in=("Zn", "Sn")).update(pressure_kpa=202.65)
    lab.analyse(job)
    # SP 250-81 Table 7: 18 cm of head, and one atmosphere more at zinc.
    assert [point(job, each)["t90_c"] for each in ("Zn", "Sn")] == approx(
        [419.527 + 0.000486 + 0.0043, 231.928 + 0.000396], abs=1e-7
    )
    assert "Sn cell has been changed" in job.analysis.results["warnings"][0]


@pytest.mark.reads_pdf
def test_a_mistyped_first_anneal_is_entered_again(lab, couples):
    job = couples.measure(couples.job())
    recording.set_aside(job, [course_of(job).valid[0].pk], "Mistyped.", lab.technician)
    assert "1000 °C" in course_of(job).next_step().situation
    couples.anneal(job)
    text = pdf.text_of(pdf.read(lab.issue(lab.analyse(job))))
    assert "12 h at 450 °C and 5 times at 450 °C between the points" in text
