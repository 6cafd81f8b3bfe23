"""A scan that reads a bridge against a resistor watches its oil bath, as a run does."""

import time

import pytest
from django.urls import reverse

from calibration.cryogenic import bench as cold_runs
from calibration.observations.sockets import Socket
from instruments import connections
from instruments.models import Scan, ScanReading
from tests.helpers.bench import PORTS, Rig
from tests.helpers.cryostat import RUN, Cold
from tests.helpers.laboratory import LONG_STEM, refused
from tests.helpers.thermocouples import work
from tests.replayed import assert_follows_from_its_text


@pytest.fixture
def rig(lab, bench):
    return Rig(lab, bench)


def start_at_the_oxygen_point(rig, longest_wait_h=300):
    cold = Cold(rig.lab)
    cold.wired(rig.simulated.wires, rig.world.speed)
    job = cold.job("SPRT-1", "68-1.2", LONG_STEM)
    standards = [
        (standard, Socket(rig.bench, PORTS[standard.name]))
        for standard in (cold.first, cold.second)
    ]
    settings = RUN | {"longest_wait_h": longest_wait_h}
    return cold_runs.start(
        cold.block, standards, [(job, Socket(rig.bench, 1))], settings, cold.user
    )


@pytest.mark.parametrize("holds_readout", [True, False], ids=["new", "as release 0.1.0 stored it"])
def test_nothing_is_read_while_the_oil_bath_is_out_of_its_limits(rig, holds_readout):
    rig.world.furnaces["oil bath"].offset_c = 0.5
    scan = start_at_the_oxygen_point(rig, longest_wait_h=20)
    if not holds_readout:
        scan.instruments.remove(rig.bench.oil_bath)
    work(scan)
    assert (scan.state, scan.results, scan.readings.count()) == ("failed", [], 0)
    assert "outside 25 °C ± 0.01 K" in scan.message


def test_a_set_point_is_taken_again_after_the_oil_bath_strays(rig, monkeypatch):
    """The bath is warm for a moment, after the first counted reading of the job's thermometer."""
    oil_bath = rig.world.furnaces["oil bath"]
    save = ScanReading.save
    strayed_at = []

    def save_and_stray(reading, *args, **kwargs):
        save(reading, *args, **kwargs)
        if reading.source == "port 1" and reading.counted and not strayed_at:
            strayed_at.append(reading.pk)
            oil_bath.offset_c = 0.5
            time.sleep(1)
            oil_bath.offset_c = 0

    monkeypatch.setattr(ScanReading, "save", save_and_stray)
    scan = work(start_at_the_oxygen_point(rig))
    assert scan.state == "done", scan.message
    later = scan.readings.filter(pk__gt=strayed_at[0])
    assert not later.first().counted
    assert later.filter(source="port 1", counted=True).count() == 3 * RUN["repeats"]
    assert_follows_from_its_text(scan)


def test_a_scan_keeps_its_oil_bath_to_itself(rig, lab):
    start_at_the_oxygen_point(rig)
    with refused("in use for a measurement"):
        connections.request_test(rig.bench.oil_bath, lab.technician)
    page = lab.client(lab.manager).post(reverse("edit_bench", args=[rig.bench.pk]), {})
    assert "cannot be changed while a measurement is under way" in page.text


def test_a_bench_without_a_readout_has_no_bath_to_watch(rig):
    rig.change(oil_bath=None)
    rig.world.furnaces["oil bath"].offset_c = 0.5
    work(start_at_the_oxygen_point(rig))
    assert Scan.objects.get().state == "done"
