"""Measuring on a bench: real drivers, real PyVISA, simulated instruments."""

import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F
from django.urls import reverse

from calibration.models import Job, Measurement, Step
from calibration.sprt import bench_steps
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import automatic
from calibration.workflow import interruptions
from instruments import connections
from instruments.measuring import acquisition, runs
from instruments.models import Bench, CheckSprt, Instrument, RawReading, Resistor, Run
from tests.helpers.bench import Rig, largest_error_mk
from tests.helpers.laboratory import CAPSULE, HIGH_TEMPERATURE, Lab, refused
from tests.live.server import wait_for


@pytest.fixture
def rig(lab, bench):
    return Rig(lab, bench)


def after_readings(monkeypatch, count, event):
    """Let `event` happen once, when that many readings have been stored."""
    save = RawReading.save

    def saving(reading, *args, **kwargs):
        save(reading, *args, **kwargs)
        if RawReading.objects.count() == count:
            event()

    monkeypatch.setattr(RawReading, "save", saving)


@pytest.mark.parametrize(
    ("name", "code", "construction", "currents_ma", "resistor"),
    [
        ("HTSPRT", "33310C", HIGH_TEMPERATURE, [14.142, 20], "1 Ω"),
        ("capsule", "33090C", CAPSULE, [1, 2], "100 Ω"),
    ],
)
def test_currents_and_resistor_follow_the_type(
    rig, lab, name, code, construction, currents_ma, resistor
):
    rig.change(sets=1)
    job = rig.job(name, code, **construction)
    run = rig.measure()
    assert [round(each["current_ma"], 3) for each in run.results] == currents_ma
    assert run.resistor.name == resistor
    job.refresh_from_db()
    lab.batched(job)
    rig.measure_all()
    job.refresh_from_db()
    assert (
        largest_error_mk(
            lab.analyse(job).analysis.coefficient_sets[0].calibration, rig.world.thermometers[name]
        )
        < 0.1
    )


def test_the_pattern_and_what_is_stored(rig, lab):
    job = rig.job()
    run = rig.measure()
    assert [each["count"] for each in run.results] == [36, 36]
    for sweep in range(1, 9):
        readings = list(run.readings.filter(sweep=sweep))
        assert readings[0].text[-1] in "LH"
        assert [each.counted for each in readings if each.text[-1] == "B"] == [False] * 3 + [
            True
        ] * 9
    last = run.readings.last()
    assert last.resistance_ohm == pytest.approx(float(last.text[:-1]) * 100.00042, abs=3e-7)
    assert last.oil_bath_c == pytest.approx(25, abs=0.005)
    automatic.book(run.pk)
    assert job.measurements.get().run == run
    assert last.text in lab.client(lab.signatory).get(run.get_absolute_url()).text


@pytest.mark.parametrize("fault", ["silence", "late", "cut", "garbage", "drop"])
def test_a_link_fault_costs_one_set_and_no_stored_reading(rig, monkeypatch, fault):
    rig.job()
    wire = rig.simulated.wires["f900"]
    wire.late_s = 3
    after_readings(monkeypatch, 30, lambda: wire.set_fault(fault))
    run = rig.measure()
    assert (run.state, [each["count"] for each in run.results]) == ("done", [36, 36])
    assert run.readings.latest("sweep").sweep > 8


@pytest.mark.parametrize(
    ("spoil", "port", "cause"),
    [
        (lambda rig: rig.simulated.wires["f900"].set_fault("garbage", 999), 1, "no ASL F900"),
        (lambda rig: setattr(rig.world.thermometers["SPRT-1"], "open_lead", True), 1, "open lead"),
        (lambda rig: rig.change(moves_simulated=False), 1, "in that cell?"),
        (lambda rig: None, 9, "Is it on port 9"),
        (lambda rig: rig.change(deviation_limit_microhm=0.1), 1, "the limit is 0.1 µΩ"),
    ],
    ids=["lasting garbage", "open lead", "not in the cell", "wrong port", "scatter"],
)
def test_what_stops_a_step(rig, spoil, port, cause):
    job = rig.job()
    spoil(rig)
    run = rig.measure(port)
    assert (run.state, cause in run.message) == ("failed", True), run.message
    assert not job.measurements.exists()
    assert len(bench_steps.due()) == 1


@pytest.mark.parametrize("trouble", ["warm", "silent"])
def test_the_oil_bath_pauses_it_and_it_resumes_by_itself(transactional_db, bench, trouble):
    rig = Rig(Lab(), bench)
    rig.job()
    bath, wire = rig.world.furnaces["oil bath"], bench.wires["1504"]
    bath.offset_c = 0.5 if trouble == "warm" else 0
    wire.set_fault("silence", 999 if trouble == "silent" else 0)
    run = rig.start()

    def work():
        rig.work(Run.objects.get())
        connection.close()

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    said = "outside 25 °C ± 0.01 K" if trouble == "warm" else "cannot be read"
    wait_for(lambda: said in Run.objects.get().message, "the pause")
    assert not run.readings.exists()
    bath.offset_c, wire.faulty_replies = 0, 0
    worker.join()
    assert Run.objects.get().state == "done"


def test_pause_resume_and_cancel(rig, lab, monkeypatch):
    job = rig.job()
    run = rig.start()
    after_readings(monkeypatch, 30, lambda: runs.control(run, "pause", lab.technician))
    assert (rig.work(run).state, run.readings.count()) == ("paused", 30)
    wait_for(lambda: not rig.simulated.wires["f900"].device.on_line, "the panel to be given back")
    lab.client(lab.technician).post(reverse("control_run", args=[run.pk]), {"action": "resume"})
    assert [each["count"] for each in rig.work(run).results] == [36, 36]
    with refused("is done, so you cannot cancel"):
        runs.control(run, "cancel", lab.technician)

    job.refresh_from_db()
    lab.batched(job)
    second = rig.start()
    runs.control(second, "cancel", lab.technician)
    assert (rig.work(second).state, second.readings.count(), Plan(job).run) == ("cancelled", 0, [])


def test_a_result_that_the_job_can_no_longer_take(rig, lab):
    job = rig.job()
    run = rig.start()
    interruptions.hold(job, "A question.", lab.manager)
    assert "not booked" in rig.work(run).message
    assert (Job.objects.get().step, len(run.results)) == (Step.STABILIZATION, 2)


def test_what_is_refused_before_it_starts(rig, lab):
    rig.job()
    rig.job("SPRT-2")
    with refused("no port 20"):
        rig.start(20)
    for fields, cause in (
        ({"due_on": lab.today - timedelta(1)}, "certificate of 100 Ω expired"),
        ({"due_on": None, "in_service": False}, "not in service"),
        ({"in_service": True, "calibrated_on": None}, "has no certificate"),
    ):
        Resistor.objects.update(**fields)
        with refused(cause):
            rig.start()
    Resistor.objects.update(calibrated_on=lab.today)
    rig.start()
    with refused("Bench is busy"):
        automatic.start(rig.bench, bench_steps.due()[1].key, 2, lab.technician)
    with refused("in use for a measurement"):
        connections.request_test(rig.bench.scanner, lab.technician)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({}, None),
        ({"wiring": "1: 100\n1: 101"}, "is not a new port"),
        ({"wiring": "1: 100\n2: 202"}, "wired twice"),
        ({"wiring": "1: 10 11", "scanner": ""}, "Without a scanner"),
        ({"scanner": ""}, "has only one port"),
        ({"scanner": "", "wiring": "1: 1"}, "is “direct”"),
    ],
)
def test_wiring_in_the_browser(rig, lab, typed, cause):
    client, url = lab.client(lab.manager), reverse("edit_bench", args=[rig.bench.pk])
    shown = {f.name: f.value() for f in client.get(url).context["form"] if f.value() is not None}
    response = client.post(url, shown | typed)
    assert cause in response.text if cause else response.status_code == 302
    assert (Bench.objects.get().ports, Bench.objects.get().resistors) == (
        rig.bench.ports,
        rig.bench.resistors,
    )


@pytest.mark.parametrize(("flaw", "check"), [("unstable", "tpw_step"), ("wet", "redundant_ga")])
def test_a_flawed_thermometer_fails_its_analysis(rig, lab, flaw, check):
    rig.change(sets=1)
    setattr(rig.world.thermometers["SPRT-1"], flaw, True)
    job = rig.job(code="33270C")
    rig.measure()
    job.refresh_from_db()
    lab.batched(job)
    rig.measure_all()
    job.refresh_from_db()
    assert check in [each.name for each in lab.analyse(job).analysis.failed_checks]


def test_a_plateau_that_ends_under_a_batch_is_planned_again(rig, lab):
    rig.change(sets=1)
    CheckSprt.objects.create(name="Check", point="Ga", r_tpw_ohm=25.48)
    job = rig.job()
    rig.measure()
    job.refresh_from_db()
    lab.batched(job)
    rig.measure()
    rig.measure()
    rig.world.cells["GaTP"].impurity_mk = 0.5
    assert "Ga plateau failed" in rig.measure().message
    assert [each.verb for each in bench_steps.due()][:2] == ["check_water", "open"]


def test_watching_a_plateau_books_nothing(rig, lab):
    check = CheckSprt.objects.create(name="Check", point="Sn", r_tpw_ohm=25.48)
    cell = lab.entry("Sn").cell
    typed = {"cell": cell.pk, "check_sprt": check.pk, "bench": rig.bench.pk, "port": 8}
    client = lab.client(lab.technician)
    client.post(reverse("watch"), typed | {"hours": 3 / 3600})
    run = rig.work(Run.objects.get())
    assert (run.state, Measurement.objects.count()) == ("done", 0)
    assert set(run.readings.values_list("current_ma", flat=True)) == {1}
    assert "<circle" in client.get(run.get_absolute_url()).text


def test_two_bridges_measure_at_once(transactional_db, bench):
    rig = Rig(Lab(), bench)
    jobs = [rig.job("SPRT-1"), rig.job("SPRT-2")]
    microk = Instrument.objects.create(
        name="microK", driver="isotech-microk", address=bench.wires["microk"].address
    )
    second = Bench.objects.create(
        name="Second",
        bridge=microk,
        ports={"2": [11]},
        resistors={str(rig.resistors[2].pk): [2]},
        deviation_limit_microhm=4,
        moves_simulated=True,
    )
    started = [rig.start()]
    started.append(automatic.start(second, bench_steps.due()[1].key, 2, rig.lab.technician))
    # The first waits for its oil bath until the second is done.
    rig.world.furnaces["oil bath"].offset_c = 0.02
    waiting = threading.Thread(
        target=lambda: (rig.work(started[0]), connection.close()), daemon=True
    )
    waiting.start()
    wait_for(lambda: "oil bath" in Run.objects.get(pk=started[0].pk).message, "the first to start")
    assert rig.work(started[1]).state == "done"
    rig.world.furnaces["oil bath"].offset_c = 0
    waiting.join()
    for job in jobs:
        truth = rig.world.thermometers[job.thermometer.serial_number]
        measured = job.measurements.get().with_corrections().at(0).r_tpw_ohm
        assert measured == pytest.approx(truth.r_tpw_ohm, abs=5e-6)


@pytest.mark.parametrize(("break_min", "sweeps"), [(1, 8), (60, 12)])
def test_a_long_break_between_the_currents_voids_the_first(
    rig, lab, monkeypatch, break_min, sweeps
):
    job, truth = rig.job(), rig.world.thermometers["SPRT-1"]
    run = rig.start()
    take_set = acquisition._Acquisition._take_set

    def pausing(self, bridge, current_ma):
        if current_ma > 1:
            runs.control(run, "pause", lab.technician)
        take_set(self, bridge, current_ma)

    with monkeypatch.context() as patch:
        patch.setattr(acquisition._Acquisition, "_take_set", pausing)
        assert rig.work(run).state == "paused"
    run.readings.model._base_manager.update(at=F("at") - timedelta(minutes=break_min))
    truth.strain_mk = 1.0 if break_min > 10 else 0
    runs.control(run, "resume", lab.technician)
    assert rig.work(run).readings.last().sweep >= sweeps
    measured_ohm = job.measurements.get().with_corrections().at(0).r_tpw_ohm
    assert measured_ohm == pytest.approx(
        truth.r_tpw_ohm * (1 + truth.strain_mk * 3.9885e-6), abs=2e-6
    )


def test_a_wrong_port_as_received_is_suspected_when_the_right_one_fails(lab, rig):
    job = rig.job("SPRT-1")
    rig.change(sets=1)
    rig.measure(port=2)
    job.refresh_from_db()
    lab.batched(job)
    assert "It was last measured on port 2." in rig.measure().message
