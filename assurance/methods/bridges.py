"""Tests of a bridge (SP 250-81 section 6.4)."""

from typing import Any

import numpy as np

from assurance.methods.base import (
    CURRENT,
    RECTANGULAR,
    RESISTANCE,
    TIME,
    Method,
    Options,
    Outcome,
    Step,
    Table,
    any_cell,
    chosen_cell,
    hours,
    in_mk,
    means_by,
    plot,
    proposal,
    require_covering,
    series,
    shown,
    type_a,
)
from assurance.parameters import PARAMETERS, RATIO
from assurance.subjects import Subject
from instruments.models import Cell
from thermometry import assurance
from thermometry.files.columns import Column
from thermometry.sprt.measurements import equivalent_mk

_RATIO = Column(("ratio",), between=(-1e-3, 100))
COMBINATION = Column(("combination",), "text")
# Those of the usual 100 Ω calibrator that stay below a ratio of 1.3 in the resistor's place.
_RECIPROCALS = (
    *("R1", "R1+R2", "R1+R3", "R1+R4", "R2+R3", "R2+R4"),
    *("R1+R2|R3", "R1+R2|R4", "R1+R3|R4", "R1+R2|R3|R4"),
)
_SETTINGS = [
    *((each, "no") for each in assurance.CALIBRATOR_COMBINATIONS),
    *((each, "yes") for each in _RECIPROCALS),
]


def _for_cells(bridge: Subject, name: str, size_ohm: float, **fields: Any) -> list[dict[str, Any]]:
    """Table 14 has the bridge in each cell's budget, as mK for a 25.5 Ω SPRT."""
    cells = Cell.objects.filter(in_service=True) if bridge.is_own else ()
    return [
        each
        for cell in cells
        for each in proposal(cell, name, equivalent_mk(size_ohm, 25.5, cell.point), **fields)
    ]


def _non_linearity(bridge: Subject, deviation: float, degrees: int) -> list[dict[str, Any]]:
    own = proposal(bridge, "Bridge non-linearity", deviation, acts_on="ratio", **type_a(degrees))
    return own + _for_cells(bridge, "Bridge non-linearity", 100 * deviation, **type_a(degrees))


def _ratio_error(bridge: Subject, error: float) -> list[dict[str, Any]]:
    same_each_time = {"acts_on": "ratio", "size_in": "ppm", "scope": "shared", "type": "A"}
    return proposal(bridge, "Bridge ratio error", 1e6 * error, **same_each_time)


def _repeatability(bridge: Subject, table: Table, options: Options) -> Outcome:
    time_h, read_ohm = hours(table), np.array(table["resistance_ohm"])
    require_covering(time_h, 10)
    if not 20 <= read_ohm.mean() <= 130:
        raise ValueError("the limit is for a 25.5 Ω SPRT or a resistor of 25 Ω to 100 Ω")
    if np.ptp(read_ohm) == 0:
        raise ValueError("every reading is the same, so they resolve nothing; give more digits")
    change_microhm = 1e6 * (read_ohm - read_ohm.mean())
    return Outcome(
        {"bridge_repeatability": float(np.ptp(change_microhm))},
        [
            ("Over", shown(time_h[-1], "h")),
            ("Standard deviation", shown(change_microhm.std(ddof=1), "µΩ")),
        ],
        plot("Time / h", "Change / µΩ", series("Readings", "dots", time_h, change_microhm)),
        _for_cells(bridge, "Bridge repeatability", read_ohm.std(ddof=1), **type_a(len(time_h) - 1)),
    )


def _calibrator(bridge: Subject, table: Table, options: Options) -> Outcome:
    ratio = np.array(table["ratio"])
    swapped = np.array([each == "yes" for each in table.get("reciprocal", ["no"] * len(ratio))])
    fit = assurance.calibrator_fit(table["combination"], ratio, swapped.tolist())
    if ratio.max() > 20:
        raise ValueError("these look like ohms; divide them by the reference resistor's value")
    residuals, curve = 1e6 * np.array(fit.residuals), np.linspace(0, ratio.max(), 41)
    errors = np.array([fit.error(each) for each in curve])
    # Only a bend counts against linearity, so it is measured from the chord up to a ratio of 1.
    bend = errors - fit.error(0) - curve * (fit.error(1) - fit.error(0))
    bow = max(bend[curve <= 1], key=abs)
    outcome = Outcome(
        {"non_linearity": 1e6 * fit.deviation},
        [
            ("Direct and reciprocal readings", f"{(~swapped).sum()} and {swapped.sum()}"),
            ("The four resistors, as ratios", ", ".join(f"{each:.9f}" for each in fit.resistors)),
            ("Largest bow of the fitted error, from 0 to 1", shown(1e6 * bow, RATIO)),
        ],
        plot(
            "Ratio",
            f"Residual, and error {RATIO}",
            series("Direct", "dots", ratio[~swapped], residuals[~swapped]),
            series("Reciprocal", "crosses", ratio[swapped], residuals[swapped]),
            series("Fitted error", "line", curve, 1e6 * errors),
        ),
        _non_linearity(bridge, fit.deviation, fit.degrees_of_freedom),
        facts={"bow": float(bow)},
    )
    if abs(residuals[worst := abs(residuals).argmax()]) > 4e6 * fit.deviation:
        outcome.notes.append(f"The reading of {table['combination'][worst]} stands out. Check it.")
    if fit.ratio_error is not None:
        outcome.figures["ratio_error"] = 1e6 * fit.ratio_error
        outcome.proposals += _ratio_error(bridge, fit.ratio_error)
    return outcome


def _calibrator_steps(bridge: Subject, options: Options) -> list[Step]:
    return [
        Step(
            f"Set the calibrator to {name}"
            + (
                ", with it and the reference resistor in each other's place."
                if swap == "yes"
                else "."
            ),
            {"combination": name, "reciprocal": swap},
            (f"{'RECIPROCAL' if swap == 'yes' else 'CALIBRATOR'} {name}",),
        )
        for name, swap in _SETTINGS
    ]


def _ratio_unit(bridge: Subject, table: Table, options: Options) -> Outcome:
    found = assurance.ratio_test_unit(table["elevenths"], table["ratio"])
    return Outcome(
        {"non_linearity": 1e6 * found.deviation, "ratio_error": 1e6 * found.ratio_error},
        [("Largest error", shown(1e6 * max(found.errors, key=abs), RATIO))],
        plot(
            "Ratio",
            f"Error {RATIO}",
            series("Readings", "dots", table["ratio"], 1e6 * np.array(found.errors)),
        ),
        _non_linearity(bridge, found.deviation, len(found.errors) - 2)
        + _ratio_error(bridge, found.ratio_error),
    )


def _complements(table: Table, resistors: int) -> float:
    pairs = list(zip(table["numerator"], table["denominator"], strict=True))
    if len(pairs) != resistors or len(set(pairs)) != resistors:
        raise ValueError(f"it needs {resistors} rows, each with a different ratio")
    return assurance.complements(dict(zip(pairs, table["ratio"], strict=True)))


def _two_way(bridge: Subject, table: Table, options: Options) -> Outcome:
    delta = _complements(table, 2)
    if not 0.75 < table["ratio"][0] < 1.33:
        raise ValueError("the two resistors must be of nearly one value")
    # δ is the correction; the error has the other sign.
    details = [("Its correction, (1 − r12·r21)/2", shown(1e6 * delta, RATIO))]
    return Outcome({"ratio_error": -1e6 * delta}, details, proposals=_ratio_error(bridge, delta))


def _three_way(bridge: Subject, table: Table, options: Options) -> Outcome:
    error = abs(_complements(table, 3))
    return Outcome(
        {"non_linearity": 1e6 * error},
        notes=["A spot check does not move the due date."],
        renews=False,
    )


def _quadrature(bridge: Subject, table: Table, options: Options) -> Outcome:
    cell, read_ohm = chosen_cell(options), table["resistance_ohm"]
    low_ohm, high_ohm = means_by(table, "frequency", ("low", "high"))
    change_mk = in_mk(high_ohm - low_ohm, low_ohm, cell)
    changes_mk = [in_mk(each - low_ohm, low_ohm, cell) for each in read_ohm]
    return Outcome(
        {"quadrature": change_mk},
        [("In", str(cell)), ("As resistance", shown(1e6 * (high_ohm - low_ohm), "µΩ"))],
        plot(
            "Reading",
            "From the low frequency / mK",
            series("Readings", "dots", range(1, len(read_ohm) + 1), changes_mk),
        ),
        proposal(cell, "AC bridge quadrature", change_mk, **RECTANGULAR) if bridge.is_own else [],
        used=[cell.pk],
    )


def _quadrature_steps(bridge: Subject, options: Options) -> list[Step]:
    cell = chosen_cell(options)
    return [
        Step(
            f"Put the thermometer into {cell}.",
            {"frequency": "low"},
            (f"IN {cell.point}",),
            frequency_code=0,
        ),
        Step("Leave it there, for the high frequency.", {"frequency": "high"}, frequency_code=1),
        Step(
            "Leave it there, for the low frequency again.", {"frequency": "low"}, frequency_code=0
        ),
    ]


def _currents(bridge: Subject, table: Table, options: Options) -> Outcome:
    nominal_ma = np.array(table["current_ma"])
    true_ma = np.array(table["voltage_mv"]) / np.array(table["resistance_ohm"])
    if len(set(nominal_ma)) < 2:
        raise ValueError("it needs both currents")
    errors = 100 * (true_ma / nominal_ma - 1)
    if abs(errors).max() > 25:
        raise ValueError("a current is over 25 % from its setting; is the voltage in mV, rms?")
    low, high = np.argsort(nominal_ma)[[0, -1]]
    assumed, true = ((i[high] / i[low]) ** 2 - 1 for i in (nominal_ma, true_ma))
    largest_ma = abs(true_ma - nominal_ma).max()
    return Outcome(
        {"current": float(max(errors, key=abs))},
        [
            *(
                (f"True current for {i:g} mA", shown(t, "mA", 6))
                for i, t in zip(nominal_ma[:12], true_ma, strict=False)
            ),
            (
                "Error of zero power, as a share of the self-heating",
                shown(100 * (1 - true / assumed), "%"),
            ),
        ],
        plot("Setting / mA", "Error / %", series("Readings", "dots", nominal_ma, errors)),
        proposal(bridge, "Currents", largest_ma, acts_on="current", **RECTANGULAR),
        facts={
            "true_currents_ma": [
                [setting_ma, float(true_ma[nominal_ma == setting_ma].mean())]
                for setting_ma in sorted(set(nominal_ma.tolist()))
            ]
        },
    )


def _readings(bridge: Subject, table: Table, options: Options) -> Outcome:
    read_ohm = np.array(table["resistance_ohm"])
    if len(read_ohm) < 9 or np.ptp(read_ohm) == 0 or read_ohm.mean() < 5:
        raise ValueError("it needs nine or more readings of a 25.5 Ω SPRT, with their last digits")
    change_microhm = 1e6 * (read_ohm - read_ohm.mean())
    return Outcome(
        {"readings": float(change_microhm.std(ddof=1))},
        [("Readings", str(len(read_ohm)))],
        plot(
            "Reading",
            "Change / µΩ",
            series("Readings", "dots", range(1, len(read_ohm) + 1), change_microhm),
        ),
    )


_PAIR = (Column(("numerator",), "text"), Column(("denominator",), "text"), _RATIO)
METHODS = (
    Method(
        "bridge_repeatability",
        "Repeatability over 10 hours",
        "bridge",
        ("bridge_repeatability",),
        "A 25.5 Ω SPRT in the water cell, or a resistor in its bath, is recorded for 10 h or more.",
        _repeatability,
        (TIME, RESISTANCE),
        steps=lambda bridge, options: [
            Step(
                "Put the thermometer into the water cell, and let it settle.",
                {},
                ("IN TPW",),
                watches=True,
            )
        ],
        usual_hours=11,
    ),
    Method(
        "calibrator",
        "Bridge calibrator",
        "bridge",
        ("non_linearity", "ratio_error"),
        "The 35 combinations of four resistors, and the reciprocals that the bridge can reach. "
        "R1 is the largest; + is series, and | is parallel. The resistors' values are fitted.",
        _calibrator,
        (
            COMBINATION,
            Column(("reciprocal",), "text", choices=("yes", "no"), is_optional=True),
            _RATIO,
        ),
        steps=_calibrator_steps,
        rows=lambda bridge: [list(each) for each in _SETTINGS],
    ),
    Method(
        "ratio_unit",
        "Ratio test unit",
        "bridge",
        ("non_linearity", "ratio_error"),
        "The unit's 14 ratios, from 0/11 to 13/11.",
        _ratio_unit,
        (Column(("elevenths",)), _RATIO),
        rows=lambda bridge: [[each] for each in range(14)],
        applies=PARAMETERS["quadrature"].applies,
    ),
    Method(
        "two_way",
        "Two-way complements",
        "bridge",
        ("ratio_error",),
        "Two resistors of one nominal value, read both ways round.",
        _two_way,
        _PAIR,
        rows=lambda bridge: [["A", "B"], ["B", "A"]],
        applies=PARAMETERS["ratio_error"].applies,
    ),
    Method(
        "three_way",
        "Three-way complements",
        "bridge",
        ("non_linearity",),
        "Each pair of three different resistors, such as 10 Ω, 25 Ω and 100 Ω.",
        _three_way,
        _PAIR,
        rows=lambda bridge: [["A", "B"], ["B", "C"], ["A", "C"]],
        applies=PARAMETERS["ratio_error"].applies,
    ),
    Method(
        "quadrature",
        "Low against high frequency",
        "bridge",
        ("quadrature",),
        "An SPRT on a plateau, at 30 Hz, 90 Hz and 30 Hz; with 50 Hz mains, at 25 Hz and 75 Hz.",
        _quadrature,
        (Column(("frequency",), "text", choices=("low", "high")), RESISTANCE),
        any_cell,
        _quadrature_steps,
        rows=lambda bridge: [["low"], ["high"], ["low"]],
        applies=PARAMETERS["quadrature"].applies,
    ),
    Method(
        "currents",
        "True currents",
        "bridge",
        ("current",),
        "At each current, the voltage across the thermometer, and its resistance.",
        _currents,
        (CURRENT, Column(("voltage_mv",), between=(0, 1e4)), RESISTANCE),
        rows=lambda bridge: [[1], [1.41421]],
    ),
    Method(
        "readings",
        "Scatter of readings",
        "bridge",
        ("readings",),
        "The single readings of one measurement of a 25.5 Ω SPRT, at one current.",
        _readings,
        (RESISTANCE,),
    ),
)
