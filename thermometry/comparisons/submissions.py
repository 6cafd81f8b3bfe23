"""Works a participant's results out again, to find what does not add up.

The method is that of APMP-K3 Appendices 1 to 3.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NotRequired, TypedDict

from thermometry import formatting, its90
from thermometry.comparisons.equivalence import mk_per_w
from thermometry.uncertainty.coverage import Coverage

CORRECTIONS = {"self_heating": "self-heating", "hydrostatic": "hydrostatic", "pressure": "pressure"}
SIGNS = {"added": 1, "subtracted": -1}
_ROUNDING_MK = 0.03  # what a laboratory's rounded figures can leave


class Measurement(TypedDict):
    """One row of a participant's results. A figure that was left blank is None."""

    point: str
    measured_ohm: float | None
    self_heating_ohm: float | None
    hydrostatic_ohm: float | None
    pressure_ohm: float | None
    corrected_ohm: float | None
    w: float | None
    expanded_uncertainty_mk: float | None
    k: float | None


class BudgetLine(TypedDict):
    point: str
    component: str
    standard_uncertainty_mk: float
    degrees_of_freedom: float | None  # None if infinite


class ImmersionReading(TypedDict):
    point: str
    height_cm: float
    change_mk: float


class PlateauReading(TypedDict):
    point: str
    time_h: float
    change_mk: float


class Submitted(TypedDict):
    """All that a participant submits, as it is stored."""

    arrival_ohm: float | None
    departure_ohm: float | None
    signs: dict[str, str]  # for each key of CORRECTIONS, a key of SIGNS
    equipment: str
    measurements: list[Measurement]
    budget: list[BudgetLine]
    immersion: list[ImmersionReading]
    plateaus: list[PlateauReading]
    is_imported: NotRequired[bool]


def require_sound(values: Submitted, points: Sequence[str]) -> None:
    """Refuse a submission that no analysis could use. Lesser faults are left to `findings`."""
    rows = values["measurements"]
    results = [row for row in rows if row["point"] != "TPW"]
    named = [row["point"] for row in results]
    if not named:
        raise ValueError("there is no result at any fixed point")
    for row in results:
        point = row["point"]
        if point not in points or named.count(point) > 1:
            raise ValueError(f"give each of {', '.join(points)} at most once, and no other point")
        if row["w"] is None or row["expanded_uncertainty_mk"] is None:
            raise ValueError(f"{point} needs its W and its expanded uncertainty")
        require_ratio(point, row["w"])
    for row in rows:
        for resistance_ohm in (row["measured_ohm"], row["corrected_ohm"]):
            if resistance_ohm is not None and resistance_ohm <= 0:
                raise ValueError(f"a resistance at {row['point']} is not above zero")
    stated_ohm = [values["arrival_ohm"], values["departure_ohm"]]
    stated_ohm += [row["corrected_ohm"] for row in rows if row["point"] == "TPW"]
    water_ohm = [value_ohm for value_ohm in stated_ohm if value_ohm]
    if water_ohm and max(water_ohm) > 1.002 * min(water_ohm):
        raise ValueError(f"R(TPW) is given as both {min(water_ohm)} Ω and {max(water_ohm)} Ω")


def require_ratio(point: str, w: float) -> None:
    wr = its90.reference_ratio(its90.FIXED_POINTS[point].t90_k)
    if not abs(w - wr) <= 2e-3 * abs(wr - 1) + 1e-4:
        raise ValueError(f"{w:.9g} is not an SPRT's W at {point}, which is near {wr:.5f}")


def findings(values: Submitted) -> list[str]:
    """A sentence for each thing that does not add up, in a submission that is sound."""
    rows = values["measurements"]
    sentences: list[str] = []
    for index in range(len(rows)):
        sentences.extend(_resistance_findings(values, index))
    for index, row in enumerate(rows):
        if row["point"] != "TPW":
            sentences.extend(_ratio_findings(rows, index))
            sentences.extend(_budget_findings(row, values["budget"]))
    return sentences


def missing(values: Submitted) -> list[str]:
    """The names of the parts that a submission lacks."""
    results = [row for row in values["measurements"] if row["point"] != "TPW"]
    points = [row["point"] for row in results]
    parts = []
    for what, lacking in (
        ("uncertainty budget", _points_without(values["budget"], points)),
        ("immersion curve", _points_without(values["immersion"], [*points, "TPW"])),
        ("plateau curve", _points_without(values["plateaus"], points)),
    ):
        if lacking:
            parts.append(f"{what} at {', '.join(lacking)}")
    if any(row["corrected_ohm"] is None for row in results):
        parts.append("resistances")
    if values["arrival_ohm"] is None:
        parts.append("R(TPW) on arrival")
    if values["departure_ohm"] is None:
        parts.append("R(TPW) on departure")
    if not values["equipment"]:
        parts.append("list of equipment")
    return parts


def _points_without(
    rows: Sequence[BudgetLine | ImmersionReading | PlateauReading], points: Sequence[str]
) -> list[str]:
    covered = {row["point"] for row in rows}
    return [point for point in points if point not in covered]


def _in_mk(difference_ohm: float, point: str, resistance_ohm: float) -> float:
    """A difference of resistance as a temperature, given the resistance at the point."""
    wr = its90.reference_ratio(its90.FIXED_POINTS[point].t90_k)
    return difference_ohm * wr / resistance_ohm * mk_per_w(point)


def _corrections_ohm(row: Measurement, signs: Mapping[str, str]) -> dict[str, float]:
    """What each correction adds to the measured resistance, by its key in CORRECTIONS."""
    stated_ohm = {
        "self_heating": row["self_heating_ohm"],
        "hydrostatic": row["hydrostatic_ohm"],
        "pressure": row["pressure_ohm"],
    }
    return {name: SIGNS[signs[name]] * (stated_ohm[name] or 0) for name in CORRECTIONS}


def _resistance_findings(values: Submitted, index: int) -> Iterator[str]:
    rows = values["measurements"]
    row = rows[index]
    point = row["point"]
    measured_ohm = row["measured_ohm"]
    corrected_ohm = row["corrected_ohm"]
    if measured_ohm is None or corrected_ohm is None:
        return
    where = point
    if point == "TPW" and index > 0:
        where = f"TPW after {rows[index - 1]['point']}"
    corrections_ohm = _corrections_ohm(row, values["signs"])
    total_ohm = sum(corrections_ohm.values())
    applied_ohm = corrected_ohm - measured_ohm
    off_mk = _in_mk(applied_ohm - total_ohm, point, corrected_ohm)
    if abs(off_mk) > _ROUNDING_MK:
        yield (
            f"{where}: the corrected resistance is {off_mk:+.2f} mK from the measured one with its "
            f"corrections, {measured_ohm + total_ohm:.7f} Ω."
            + _hint_at_signs(corrections_ohm, applied_ohm, point, corrected_ohm)
        )
        return
    # Each must bring the resistance to what it would be with no current, and at the surface, so
    # its sign must be opposite to that of the effect which it corrects.
    head = its90.FIXED_POINTS[point].head_mk_per_cm or 0
    for name, effect in (("self_heating", 1), ("hydrostatic", head)):
        if corrections_ohm[name] * effect > 0:
            way = "raises" if corrections_ohm[name] > 0 else "lowers"
            yield (
                f"{where}: the {CORRECTIONS[name]} correction {way} the resistance, and should not."
            )


def _hint_at_signs(
    corrections_ohm: Mapping[str, float], applied_ohm: float, point: str, corrected_ohm: float
) -> str:
    """Name the fewest corrections whose other sign would give the total that was applied."""
    choices = product((1, -1), repeat=len(corrections_ohm))
    for flips in sorted(choices, key=lambda choice: choice.count(-1)):
        flip_of = dict(zip(corrections_ohm, flips, strict=True))
        total_ohm = sum(flip * corrections_ohm[name] for name, flip in flip_of.items())
        if abs(_in_mk(applied_ohm - total_ohm, point, corrected_ohm)) <= _ROUNDING_MK:
            names = [CORRECTIONS[name] for name, flip in flip_of.items() if flip < 0]
            return f" It would agree with the other sign for: {', '.join(names)}."
    return ""


def _water_ohm(rows: Sequence[Measurement], index: int) -> float | None:
    """The corrected resistance in a row, if there is such a row and it is at TPW."""
    if 0 <= index < len(rows) and rows[index]["point"] == "TPW":
        return rows[index]["corrected_ohm"]
    return None


def _ratio_findings(rows: Sequence[Measurement], index: int) -> Iterator[str]:
    point = rows[index]["point"]
    w = rows[index]["w"]
    corrected_ohm = rows[index]["corrected_ohm"]
    if w is None or corrected_ohm is None:
        return
    before_ohm = _water_ohm(rows, index - 1)
    after_ohm = _water_ohm(rows, index + 1)

    def off_mk(water_ohm: float) -> float:
        return float((w - corrected_ohm / water_ohm) * mk_per_w(point))

    if after_ohm is None:
        yield f"{point}: no corrected TPW follows it, so its W cannot be checked."
    elif abs(off_mk(after_ohm)) > _ROUNDING_MK:
        finding = (
            f"{point}: W is {off_mk(after_ohm):+.2f} mK from its resistance over the TPW after it, "
            f"{corrected_ohm / after_ohm:.8f}."
        )
        if before_ohm and abs(off_mk(before_ohm)) <= _ROUNDING_MK:
            finding += " It was divided by the TPW before it."
        yield finding


def combined(components: Sequence[BudgetLine]) -> tuple[float, float]:
    """The standard uncertainty in mK, and its degrees of freedom by Welch-Satterthwaite."""
    size_mk = math.hypot(*(component["standard_uncertainty_mk"] for component in components))
    denominator = sum(
        component["standard_uncertainty_mk"] ** 4 / component["degrees_of_freedom"]
        for component in components
        if component["degrees_of_freedom"]
    )
    degrees = size_mk**4 / denominator if denominator else math.inf
    return size_mk, degrees


def _budget_findings(row: Measurement, budget: Sequence[BudgetLine]) -> Iterator[str]:
    point = row["point"]
    stated_mk = row["expanded_uncertainty_mk"]
    components = [line for line in budget if line["point"] == point]
    if stated_mk is None or not components:
        return
    size_mk, degrees = combined(components)
    k = row["k"] or 2.0
    if abs(stated_mk - k * size_mk) > 0.02 * k * size_mk + 0.005:
        yield (
            f"{point}: U is stated as {stated_mk:g} mK, and its budget gives "
            f"{k * size_mk:.3f} mK at k = {k:g}."
        )
    needed_k = Coverage(probability=0.95).k(degrees)
    if needed_k > 1.03 * k:
        yield (
            f"{point}: {formatting.degrees(degrees)} degrees of freedom need k = {needed_k:.2f} "
            f"for 95 %, not {k:g}."
        )
