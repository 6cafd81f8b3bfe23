"""Short ways through the IPTS-68 and the cryostat, with the simulated capsules as the truth."""

from datetime import date

import numpy as np
from scipy.optimize import brentq

from calibration.cryogenic import workflow as cold
from calibration.models import EarlierCertificate
from calibration.observations.recording import Source
from calibration.procedure import course_of
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import measuring, stabilization
from calibration.sprt.workflow.entries import Entry
from instruments.models import Cell, Furnace, Instrument, ManualBridge, StandardSprt
from instruments.simulation.world import World
from tests import published, published68
from tests.helpers.assurance import table
from tests.helpers.laboratory import CAPSULE, registered
from thermometry.sprt import Reading

TRUTH = World().thermometers
# Where the simulated laboratory has the IPTS-68's points, on the ITS-90.
_AT_K = published.T90_K | {"O2TP": 54.3584, "O2": 90.197, "Ne": 27.097, "20K": 20.271}
# The demonstration's standards were certified by the CCT's polynomials for T90 − T68.
IN_DEMONSTRATION_K = _AT_K | {"eH2": 13.8029, "17K": 17.03533, "20K": 20.27105, "Ne": 27.09703}
IN_DEMONSTRATION_K |= {"O2TP": 54.35808, "O2": 90.19706}
RUN = {"window_min": 3, "longest_wait_h": 100, "repeats": 2}


def true_ohm(name, t90_k, current_ma=1.0):
    """A capsule's resistance in a block that takes all its heat."""
    capsule = TRUTH[name]
    heating_k = capsule.self_heating_mk_per_mw * capsule.r_tpw_ohm * published.wr(t90_k) / 1e6
    return capsule.r_tpw_ohm * capsule.true_ratio(t90_k + heating_k * current_ma**2)


def on_ipts_68(name, at_k=_AT_K):
    r0_ohm = true_ohm(name, 273.15)
    primed = np.array([231.92916, 419.58])
    chords = [true_ohm(name, at_k[point]) / r0_ohm - 1 for point in ("Sn", "Zn")] / primed
    b, a = np.polyfit(primed, chords, 1).tolist()
    alpha = a + 100 * b
    cold = published68.cold_coefficients(alpha, lambda p: true_ohm(name, at_k[p]) / r0_ohm)
    return {"r0_ohm": r0_ohm, "alpha": alpha, "delta": -1e4 * b / alpha, **cold}


def on_its_90(name):
    water_ohm = true_ohm(name, 273.16)
    points = ("eH2", "17K", "20K", "Ne", "O2", "Ar", "Hg")
    w = np.array([true_ohm(name, published.T90_K[point]) / water_ohm for point in points])
    terms = np.column_stack([w - 1, (w - 1) ** 2, *(np.log(w) ** n for n in range(3, 8))])
    values = np.linalg.solve(terms, w - [published.wr(published.T90_K[point]) for point in points])
    names = ("a1", "b1", "c1", "c2", "c3", "c4", "c5")
    return {"r_tpw_ohm": water_ohm, **dict(zip(names, values.tolist(), strict=True))}


def lines(named):
    return "\n".join(f"{name} = {value!r}" for name, value in named.items())


def t90_of(t68_k, at_k=_AT_K):
    """The IPTS-68 is what the first standard says it is."""
    named = on_ipts_68("standard-1", at_k)
    wanted_ohm = named["r0_ohm"] * published68.ratio(named, t68_k)
    return brentq(lambda t90_k: true_ohm("standard-1", t90_k) - wanted_ohm, t68_k - 1, t68_k + 1)


def largest_error_mk(name, t_k, resistance_ohm, scale="IPTS-68", at_k=_AT_K):
    true = np.array([true_ohm(name, t90_of(t, at_k) if scale == "IPTS-68" else t) for t in t_k])
    return 1000 * np.abs((resistance_ohm - true) / np.gradient(true, t_k)).max()


class Cold:
    def __init__(self, lab):
        self.lab = lab
        self.user = lab.technician
        self.first, self.second = (
            registered(
                StandardSprt,
                name,
                certificate="S-1",
                ipts68_coefficients=lines(on_ipts_68(name)),
                ipts68_expanded_mk=0.5,
                its90_coefficients=lines(on_its_90(name)),
                its90_expanded_mk=0.4,
                drift_mk=0.1,
            )
            for name in ("standard-1", "standard-2")
        )
        self.block = registered(
            Furnace,
            "Cryostat",
            temperature_c=-196,
            lowest_c=-265,
            highest_c=-150,
            uniformity_mk=0.1,
            stability_mk=0.05,
        )
        self.bridge = registered(ManualBridge, "Hand bridge", certificate="B-1")

    def wired(self, wires, clock_speed):
        self.block.controller = Instrument.objects.create(
            name="336",
            driver="lakeshore-336",
            address=wires["336"].address,
            settings={"pause_s": 0},
            clock_speed=clock_speed,
        )
        self.block.save()

    def entry(self, name, point, shift_mk=0.0):
        cell = Cell.serving(point).get()
        t90_k = published.T90_K[point] + shift_mk / 1000
        readings = [
            Reading(point, true_ohm(name, t90_k, current_ma), current_ma)
            for current_ma in (1.0, 2.0)
        ]
        return Entry(readings, cell, True, self.lab.today)

    def job(self, name="capsule-1", code="68-2.3", build=CAPSULE):
        """A job that has been through its fixed points."""
        thermometer = self.lab.thermometer(name, **build)
        job = self.lab.at_stabilization(code, thermometer, waive_annealing=True)
        stabilization.record_water_point(job, self.entry(name, "TPW"), self.user)
        return self.in_cells(self.lab.batched(job))

    def in_cells(self, job, **shifts_mk):
        job.refresh_from_db()
        while point := Plan(job).next_point:
            entry = self.entry(job.thermometer.serial_number, point, shifts_mk.get(point, 0.0))
            measuring.record_point(job, entry, self.user)
        return job

    def source(self, content=b""):
        file_name = "a.csv" if content else ""
        return Source(self.lab.today, [("Bridge", self.bridge)], file_name, content)

    def heating(self, job, size_mk=0.15):
        at_1_ma_ohm = true_ohm(job.thermometer.serial_number, 90.2)
        readings_ohm = (at_1_ma_ohm, at_1_ma_ohm + 3 * size_mk * 0.1105e-3)
        cold.record_heating(job, readings_ohm, self.source(), self.user)

    def upload(self, job, set_points_k=None, shifts_mk=None, second_mk=0.0, drift=1.0, **how):
        rows = [
            (
                true_ohm("standard-1", t_k + 0.02),
                true_ohm(job.thermometer.serial_number, t_k + 0.02 + shift_mk / 1000),
                true_ohm("standard-2", t_k + 0.02 + second_mk / 1000),
                drift,
            )
            for t_k in set_points_k or course_of(job).set_points_k
            for shift_mk in [(shifts_mk or {}).get(t_k, 0)]
        ]
        content = table("standard_ohm,resistance_ohm,second_ohm,drift_microohm_per_min", 2 * rows)
        standards = (self.first, self.second, self.block)
        cold.upload(job, *standards, self.source(content), self.user, **how)
        return job

    def compared(self, job, **options):
        if "Self-heating" in course_of(job).pending:
            self.heating(job)
        return self.in_cells(self.upload(job, **options))


def certificate(thermometer, scale="IPTS-68", named=published68.SAMPLE, **fields):
    given = {
        "issuer": "Elsewhere",
        "number": scale,
        "current_ma": 1.0,
        "coefficients": lines(named),
    }
    given |= {"calibrated_on": date(1987 if scale == "IPTS-68" else 1995, 5, 1)}
    given["points"] = ["Zn", "Sn", "O2"] if scale == "IPTS-68" else []
    return EarlierCertificate(thermometer=thermometer, scale=scale, **given | fields)
