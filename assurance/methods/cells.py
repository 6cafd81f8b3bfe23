"""Tests of a fixed-point cell (SP 250-81 sections 6.1, 6.3.1 and 6.5)."""

from functools import partial
from statistics import stdev

import numpy as np

from assurance.methods.base import (
    RECTANGULAR,
    RESISTANCE,
    TEMPERATURE,
    TIME,
    Method,
    Options,
    Outcome,
    Step,
    Table,
    hours,
    proposal,
    shown,
    temperatures_mk,
    type_a,
)
from assurance.models import Trial
from assurance.parameters import PARAMETERS
from assurance.plots import numbered, plot, series
from assurance.subjects import Subject
from common.forms import NumberField
from thermometry import assurance, its90
from thermometry.assurance.cells import CRYOSCOPIC_PER_K
from thermometry.files.columns import Column
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import scale_point

_HEIGHTS_CM = (10, 8, 6, 4, 3, 2, 1, 0)
_REALIZED_BY_MELTING = ("Ga", "GaTP", "Hg", "Ar")
_IMPURITIES = "Chemical impurities"


def has_freezes(cell: Subject) -> bool:
    return cell.point not in ("Ga", "GaTP", "TPW")


def has_melts(cell: Subject) -> bool:
    return cell.point != "TPW"


def _assay(cell: Subject, table: Table, options: Options) -> Outcome:
    by_mass = "mass_ppm" in table
    names = table["element"]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{repeated[0]} is listed twice")
    shares = dict(zip(names, table["mass_ppm" if by_mass else "mole_ppm"], strict=True))
    parts_mk = {
        name: assurance.assay_depression_mk(cell.point, {name: share}, by_mass=by_mass)
        for name, share in shares.items()
    }
    total_mk = sum(parts_mk.values())
    constant = CRYOSCOPIC_PER_K[scale_point(cell.point)]
    largest = sorted(parts_mk, key=lambda name: -parts_mk[name])
    return Outcome(
        figures={"purity": total_mk},
        details=[
            ("Sum of the mole fractions", shown(1e3 * total_mk * constant, "µmol/mol")),
            ("First cryoscopic constant", f"{constant:g} per K"),
            *(
                (f"{rank}. {name}", shown(parts_mk[name], "mK"))
                for rank, name in enumerate(largest[:6], 1)
            ),
        ],
        plot=plot(
            "Impurity, from the largest",
            "Depression / mK",
            numbered("Each impurity", [parts_mk[name] for name in largest]),
        ),
        # Section 6.1.1: the estimate is the standard uncertainty, and is not divided by √3.
        proposals=proposal(cell, _IMPURITIES, total_mk),
        facts={"depression_mk": total_mk},
        # An assay says nothing of what has got into the cell since it was made.
        renews=not has_melts(cell),
    )


def _curve(cell: Subject, table: Table, options: Options, *, melting: bool) -> Outcome:
    plateau = assurance.plateau(hours(table), temperatures_mk(table, cell.t90_k), melting=melting)
    fit = plateau.raoult
    by_slope_mk = plateau.slope_depression_mk
    depression_mk = max(abs(fit.depression_mk), abs(by_slope_mk))
    estimates_mk = (fit.depression_mk, by_slope_mk)
    if -min(estimates_mk) > max(*estimates_mk, PARAMETERS["purity"].example_limit(cell) or 0):
        raise ValueError(
            f"the plateau slopes the wrong way for impurities, by {depression_mk:.2g} mK; the "
            "cell or the thermometer had not settled"
        )
    fraction, temperature_mk = plateau.between(0.1, 0.98)
    time_h = plateau.start_h + plateau.duration_h * (fraction if melting else 1 - fraction)
    outcome = Outcome(
        figures={},
        details=[
            ("Length of the plateau", shown(plateau.duration_h, "h")),
            ("Depression by the 1/F line", shown(fit.depression_mk, "mK")),
            (
                "Its standard uncertainty, from the scatter",
                shown(fit.depression_uncertainty_mk, "mK", 2),
            ),
            ("Depression by the slope from F = 1 to 0.5", shown(by_slope_mk, "mK")),
        ],
        plot=plot(
            "1/F, where F is the liquid fraction",
            "T − T(pure) / mK",
            series("Readings", "dots", 1 / fraction, temperature_mk - fit.pure_mk),
            series("Raoult's law", "line", [0, 10], [0, -10 * fit.depression_mk]),
        ),
        record=plot(
            "Time / h",
            "T − T(pure) / mK",
            series("Plateau", "dots", time_h, temperature_mk - fit.pure_mk),
        ),
        facts={"depression_mk": depression_mk},
    )
    if plateau.wild_count:
        outcome.notes.append(f"{plateau.wild_count} wild reading(s) on the plateau are left out.")
    if not plateau.is_whole:
        outcome.notes.append("The freeze is taken to have begun with the first reading.")
    # The melt of a metal that is used in freezing shows its last freeze more than its purity.
    if not melting or cell.point in _REALIZED_BY_MELTING:
        outcome.figures = {"purity": depression_mk, "duration": plateau.duration_h}
        # Section 6.1.1: a curve cannot see every impurity, so it only checks the assay.
        assay = Trial.objects.filter(**cell.field, method="assay", voiding=None).first()
        least_mk = assay.facts["depression_mk"] if assay else 0.0
        outcome.proposals = proposal(cell, _IMPURITIES, max(depression_mk, least_mk))
        if cell.is_own and not assay:
            outcome.notes.append("No assay is on record to set it against.")
    return outcome


def _immersion(cell: Subject, table: Table, options: Options) -> Outcome:
    height_cm = np.array(table["height_cm"])
    change_mk = temperatures_mk(table, cell.t90_k)
    profile = assurance.immersion_profile(cell.point, height_cm, change_mk)
    change_mk = change_mk - change_mk[height_cm == 0].mean()
    top_cm = height_cm.max()
    return Outcome(
        figures={"heat_flux": profile.heat_flux_mk, "profile": profile.departure_mk},
        details=[
            ("Slope over the lowest 5 cm", shown(profile.slope_mk_per_cm, "mK/cm")),
            ("Hydrostatic slope of the ITS-90", f"{profile.hydrostatic_mk_per_cm:g} mK/cm"),
        ],
        plot=plot(
            "Height above the bottom of the well / cm",
            "Change / mK",
            series("Readings", "dots", height_cm, change_mk),
            series(
                "Hydrostatic head",
                "line",
                [0, top_cm],
                [0, -profile.hydrostatic_mk_per_cm * top_cm],
            ),
        ),
        proposals=proposal(cell, "Heat flux", profile.heat_flux_mk),
    )


def _immersion_steps(cell: Subject, options: Options) -> list[Step]:
    steps = []
    for height_cm in _HEIGHTS_CM:
        if height_cm:
            move = f"Hold the thermometer {height_cm} cm above the bottom of the well"
        else:
            move = "Lower it to the bottom of the well"
        hands = (f"IN {cell.point}", f"LIFTED {height_cm}")
        steps.append(Step(f"{move}, and let it settle.", row={"height_cm": height_cm}, hands=hands))
    return steps


def _pressure(cell: Subject, table: Table, options: Options) -> Outcome:
    read_kpa = np.array(table["pressure_kpa"])
    registered_kpa = cell.row.pressure_kpa
    if len(read_kpa) < 3:
        raise ValueError("it needs at least three readings")
    departure_kpa = float(abs(read_kpa - registered_kpa).max())
    worst_kpa = STANDARD_PRESSURE_KPA + departure_kpa + options["gauge_kpa"]
    effect_mk = its90.gas_pressure_correction_mk(cell.point, worst_kpa)
    return Outcome(
        figures={"pressure": departure_kpa},
        details=[
            ("Registered pressure", f"{registered_kpa:g} kPa"),
            ("Effect, with the gauge's error", shown(abs(effect_mk), "mK")),
        ],
        plot=plot("Reading", "Departure / kPa", numbered("Readings", read_kpa - registered_kpa)),
        proposals=proposal(cell, "Gas pressure", effect_mk, **RECTANGULAR),
    )


def _realizations(cell: Subject, table: Table, options: Options) -> Outcome:
    values_mk = temperatures_mk(table, cell.t90_k).tolist()
    if (count := len(values_mk)) < 4:
        raise ValueError("it needs at least four realizations")
    return Outcome(
        figures={"repeatability": stdev(values_mk)},
        details=[("Realizations", str(count))],
        plot=plot("Realization", "Change / mK", numbered("Readings", values_mk)),
        proposals=proposal(
            cell, "Repeatability of the realization", stdev(values_mk), **type_a(count - 1)
        ),
    )


METHODS = (
    Method(
        key="assay",
        title="Assay",
        kind="cell",
        parameters=("purity",),
        guide="The refiner's assay, summed as mole fractions. An amount written as <0.01 counts as "
        "half of that.",
        evaluate=_assay,
        columns=(
            Column(("element",), "text"),
            Column(("mass_ppm", "mole_ppm"), "amount", (0, 1e4)),
        ),
    ),
    Method(
        key="freeze",
        title="Freezing curve",
        kind="cell",
        parameters=("purity", "duration"),
        guide="One whole freeze, recorded from its start until the cell has fallen 0.1 K below the "
        "plateau.",
        evaluate=partial(_curve, melting=False),
        columns=(TIME, TEMPERATURE),
        steps=lambda cell, options: [
            Step(
                "Start the freeze, and put the thermometer in.",
                hands=(f"FREEZES {cell.point}",),
                watches=True,
            )
        ],
        usual_hours=24,
        applies=has_freezes,
    ),
    Method(
        key="melt",
        title="Melting curve",
        kind="cell",
        parameters=("purity", "duration"),
        guide="One whole melt, recorded from 0.1 K below the plateau until the cell has risen "
        "above it.",
        evaluate=partial(_curve, melting=True),
        columns=(TIME, TEMPERATURE),
        steps=lambda cell, options: [
            Step(
                "Put the thermometer in, and start the melt.",
                hands=(f"MELTS {cell.point}",),
                watches=True,
            )
        ],
        usual_hours=24,
        applies=has_melts,
    ),
    Method(
        key="immersion",
        title="Immersion profile",
        kind="cell",
        parameters=("heat_flux", "profile"),
        guide="On a plateau, the thermometer is lowered in steps from 10 cm above the well's "
        "bottom.",
        evaluate=_immersion,
        columns=(Column(("height_cm",), between=(0, 60)), TEMPERATURE),
        steps=_immersion_steps,
        rows=lambda cell: [[height_cm] for height_cm in _HEIGHTS_CM],
    ),
    Method(
        key="pressure",
        title="Gas pressure",
        kind="cell",
        parameters=("pressure",),
        guide="The gauge's readings over a plateau.",
        evaluate=_pressure,
        columns=(Column(("pressure_kpa",), between=(0, 300)),),
        options=lambda cell: {
            "gauge_kpa": NumberField(
                label="Largest error of the gauge (kPa)", min_value=1e-4, max_value=10
            )
        },
        applies=lambda cell: cell.row.pressure_kpa is not None,
    ),
    Method(
        key="realizations",
        title="Repeated realizations",
        kind="cell",
        parameters=("repeatability",),
        guide="One stable thermometer at one current, with a row for each realization.",
        evaluate=_realizations,
        columns=(RESISTANCE,),
    ),
)
