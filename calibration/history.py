"""All of a thermometer's calibrations, here and elsewhere, and each against the first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from calibration.models import EarlierCertificate, Job, Outcome, Thermometer
from calibration.procedure import (
    StatedCalibration,
    procedure_named,
)
from thermometry import ipts68, scales
from thermometry.by_comparison.curves import Curve
from thermometry.files.coefficients import parse_coefficients, read_sprt
from thermometry.ipts68.calibration import COLD_NAMES
from thermometry.ipts68.fitting import COLD_POINTS, defining_points
from thermometry.its90.fixed_points import TPW_K, ZERO_CELSIUS_K

_Function = Callable[[float], float]


@dataclass(frozen=True)
class Entry:
    key: str
    source: Job | EarlierCertificate
    stated: StatedCalibration

    @property
    def day(self) -> date:
        return self.stated.measured_on

    @property
    def scale(self) -> str:
        return self.stated.scale

    @property
    def range_c(self) -> tuple[float, float]:
        return self.stated.range_c

    @property
    def current_ma(self) -> float | None:
        """The working current."""
        return self.stated.by_current[-1][0]

    @property
    def found(self) -> scales.Calibration | Curve:
        """The calibration at the working current."""
        return self.stated.by_current[-1][1]

    @cached_property
    def converted(self) -> ipts68.Converted | None:
        if not isinstance(self.found, ipts68.Calibration):
            return None
        return ipts68.convert(self.found, self.stated.fixed_points)

    @property
    def water_ohm(self) -> float | None:
        """R(273.16 K), which is the same on both scales."""
        return None if isinstance(self.found, Curve) else self.found.resistance_ohm(TPW_K)

    @property
    def water_ohm_by_current(self) -> list[tuple[float | None, float]]:
        """R(273.16 K) at each current that its report gives, zero power first."""
        return [
            (current_ma, calibration.resistance_ohm(TPW_K))
            for current_ma, calibration in self.stated.by_current
            if not isinstance(calibration, Curve)
        ]

    def on(self, scale: str) -> tuple[_Function, tuple[float, float]]:
        """W of an SPRT, or any other's reading, as a function of °C; and its range."""
        found, (low_c, high_c) = self.found, self.range_c
        if isinstance(found, Curve):
            return found.reading, self.range_c
        own = self.converted.calibration if self.converted and scale != self.scale else found
        ends_c = (max(low_c, own.range_c[0]), min(high_c, own.range_c[1]))
        return lambda t_c: own.ratio(t_c + ZERO_CELSIUS_K), ends_c


def of_certificate(certificate: EarlierCertificate) -> Entry:
    """Raises ValueError for one that cannot be right."""
    scale, points, range_c = certificate.scale, list(certificate.points), None
    if scale == scales.IPTS_68:
        named = parse_coefficients(certificate.coefficients)
        points += COLD_POINTS * bool(set(named) & set(COLD_NAMES))
        defining_points(points)
        is_cold = bool({"O2", "Ar"} & set(points))
        if is_cold and "c4" not in named:
            raise ValueError("a calibration at oxygen or argon has a c4")
        low_c = -261.15 if "eH2" in points else -200.0 if is_cold else -50.0
        range_c = (low_c, 631.0 if "Zn" in points else 326.85)
    found = read_sprt(scale, certificate.coefficients, range_c)
    by_current = [(certificate.current_ma, found)]
    stated = StatedCalibration(scale, certificate.calibrated_on, by_current, found.range_c, points)
    return Entry(f"certificate-{certificate.pk}", certificate, stated)


def _of_job(job: Job) -> Entry:
    assert job.approval is not None, "it was approved"
    analysis = job.approval.analysis
    stated = procedure_named(analysis.procedure).stated_calibration(analysis)
    return Entry(f"job-{job.pk}", job, stated)


def of(thermometer: Thermometer) -> list[Entry]:
    """Oldest first. Withdrawn reports and void certificates are left out."""
    jobs = thermometer.jobs.filter(outcome=Outcome.APPROVED).exclude(approval=None).order_by("id")
    found = [of_certificate(each) for each in thermometer.certificates.filter(voiding=None)]
    found += [_of_job(job) for job in jobs if not job.is_withdrawn]
    return sorted(found, key=lambda each: each.day)


def common_scale(entries: Sequence[Entry]) -> str:
    return scales.IPTS_68 if all(e.scale == scales.IPTS_68 for e in entries) else scales.ITS_90


def against_the_first(entries: Sequence[Entry]) -> list[tuple[Entry, list[list[float]]]]:
    """Each later one's °C and mK: how much warmer the first calibration would make it read."""
    scale, found = common_scale(entries), []
    first, (low_c, high_c) = entries[0].on(scale)
    for entry in entries[1:]:
        later, ends_c = entry.on(scale)
        start_c, stop_c = max(low_c, ends_c[0]) + 0.01, min(high_c, ends_c[1]) - 0.01
        grid_c = np.linspace(start_c, stop_c, 61).tolist() if start_c < stop_c else []
        slopes = [(first(t + 0.005) - first(t - 0.005)) / 0.01 for t in grid_c]
        rows = [[t, 1000 * (later(t) - first(t)) / s] for t, s in zip(grid_c, slopes, strict=True)]
        found.append((entry, rows))
    return found
