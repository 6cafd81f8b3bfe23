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
    plot,
    require_covering,
    series,
    shown,
    temperatures_mk,
)
from assurance.subjects import Subject
from thermometry.files.columns import Column

_HEIGHTS_CM = range(0, 19, 3)


def _gradient(furnace: Subject, table: Table, options: Options) -> Outcome:
    height_cm, change_mk = table["height_cm"], temperatures_mk(table, furnace.t90_k)
    if len(set(height_cm)) < 4 or np.ptp(height_cm) < 10:
        raise ValueError("it needs at least four heights, over at least 10 cm")
    return Outcome(
        {"gradient": float(np.ptp(change_mk))},
        [
            ("Over", shown(np.ptp(height_cm), "cm")),
            ("Warmest at", f"{height_cm[change_mk.argmax()]:g} cm"),
        ],
        plot("Height / cm", "Change / mK", series("Readings", "dots", height_cm, change_mk)),
    )


def _stability(furnace: Subject, table: Table, options: Options) -> Outcome:
    time_h, change_mk = hours(table), temperatures_mk(table, furnace.t90_k)
    require_covering(time_h, 15)
    return Outcome(
        {"set_point": float(np.ptp(change_mk)) / 2},
        [
            ("Over", shown(time_h[-1], "h")),
            ("Standard deviation", shown(change_mk.std(ddof=1), "mK")),
        ],
        plot("Time / h", "Change / mK", series("Readings", "dots", time_h, change_mk)),
    )


METHODS = (
    Method(
        "gradient",
        "Vertical gradient",
        "furnace",
        ("gradient",),
        "With the cell all solid or all liquid, the thermometer is raised along the crucible.",
        _gradient,
        (Column(("height_cm",), between=(0, 100)), TEMPERATURE),
        steps=lambda furnace, options: [
            Step(
                f"Hold the thermometer {cm} cm above the bottom, and let it settle.",
                {"height_cm": cm},
            )
            for cm in _HEIGHTS_CM
        ],
        rows=lambda furnace: [[each] for each in _HEIGHTS_CM],
        is_steady=False,
    ),
    Method(
        "stability",
        "Stability over 15 hours",
        "furnace",
        ("set_point",),
        "With the cell all solid or all liquid, the temperature is recorded for 15 h or more.",
        _stability,
        (TIME, TEMPERATURE),
        steps=lambda furnace, options: [
            Step("Put the thermometer in, and let it settle.", watches=True)
        ],
        usual_hours=16,
    ),
)
