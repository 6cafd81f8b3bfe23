"""Tests of a bridge (SP 250-81 section 6.4). Those of its ratios are in `bridge_ratios`."""

import numpy as np

from assurance.methods import bridge_ratios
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
    proposal,
    proposals_for_cells,
    require_covering,
    require_resolved,
    shown,
    type_a,
)
from assurance.parameters import PARAMETERS
from assurance.plots import numbered, plot, series
from assurance.subjects import Subject
from assurance.types import ComponentFields
from thermometry.files.columns import Column


def _repeatability(bridge: Subject, table: Table, options: Options) -> Outcome:
    time_h = hours(table)
    read_ohm = np.array(table["resistance_ohm"])
    require_covering(time_h, 10)
    if not 20 <= read_ohm.mean() <= 130:
        raise ValueError("the limit is for a 25.5 Ω SPRT or a resistor of 25 Ω to 100 Ω")
    require_resolved(read_ohm)
    change_microhm = 1e6 * (read_ohm - read_ohm.mean())
    return Outcome(
        figures={"bridge_repeatability": float(np.ptp(change_microhm))},
        details=[
            ("Over", shown(time_h[-1], "h")),
            ("Standard deviation", shown(change_microhm.std(ddof=1), "µΩ")),
        ],
        plot=plot("Time / h", "Change / µΩ", series("Readings", "dots", time_h, change_microhm)),
        proposals=proposals_for_cells(
            bridge, "Bridge repeatability", read_ohm.std(ddof=1), **type_a(len(time_h) - 1)
        ),
    )


def _quadrature(bridge: Subject, table: Table, options: Options) -> Outcome:
    cell = chosen_cell(options)
    read_ohm = table["resistance_ohm"]
    low_ohm, high_ohm = means_by(table, "frequency", ("low", "high"))
    change_mk = in_mk(high_ohm - low_ohm, low_ohm, cell)
    changes_mk = [in_mk(reading_ohm - low_ohm, low_ohm, cell) for reading_ohm in read_ohm]
    return Outcome(
        figures={"quadrature": change_mk},
        details=[("In", str(cell)), ("As resistance", shown(1e6 * (high_ohm - low_ohm), "µΩ"))],
        plot=plot(
            "Reading",
            "From the low frequency / mK",
            numbered("Readings", changes_mk),
        ),
        proposals=proposal(cell, "AC bridge quadrature", change_mk, **RECTANGULAR)
        if bridge.is_own
        else [],
        used=[cell.pk],
    )


def _quadrature_steps(bridge: Subject, options: Options) -> list[Step]:
    cell = chosen_cell(options)
    return [
        Step(
            f"Put the thermometer into {cell}.",
            row={"frequency": "low"},
            hands=(f"IN {cell.point}",),
            frequency_code=0,
        ),
        Step(
            "Leave it there, for the high frequency.", row={"frequency": "high"}, frequency_code=1
        ),
        Step(
            "Leave it there, for the low frequency again.",
            row={"frequency": "low"},
            frequency_code=0,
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
    # Zero power is extrapolated with (high current / low current)² − 1.
    assumed_factor = (nominal_ma[high] / nominal_ma[low]) ** 2 - 1
    true_factor = (true_ma[high] / true_ma[low]) ** 2 - 1
    largest_ma = abs(true_ma - nominal_ma).max()
    on_current: ComponentFields = {"acts_on": "current", **RECTANGULAR}
    return Outcome(
        figures={"current": float(max(errors, key=abs))},
        details=[
            *(
                (f"True current for {setting_ma:g} mA", shown(current_ma, "mA", 6))
                for setting_ma, current_ma in zip(nominal_ma[:12], true_ma, strict=False)
            ),
            (
                "Error of zero power, as a share of the self-heating",
                shown(100 * (1 - true_factor / assumed_factor), "%"),
            ),
        ],
        plot=plot("Setting / mA", "Error / %", series("Readings", "dots", nominal_ma, errors)),
        proposals=proposal(bridge, "Currents", largest_ma, **on_current),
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
        figures={"readings": float(change_microhm.std(ddof=1))},
        details=[("Readings", str(len(read_ohm)))],
        plot=plot("Reading", "Change / µΩ", numbered("Readings", change_microhm)),
    )


METHODS = (
    Method(
        key="bridge_repeatability",
        title="Repeatability over 10 hours",
        kind="bridge",
        parameters=("bridge_repeatability",),
        guide="A 25.5 Ω SPRT in the water cell, or a resistor in its bath, is recorded for 10 h or "
        "more.",
        evaluate=_repeatability,
        columns=(TIME, RESISTANCE),
        steps=lambda bridge, options: [
            Step(
                "Put the thermometer into the water cell, and let it settle.",
                hands=("IN TPW",),
                watches=True,
            )
        ],
        usual_hours=11,
    ),
    *bridge_ratios.METHODS,
    Method(
        key="quadrature",
        title="Low against high frequency",
        kind="bridge",
        parameters=("quadrature",),
        guide="An SPRT on a plateau, at 30 Hz, 90 Hz and 30 Hz; with 50 Hz mains, at 25 Hz and 75 "
        "Hz.",
        evaluate=_quadrature,
        columns=(Column(("frequency",), "text", choices=("low", "high")), RESISTANCE),
        options=any_cell,
        steps=_quadrature_steps,
        rows=lambda bridge: [["low"], ["high"], ["low"]],
        applies=PARAMETERS["quadrature"].applies,
    ),
    Method(
        key="currents",
        title="True currents",
        kind="bridge",
        parameters=("current",),
        guide="At each current, the voltage across the thermometer, and its resistance.",
        evaluate=_currents,
        columns=(CURRENT, Column(("voltage_mv",), between=(0, 1e4)), RESISTANCE),
        rows=lambda bridge: [[1], [1.41421]],
    ),
    Method(
        key="readings",
        title="Scatter of readings",
        kind="bridge",
        parameters=("readings",),
        guide="The single readings of one measurement of a 25.5 Ω SPRT, at one current.",
        evaluate=_readings,
        columns=(RESISTANCE,),
    ),
)
