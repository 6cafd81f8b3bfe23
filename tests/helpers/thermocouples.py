"""Short ways to take thermocouples and comparisons through a laboratory."""

from background import queue
from background.models import Task
from calibration.by_comparison import workflow as comparisons
from calibration.observations.recording import Source
from calibration.procedure import course_of
from calibration.thermocouple import workflow as thermocouples
from instruments.models import Cell, EmfBench, Furnace, Instrument, ReferenceThermometer
from tests.helpers.assurance import table
from tests.helpers.laboratory import registered

COUPLE = {"kind": "thermocouple", "nominal_ohm": None, "support": "", "sheath": "alumina"}
PT100 = {"kind": "industrial", "nominal_ohm": 100.0, "support": "", "sheath": "fused_silica"}
# NIST SP 260-134, Table 1 of the certificate.
CERTIFIED_MV = {"Ag": 16.12048, "Al": 9.32029, "Zn": 4.94546, "Sn": 2.23605, "In": 1.35079}
CERTIFIED_MV["Ice"] = -0.00008
DEPTHS_CM = (-2, 6, 10, 12, 14, 16, 18, 17, 15, 13, 11, 7)
STABLE = {"window_min": 10, "drift_mk_per_min": 2, "band_mk": 5, "longest_wait_h": 100}
STABLE |= {"repeats": 2, "junction_c": 0.0}


def pt100_ohm(t90_c, r0_ohm=100.0):
    below = -4.183e-12 * (t90_c - 100) * t90_c**3 if t90_c < 0 else 0.0
    return r0_ohm * (1 + 3.9083e-3 * t90_c - 5.775e-7 * t90_c**2 + below)


def _read_at_depth_mv(emf_mv, depth_cm, sag_microv):
    if depth_cm == 18:
        return emf_mv
    sagged_mv = emf_mv - sag_microv / 1000
    return sagged_mv - 1 if depth_cm < 8 else sagged_mv  # too shallow to be in equilibrium


def work(scan):
    while task := Task.objects.filter(state="waiting", subject=f"scan:{scan.pk}").first():
        queue.run(task.pk)
        assert not Task.objects.get(pk=task.pk).error
    scan.refresh_from_db()
    return scan


class Couples:
    def __init__(self, lab):
        self.lab = lab
        self.user = lab.technician
        self.voltmeter = registered(
            Instrument,
            "Voltmeter",
            driver="hp-3458a",
            address="GPIB0::22::INSTR",
            certificate="V-1",
        )
        self.bath = registered(
            Furnace,
            "Bath",
            temperature_c=25,
            lowest_c=-80,
            highest_c=300,
            uniformity_mk=3,
            stability_mk=1.5,
        )
        self.reference = registered(
            ReferenceThermometer,
            "Reference",
            certificate="T-1",
            kind="prt",
            coefficients="r0_ohm = 100",
            current_ma=1,
            low_c=-100,
            high_c=300,
            expanded_uncertainty_mk=6,
            drift_mk=0,
        )

    def emf_bench(self, scanner_address, **fields):
        scanner = Instrument.objects.create(
            name="Scanner", driver="keysight-34970a", address=scanner_address
        )
        ports = {"1": [103, 104, 105], "2": [106, 107], "3": [109, 110]}
        pattern = {"readings": 2, "cycles": 2, "interval_s": 0, "settling_s": 0} | fields
        wiring = {
            "shorts": [101, 108],
            "ports": ports,
            "hold_channel": 112,
            "moves_simulated": True,
        }
        return EmfBench.objects.create(
            name="Emf bench", voltmeter=self.voltmeter, scanner=scanner, **wiring, **pattern
        )

    def wired(self, wires, clock_speed=1, **fields):
        """To the simulated voltmeter, scanner and bath."""
        self.voltmeter.address = wires["3458a"].address
        self.voltmeter.settings = {"timeout_s": 2}
        self.voltmeter.save()
        self.bath.controller = Instrument.objects.create(
            name="Controller",
            driver="fluke-hart",
            address=wires["comparison bath"].address,
            settings={"pause_s": 0},
            clock_speed=clock_speed,
        )
        self.bath.save()
        return self.emf_bench(wires["thermocouple scanner"].address, **fields)

    def job(self, serial=None, kind="Au/Pt", code="TC-AUPT", **request):
        thermometer = self.lab.thermometer(serial, thermocouple_type=kind, **COUPLE)
        return self.lab.at_stabilization(code, thermometer, **request)

    def for_comparison(self, set_points_c=(0, 50, 100, 150), serial=None, build=PT100, **request):
        thermometer = self.lab.thermometer(serial, **build)
        return self.lab.at_stabilization(
            "COMPARE", thermometer, set_points_c=set_points_c, **request
        )

    def source(self, content=b""):
        file_name = "a.csv" if content else ""
        return Source(self.lab.today, [("Voltmeter", self.voltmeter)], file_name, content)

    def anneal(self, job):
        job.refresh_from_db()
        if course_of(job).anneal_due:
            thermocouples.record_anneal(job, 1, 12, "", Source(self.lab.today), self.user)

    def record(self, job, shift_microv=0.0, sag_microv=0.05, junction_c=None):
        """The next point, as on the certificate. At partial immersion it reads `sag_microv` low."""
        point = course_of(job).pending[0]
        cell = Cell.serving(point).first()
        emf_mv = CERTIFIED_MV[point] + shift_microv / 1000
        rows = thermocouples.at_full_depth(emf_mv, cell)
        content = b""
        if point in ("Ag", "Al"):
            read_mv = [_read_at_depth_mv(emf_mv, depth_cm, sag_microv) for depth_cm in DEPTHS_CM]
            rows = thermocouples.profile(DEPTHS_CM, read_mv, cell)
            content = table("immersion_cm,emf_mv", zip(DEPTHS_CM, read_mv, strict=True))
        thermocouples.record_emf(job, cell, rows, junction_c, self.source(content), self.user)

    def measure(self, job, until=None, sag_microv=0.05, **shifts_microv):
        while (pending := course_of(job).pending) and pending[0] != until:
            self.anneal(job)
            self.record(job, shifts_microv.get(pending[0], 0.0), sag_microv)
        return job

    def upload(self, job, rows, header="t90_c,resistance_ohm", junction_c=0.0):
        conditions = {"junction_c": junction_c, "current_ma": 1.0 if "ohm" in header else None}
        source = self.source(table(header, rows))
        comparisons.upload(job, self.reference, self.bath, conditions, source, self.user)
        return job
