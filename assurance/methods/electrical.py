"""Tests of a resistor (SP 250-81 section 6.4.4) and of a voltmeter (SP 260-134 section 5.2)."""

import math
from datetime import timedelta

import numpy as np
from django.utils import timezone

from assurance.methods.base import (
    RECTANGULAR,
    RESISTANCE,
    Method,
    Options,
    Outcome,
    Table,
    proposal,
    shown,
)
from assurance.methods.bridge_ratios import COMBINATION
from assurance.plots import plot, series
from assurance.subjects import Subject
from assurance.types import StoredProposal
from common.forms import NumberField
from instruments.models import Cell, Resistor
from thermometry import assurance, formatting
from thermometry.files.columns import Column
from thermometry.its90.reference import unchecked_ratio
from thermometry.sprt.measurements import equivalent_mk

_YEAR_DAYS = 365.25
_BATH_K = 0.01  # section 6.4.4


def _stability_proposals(resistor: Resistor, drift_ppm_per_year: float) -> list[StoredProposal]:
    # Table 14's component is for a resistor of about 100 Ω.
    if not (resistor.coefficient_ppm_per_k and 50 < resistor.resistance_ohm < 200):
        return []
    # W is a ratio, so only a change between its two readings matters: the bath's, or a day's drift.
    bath_ppm = abs(resistor.coefficient_ppm_per_k) * _BATH_K
    swing = 1e-6 * (bath_ppm + abs(drift_ppm_per_year) / _YEAR_DAYS)
    proposals = []
    for cell in Cell.objects.filter(in_service=True):
        size_mk = equivalent_mk(swing * float(unchecked_ratio(Subject(cell).t90_k)), 1, cell.point)
        proposals += proposal(cell, "Reference resistor stability", size_mk, **RECTANGULAR)
    return proposals


def _certificates(subject: Subject, table: Table, options: Options) -> Outcome:
    resistor = subject.row
    today = timezone.localdate()
    days = table["date"]
    if len(set(days)) < len(days) or max(days) > today:
        raise ValueError("each certificate needs a date of its own, and none in the future")
    newest = days.index(max(days))
    base_ohm = table["resistance_ohm"][newest]
    ordinals = np.array([day.toordinal() for day in days])
    change_ppm = 1e6 * (np.array(table["resistance_ohm"]) / base_ohm - 1)
    if abs(change_ppm).max() > 1000 or abs(resistor.resistance_ohm / base_ohm - 1) > 1e-3:
        raise ValueError(f"these are not all values of a resistor of {resistor.resistance_ohm:g} Ω")
    line = assurance.straight_line(ordinals, change_ppm) if len(days) > 1 else None
    drift_ppm = line.slope * _YEAR_DAYS if line else resistor.drift_ppm_per_year
    ahead = [today.toordinal(), (today + timedelta(365)).toordinal()]
    since = (resistor.calibrated_on or today).toordinal()
    # The value is expected as the register would hold it: the newest certificate's, with the drift.
    expected_ppm = [drift_ppm * (day - ordinals[newest]) / _YEAR_DAYS for day in ahead]
    offset_ppm = 1e6 * (resistor.resistance_ohm / base_ohm - 1)
    registered_ppm = [
        offset_ppm + resistor.drift_ppm_per_year * (day - since) / _YEAR_DAYS for day in ahead
    ]
    certificates = sorted(zip(days, table["certificate"], table["resistance_ohm"], strict=True))
    details = [
        (f"{name} of {day}", f"{formatting.plain(value_ohm)} Ω")
        for day, name, value_ohm in certificates[-12:]
    ]
    if line:
        details.append(("Fitted drift", shown(drift_ppm, "µΩ/Ω per year")))
    if line and line.count > 2:
        details.append(
            (
                "Its standard uncertainty",
                shown(line.slope_uncertainty * _YEAR_DAYS, "µΩ/Ω per year", 2),
            )
        )
    details.append(("Drift in the register", f"{resistor.drift_ppm_per_year:g} µΩ/Ω per year"))
    ends = []
    fitted_ppm = []
    if line:
        ends = [ordinals.min(), ahead[1]]
        fitted_ppm = [line.at(day) for day in ends]
    return Outcome(
        figures={"ohm": float(max(np.subtract(registered_ppm, expected_ppm), key=abs))},
        details=details,
        plot=plot(
            "Date",
            "From the newest / (µΩ/Ω)",
            series("Certificates", "dots", ordinals, change_ppm),
            series("Fitted", "line", ends, fitted_ppm),
            series("Register", "dashes", ahead, registered_ppm),
            is_dated=True,
        ),
        proposals=_stability_proposals(resistor, drift_ppm),
        facts={"drift_ppm_per_year": float(drift_ppm)},
        register={
            "certificate": table["certificate"][newest],
            "calibrated_on": str(days[newest]),
            "resistance_ohm": base_ohm,
            "drift_ppm_per_year": round(float(drift_ppm), 4),
        },
        day=str(days[newest]),
    )


def _known_certificate(resistor: Subject) -> list[list[object]]:
    row = resistor.row
    if not row.calibrated_on:
        return []
    return [[row.calibrated_on, row.certificate, row.resistance_ohm]]


def _linearity(voltmeter: Subject, table: Table, options: Options) -> Outcome:
    read_v = np.array(table["voltage_v"])
    if "reference_v" in table:  # a drift of the current cancels
        read_v = read_v * np.mean(table["reference_v"]) / np.array(table["reference_v"])
    fit = assurance.calibrator_fit(table["combination"], read_v)
    total_microv = 1e6 * fit.deviation
    if options["noise_microv"] > 2 * total_microv:
        raise ValueError(f"the noise cannot be so far above all the scatter, {total_microv:.2g} µV")
    own_microv = math.sqrt(max(total_microv**2 - options["noise_microv"] ** 2, 0))
    range_v = max(10 ** math.ceil(math.log10(read_v.max() / 1.2)), 0.1)
    return Outcome(
        figures={"voltmeter_linearity": own_microv * 0.1 / range_v},
        details=[
            ("Standard deviation of the residuals", shown(total_microv, "µV")),
            ("Range", f"{range_v:g} V"),
            ("Noise", f"{options['noise_microv']:g} µV"),
            ("Component, type A: offset and non-linearity", shown(own_microv, "µV", 2)),
        ],
        plot=plot(
            "Reading / V",
            "Residual / µV",
            series("Readings", "dots", read_v, 1e6 * np.array(fit.residuals)),
        ),
    )


def _gain(voltmeter: Subject, table: Table, options: Options) -> Outcome:
    columns = (table[name] for name in ("range_v", "against", "reference_v", "voltage_v"))
    errors: dict[float, float] = {}  # the relative error, by range, from the highest range down
    for range_v, against, reference_v, read_v in sorted(zip(*columns, strict=True), reverse=True):
        if range_v in errors:
            raise ValueError(f"the {range_v:g} V range has two rows")
        if against == "higher_range" and not errors:
            raise ValueError("the highest range must be read against a standard")
        carried = errors[min(errors)] if against == "higher_range" else 0.0
        errors[range_v] = read_v / reference_v * (1 + carried) - 1
        if abs(errors[range_v]) > 0.01:
            raise ValueError(f"{read_v:g} V is not a reading of {reference_v:g} V")
    worst = 1e6 * max(errors.values(), key=abs)
    return Outcome(
        figures={"voltmeter_gain": worst},
        details=[
            *(
                (f"Error of the {range_v:g} V range", shown(1e6 * error, "µV/V"))
                for range_v, error in errors.items()
            ),
            ("Component, type B: gain", shown(abs(worst) / math.sqrt(3), "µV/V", 2)),
        ],
        plot=plot(
            "log₁₀(range / V)",
            "Error / (µV/V)",
            series("Ranges", "dots", np.log10(list(errors)), 1e6 * np.array(list(errors.values()))),
        ),
    )


_VOLTS = (1e-9, 1000)
METHODS = (
    Method(
        key="certificates",
        title="Certificates and drift",
        kind="resistor",
        parameters=("ohm",),
        guide="Every certificate that it has had, all at one temperature. The next is due one "
        "interval after the newest.",
        evaluate=_certificates,
        columns=(Column(("date",), "date"), Column(("certificate",), "text"), RESISTANCE),
        rows=_known_certificate,
        is_cumulative=True,
    ),
    Method(
        key="voltmeter_linearity",
        title="Non-linearity by calibrator",
        kind="voltmeter",
        parameters=("voltmeter_linearity",),
        guide="A steady current flows through the calibrator and a reference resistor. Each "
        "voltage is corrected for zero, or is the mean of both directions.",
        evaluate=_linearity,
        columns=(
            COMBINATION,
            Column(("voltage_v",), between=_VOLTS),
            Column(("reference_v",), between=_VOLTS, is_optional=True),
        ),
        options=lambda voltmeter: {
            "noise_microv": NumberField(
                label="Noise of one value, measured apart (µV)", min_value=0, initial=0.0
            )
        },
        rows=lambda voltmeter: [[combination] for combination in assurance.CALIBRATOR_COMBINATIONS],
    ),
    Method(
        key="voltmeter_gain",
        title="Gain",
        kind="voltmeter",
        parameters=("voltmeter_gain",),
        guide="The highest range reads a calibrated standard. Each lower one reads a standard, or "
        "a voltage that the range above it has read too.",
        evaluate=_gain,
        columns=(
            Column(("range_v",), between=_VOLTS),
            Column(("against",), "text", choices=("standard", "higher_range")),
            Column(("reference_v",), between=_VOLTS),
            Column(("voltage_v",), between=_VOLTS),
        ),
        rows=lambda voltmeter: [[10, "standard"], [1, "higher_range"], [0.1, "higher_range"]],
    ),
)
