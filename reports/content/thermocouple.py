"""The content of the report on a thermocouple at fixed points."""

from collections.abc import Sequence
from typing import cast

from calibration.thermocouple.analysis import SHORTER_CM
from calibration.thermocouple.types import (
    AnnealObservation,
    Direction,
    EmfObservation,
    Point,
    ThermocoupleResults,
    ThermocoupleSnapshot,
    Uncertainty,
)
from reports.content import curve, departures
from reports.content.changes import Change
from reports.content.curve import compare, stated_results
from reports.layout.curve import fitted
from reports.layout.curve.types import CurveContent, CurveMethod
from reports.layout.types import Particulars
from reports.layout.wording import listed, sentence
from thermometry import formatting
from thermometry.by_comparison.curves import Curve
from thermometry.thermocouples.budget import COMPONENTS

__all__ = ["change", "compare", "content", "stated_results"]


def content(
    inputs: ThermocoupleSnapshot, results: ThermocoupleResults, particulars: Particulars
) -> CurveContent:
    anneals = []
    emfs = []
    for observation in inputs["observations"]:
        if observation["kind"] == "anneal":
            anneals.append(observation)
        else:
            emfs.append(observation)
    work = curve.Work(
        observations=emfs,
        method=_method(anneals, emfs, results.get("missed_mk")),
        departures=_departures(inputs, anneals),
        traceable_through="the cells",
        capability_mk=inputs["service"]["parameters"]["capability_mk"],
    )
    return curve.content(work, _fitted(results), results, particulars)


def change(earlier: ThermocoupleResults, later: ThermocoupleResults) -> Change:
    return curve.change(earlier, earlier["points"], later, later["points"])


def _fitted(results: ThermocoupleResults) -> fitted.Fitted:
    points = results["points"]
    return fitted.Fitted(
        curve=Curve(**results["curve"]),
        range_c=results["range_c"],
        current_ma=None,
        points=[_point(point) for point in points],
        components=COMPONENTS,
        budgets=[_budget(row) for row in results["uncertainty"]],
        results=results,
        profiles=[_profile(point) for point in reversed(points) if "profile" in point],
    )


def _point(point: Point) -> fitted.Point:
    return fitted.Point(
        name=point["name"],
        t90_c=point["t90_c"],
        reading=point["reading"],
        error_mk=point["error_mk"],
        residual_mk=point["residual_mk"],
        expanded_mk=point["expanded_mk"],
        k=point["k"],
    )


def _budget(row: Uncertainty) -> fitted.Budget:
    return fitted.Budget(
        row["t90_c"], row["components_mk"], row["expanded_mk"], row["k"], row["shorter_mk"]
    )


def _profile(point: Point) -> fitted.Profile:
    rows = cast(Sequence[tuple[float, Direction, float]], point["profile"])  # lists, in JSON
    immersions = [
        fitted.Immersion(depth_cm, direction == "out", change_microv)
        for depth_cm, direction, change_microv in rows
    ]
    return fitted.Profile(point["name"], point["inhomogeneity_microv"], immersions)


def _method(
    anneals: Sequence[AnnealObservation], emfs: Sequence[EmfObservation], missed_mk: float | None
) -> CurveMethod:
    junctions = listed(
        "in an ice bath" if emf["junction_c"] is None else f"at {emf['junction_c']:g} °C"
        for emf in emfs
    )
    method: CurveMethod = {
        "shorter_cm": SHORTER_CM,
        "method_name": "Fixed points, by NIST Special Publication 260-134",
        "method": [
            f"{_annealing(anneals)} Its emf was measured at the freezing points of silver, "
            "aluminium, zinc, tin and indium, and in ice. Each cell's temperature is corrected for "
            f"head and pressure. The reference junctions were {junctions}; every emf is for 0 °C.",
            "A quadratic was fitted to the deviations from the reference function, each weighted "
            "by its reproducibility. The inhomogeneity is the root mean square change of the emf "
            "at partial immersions of over 8 cm, in and out, at silver and aluminium.",
        ],
        "uncertainty_note": "U is the expanded uncertainty of a temperature found from the emf, "
        "with k = 2, for about 95 %. It holds with 36 cm or more between the junction and the "
        f"furnace's steepest gradient; it is also given for "
        f"{listed(f'{cm} cm' for cm in SHORTER_CM)}. "
        "Your own voltmeter, ice bath and any later change are not in it.",
    }
    if missed_mk:
        allowance = (
            f"One point is {formatting.uncertainty(missed_mk)} mK from the curve through the "
            "others, and that is added in full to every U."
        )
        method["failure_allowance"] = allowance
        method["uncertainty_note"] += f" {allowance}"
    return method


def _annealing(anneals: Sequence[AnnealObservation]) -> str:
    if not anneals:
        return "The thermocouple was not annealed."
    steps = [
        f"for {anneal['hot_h']:g} h at 1000 °C and {anneal['overnight_h']:g} h at 450 °C"
        for anneal in anneals
        if anneal["hot_h"] is not None
    ]
    if count := len(anneals) - len(steps):
        times = "once" if count == 1 else f"{count} times"
        steps.append(f"{times} at 450 °C between the points")
    return f"The thermocouple was annealed {listed(steps)}."


def _departures(inputs: ThermocoupleSnapshot, anneals: Sequence[AnnealObservation]) -> list[str]:
    texts = []
    if inputs["waiver"]:
        texts.append(departures.waived_annealing(inputs["waiver"]))
    for anneal in anneals:
        if anneal["departure"]:
            texts.append(
                f"The {anneal['point'].lower()} of {anneal['measured_on']} did not follow the "
                f"protocol. {sentence(anneal['departure'])}"
            )
    texts += departures.set_aside(inputs["set_aside"])
    if inputs["unchecked"]:
        texts.append(f"The check thermocouple was not measured at {listed(inputs['unchecked'])}.")
    return texts
