"""Tests of an SPRT (SP 250-81 section 6.3)."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from django.utils import timezone

from assurance.methods.base import (
    CURRENT,
    RECTANGULAR,
    RESISTANCE,
    Method,
    Options,
    Outcome,
    Step,
    Table,
    any_cell,
    chosen_cell,
    in_mk,
    means_by,
    plot,
    proposal,
    series,
    shown,
)
from assurance.subjects import Subject
from calibration.currents import usual_currents_ma
from thermometry import assurance, its90
from thermometry.files.columns import Column
from thermometry.sprt.measurements import equivalent_mk

# By the usual current, five that an AC bridge has.
_FIVE_MA = {
    1.0: (0.5, 0.7071, 1, 1.4142, 2),
    5.0: (2, 2.8284, 5, 7.0711, 10),
    14.14: (7.0711, 10, 14.142, 20, 28.284),
}
_WETNESS_STEPS = ("after_5_min", "first", "higher", "second", "dry_ice")
# Section 6.3.5, for 25.5 Ω. It gives no figure for dry ice, which takes that of the settling.
_REPEAT_MICROHM, _WET_MICROHM, _SETTLED_MK, _DRY_ICE_MK = 2.0, 10.0, 0.1, 0.1


def _require_its_own(sprt: Subject, resistances_ohm: Sequence[float], point: str) -> None:
    expected_ohm = sprt.nominal_ohm * its90.reference_ratio(its90.FIXED_POINTS[point].t90_k)
    for each in resistances_ohm:
        if abs(each / expected_ohm - 1) > 0.05:
            raise ValueError(
                f"{each:g} Ω is not this thermometer at {point}, about {expected_ohm:.3g} Ω"
            )


def _five_ma(sprt: Subject) -> tuple[float, ...]:
    return _FIVE_MA[usual_currents_ma(sprt.nominal_ohm)[0]]


def _self_heating(sprt: Subject, table: Table, options: Options) -> Outcome:
    cell, current_ma, read_ohm = chosen_cell(options), table["current_ma"], table["resistance_ohm"]
    _require_its_own(sprt, read_ohm, cell.point)
    if len(set(current_ma)) < 5:
        raise ValueError("it needs five different currents")
    mk_per_ohm, squares = in_mk(1, read_ohm[0], cell), np.square(current_ma)
    range_mk = float(np.ptp(assurance.zero_power_values_ohm(current_ma, read_ohm))) * mk_per_ohm
    line = assurance.straight_line(squares, read_ohm)
    slope_mk, top = line.slope * mk_per_ohm, squares.max()
    return Outcome(
        {"self_heating": range_mk},
        [("In", str(cell)), ("Self-heating", shown(slope_mk, "mK/mA²"))],
        plot(
            "Current squared / mA²",
            "Above zero power / mK",
            series("Readings", "dots", squares, (np.array(read_ohm) - line.at(0)) * mk_per_ohm),
            series("Straight line", "line", [0, top], [0, slope_mk * top]),
        ),
        proposal(cell, "Self-heating correction", range_mk / 2, **RECTANGULAR)
        if sprt.is_own
        else [],
        used=[cell.pk],
    )


def _self_heating_steps(sprt: Subject, options: Options) -> list[Step]:
    cell, usual_ma = chosen_cell(options), usual_currents_ma(sprt.nominal_ohm)[0]
    currents = tuple(each / usual_ma for each in _five_ma(sprt))
    return [Step(f"Put it into {cell}, and let it settle.", {}, (f"IN {cell.point}",), currents)]


def _wetness(sprt: Subject, table: Table, options: Options) -> Outcome:
    means_ohm = early, first, _, second, dried = means_by(table, "step", _WETNESS_STEPS)
    _require_its_own(sprt, means_ohm, "TPW")
    fall_microhm = 1e6 * (first - second) * 25.5 / first
    settling_mk, dry_ice_mk = (
        equivalent_mk(early - first, first),
        equivalent_mk(dried - second, first),
    )
    signs = {
        "its resistance fell after a higher current": fall_microhm >= _WET_MICROHM,
        "it had not settled after five minutes": abs(settling_mk) > _SETTLED_MK,
        "its resistance changed with dry ice round its sheath": abs(dry_ice_mk) > _DRY_ICE_MK,
    }
    shares = (fall_microhm / _REPEAT_MICROHM, settling_mk / _SETTLED_MK, dry_ice_mk / _DRY_ICE_MK)
    worst = max(map(abs, shares))
    changes_mk = [equivalent_mk(each - first, first) for each in means_ohm]
    outcome = Outcome(
        {"wetness": worst},
        [
            (
                f"Fall after the higher current, for 25.5 Ω (bound {_REPEAT_MICROHM:g} µΩ)",
                shown(fall_microhm, "µΩ"),
            ),
            (f"From equilibrium after 5 min (bound {_SETTLED_MK:g} mK)", shown(settling_mk, "mK")),
            (f"Change with dry ice (bound {_DRY_ICE_MK:g} mK)", shown(dry_ice_mk, "mK")),
        ],
        plot(
            "Step",
            "From the settled value / mK",
            series("Readings", "dots", range(1, 6), changes_mk),
        ),
    )
    if seen := [sign for sign, is_seen in signs.items() if is_seen]:
        outcome.rejection = f"The thermometer is wet: {', and '.join(seen)}."
        outcome.failures["wetness"] = outcome.rejection[:-1]
    elif worst > 1:
        outcome.notes.append(
            f"It did not repeat, but only a fall of {_WET_MICROHM:g} µΩ shows water. Test it again."
        )
    return outcome


def _wetness_steps(sprt: Subject, options: Options) -> list[Step]:
    early, first, higher, second, dried = ({"step": each} for each in _WETNESS_STEPS)
    return [
        Step(
            "Take it from the room into the water cell, and start at once.",
            early,
            ("ENTERS TPW",),
            ends_after_h=5 / 60,
        ),
        Step("Let it settle for half an hour.", first, ("WAITS",)),
        Step("Leave it there, for the higher current.", higher, currents=(2**0.5,)),
        Step("Leave it there, for the usual current again.", second),
        Step(
            "Fill a cup round the top of its sheath with dry ice, and let it settle.",
            dried,
            ("DRY_ICE",),
        ),
    ]


def contamination_outcome(
    days: Sequence[date], r_tpw_ohm: Sequence[float], w: Sequence[float], point: str
) -> Outcome:
    if len(set(days)) < 3:
        raise ValueError("a trend needs values from at least three days")
    if max(days) > timezone.localdate():
        raise ValueError(f"{max(days)} is in the future")
    x = [each.toordinal() for each in days]
    found = assurance.contamination(x, r_tpw_ohm, w, point)
    return Outcome(
        {"contamination": found.sign_mk},
        [
            ("Over", f"{min(days)} to {max(days)}"),
            ("Rise of R(TPW)", shown(found.tpw_rise_mk, "mK")),
            (f"Loss of sensitivity at {point}", shown(found.sensitivity_loss_mk, "mK")),
        ],
        plot(
            "Date",
            "Change / mK",
            series("R(TPW)", "dots", x, [equivalent_mk(r - r_tpw_ohm[0], r) for r in r_tpw_ohm]),
            series(
                f"W({point})", "crosses", x, [equivalent_mk(each - w[0], 1, point) for each in w]
            ),
            is_dated=True,
        ),
        day=str(max(days)),
    )


def _contamination(sprt: Subject, table: Table, options: Options) -> Outcome:
    _require_its_own(sprt, table["r_tpw_ohm"], "TPW")
    return contamination_outcome(table["date"], table["r_tpw_ohm"], table["w_ga"], "Ga")


def _light_piping(sprt: Subject, table: Table, options: Options) -> Outcome:
    cell, read_ohm = chosen_cell(options), table["resistance_ohm"]
    _require_its_own(sprt, read_ohm, cell.point)
    on_ohm, off_ohm = means_by(table, "lights", ("on", "off"))
    change_mk = in_mk(on_ohm - off_ohm, off_ohm, cell)
    changes_mk = [in_mk(each - off_ohm, off_ohm, cell) for each in read_ohm]
    return Outcome(
        {"light_piping": change_mk},
        [("In", str(cell))],
        plot(
            "Reading",
            "From lights off / mK",
            series("Readings", "dots", range(1, len(read_ohm) + 1), changes_mk),
        ),
        proposal(cell, "Light piping", change_mk, **RECTANGULAR) if sprt.is_own else [],
        used=[cell.pk],
    )


def _light_steps(sprt: Subject, options: Options) -> list[Step]:
    place = f"IN {(cell := chosen_cell(options)).point}"
    return [
        Step(f"Put it into {cell}, with the room's lights on.", {"lights": "on"}, (place,)),
        Step("Turn the lights off, and let it settle.", {"lights": "off"}, ("DARK",)),
        Step("Turn them on again, and let it settle.", {"lights": "on"}, ("LIT",)),
    ]


METHODS = (
    Method(
        "self_heating",
        "Self-heating at five currents",
        "sprt",
        ("self_heating",),
        "On a plateau. Each pair of currents gives a zero-power value; give them to five digits.",
        _self_heating,
        (CURRENT, RESISTANCE),
        any_cell,
        _self_heating_steps,
        rows=lambda sprt: [[each] for each in _five_ma(sprt)],
    ),
    Method(
        "wetness",
        "Wetness test",
        "sprt",
        ("wetness",),
        "In the water cell: 5 min after it came from the room; settled; at √2 times the current; "
        "at the usual current again; and with dry ice round the top of its sheath. A customer's "
        "thermometer that is wet is rejected.",
        _wetness,
        (Column(("step",), "text", choices=_WETNESS_STEPS), RESISTANCE),
        steps=_wetness_steps,
        rows=lambda sprt: [[each] for each in _WETNESS_STEPS],
        is_steady=False,
    ),
    Method(
        "contamination",
        "Contamination, from a table",
        "sprt",
        ("contamination",),
        "R(TPW) and W at gallium's melting point over time, at one current.",
        _contamination,
        (
            Column(("date",), "date"),
            Column(("r_tpw_ohm",)),
            Column(("w_ga",), between=(1.117, 1.119)),
        ),
        is_cumulative=True,
    ),
    Method(
        "light_piping",
        "Light piping",
        "sprt",
        ("light_piping",),
        "On a plateau, with the room's lights on, off and on again.",
        _light_piping,
        (Column(("lights",), "text", choices=("on", "off")), RESISTANCE),
        any_cell,
        _light_steps,
        rows=lambda sprt: [["on"], ["off"], ["on"]],
    ),
)
