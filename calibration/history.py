"""All of a thermometer's calibrations, here and elsewhere, and each against the first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calibration.models import EarlierCertificate, Job, Outcome, Thermometer
from calibration.procedure import StatedCalibration, procedure_named
from thermometry import ipts68, scales
from thermometry.by_comparison.curves import Curve
from thermometry.files.coefficients import parse_coefficients, read_sprt
from thermometry.ipts68.calibration import COLD_NAMES
from thermometry.ipts68.fitting import COLD_POINTS, defining_points
from thermometry.its90.fixed_points import TPW_K, ZERO_CELSIUS_K


class Characteristic(NamedTuple):
    """An SPRT's W, or any other thermometer's reading, as a function of °C."""

    at: Callable[[float], float]
    range_c: tuple[float, float]


@dataclass(frozen=True)
class Entry:
    """One calibration in a thermometer's history."""

    key: str  # names it in an address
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
        """Its conversion to the ITS-90; None unless it is on the IPTS-68."""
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

    def on(self, scale: str) -> Characteristic:
        """The calibration on this scale. One on the IPTS-68 is converted if need be."""
        calibration = self.found
        if isinstance(calibration, Curve):
            return Characteristic(calibration.reading, self.range_c)
        if self.converted and scale != self.scale:
            calibration = self.converted.calibration
        low_c = max(self.range_c[0], calibration.range_c[0])
        high_c = min(self.range_c[1], calibration.range_c[1])
        return Characteristic(lambda t_c: calibration.ratio(t_c + ZERO_CELSIUS_K), (low_c, high_c))


class Drift(NamedTuple):
    """A later calibration against the first."""

    entry: Entry
    rows: list[list[float]]  # °C, and how many mK warmer the first calibration would make it read


def of_certificate(certificate: EarlierCertificate) -> Entry:
    """Raises ValueError for a certificate that cannot be right."""
    scale = certificate.scale
    points = list(certificate.points)
    range_c = None
    if scale == scales.IPTS_68:
        coefficient_names = set(parse_coefficients(certificate.coefficients))
        if coefficient_names & set(COLD_NAMES):
            points += COLD_POINTS
        defining_points(points)  # raises if they do not define a calibration
        if _has_oxygen_or_argon(points) and "c4" not in coefficient_names:
            raise ValueError("a calibration at oxygen or argon has a c4")
        range_c = _ipts68_range_c(points)
    calibration = read_sprt(scale, certificate.coefficients, range_c)
    stated = StatedCalibration(
        scale,
        certificate.calibrated_on,
        by_current=[(certificate.current_ma, calibration)],
        range_c=calibration.range_c,
        fixed_points=points,
    )
    return Entry(f"certificate-{certificate.pk}", certificate, stated)


def _has_oxygen_or_argon(points: Sequence[str]) -> bool:
    return "O2" in points or "Ar" in points


def _ipts68_range_c(points: Sequence[str]) -> tuple[float, float]:
    if "eH2" in points:
        low_c = -261.15
    elif _has_oxygen_or_argon(points):
        low_c = -200.0
    else:
        low_c = -50.0
    high_c = 631.0 if "Zn" in points else 326.85
    return low_c, high_c


def _of_job(job: Job) -> Entry | None:
    """None for a report that states no curve."""
    assert job.approval is not None, "it was approved"
    analysis = job.approval.analysis
    stated = procedure_named(analysis.procedure).stated_calibration(analysis)
    return Entry(f"job-{job.pk}", job, stated) if stated else None


def of(thermometer: Thermometer) -> list[Entry]:
    """Its calibrations, oldest first. Withdrawn reports and void certificates are left out."""
    jobs = thermometer.jobs.filter(outcome=Outcome.APPROVED).exclude(approval=None).order_by("id")
    certificates = thermometer.certificates.filter(voiding=None)
    entries = [of_certificate(certificate) for certificate in certificates]
    entries += [entry for job in jobs if not job.is_withdrawn and (entry := _of_job(job))]
    return sorted(entries, key=lambda entry: entry.day)


def common_scale(entries: Sequence[Entry]) -> str:
    """The scale to compare them on: the ITS-90, unless all are on the IPTS-68."""
    return (
        scales.IPTS_68 if all(entry.scale == scales.IPTS_68 for entry in entries) else scales.ITS_90
    )


def against_the_first(entries: Sequence[Entry]) -> list[Drift]:
    scale = common_scale(entries)
    first = entries[0].on(scale)
    return [Drift(entry, _differences(first, entry.on(scale))) for entry in entries[1:]]


def _differences(first: Characteristic, later: Characteristic) -> list[list[float]]:
    """Rows of °C and mK over the range that the two share, which may be empty."""
    start_c = max(first.range_c[0], later.range_c[0]) + 0.01
    stop_c = min(first.range_c[1], later.range_c[1]) - 0.01
    if start_c >= stop_c:
        return []
    rows = []
    for t_c in np.linspace(start_c, stop_c, 61).tolist():
        slope_per_k = (first.at(t_c + 0.005) - first.at(t_c - 0.005)) / 0.01
        rows.append([t_c, 1000 * (later.at(t_c) - first.at(t_c)) / slope_per_k])
    return rows
