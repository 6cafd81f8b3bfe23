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
    proposal,
    shown,
)
from assurance.plots import numbered, plot, series
from assurance.subjects import Subject
from calibration.currents import usual_currents_ma
from thermometry import assurance, its90
from thermometry.files.columns import Column
from thermometry.sprt.measurements import equivalent_mk

# For each usual current, five currents around it that an AC bridge has.
_FIVE_MA = {
    1.0: (0.5, 0.7071, 1, 1.4142, 2),
    5.0: (2, 2.8284, 5, 7.0711, 10),
    14.14: (7.0711, 10, 14.142, 20, 28.284),
}
_WETNESS_STEPS = ("after_5_min", "first", "higher", "second", "dry_ice")
# Section 6.3.5, for 25.5 Ω. It gives no figure for dry ice, which takes that of the settling.
_REPEAT_MICROHM = 2.0
_WET_MICROHM = 10.0
_SETTLED_MK = 0.1
_DRY_ICE_MK = 0.1


def _require_its_own(sprt: Subject, resistances_ohm: Sequence[float], point: str) -> None:
    """Refuse readings that cannot be of this thermometer at this point."""
    expected_ohm = sprt.nominal_ohm * its90.reference_ratio(its90.FIXED_POINTS[point].t90_k)
    for read_ohm in resistances_ohm:
        if abs(read_ohm / expected_ohm - 1) > 0.05:
            raise ValueError(
                f"{read_ohm:g} Ω is not this thermometer at {point}, about {expected_ohm:.3g} Ω"
            )


def _five_ma(sprt: Subject) -> tuple[float, ...]:
    return _FIVE_MA[usual_currents_ma(sprt.nominal_ohm)[0]]


def _self_heating(sprt: Subject, table: Table, options: Options) -> Outcome:
    cell = chosen_cell(options)
    current_ma = table["current_ma"]
    read_ohm = table["resistance_ohm"]
    _require_its_own(sprt, read_ohm, cell.point)
    if len(set(current_ma)) < 5:
        raise ValueError("it needs five different currents")
    mk_per_ohm = in_mk(1, read_ohm[0], cell)
    squares = np.square(current_ma)
    range_mk = float(np.ptp(assurance.zero_power_values_ohm(current_ma, read_ohm))) * mk_per_ohm
    line = assurance.straight_line(squares, read_ohm)
    slope_mk = line.slope * mk_per_ohm
    top = squares.max()
    return Outcome(
        figures={"self_heating": range_mk},
        details=[("In", str(cell)), ("Self-heating", shown(slope_mk, "mK/mA²"))],
        plot=plot(
            "Current squared / mA²",
            "Above zero power / mK",
            series("Readings", "dots", squares, (np.array(read_ohm) - line.at(0)) * mk_per_ohm),
            series("Straight line", "line", [0, top], [0, slope_mk * top]),
        ),
        proposals=proposal(cell, "Self-heating correction", range_mk / 2, **RECTANGULAR)
        if sprt.is_own
        else [],
        used=[cell.pk],
    )


def _self_heating_steps(sprt: Subject, options: Options) -> list[Step]:
    cell = chosen_cell(options)
    usual_ma = usual_currents_ma(sprt.nominal_ohm)[0]
    currents = tuple(current_ma / usual_ma for current_ma in _five_ma(sprt))
    return [
        Step(
            f"Put it into {cell}, and let it settle.",
            hands=(f"IN {cell.point}",),
            currents=currents,
        )
    ]


def _wetness(sprt: Subject, table: Table, options: Options) -> Outcome:
    means_ohm = means_by(table, "step", _WETNESS_STEPS)
    _require_its_own(sprt, means_ohm, "TPW")
    early_ohm, first_ohm, _, second_ohm, dry_ice_ohm = means_ohm
    fall_microhm = 1e6 * (first_ohm - second_ohm) * 25.5 / first_ohm
    settling_mk = equivalent_mk(early_ohm - first_ohm, first_ohm)
    dry_ice_mk = equivalent_mk(dry_ice_ohm - second_ohm, first_ohm)
    signs = {
        "its resistance fell after a higher current": fall_microhm >= _WET_MICROHM,
        "it had not settled after five minutes": abs(settling_mk) > _SETTLED_MK,
        "its resistance changed with dry ice round its sheath": abs(dry_ice_mk) > _DRY_ICE_MK,
    }
    shares = (fall_microhm / _REPEAT_MICROHM, settling_mk / _SETTLED_MK, dry_ice_mk / _DRY_ICE_MK)
    worst = max(map(abs, shares))
    changes_mk = [equivalent_mk(mean_ohm - first_ohm, first_ohm) for mean_ohm in means_ohm]
    outcome = Outcome(
        figures={"wetness": worst},
        details=[
            (
                f"Fall after the higher current, for 25.5 Ω (bound {_REPEAT_MICROHM:g} µΩ)",
                shown(fall_microhm, "µΩ"),
            ),
            (f"From equilibrium after 5 min (bound {_SETTLED_MK:g} mK)", shown(settling_mk, "mK")),
            (f"Change with dry ice (bound {_DRY_ICE_MK:g} mK)", shown(dry_ice_mk, "mK")),
        ],
        plot=plot("Step", "From the settled value / mK", numbered("Readings", changes_mk)),
    )
    if seen := [sign for sign, is_seen in signs.items() if is_seen]:
        outcome.rejection = f"The thermometer is wet: {', and '.join(seen)}."
        outcome.failures["wetness"] = outcome.rejection.removesuffix(".")
    elif worst > 1:
        outcome.notes.append(
            f"It did not repeat, but only a fall of {_WET_MICROHM:g} µΩ shows water. Test it again."
        )
    return outcome


def _wetness_steps(sprt: Subject, options: Options) -> list[Step]:
    early, first, higher, second, dried = ({"step": name} for name in _WETNESS_STEPS)
    return [
        Step(
            "Take it from the room into the water cell, and start at once.",
            row=early,
            hands=("ENTERS TPW",),
            ends_after_h=5 / 60,
        ),
        Step("Let it settle for half an hour.", row=first, hands=("WAITS",)),
        Step("Leave it there, for the higher current.", row=higher, currents=(2**0.5,)),
        Step("Leave it there, for the usual current again.", row=second),
        Step(
            "Fill a cup round the top of its sheath with dry ice, and let it settle.",
            row=dried,
            hands=("DRY_ICE",),
        ),
    ]


def contamination_outcome(
    days: Sequence[date], r_tpw_ohm: Sequence[float], w: Sequence[float], point: str
) -> Outcome:
    if len(set(days)) < 3:
        raise ValueError("a trend needs values from at least three days")
    if max(days) > timezone.localdate():
        raise ValueError(f"{max(days)} is in the future")
    ordinals = [day.toordinal() for day in days]
    tpw_changes_mk = [equivalent_mk(read_ohm - r_tpw_ohm[0], read_ohm) for read_ohm in r_tpw_ohm]
    w_changes_mk = [equivalent_mk(ratio - w[0], 1, point) for ratio in w]
    trend = assurance.contamination(ordinals, r_tpw_ohm, w, point)
    return Outcome(
        figures={"contamination": trend.sign_mk},
        details=[
            ("Over", f"{min(days)} to {max(days)}"),
            ("Rise of R(TPW)", shown(trend.tpw_rise_mk, "mK")),
            (f"Loss of sensitivity at {point}", shown(trend.sensitivity_loss_mk, "mK")),
        ],
        plot=plot(
            "Date",
            "Change / mK",
            series("R(TPW)", "dots", ordinals, tpw_changes_mk),
            series(f"W({point})", "crosses", ordinals, w_changes_mk),
            is_dated=True,
        ),
        day=str(max(days)),
    )


def _contamination(sprt: Subject, table: Table, options: Options) -> Outcome:
    _require_its_own(sprt, table["r_tpw_ohm"], "TPW")
    return contamination_outcome(table["date"], table["r_tpw_ohm"], table["w_ga"], "Ga")


def _light_piping(sprt: Subject, table: Table, options: Options) -> Outcome:
    cell = chosen_cell(options)
    read_ohm = table["resistance_ohm"]
    _require_its_own(sprt, read_ohm, cell.point)
    on_ohm, off_ohm = means_by(table, "lights", ("on", "off"))
    change_mk = in_mk(on_ohm - off_ohm, off_ohm, cell)
    changes_mk = [in_mk(reading_ohm - off_ohm, off_ohm, cell) for reading_ohm in read_ohm]
    return Outcome(
        figures={"light_piping": change_mk},
        details=[("In", str(cell))],
        plot=plot("Reading", "From lights off / mK", numbered("Readings", changes_mk)),
        proposals=proposal(cell, "Light piping", change_mk, **RECTANGULAR) if sprt.is_own else [],
        used=[cell.pk],
    )


def _light_steps(sprt: Subject, options: Options) -> list[Step]:
    cell = chosen_cell(options)
    place = f"IN {cell.point}"
    return [
        Step(
            f"Put it into {cell}, with the room's lights on.", row={"lights": "on"}, hands=(place,)
        ),
        Step("Turn the lights off, and let it settle.", row={"lights": "off"}, hands=("DARK",)),
        Step("Turn them on again, and let it settle.", row={"lights": "on"}, hands=("LIT",)),
    ]


METHODS = (
    Method(
        key="self_heating",
        title="Self-heating at five currents",
        kind="sprt",
        parameters=("self_heating",),
        guide="On a plateau. Each pair of currents gives a zero-power value; give them to five "
        "digits.",
        evaluate=_self_heating,
        columns=(CURRENT, RESISTANCE),
        options=any_cell,
        steps=_self_heating_steps,
        rows=lambda sprt: [[current_ma] for current_ma in _five_ma(sprt)],
    ),
    Method(
        key="wetness",
        title="Wetness test",
        kind="sprt",
        parameters=("wetness",),
        guide="In the water cell: 5 min after it came from the room; settled; at √2 times the "
        "current; at the usual current again; and with dry ice round the top of its sheath. A "
        "customer's thermometer that is wet is rejected.",
        evaluate=_wetness,
        columns=(Column(("step",), "text", choices=_WETNESS_STEPS), RESISTANCE),
        steps=_wetness_steps,
        rows=lambda sprt: [[name] for name in _WETNESS_STEPS],
        is_steady=False,
    ),
    Method(
        key="contamination",
        title="Contamination, from a table",
        kind="sprt",
        parameters=("contamination",),
        guide="R(TPW) and W at gallium's melting point over time, at one current.",
        evaluate=_contamination,
        columns=(
            Column(("date",), "date"),
            Column(("r_tpw_ohm",)),
            Column(("w_ga",), between=(1.117, 1.119)),
        ),
        is_cumulative=True,
    ),
    Method(
        key="light_piping",
        title="Light piping",
        kind="sprt",
        parameters=("light_piping",),
        guide="On a plateau, with the room's lights on, off and on again.",
        evaluate=_light_piping,
        columns=(Column(("lights",), "text", choices=("on", "off")), RESISTANCE),
        options=any_cell,
        steps=_light_steps,
        rows=lambda sprt: [["on"], ["off"], ["on"]],
    ),
)
