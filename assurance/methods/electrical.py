"""Tests of a resistor (SP 250-81 section 6.4.4) and of a voltmeter (SP 260-134 section 5.2)."""

import math
from datetime import timedelta

import numpy as np
from django.utils import timezone

from assurance.methods.base import (
    RESISTANCE,
    Method,
    Options,
    Outcome,
    Table,
    plot,
    proposal,
    series,
    shown,
)
from assurance.methods.bridges import COMBINATION
from assurance.subjects import Subject
from common.forms import NumberField
from instruments.models import Cell
from thermometry import assurance, formatting
from thermometry.files.columns import Column
from thermometry.its90.reference import unchecked_ratio
from thermometry.sprt.measurements import equivalent_mk

_YEAR_DAYS = 365.25
_BATH_K = 0.01  # section 6.4.4


def _certificates(subject: Subject, table: Table, options: Options) -> Outcome:
    resistor, today = subject.row, timezone.localdate()
    days = table["date"]
    if len(set(days)) < len(days) or max(days) > today:
        raise ValueError("each certificate needs a date of its own, and none in the future")
    newest = days.index(max(days))
    base_ohm = table["resistance_ohm"][newest]
    x = np.array([each.toordinal() for each in days])
    change_ppm = 1e6 * (np.array(table["resistance_ohm"]) / base_ohm - 1)
    if abs(change_ppm).max() > 1000 or abs(resistor.resistance_ohm / base_ohm - 1) > 1e-3:
        raise ValueError(f"these are not all values of a resistor of {resistor.resistance_ohm:g} Ω")
    line = assurance.straight_line(x, change_ppm) if len(days) > 1 else None
    drift_ppm = line.slope * _YEAR_DAYS if line else resistor.drift_ppm_per_year
    ahead = [today.toordinal(), (today + timedelta(365)).toordinal()]
    since = (resistor.calibrated_on or today).toordinal()
    # As the register has it: from the newest certificate, with the drift.
    expected = [drift_ppm * (each - x[newest]) / _YEAR_DAYS for each in ahead]
    offset_ppm = 1e6 * (resistor.resistance_ohm / base_ohm - 1)
    registered = [
        offset_ppm + resistor.drift_ppm_per_year * (n - since) / _YEAR_DAYS for n in ahead
    ]
    details = [
        (f"{name} of {day}", f"{formatting.plain(value)} Ω")
        for day, name, value in sorted(
            zip(days, table["certificate"], table["resistance_ohm"], strict=True)
        )[-12:]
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
    ends = [x.min(), ahead[1]]
    # W is a ratio, so only a change between its two readings matters: the bath's, or a day's drift.
    swing = 1e-6 * (abs(resistor.coefficient_ppm_per_k) * _BATH_K + abs(drift_ppm) / _YEAR_DAYS)
    return Outcome(
        {"ohm": float(max(np.subtract(registered, expected), key=abs))},
        details,
        plot(
            "Date",
            "From the newest / (µΩ/Ω)",
            series("Certificates", "dots", x, change_ppm),
            series("Fitted", "line", ends * bool(line), [line.at(n) for n in ends] if line else []),
            series("Register", "dashes", ahead, registered),
            is_dated=True,
        ),
        [
            each
            for cell in Cell.objects.filter(in_service=True)
            if resistor.coefficient_ppm_per_k and 50 < resistor.resistance_ohm < 200  # Table 14's
            for each in proposal(
                cell,
                "Reference resistor stability",
                equivalent_mk(swing * float(unchecked_ratio(Subject(cell).t90_k)), 1, cell.point),
                distribution="rectangular",
                given_as="half_width",
            )
        ],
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
    return [[row.calibrated_on, row.certificate, row.resistance_ohm]] * bool(row.calibrated_on)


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
        {"voltmeter_linearity": own_microv * 0.1 / range_v},
        [
            ("Standard deviation of the residuals", shown(total_microv, "µV")),
            ("Range", f"{range_v:g} V"),
            ("Noise", f"{options['noise_microv']:g} µV"),
            ("Component, type A: offset and non-linearity", shown(own_microv, "µV", 2)),
        ],
        plot(
            "Reading / V",
            "Residual / µV",
            series("Readings", "dots", read_v, 1e6 * np.array(fit.residuals)),
        ),
    )


def _gain(voltmeter: Subject, table: Table, options: Options) -> Outcome:
    columns = (table[name] for name in ("range_v", "against", "reference_v", "voltage_v"))
    errors: dict[float, float] = {}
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
        {"voltmeter_gain": worst},
        [
            *(
                (f"Error of the {each:g} V range", shown(1e6 * error, "µV/V"))
                for each, error in errors.items()
            ),
            ("Component, type B: gain", shown(abs(worst) / math.sqrt(3), "µV/V", 2)),
        ],
        plot(
            "log₁₀(range / V)",
            "Error / (µV/V)",
            series("Ranges", "dots", np.log10(list(errors)), 1e6 * np.array(list(errors.values()))),
        ),
    )


_VOLTS = (1e-9, 1000)
METHODS = (
    Method(
        "certificates",
        "Certificates and drift",
        "resistor",
        ("ohm",),
        "Every certificate that it has had, all at one temperature. The next is due one interval "
        "after the newest.",
        _certificates,
        (Column(("date",), "date"), Column(("certificate",), "text"), RESISTANCE),
        rows=_known_certificate,
        is_cumulative=True,
    ),
    Method(
        "voltmeter_linearity",
        "Non-linearity by calibrator",
        "voltmeter",
        ("voltmeter_linearity",),
        "A steady current flows through the calibrator and a reference resistor. Each voltage is "
        "corrected for zero, or is the mean of both directions.",
        _linearity,
        (
            COMBINATION,
            Column(("voltage_v",), between=_VOLTS),
            Column(("reference_v",), between=_VOLTS, is_optional=True),
        ),
        lambda voltmeter: {
            "noise_microv": NumberField(
                label="Noise of one value, measured apart (µV)", min_value=0, initial=0.0
            )
        },
        rows=lambda voltmeter: [[each] for each in assurance.CALIBRATOR_COMBINATIONS],
    ),
    Method(
        "voltmeter_gain",
        "Gain",
        "voltmeter",
        ("voltmeter_gain",),
        "The highest range reads a calibrated standard. Each lower one reads a standard, or a "
        "voltage that the range above it has read too.",
        _gain,
        (
            Column(("range_v",), between=_VOLTS),
            Column(("against",), "text", choices=("standard", "higher_range")),
            Column(("reference_v",), between=_VOLTS),
            Column(("voltage_v",), between=_VOLTS),
        ),
        rows=lambda voltmeter: [[10, "standard"], [1, "higher_range"], [0.1, "higher_range"]],
    ),
)
