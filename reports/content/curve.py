"""What the reports share whose procedure fits a curve to observations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from calibration.models.analyses import LabelledCheck
from calibration.observations.types import CurveResults, ObservationRecord
from reports import differences
from reports.content import records
from reports.content.changes import Change, ChangeRow
from reports.layout.checks import check_as_text, failed
from reports.layout.curve import TEMPLATE
from reports.layout.curve import results as layout
from reports.layout.curve.fitted import Fitted
from reports.layout.curve.types import CurveContent, CurveMethod
from reports.layout.types import Particulars, Standard
from thermometry import formatting
from thermometry.by_comparison.curves import Curve

_METERS = ("Voltmeter", "Bridge", "Reference resistor")
_TERMS = differences.Terms(verdicts=("conformity",), uncertainties={"expanded_c": "U / °C"})


@dataclass(frozen=True)
class Work:
    """What a procedure says of how its points were measured."""

    observations: Sequence[ObservationRecord]  # those that have readings
    method: CurveMethod
    departures: list[str]
    traceable_through: str  # such as "the cells"
    capability_mk: float  # the service's; 0 if none is declared


class StoredPoint(TypedDict):
    """What `change` reads of a point in the results."""

    t90_c: float
    expanded_mk: float


def content(
    work: Work, fitted: Fitted, results: CurveResults, particulars: Particulars
) -> CurveContent:
    note = work.method["uncertainty_note"]
    if work.capability_mk:
        note += (
            " None is stated below the laboratory's best capability, "
            f"{work.capability_mk:g} mK at k = 2."
        )
    checks = [check_as_text(LabelledCheck(**check)) for check in results["checks"]]
    equipment = records.without_repeats(
        (item["use"], item) for observation in work.observations for item in observation["used"]
    )
    return {
        "template": TEMPLATE,
        **particulars,
        **layout.content(fitted, particulars["table"]),
        **work.method,
        "uncertainty_note": note,
        "scale": "ITS-90",
        **records.dates(work.observations),
        "checks": checks,
        "failures": failed(checks),
        "warnings": results["warnings"],
        "departures": work.departures,
        "equipment": equipment,
        "traceability": _traceability(equipment, work.traceable_through),
    }


def _traceability(equipment: Sequence[tuple[str, Standard]], through: str) -> str:
    text = f"The temperatures are traceable to the ITS-90 through {through} below"
    meters = [item for use, item in equipment if use in _METERS]
    if meters and all(meter["certificate"] for meter in meters):
        return f"{text}, and the readings to the SI through the instruments listed."
    return (
        f"{text}. No traceability is claimed for the readings, since an instrument has no "
        f"certificate."
    )


def stated_results(content: CurveContent) -> dict[str, str]:
    stated = {row["name"]: row["text"] for row in content["coefficients"]}
    for point in content["points"]:
        stated[f"At {point['name']}"] = (
            f"{point['reading']} at {point['t90_c']} °C, U = {point['expanded_c']} °C"
        )
    stated["Conformity"] = content.get("conformity") or ""
    return stated


def compare(printed: CurveContent, today: CurveContent) -> list[differences.Difference]:
    return [
        *differences.of_table(printed["table"], today["table"]),
        *differences.of_figures(printed, today, _TERMS),
    ]


def change(
    earlier: CurveResults,
    earlier_points: Sequence[StoredPoint],
    later: CurveResults,
    later_points: Sequence[StoredPoint],
) -> Change:
    """The change at each of the later points that is within the earlier range."""
    note = "Both are from the fitted curves."
    then = Curve(**earlier["curve"])
    now = Curve(**later["curve"])
    if then.kind != now.kind:
        return Change([], note)
    low_c, high_c = earlier["range_c"]
    rows = [
        _change_at(point, earlier_points, then, now)
        for point in later_points
        if low_c - 1 <= point["t90_c"] <= high_c + 1
    ]
    return Change(rows, note)


def _change_at(
    point: StoredPoint, earlier_points: Sequence[StoredPoint], then: Curve, now: Curve
) -> ChangeRow:
    t90_c = point["t90_c"]
    nearest = min(earlier_points, key=lambda earlier: abs(earlier["t90_c"] - t90_c))
    reading_then = then.reading(t90_c)
    reading_now = now.reading(t90_c)
    change_mk = 1000 * (reading_now - reading_then) / now.slope(t90_c)
    return ChangeRow(
        f"At {formatting.fixed(t90_c, 2)} °C / {now.unit}",
        formatting.fixed(reading_then, 6),
        formatting.fixed(reading_now, 6),
        formatting.fixed(change_mk, 1),
        formatting.uncertainty(math.hypot(point["expanded_mk"], nearest["expanded_mk"])),
    )
