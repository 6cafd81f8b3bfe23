"""An unattended run waits for a slow block or bath, and can be resumed after a fault."""

from datetime import timedelta
from types import SimpleNamespace

import pytest

from calibration.by_comparison import bench as comparison_runs
from calibration.cryogenic import bench as cold_runs
from calibration.observations.sockets import Socket
from calibration.procedure import course_of
from instruments.measuring import balancing, scans
from instruments.models import Scan
from tests.helpers.bench import PORTS, Rig
from tests.helpers.cryostat import RUN, Cold
from tests.helpers.laboratory import LONG_STEM, refused
from tests.helpers.thermocouples import COUPLE, STABLE, Couples, work


@pytest.fixture
def rig(lab, bench):
    rig = Rig(lab, bench)
    rig.change(ports=rig.bench.ports | {"10": [109]})
    return rig


@pytest.fixture
def cold(lab, bench, rig):
    cold = Cold(lab)
    cold.wired(bench.wires, bench.world.speed)
    return cold


def at_the_oxygen_point(cold, rig, job=None, **settings):
    job = job or cold.job("SPRT-1", "68-1.2", LONG_STEM)
    standards = [(each, Socket(rig.bench, PORTS[each.name])) for each in (cold.first, cold.second)]
    settings = RUN | {"longest_wait_h": 300} | settings
    scan = cold_runs.start(
        cold.block, standards, [(job, Socket(rig.bench, 1))], settings, cold.user
    )
    return job, scan


def longest_search(scan):
    """The most readings in a row that the bridge sent without a balance."""
    letters = "".join(reading.text[-1] for reading in scan.readings.all())
    return max(map(len, letters.split("B")))


@pytest.fixture
def after_each_reading(bench, monkeypatch):
    """A list of things to do then. Each reading takes 2 s by the clock of the balance's timer, so
    that this computer's speed does not matter.
    """
    device, actions, elapsed_s = bench.wires["f900"].device, [], [0]
    usual = device.obey

    def obey(command):
        reply = usual(command)
        if command == "?":
            elapsed_s[0] += 2
            for action in actions:
                reply = action(reply) or reply
        return reply

    device.obey = obey
    monkeypatch.setattr(balancing, "time", SimpleNamespace(monotonic=lambda: elapsed_s[0]))
    return actions


def creeping(world, place, to_c, k_per_reading):
    """Makes a furnace move only with the readings, and slowly on its way to that set point."""
    furnace = world.furnaces[place]
    furnace.pace, aim_at = 1e-12, furnace.aim_at

    def aim_slowly(setpoint_c):
        furnace.rate_c_per_min = k_per_reading / 2 if setpoint_c == pytest.approx(to_c) else 0
        return aim_at(setpoint_c)

    def move(reply):
        furnace.pace = 1
        world.advance(120)
        furnace.pace = 1e-12

    furnace.aim_at = aim_slowly
    return move


def test_a_slow_block_is_waited_for(cold, rig, bench, after_each_reading):
    """It takes 13 min to warm by 13 K, and the bridge gives up each search after 10 min."""
    after_each_reading.append(creeping(bench.world, "cryostat", -182.962, 1 / 30))
    job, scan = at_the_oxygen_point(cold, rig)
    assert work(scan).state == "done", scan.message
    assert longest_search(scan) > 340
    assert course_of(job).pending == []


def test_a_slow_bath_is_waited_for(lab, rig, bench, after_each_reading):
    couples, truth = Couples(lab), bench.world.thermometers["SPRT-1"]
    couples.wired(bench.wires, bench.world.speed)
    couples.reference.kind, couples.reference.low_c = "sprt", 0
    couples.reference.coefficients = (
        f"r_tpw_ohm = {truth.r_tpw_ohm}\na8 = {truth.a}\nb8 = {truth.b}"
    )
    couples.reference.save()
    after_each_reading.append(creeping(bench.world, "comparison bath", 30, 1 / 70))
    job = couples.for_comparison((30, 45, 60))
    standards = (couples.bath, couples.reference, Socket(rig.bench, 1))
    settings = STABLE | {"longest_wait_h": 300}
    scan = comparison_runs.start(*standards, [(job, Socket(rig.bench, 10))], settings, couples.user)
    assert work(scan).state == "done", scan.message
    assert longest_search(scan) > 340


def test_a_thermometer_that_never_balances_stops_the_run(cold, rig, bench, after_each_reading):
    scanner = bench.wires["3488a"].device
    after_each_reading.append(lambda reply: 1 in scanner.ports() and reply.replace("B", "L"))
    job, scan = at_the_oxygen_point(cold, rig)
    assert "did not balance on port 1 in 10 min" in work(scan).message
    assert not job.observations.exists()
    scans.control(scan, "cancel", cold.user)
    rig.job("SPRT-2")
    assert "does not balance" in rig.work(rig.start(port=1)).message


def stopped_by_an_open_lead(cold, rig):
    rig.world.thermometers["SPRT-1"].open_lead = True
    job, scan = at_the_oxygen_point(cold, rig)
    assert (work(scan).state, "open lead" in scan.message) == ("failed", True)
    rig.world.thermometers["SPRT-1"].open_lead = False
    return job, scan


def test_a_run_that_a_fault_stopped_is_resumed_from_the_bench_page(lab, cold, rig):
    job, scan = stopped_by_an_open_lead(cold, rig)
    rig.job("SPRT-2")
    Scan.objects.create(kind="corrections", plan={}, requested_by=cold.user, state="done")
    browser = lab.client(lab.technician)
    assert 'value="resume"' in browser.get("/bench/").text
    browser.post(f"/scans/{scan.pk}/control/", {"action": "resume"})
    assert "These wait until the bridge is free" in browser.get("/bench/").text
    assert (work(scan).state, course_of(job).pending) == ("done", [])
    assert "It had stopped: the bridge reports an error" in browser.get(f"/scans/{scan.pk}/").text
    assert 'value="resume"' not in browser.get("/bench/").text


def test_when_it_cannot_be_resumed(lab, cold, rig, clock):
    job, scan = stopped_by_an_open_lead(cold, rig)
    rig.job("SPRT-2")
    run = rig.start()
    with refused("is in use for a measurement"):
        scans.control(scan, "resume", cold.user)
    rig.work(run)

    clock.ahead = timedelta(days=5)
    with refused("is failed, so you cannot resume"):
        scans.control(scan, "resume", cold.user)
    clock.ahead = timedelta(days=3)
    assert scans.actions(scan) == ["resume", "cancel"]

    work(at_the_oxygen_point(cold, rig, job)[1])
    with refused("is failed, so you cannot resume"):
        scans.control(scan, "resume", cold.user)


def test_a_comparison_is_not_resumed_on_other_channel_corrections(lab, rig, bench):
    couples = Couples(lab)
    emf_bench = couples.wired(bench.wires, bench.world.speed)
    work(scans.measure_corrections(emf_bench, couples.user))
    job = couples.for_comparison((30, 45, 60), build=COUPLE | {"thermocouple_type": "K"})
    bench.world.thermometers["Pt100"].open_lead = True
    standards = (couples.bath, couples.reference, Socket(rig.bench, 10))
    scan = comparison_runs.start(*standards, [(job, Socket(emf_bench, 2))], STABLE, couples.user)
    assert work(scan).state == "failed"
    work(scans.measure_corrections(emf_bench, couples.user))
    with refused("no longer those of this run"):
        scans.control(scan, "resume", couples.user)
