"""Annealing through the real driver, a simulated minute at a time."""

import math
import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from background import queue
from background.models import Task
from calibration.guidance import guide
from calibration.sprt import bench_steps
from calibration.sprt.workflow import furnace_anneals
from instruments import furnaces, realization
from instruments.models import Cell, Firing, FurnaceReading, Instrument
from tests.helpers.bench import Rig
from tests.helpers.laboratory import CAPSULE, HIGH_TEMPERATURE, refused


class Kiln:
    def __init__(self, lab, simulated, monkeypatch):
        self.lab, self.simulated, self.world = lab, simulated, simulated.world
        self.world.speed = 1e-9
        self.place = self.world.furnaces["annealing furnace"]
        self.furnace = Instrument.objects.create(
            name="Furnace",
            driver="fluke-hart",
            anneals_to_c=1000,
            address=simulated.wires["9116a"].address,
            settings={"pause_s": 0, "timeout_s": 2},
        )
        self.elapsed, now = timedelta(0), timezone.now
        monkeypatch.setattr(timezone, "now", lambda: now() + self.elapsed)
        monkeypatch.setattr(FurnaceReading._meta.get_field("at"), "get_default", timezone.now)

    def job(self, code, scale=1.0, **construction):
        job = self.lab.at_stabilization(code, self.lab.thermometer(**construction))
        self.lab.water_point(job, scale=scale)
        return job

    def unattended(self, minutes):
        self.elapsed += timedelta(minutes=minutes)
        with self.world.lock:
            self.world.advance(60 * minutes)

    def until(self, phase, step_min=5):
        for _ in range(400):
            self.unattended(step_min)
            for task in Task.objects.filter(state="waiting"):
                queue.run(task.pk)
            if (firing := Firing.objects.first()).phase == phase:
                return firing
        raise AssertionError(f"still {firing.phase}: {firing.message}")

    def load(self, *jobs):
        furnace_anneals.start(self.furnace, jobs, self.lab.technician)
        furnaces.control(self.until("ready"), "loaded", self.lab.technician)

    def finish(self):
        self.until("ended")
        return self.until("ended")


@pytest.fixture
def kiln(lab, bench, monkeypatch):
    return Kiln(lab, bench, monkeypatch)


def hours_in(firing, phase):
    return firing.readings.filter(phase=phase).count() * 5 / 60


@pytest.mark.parametrize(
    ("code", "options", "soak_c", "hours"),
    [
        ("33290C", {}, 475, (0, 8, 0)),
        ("33200C", {}, 675, (0.5, 2.5, 3)),
        ("33310C", HIGH_TEMPERATURE | {"scale": 0.01}, 975, (1.5, 0.5, 5)),
    ],
)
def test_table_11(kiln, code, options, soak_c, hours):
    job = kiln.job(code, **options)
    kiln.load(job)
    firing = kiln.finish()
    taken = [hours_in(firing, phase) for phase in ("heating", "soaking", "cooling")]
    assert taken == pytest.approx(hours, abs=0.17)
    assert max(each.temperature_c for each in firing.readings.all()) == soak_c
    furnace_anneals.book(firing.pk)
    anneal = job.anneals.get()
    assert (anneal.temperature_c, anneal.departure, firing.simulated) == (soak_c, "", True)
    assert anneal.duration_h == pytest.approx(hours[1], abs=0.1)


def test_what_may_not_go_in(kiln, lab):
    mica, silica = kiln.job("33290C", support="mica"), kiln.job("33200C")
    with refused("475 °C and 675 °C, so they cannot share"):
        furnace_anneals.start(kiln.furnace, [mica, silica], lab.technician)
    with refused("above the 500 °C"):
        furnaces.start(kiln.furnace, "x", furnaces.Programme(675, 1, 1, 1, 500), {}, lab.technician)
    capsule, cool = kiln.job("33090C", **CAPSULE), kiln.job("33260C")
    with refused("waiting for an anneal"):
        furnace_anneals.start(kiln.furnace, [capsule], lab.technician)
    with refused("only if the customer agrees"):
        furnace_anneals.start(kiln.furnace, [cool], lab.technician)

    kiln.place.aim_at(975)
    kiln.unattended(60)
    firing = furnace_anneals.start(kiln.furnace, [mica], lab.technician)
    kiln.until("preparing", step_min=0)
    with refused("no longer applies"):
        furnaces.control(firing, "loaded", lab.technician)
    with refused("Furnace is busy"):
        furnace_anneals.start(kiln.furnace, [silica], lab.technician)
    assert kiln.until("ready").readings.last().temperature_c < 480


def test_a_cancelled_anneal_cools_by_the_protocol_and_does_not_count(kiln, lab):
    job, client = kiln.job("33200C"), lab.client(lab.technician)
    kiln.load(job)
    firing = kiln.until("soaking")
    assert "See the furnace" in client.get(job.get_absolute_url()).text
    client.post(reverse("control_firing", args=[firing.pk]), {"action": "cancel"})
    assert hours_in(kiln.finish(), "cooling") == pytest.approx(3, abs=0.2)
    assert (job.anneals.count(), furnace_anneals.waiting()) == (0, [job])


@pytest.mark.parametrize("obeys_at_first", [True, False])
def test_above_the_ceiling_it_drops_at_once_and_then_ramps(kiln, monkeypatch, obeys_at_first):
    job = kiln.job("33200C")
    kiln.load(job)
    kiln.until("soaking")
    kiln.place.rate_c_per_min = 0
    kiln.place.aim_at(900)
    with monkeypatch.context() as patch:
        if not obeys_at_first:
            patch.setattr(kiln.place, "aim_at", lambda setpoint_c: False)
        assert "above the ceiling of 675 °C" in kiln.until("cooling", step_min=1).stop_reason
    for _ in range(4):
        kiln.until("cooling", step_min=1)
    assert 550 < kiln.place.temperature_c() < 675
    assert kiln.place.rate_c_per_min == pytest.approx(200 / 180, abs=0.001)
    assert kiln.finish().stop_reason
    assert not job.anneals.exists()


def test_a_furnace_that_cannot_be_read_is_still_told_to_cool(kiln, lab):
    job = kiln.job("33200C")
    kiln.load(job)
    furnaces.control(kiln.until("soaking"), "cancel", lab.technician)
    kiln.place.offset_c = float("nan")
    firing = kiln.until("cooling")
    assert ("does not obey" in firing.message, kiln.place.setpoint_c) == (True, 475)
    furnaces.control(firing, "abandon", lab.technician)
    assert furnace_anneals.waiting() == [job]


def test_only_a_furnace_known_to_be_at_475_is_loaded(kiln, lab):
    job = kiln.job("33200C")
    for limit_c, cause in ((None, "not an annealing furnace"), (500, "only up to 500 °C")):
        kiln.furnace.anneals_to_c = limit_c
        with refused(cause):
            furnace_anneals.start(kiln.furnace, [job], lab.technician)
    kiln.furnace.anneals_to_c = 700
    furnace_anneals.start(kiln.furnace, [job], lab.technician)
    firing = kiln.until("ready")
    kiln.unattended(60)
    with refused("not been read lately"):
        furnaces.control(firing, "loaded", lab.technician)
    url = reverse("edit_equipment", args=["instrument", kiln.furnace.pk])
    assert "in use for an anneal" in lab.client(lab.manager).post(url, {"name": "F"}).text


def test_with_no_worker_it_holds_and_the_real_soak_is_recorded(kiln, lab):
    job = kiln.job("33200C")
    kiln.load(job)
    firing = kiln.until("soaking")
    kiln.unattended(10 * 60)
    assert kiln.place.temperature_c() == pytest.approx(675)
    assert "No worker is looking" in lab.client(lab.signatory).get(firing.get_absolute_url()).text
    kiln.finish()
    assert job.anneals.get().duration_h == pytest.approx(10.08, abs=0.02)
    assert "not logged, for 10.1 h" in job.anneals.get().departure


def test_a_power_cut_starts_the_soak_again(kiln):
    job = kiln.job("33200C")
    kiln.load(job)
    kiln.until("soaking")
    kiln.place.rate_c_per_min = 0
    kiln.place.aim_at(400)
    kiln.simulated.wires["9116a"].set_fault("garbage", 99)
    assert "does not obey" in kiln.until("soaking", step_min=60).message
    kiln.simulated.wires["9116a"].faulty_replies = 0
    kiln.until("heating")
    kiln.finish()
    assert job.anneals.get().duration_h == pytest.approx(2.5, abs=0.1)


def test_a_checklist_and_its_timers(kiln, lab):
    cell = Cell.objects.get(point="Zn")
    assert set(Cell.objects.values_list("point", flat=True)) <= set(realization.CHECKLISTS)
    client, url = lab.client(lab.technician), reverse("checklist", args=[cell.pk])
    for done in range(1, 6):
        page = client.post(url, {"done": done}, follow=True).text
    assert realization.state_of(cell)["due_at"] - cell.ticks.last().at == timedelta(minutes=5)
    assert "Wait 0:0" in page
    kiln.unattended(5)
    assert "Do step 6" in client.get(url).text
    with refused("Someone else"):
        realization.tick(cell, 5, lab.technician)


def strained_on_the_bench(kiln, lab, bench):
    """Measured as received, with 2 mK of strain."""
    rig = Rig(lab, bench)
    rig.change(sets=1)
    truth = bench.world.thermometers["SPRT-1"]
    truth.strain_mk = 2.0
    job = lab.at_stabilization("33290C", lab.thermometer("SPRT-1"))
    assert rig.measure().state == "done"
    return rig, job, truth


@pytest.mark.parametrize(
    ("wire", "place", "registered"),
    [
        ("9116a", "annealing furnace", {}),
        ("eurotherm", "high-temperature furnace", {"driver": "eurotherm", "simulated": True}),
    ],
)
def test_a_simulated_furnace_anneals_what_the_bench_measured(
    kiln, lab, bench, wire, place, registered
):
    Instrument.objects.filter(pk=kiln.furnace.pk).update(
        address=bench.wires[wire].address, **registered
    )
    kiln.furnace.refresh_from_db()
    rig, job, truth = strained_on_the_bench(kiln, lab, bench)
    job.refresh_from_db()
    assert guide(job).actions[0].link.label == "Anneal in a furnace"
    kiln.load(job)
    assert truth.place == "TPW"
    kiln.until("soaking")
    assert truth.place == place
    kiln.until("ended", step_min=30)
    kiln.finish()
    # Eight time constants, by the simulator's own law.
    assert (truth.place, truth.strain_mk < 2.0 * math.exp(-8)) == ("room", True)
    assert bench_steps.due()[0].request.hands is None
    moved_mk = float(re.search(r": (\S+) mK", rig.measure().message)[1])
    assert moved_mk == pytest.approx(-2.0, abs=0.02)


def test_a_typed_anneal_reaches_a_simulated_thermometer(kiln, lab, bench):
    rig, job, truth = strained_on_the_bench(kiln, lab, bench)
    job.refresh_from_db()
    lab.anneal(job)
    rig.measure()
    assert truth.strain_mk == pytest.approx(2.0 * math.exp(-8), rel=0.01)


def test_a_furnace_that_is_not_known_to_be_simulated_is_told_nothing(kiln, lab, bench):
    address = bench.wires["eurotherm"].address
    Instrument.objects.filter(pk=kiln.furnace.pk).update(address=address, driver="eurotherm")
    kiln.furnace.refresh_from_db()
    _, job, truth = strained_on_the_bench(kiln, lab, bench)
    kiln.load(job)
    kiln.until("soaking")
    assert truth.place == "TPW"


def test_a_gap_in_the_log_is_judged_by_the_furnaces_clock(kiln, lab):
    Instrument.objects.update(clock_speed=400)
    kiln.furnace.refresh_from_db()
    kiln.load(job := kiln.job("33290C"))
    kiln.until("soaking", step_min=5 / 60)
    kiln.unattended(40 / 60)
    kiln.until("ended", step_min=5 / 60)
    kiln.finish()
    # 45 s at 400 times the speed, and whatever the test itself took.
    unlogged_h = float(re.search(r"not logged, for (\S+) h", job.anneals.get().departure)[1])
    assert 5.0 <= unlogged_h < 6
