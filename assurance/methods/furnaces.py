"""Tests of a furnace or bath (SP 250-81 section 6.2)."""

import numpy as np

from assurance.methods.base import (
    TEMPERATURE,
    TIME,
    Method,
    Options,
    Outcome,
    Step,
    Table,
    hours,
    require_covering,
    shown,
    temperatures_mk,
)
from assurance.plots import plot, series
from assurance.subjects import Subject
from thermometry.files.columns import Column

_HEIGHTS_CM = range(0, 19, 3)


def _gradient(furnace: Subject, table: Table, options: Options) -> Outcome:
    height_cm = table["height_cm"]
    change_mk = temperatures_mk(table, furnace.t90_k)
    if len(set(height_cm)) < 4 or np.ptp(height_cm) < 10:
        raise ValueError("it needs at least four heights, over at least 10 cm")
    return Outcome(
        figures={"gradient": float(np.ptp(change_mk))},
        details=[
            ("Over", shown(np.ptp(height_cm), "cm")),
            ("Warmest at", f"{height_cm[change_mk.argmax()]:g} cm"),
        ],
        plot=plot("Height / cm", "Change / mK", series("Readings", "dots", height_cm, change_mk)),
    )


def _stability(furnace: Subject, table: Table, options: Options) -> Outcome:
    time_h = hours(table)
    change_mk = temperatures_mk(table, furnace.t90_k)
    require_covering(time_h, 15)
    return Outcome(
        figures={"set_point": float(np.ptp(change_mk)) / 2},
        details=[
            ("Over", shown(time_h[-1], "h")),
            ("Standard deviation", shown(change_mk.std(ddof=1), "mK")),
        ],
        plot=plot("Time / h", "Change / mK", series("Readings", "dots", time_h, change_mk)),
    )


METHODS = (
    Method(
        key="gradient",
        title="Vertical gradient",
        kind="furnace",
        parameters=("gradient",),
        guide="With the cell all solid or all liquid, the thermometer is raised along the "
        "crucible.",
        evaluate=_gradient,
        columns=(Column(("height_cm",), between=(0, 100)), TEMPERATURE),
        steps=lambda furnace, options: [
            Step(
                f"Hold the thermometer {height_cm} cm above the bottom, and let it settle.",
                row={"height_cm": height_cm},
            )
            for height_cm in _HEIGHTS_CM
        ],
        rows=lambda furnace: [[height_cm] for height_cm in _HEIGHTS_CM],
        is_steady=False,
    ),
    Method(
        key="stability",
        title="Stability over 15 hours",
        kind="furnace",
        parameters=("set_point",),
        guide="With the cell all solid or all liquid, the temperature is recorded for 15 h or "
        "more.",
        evaluate=_stability,
        columns=(TIME, TEMPERATURE),
        steps=lambda furnace, options: [
            Step("Put the thermometer in, and let it settle.", watches=True)
        ],
        usual_hours=16,
    ),
)
