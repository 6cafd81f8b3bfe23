"""What Triplepoint adds to one bridge reading, beside bare PyVISA on the same simulator.

Run: .venv/bin/python benchmarks/acquisition.py
"""

import os
import tempfile
import time
from itertools import pairwise
from statistics import fmean, quantiles

import django
import pyvisa
from django.core.management import call_command

from instruments.simulation.laboratory import SimulatedLaboratory

READINGS = 1000


def bare_ms(address: str) -> list[float]:
    options = {"read_termination": "\r\n", "write_termination": "\r\n"}
    with pyvisa.ResourceManager("@py").open_resource(address, **options) as bridge:
        times = []
        for _ in range(READINGS):
            bridge.query("?")
            times.append(time.perf_counter())
    return [1000 * (after - before) for before, after in pairwise(times)]


def triplepoint_ms(addresses: dict[str, str]) -> list[float]:
    """From one stored reading to the next, with the oil bath watched and the database synced."""
    django.setup()
    call_command("migrate", verbosity=0)
    from django.utils import timezone

    from accounts.models import Laboratory, User
    from instruments.measuring import acquisition, runs
    from instruments.models import Bench, Instrument, Resistor

    Laboratory.objects.create(name="Benchmark")
    user = User.objects.create(username="technician", roles=["technician"])
    bridge, scanner, oil_bath = (
        Instrument.objects.create(
            name=name, driver=driver, address=addresses[name], settings={"pause_s": 0}
        )
        for name, driver in (("f900", "asl-f900"), ("3488a", "hp-3488a"), ("1504", "fluke-1504"))
    )
    resistor = Resistor.objects.create(
        name="R", resistance_ohm=100, expanded_uncertainty_ppm=1, calibrated_on=timezone.localdate()
    )
    bench = Bench.objects.create(
        name="Bench",
        bridge=bridge,
        scanner=scanner,
        oil_bath=oil_bath,
        ports={"1": [100]},
        resistors={str(resistor.pk): [202]},
    )
    request = runs.Request("Benchmark", "none", "TPW", 25.5, (1.0, 1.414), 20, 30)
    intervals: list[float] = []
    while len(intervals) < READINGS:
        run = runs.start(bench, 1, request, {"task": "none"}, user)
        acquisition.carry_out(run.pk)
        times = [reading.at.timestamp() for reading in run.readings.all()]
        intervals += [1000 * (after - before) for before, after in pairwise(times)]
        runs.control(run, "cancel", user)
    return intervals


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, SimulatedLaboratory(speed=100_000) as simulated:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="triplepoint.settings",
            TRIPLEPOINT_DATA_DIR=folder,
            TRIPLEPOINT_SECRET_KEY="benchmark",
            DATABASE_URL="",
            REDIS_URL="memory://",
        )
        # Its clock stands still, so that the simulator's own work is the same for both.
        simulated.world.catch_up = lambda: None
        addresses = {device["name"]: device["address"] for device in simulated.instruments()}
        ours = triplepoint_ms(addresses)
        bare = bare_ms(addresses["f900"])
    for name, times in (("Bare PyVISA", bare), ("Triplepoint", ours)):
        print(f"{name}: mean {fmean(times):.2f} ms, 95 % under {quantiles(times, n=20)[-1]:.2f} ms")
    print(f"Added to a reading: {fmean(ours) - fmean(bare):.2f} ms")


if __name__ == "__main__":
    main()
