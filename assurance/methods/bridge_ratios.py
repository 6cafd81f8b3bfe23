"""Tests of a bridge's linearity and ratio error (SP 250-81 sections 6.4.2 and 6.4.3)."""

import numpy as np

from assurance.methods.base import (
    Method,
    Options,
    Outcome,
    Step,
    Table,
    proposal,
    proposals_for_cells,
    shown,
    type_a,
)
from assurance.parameters import PARAMETERS, RATIO
from assurance.plots import plot, series
from assurance.subjects import Subject
from assurance.types import ComponentFields, StoredProposal
from thermometry import assurance
from thermometry.files.columns import Column

_RATIO = Column(("ratio",), between=(-1e-3, 100))
COMBINATION = Column(("combination",), "text")
# Those of the usual 100 Ω calibrator that stay below a ratio of 1.3 in the resistor's place.
_RECIPROCALS = (
    *("R1", "R1+R2", "R1+R3", "R1+R4", "R2+R3", "R2+R4"),
    *("R1+R2|R3", "R1+R2|R4", "R1+R3|R4", "R1+R2|R3|R4"),
)
# Each is a combination, and whether it is read as a reciprocal.
_SETTINGS = [
    *((combination, "no") for combination in assurance.CALIBRATOR_COMBINATIONS),
    *((combination, "yes") for combination in _RECIPROCALS),
]


def _non_linearity(bridge: Subject, deviation: float, degrees: int) -> list[StoredProposal]:
    name = "Bridge non-linearity"
    on_ratio: ComponentFields = {"acts_on": "ratio", **type_a(degrees)}
    for_bridge = proposal(bridge, name, deviation, **on_ratio)
    return for_bridge + proposals_for_cells(bridge, name, 100 * deviation, **type_a(degrees))


def _ratio_error(bridge: Subject, error: float) -> list[StoredProposal]:
    # It is shared, because the error is the same in every reading.
    return proposal(
        bridge,
        "Bridge ratio error",
        1e6 * error,
        acts_on="ratio",
        size_in="ppm",
        scope="shared",
        type="A",
    )


def _calibrator(bridge: Subject, table: Table, options: Options) -> Outcome:
    ratio = np.array(table["ratio"])
    swapped = np.array([answer == "yes" for answer in table.get("reciprocal", ["no"] * len(ratio))])
    fit = assurance.calibrator_fit(table["combination"], ratio, swapped.tolist())
    if ratio.max() > 20:
        raise ValueError("these look like ohms; divide them by the reference resistor's value")
    residuals = 1e6 * np.array(fit.residuals)
    curve = np.linspace(0, ratio.max(), 41)
    errors = np.array([fit.error(at_ratio) for at_ratio in curve])
    # Only a bend counts against linearity, so it is measured from the chord up to a ratio of 1.
    bend = errors - fit.error(0) - curve * (fit.error(1) - fit.error(0))
    bow = max(bend[curve <= 1], key=abs)
    outcome = Outcome(
        figures={"non_linearity": 1e6 * fit.deviation},
        details=[
            ("Direct and reciprocal readings", f"{(~swapped).sum()} and {swapped.sum()}"),
            (
                "The four resistors, as ratios",
                ", ".join(f"{resistor:.9f}" for resistor in fit.resistors),
            ),
            ("Largest bow of the fitted error, from 0 to 1", shown(1e6 * bow, RATIO)),
        ],
        plot=plot(
            "Ratio",
            f"Residual, and error {RATIO}",
            series("Direct", "dots", ratio[~swapped], residuals[~swapped]),
            series("Reciprocal", "crosses", ratio[swapped], residuals[swapped]),
            series("Fitted error", "line", curve, 1e6 * errors),
        ),
        proposals=_non_linearity(bridge, fit.deviation, fit.degrees_of_freedom),
        facts={"bow": float(bow)},
    )
    worst = abs(residuals).argmax()
    if abs(residuals[worst]) > 4e6 * fit.deviation:
        outcome.notes.append(f"The reading of {table['combination'][worst]} stands out. Check it.")
    if fit.ratio_error is not None:
        outcome.figures["ratio_error"] = 1e6 * fit.ratio_error
        outcome.proposals += _ratio_error(bridge, fit.ratio_error)
    return outcome


def _calibrator_steps(bridge: Subject, options: Options) -> list[Step]:
    steps = []
    for combination, reciprocal in _SETTINGS:
        if reciprocal == "yes":
            ending = ", with it and the reference resistor in each other's place."
            command = "RECIPROCAL"
        else:
            ending = "."
            command = "CALIBRATOR"
        row = {"combination": combination, "reciprocal": reciprocal}
        instruction = f"Set the calibrator to {combination}{ending}"
        steps.append(Step(instruction, row=row, hands=(f"{command} {combination}",)))
    return steps


def _ratio_unit(bridge: Subject, table: Table, options: Options) -> Outcome:
    fit = assurance.ratio_test_unit(table["elevenths"], table["ratio"])
    return Outcome(
        figures={"non_linearity": 1e6 * fit.deviation, "ratio_error": 1e6 * fit.ratio_error},
        details=[("Largest error", shown(1e6 * max(fit.errors, key=abs), RATIO))],
        plot=plot(
            "Ratio",
            f"Error {RATIO}",
            series("Readings", "dots", table["ratio"], 1e6 * np.array(fit.errors)),
        ),
        proposals=_non_linearity(bridge, fit.deviation, len(fit.errors) - 2)
        + _ratio_error(bridge, fit.ratio_error),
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
    return Outcome(
        figures={"ratio_error": -1e6 * delta},
        details=details,
        proposals=_ratio_error(bridge, delta),
    )


def _three_way(bridge: Subject, table: Table, options: Options) -> Outcome:
    error = abs(_complements(table, 3))
    return Outcome(
        figures={"non_linearity": 1e6 * error},
        notes=["A spot check does not move the due date."],
        renews=False,
    )


_PAIR = (Column(("numerator",), "text"), Column(("denominator",), "text"), _RATIO)
METHODS = (
    Method(
        key="calibrator",
        title="Bridge calibrator",
        kind="bridge",
        parameters=("non_linearity", "ratio_error"),
        guide="The 35 combinations of four resistors, and the reciprocals that the bridge can "
        "reach. R1 is the largest; + is series, and | is parallel. The resistors' values are "
        "fitted.",
        evaluate=_calibrator,
        columns=(
            COMBINATION,
            Column(("reciprocal",), "text", choices=("yes", "no"), is_optional=True),
            _RATIO,
        ),
        steps=_calibrator_steps,
        rows=lambda bridge: [list(setting) for setting in _SETTINGS],
    ),
    Method(
        key="ratio_unit",
        title="Ratio test unit",
        kind="bridge",
        parameters=("non_linearity", "ratio_error"),
        guide="The unit's 14 ratios, from 0/11 to 13/11.",
        evaluate=_ratio_unit,
        columns=(Column(("elevenths",)), _RATIO),
        rows=lambda bridge: [[elevenths] for elevenths in range(14)],
        applies=PARAMETERS["quadrature"].applies,
    ),
    Method(
        key="two_way",
        title="Two-way complements",
        kind="bridge",
        parameters=("ratio_error",),
        guide="Two resistors of one nominal value, read both ways round.",
        evaluate=_two_way,
        columns=_PAIR,
        rows=lambda bridge: [["A", "B"], ["B", "A"]],
        applies=PARAMETERS["ratio_error"].applies,
    ),
    Method(
        key="three_way",
        title="Three-way complements",
        kind="bridge",
        parameters=("non_linearity",),
        guide="Each pair of three different resistors, such as 10 Ω, 25 Ω and 100 Ω.",
        evaluate=_three_way,
        columns=_PAIR,
        rows=lambda bridge: [["A", "B"], ["B", "C"], ["A", "C"]],
        applies=PARAMETERS["ratio_error"].applies,
    ),
)
