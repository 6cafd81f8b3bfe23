"""A laboratory wired to the simulated instruments."""

from datetime import timedelta

import numpy as np

from background import queue
from background.models import Task
from calibration.models import Job
from calibration.sprt import bench_steps
from calibration.sprt.workflow import automatic
from instruments.models import Bench, Instrument, Resistor

PORTS = {f"SPRT-{n}": n for n in range(1, 6)} | {"capsule": 6, "HTSPRT": 7}
PORTS |= {f"capsule-{n}": 10 + n for n in range(1, 5)} | {"standard-1": 15, "standard-2": 16}


class Rig:
    """A laboratory whose bench is the simulated F900, 3488A and oil bath."""

    def __init__(self, lab, simulated):
        self.lab, self.simulated, self.world = lab, simulated, simulated.world
        self.world.speed = 20_000
        bridge, scanner, oil_bath = (
            Instrument.objects.create(
                name=name, driver=driver, address=simulated.wires[name].address, settings=settings
            )
            for name, driver, settings in (
                ("f900", "asl-f900", {"pause_s": 0, "timeout_s": 2}),
                ("3488a", "hp-3488a", {}),
                ("1504", "fluke-1504", {"period_s": 0, "timeout_s": 2}),
            )
        )
        # The simulated resistors, by certificates from two years ago and at another temperature.
        self.resistors = [
            Resistor.objects.create(
                name=f"{nominal} Ω",
                resistance_ohm=true_ohm / (1 + 3e-6) / (1 + 4e-6),
                expanded_uncertainty_ppm=0.1,
                calibrated_on=lab.today - timedelta(730),
                drift_ppm_per_year=1.5 * 730.5 / 730,
                certified_at_c=23,
                coefficient_ppm_per_k=2,
            )
            for nominal, true_ohm in ((1, 1.0000013), (10, 9.999972), (100, 100.00042))
        ]
        self.bench = Bench.objects.create(
            name="Bench",
            bridge=bridge,
            scanner=scanner,
            oil_bath=oil_bath,
            oil_bath_interval_s=0.05,
            ports={str(port): [99 + port] for port in range(1, 10)}
            | {str(port): [289 + port] for port in range(11, 17)},
            resistors={str(each.pk): [200 + n] for n, each in enumerate(self.resistors)},
            moves_simulated=True,
        )

    def job(self, name="SPRT-1", code="33260C", **construction):
        thermometer = self.lab.thermometer(name, **construction)
        return self.lab.at_stabilization(code, thermometer, waive_annealing=True)

    def start(self, port=None):
        step = bench_steps.due()[0]
        usual = PORTS[step.item.thermometer.serial_number] if isinstance(step.item, Job) else 8
        return automatic.start(self.bench, step.key, port or usual, self.lab.technician)

    def work(self, run):
        while task := Task.objects.filter(state="waiting", subject=f"run:{run.pk}").first():
            queue.run(task.pk)
            assert not Task.objects.get(pk=task.pk).error
        run.refresh_from_db()
        return run

    def measure(self, port=None):
        return self.work(self.start(port))

    def measure_all(self):
        while bench_steps.due():
            run = self.measure()
            assert run.state == "done", run.message

    def change(self, **fields):
        Bench.objects.update(**fields)
        self.bench.refresh_from_db()


def largest_error_mk(zero_power, truth):
    t90_k = np.linspace(*zero_power.range_k, 200)[1:-1]
    true_ohm = [truth.r_tpw_ohm * truth.true_ratio(each) for each in t90_k]
    return 1000 * np.abs(zero_power.temperature_k(true_ohm) - t90_k).max()
