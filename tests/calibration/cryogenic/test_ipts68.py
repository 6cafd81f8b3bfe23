import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from django.urls import reverse

from assurance import affected
from assurance.subjects import Subject
from calibration import history, references
from calibration.cryogenic import bench as cold_runs
from calibration.guidance import guide
from calibration.models import Service
from calibration.observations import recording
from calibration.observations.sockets import Socket
from calibration.procedure import course_of
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import corrections, measuring, plateaus, stabilization
from calibration.workflow import amendments, analysis, earlier, logout
from instruments.forms.equipment import StandardSprtForm
from reports import verification
from tests import dcc, pdf, published, published68
from tests.helpers.bench import PORTS, Rig
from tests.helpers.cryostat import RUN, Cold, certificate, largest_error_mk, lines, true_ohm
from tests.helpers.laboratory import AMBIENT, CAPSULE, LONG_STEM, refused
from tests.helpers.thermocouples import work
from tests.replayed import assert_follows_from_its_text
from thermometry import scales
from thermometry.files import read_calibration

approx = pytest.approx
GRID_K = np.linspace(13.81, 90, 60)


@pytest.fixture
def low(lab):
    return Cold(lab)


def fitted(job):
    results = job.analysis.results
    return scales.of_set(results["scale"], results["calibrations"][-1])


def failed(job):
    return [each.name for each in job.analysis.failed_checks]


def exported(report, kind):
    return pdf.read(report.attachments.get(kind=kind))


def the_sample(lab, code, build=LONG_STEM):
    """The thermometer of the sample report, read at zero power and at 1 mA."""

    def entry(point):
        made = lab.entry(point, currents_ma=(1.0,))
        reading = replace(made.readings[0], resistance_ohm=published68.sample_ohm(point))
        return replace(made, readings=[reading])

    job = lab.at_stabilization(code, lab.thermometer(**build), waive_annealing=True)
    stabilization.record_water_point(job, entry("TPW"), lab.technician)
    lab.batched(job)
    while point := Plan(job).next_point:
        measuring.record_point(job, entry(point), lab.technician)
    return lab.analyse(job)


@pytest.mark.reads_pdf
def test_the_sample_report_is_reproduced(lab):
    service = Service.objects.get(code="68-1.2")
    service.parameters["below"] = "Ar"
    service.save()
    lab.set_budget("Zn", 0.5)
    lab.set_budget("Sn", 0.5)
    job = the_sample(lab, "68-1.2")
    assert dict(job.analysis.results["range_mk"])[373.15] == approx(np.hypot(0.15, 0.70), abs=0.01)
    report = lab.issue(job)
    content = pdf.read(report)
    assert all("IPTS-68" in page for page in pdf.pages_of(content)[1:])
    text = pdf.text_of(content)
    assert "ITS-90" not in text
    for printed in ("25.5358000", "α 3.9268240E-03", "δ 1.4965210", "meets the criterion"):
        assert printed in text
    table, rows = pdf.table_in(content), published.ROOT / "examples/ipts68-sample-table.csv"
    for t68_c, w, _ in np.genfromtxt(rows, delimiter=",", skip_header=1):
        assert table[t68_c][0] == approx(w, abs=7e-7)
    dcc.Dcc(exported(report, "xml"))
    assert read_calibration(exported(report, "json")).range_c == (-190, 631)
    assert exported(report, "csv").startswith(b"t68_c,w,dt_dw,")
    assert verification.verify().software_differences == []


@pytest.mark.parametrize(
    ("code", "build", "range_c", "assumed"),
    [
        ("68-1.1", LONG_STEM | {"support": "mica"}, (-50, 500), ["c4"]),
        ("68-1.1", LONG_STEM, (-50, 631), ["c4"]),
        ("68-2.1", CAPSULE, (-50, 250), ["B", "c4"]),
    ],
)
def test_services_with_no_comparison(lab, code, build, range_c, assumed):
    job = the_sample(lab, code, build)
    (own,) = job.analysis.results["calibrations"]
    assert (fitted(job).range_c, own["assumed"], failed(job)) == (range_c, assumed, [])
    for t68_k, stated_mk in job.analysis.results["range_mk"]:
        assert (
            abs(fitted(job).temperature_k(published68.sample_ohm(t68_k)) - t68_k) < stated_mk / 1e3
        )


def test_who_may_have_which_service(lab):
    for code, build, cause in (
        ("68-1.3", LONG_STEM | {"support": "mica"}, "no mica"),
        ("68-2.3", LONG_STEM, "capsule SPRT"),
    ):
        lab.ordered(code, thermometer := lab.thermometer(**build))
        with refused(cause):
            lab.log_in(thermometer)
    rule = stabilization.annealing_rule(lab.at_stabilization("68-1.2"))
    assert (rule.temperature_c, rule.duration_h) == (450, 4)


@pytest.mark.parametrize(
    ("codes", "change_mk", "state"),
    [(["68-1.1"], 0.45, "accepted"), (["68-1.1"], 0.55, "failed")]
    + [(["68-1.1", "33290C"], 0.45, "failed")],
)
def test_the_check_sprts_rule(lab, codes, change_mk, state):
    jobs = [lab.at_calibration(codes[0])]
    jobs += [lab.at_calibration(each, jobs[0].batch) for each in codes[1:]]
    opening = (jobs[0].batch, lab.check_sprt("Zn"), lab.entry("Zn"), lab.technician)
    plateau = plateaus.open_plateau(*opening)
    for job in jobs:
        lab.record(job, "Zn")
    plateaus.close_plateau(plateau, lab.entry("Zn", -change_mk), lab.technician)
    assert plateau.state == state


def test_the_oxygen_point_has_its_turn_and_its_own_water_point(lab, low):
    job = low.job("SPRT-1", "68-1.2", LONG_STEM)
    assert "standard SPRT at 90.188 K" in guide(job).situation
    with refused("Still to be measured: 90.188 K"):
        analysis.request_analysis(job, lab.technician, AMBIENT)
    with refused("The nearest set point needs 89.188 K to 91.188 K"):
        low.upload(job, [88.0])
    with refused("is not this thermometer"):
        low.upload(job, shifts_mk={90.188: 500})
    low.upload(job)
    assert guide(job).situation == "Measure TPW after the comparison."
    with refused("TPW has still to be measured after the comparison"):
        analysis.request_analysis(job, lab.technician, AMBIENT)
    lab.analyse(low.in_cells(job, TPW=0.4))
    assert failed(job) == []
    # W(O2) is divided by the TPW after it, which is 0.4 mK up.
    w = fitted(job).ratio(90.188) * true_ohm("SPRT-1", 273.1504)
    assert w == approx(true_ohm("SPRT-1", 90.197), abs=2e-7)
    (row,) = affected.rows(Subject(low.second), lab.today, lab.today)
    assert row.url == job.get_absolute_url()


def test_a_temperature_of_the_other_scale_is_refused(lab, low):
    job, entry = lab.at_calibration("68-1.1"), lab.entry("Zn")
    readings = [replace(each, t90_c=419.527) for each in entry.readings]
    with refused("this job is on the IPTS-68"):
        measuring.record_point(job, replace(entry, readings=readings), lab.technician)
    job, low.first.ipts68_coefficients = low.job(), ""
    with refused("has no coefficients on the IPTS-68"):
        low.upload(job)


@pytest.mark.reads_pdf
def test_a_capsule_from_uploaded_readings(lab, low):
    job = lab.analyse(low.compared(low.job("capsule-2")))
    assert failed(job) == []
    assert largest_error_mk("capsule-2", GRID_K, fitted(job).resistance_ohm(GRID_K)) < 0.5
    report = lab.issue(job)
    text = pdf.text_of(pdf.read(report))
    assert "extrapolated to 12 K, outside the scale" in text
    rows = exported(report, "csv").decode().splitlines()
    assert rows[0] == "t68_c,w,dt_dw,outside_the_scale,current_ma"
    outside = [row.split(",")[0] for row in rows[1:] if row.split(",")[3] == "1"]
    assert (outside[0], outside[-1], len(rows)) == ("-261.15", "-259.35", 1 + 781 + 510)
    dcc.Dcc(exported(report, "xml"))
    assert verification.verify().software_differences == []

    initial = references.from_report(job) | {"drift_mk": 0.1, "in_service": True}
    assert StandardSprtForm(initial).is_valid()

    # A mistyped reading is entered again after shipment, and keeps its closing TPW.
    logout.ship(job, lab.today, "Courier", "", lab.technician)
    amendments.amend(job, "A typing error.", lab.signatory, results_too=True)
    recording.set_aside(job, [course_of(job).valid[5].pk], "Mistyped.", lab.technician)
    low.upload(job, [18.66], {18.66: 0.2})
    assert "At hydrogen boiling point" in pdf.text_of(pdf.read(lab.issue(lab.analyse(job))))


@pytest.mark.parametrize(
    ("options", "name", "note"),
    [
        ({"shifts_mk": {33.92: 2}}, "residual", "at 33.92 K"),
        ({"shifts_mk": {13.81: 2}}, "residual", "at 13.81 K"),
        ({"second_mk": 0.8}, "second_standard", "at"),
        ({"drift": 7}, "drift", "at 12.2 K"),
    ],
)
def test_what_fails_a_comparison(lab, low, options, name, note):
    job = lab.analyse(low.compared(low.job(), **options))
    (check,) = job.analysis.failed_checks
    assert (check.name, check.note[: len(note)]) == (name, note)
    assert "Repeat cold readings" in [action.link.label for action in guide(job).actions]


def test_measuring_tin_again_keeps_the_comparisons_water_point(lab, low):
    job = low.compared(low.job())
    corrections.measure_again(job, ["Sn"], "A doubt.", lab.technician)
    assert [each.point for each in Plan(job).run] == ["TPW", "TPW"]
    assert failed(lab.analyse(low.in_cells(job))) == []


@pytest.mark.parametrize("point", ["eH2", "Ne", "O2"])
@pytest.mark.reads_pdf
def test_the_its90_below_argon(lab, low, point):
    job = lab.analyse(low.compared(low.job("capsule-3", f"CRYO-{point}")))
    found = fitted(job)
    assert (found.subranges, failed(job)) == ((f"{point}-TPW",), [])
    t90_k = np.geomspace(found.range_k[0], 273, 80)
    assert largest_error_mk("capsule-3", t90_k, found.resistance_ohm(t90_k), "ITS-90") < 0.5
    if point == "Ne":
        report = lab.issue(job)
        assert "IPTS" not in pdf.text_of(pdf.read(report))
        dcc.Dcc(exported(report, "xml"))
        assert verification.verify().software_differences == []


@pytest.fixture
def start(lab, low, bench):
    rig = Rig(lab, bench)
    low.wired(bench.wires, bench.world.speed)

    def start(*jobs):
        standards = [(e, Socket(rig.bench, PORTS[e.name])) for e in (low.first, low.second)]
        ports = [(job, Socket(rig.bench, PORTS[job.thermometer.serial_number])) for job in jobs]
        return cold_runs.start(low.block, standards, ports, RUN | {"longest_wait_h": 1e4}, low.user)

    return start


def test_a_leak_is_found_before_the_block_is_cooled(lab, low, bench, start):
    job = low.job("capsule-4")
    bench.world.thermometers["capsule-4"].leaks = True
    scan = work(start(job))
    assert (scan.state, scan.message) == ("failed", "every capsule failed the self-heating test")
    assert_follows_from_its_text(scan)
    assert bench.world.furnaces["cryostat"].setpoint_c == approx(-182.962)
    job.refresh_from_db()
    assert "It has lost its helium" in guide(job).situation
    with refused("lost its helium"):
        low.upload(job)

    bench.world.thermometers["standard-2"].leaks = True
    assert "standard-2 heats itself by" in work(start(low.job())).message


def test_a_drifting_block_is_not_read(lab, low, bench, start):
    job, capsule = low.job("SPRT-1", "68-1.2", LONG_STEM), low.job()
    with refused("a run of their own"):
        start(job, capsule)
    # 0.1 mK/min is 11 µΩ/min.
    bench.world.furnaces["cryostat"].drift_c_per_min = 1e-4
    scan = start(job)
    scan.plan["longest_wait_h"] = 3
    scan.save()
    assert "was not steady at 90.188 K" in work(scan).message
    assert not job.observations.exists()


def test_a_history_on_both_scales(lab):
    job = the_sample(lab, "68-1.1")
    thermometer, client = job.thermometer, lab.client(lab.technician)
    lab.issue(job)
    # Then, W at zinc and tin was that of 1 mK and 0 mK warmer.
    ratios = {n: published68.sample_ohm(n, mk) / 25.5358 for n, mk in (("Zn", 1), ("Sn", 0))}
    b, a = np.polyfit(
        [419.58, 231.92916], [(ratios["Zn"] - 1) / 419.58, (ratios["Sn"] - 1) / 231.92916], 1
    )
    then = {
        "r0_ohm": 25.5357,
        "alpha": float(a + 100 * b),
        "delta": float(-1e4 * b / (a + 100 * b)),
    }
    page = {"issuer": "<b>Elsewhere", "number": "1", "calibrated_on": "1987-05-01", "current_ma": 1}
    page |= {"scale": "IPTS-68", "coefficients": lines(then), "points": ["Zn", "Sn"]}
    assert client.post(reverse("enter_certificate", args=[thermometer.pk]), page).status_code == 302
    entries = history.of(thermometer)
    ((later, rows),) = history.against_the_first(entries)
    assert (history.common_scale(entries), later.source) == ("IPTS-68", job)
    assert np.interp([231.97, 419.58], *np.transpose(rows)) == approx([0, -1], abs=0.02)

    converted = client.get(reverse("converted", args=[thermometer.pk, entries[1].key]) + "?json")
    assert json.loads(converted.content)["converted"]["from"] == "IPTS-68"
    new = read_calibration(converted.content)
    assert new.temperature_k(published68.sample_ohm("Zn")) == approx(692.677, abs=1e-7)
    named = {"r_tpw_ohm": new.r_tpw_ohm} | new.coefficients
    earlier.enter(certificate(thermometer, "ITS-90", named), b"%PDF", lab.technician)
    entries = history.of(thermometer)
    assert history.common_scale(entries) == "ITS-90"
    for _, rows in history.against_the_first(entries):
        assert np.interp(419.527, *np.transpose(rows)) == approx(-1, abs=0.02)
    text = client.get(thermometer.get_absolute_url()).content.decode()
    assert ("Converted from the IPTS-68" in text, "<b>Elsewhere" in text) == (True, False)

    earlier.void(entries[0].source, "Another thermometer's.", lab.technician)
    assert len(history.of(thermometer)) == 2
    assert verification.verify().altered == []


@pytest.mark.parametrize(
    ("changes", "fields", "cause"),
    [
        ({"alpha": 3.928624e-3}, {}, "where this alpha gives"),
        ({"delta": 1.946521}, {}, "delta near 1.4965"),
        ({"r0_ohm": 2.55358}, {}, "Its resistance"),
        ({}, {"points": []}, "Tick these"),
        ({}, {"points": ["Zn"]}, "Sn or Steam"),
        ({}, {"scale": "ITS-90", "points": [], "calibrated_on": date(1995, 1, 1)}, "r_tpw_ohm"),
        ({}, {"calibrated_on": date(1960, 1, 1)}, "no IPTS-68 then"),
    ],
)
def test_a_mistyped_certificate(lab, changes, fields, cause):
    entered = certificate(lab.at_stabilization().thermometer, named=published68.SAMPLE | changes)
    for name, value in fields.items():
        setattr(entered, name, value)
    with refused(cause):
        earlier.enter(entered, b"", lab.technician)
