"""Annealing through the real driver, a simulated minute at a time."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from background import queue
from background.models import Task
from calibration.workflow import furnace_anneals
from instruments import furnaces, realization
from instruments.models import Cell, Firing, Instrument
from tests.lab import CAPSULE, HIGH_TEMPERATURE, refused


class Kiln:
    def __init__(self, lab, simulated, monkeypatch):
        self.lab, self.simulated, self.world = lab, simulated, simulated.world
        self.world.speed = 1e-9
        self.place = self.world.furnaces["annealing furnace"]
        self.furnace = Instrument.objects.create(
            name="Furnace",
            driver="fluke-hart",
            address=simulated.wires["9116a"].address,
            settings={"pause_s": 0, "timeout_s": 2},
        )
        self.elapsed, now = timedelta(0), timezone.now
        monkeypatch.setattr(timezone, "now", lambda: now() + self.elapsed)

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


@pytest.mark.parametrize("cause", ["Cancelled", "above the ceiling of 675 °C"])
def test_a_stopped_anneal_cools_by_the_protocol_and_does_not_count(kiln, lab, cause):
    job = kiln.job("33200C")
    kiln.load(job)
    firing = kiln.until("soaking")
    assert "See the furnace" in lab.client(lab.technician).get(job.get_absolute_url()).text
    if cause == "Cancelled":
        url = reverse("control_firing", args=[firing.pk])
        lab.client(lab.technician).post(url, {"action": "cancel"})
    else:
        kiln.place.offset_c = 4
    firing = kiln.finish()
    assert cause in firing.stop_reason
    assert hours_in(firing, "cooling") == pytest.approx(3, abs=0.2)
    assert (job.anneals.count(), furnace_anneals.waiting()) == (0, [job])


def test_with_no_worker_it_holds_and_the_real_soak_is_recorded(kiln, lab):
    job = kiln.job("33200C")
    kiln.load(job)
    firing = kiln.until("soaking")
    kiln.unattended(10 * 60)
    assert kiln.place.temperature_c() == pytest.approx(675)
    assert "No worker is looking" in lab.client(lab.signatory).get(firing.get_absolute_url()).text
    kiln.finish()
    assert job.anneals.get().duration_h == pytest.approx(10.08, abs=0.02)
    assert "unattended" in job.anneals.get().departure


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
