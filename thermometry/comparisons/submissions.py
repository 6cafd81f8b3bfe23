"""A participant's results, worked out again: what does not add up (APMP-K3 Appendices 1 to 3)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from thermometry import formatting, its90
from thermometry.comparisons.equivalence import mk_per_w
from thermometry.uncertainty.coverage import Coverage

CORRECTIONS = {"self_heating": "self-heating", "hydrostatic": "hydrostatic", "pressure": "pressure"}
SIGNS = {"added": 1, "subtracted": -1}
_ROUNDING_MK = 0.03  # what a laboratory's rounded figures can leave
_Stored = Mapping[str, Any]


def require_sound(values: _Stored, points: Sequence[str]) -> None:
    """What no analysis could use. The rest is only pointed out."""
    rows = values["measurements"]
    named = [each["point"] for each in rows if each["point"] != "TPW"]
    if not named:
        raise ValueError("there is no result at any fixed point")
    for row in (each for each in rows if each["point"] != "TPW"):
        if (point := row["point"]) not in points or named.count(point) > 1:
            raise ValueError(f"give each of {', '.join(points)} at most once, and no other point")
        if row["w"] is None or row["expanded_uncertainty_mk"] is None:
            raise ValueError(f"{point} needs its W and its expanded uncertainty")
        require_ratio(point, row["w"])
    for row in rows:
        if any(
            row[name] is not None and row[name] <= 0 for name in ("measured_ohm", "corrected_ohm")
        ):
            raise ValueError(f"a resistance at {row['point']} is not above zero")
    ends = [values[name] for name in ("arrival_ohm", "departure_ohm") if values[name]]
    water = ends + [e["corrected_ohm"] for e in rows if e["point"] == "TPW" and e["corrected_ohm"]]
    if water and max(water) > 1.002 * min(water):
        raise ValueError(f"R(TPW) is given as both {min(water)} Ω and {max(water)} Ω")


def require_ratio(point: str, w: float) -> None:
    wr = its90.reference_ratio(its90.FIXED_POINTS[point].t90_k)
    if not abs(w - wr) <= 2e-3 * abs(wr - 1) + 1e-4:
        raise ValueError(f"{w:.9g} is not an SPRT's W at {point}, which is near {wr:.5f}")


def findings(values: _Stored) -> list[str]:
    rows = values["measurements"]
    found = [text for index in range(len(rows)) for text in _of_resistance(values, index)]
    for index, row in enumerate(rows):
        if row["point"] != "TPW":
            found += [*_of_ratio(rows, index), *_of_budget(row, values["budget"])]
    return found


def missing(values: _Stored) -> list[str]:
    rows = [each for each in values["measurements"] if each["point"] != "TPW"]
    points, found = [each["point"] for each in rows], []
    for key, what, wanted in (
        ("budget", "uncertainty budget", points),
        ("immersion", "immersion curve", [*points, "TPW"]),
        ("plateaus", "plateau curve", points),
    ):
        if lacking := [p for p in wanted if p not in {each["point"] for each in values[key]}]:
            found.append(f"{what} at {', '.join(lacking)}")
    found += ["resistances"] * any(each["corrected_ohm"] is None for each in rows)
    found += ["R(TPW) on arrival"] * (values["arrival_ohm"] is None)
    found += ["R(TPW) on departure"] * (values["departure_ohm"] is None)
    return found + ["list of equipment"] * (not values["equipment"])


def _mk(difference_ohm: float, row: _Stored) -> float:
    t90_k = its90.FIXED_POINTS[row["point"]].t90_k
    return (
        difference_ohm
        * its90.reference_ratio(t90_k)
        / row["corrected_ohm"]
        * mk_per_w(row["point"])
    )


def _of_resistance(values: _Stored, index: int) -> Iterator[str]:
    rows, row = values["measurements"], values["measurements"][index]
    if row["measured_ohm"] is None or row["corrected_ohm"] is None:
        return
    where = row["point"]
    if where == "TPW" and index:
        where = f"TPW after {rows[index - 1]['point']}"
    parts = {name: SIGNS[values["signs"][name]] * (row[f"{name}_ohm"] or 0) for name in CORRECTIONS}
    excess_ohm = row["corrected_ohm"] - row["measured_ohm"]
    if abs(off_mk := _mk(excess_ohm - sum(parts.values()), row)) > _ROUNDING_MK:
        yield (
            f"{where}: the corrected resistance is {off_mk:+.2f} mK from the measured one with its "
            f"corrections, {row['measured_ohm'] + sum(parts.values()):.7f} Ω."
            + _other_signs(parts, excess_ohm, row)
        )
        return
    # Each must bring the resistance to what it would be with no current, and at the surface.
    head = its90.FIXED_POINTS[row["point"]].head_mk_per_cm or 0
    for name, excess in (("self_heating", 1), ("hydrostatic", head)):
        if parts[name] * excess > 0:
            way = "raises" if parts[name] > 0 else "lowers"
            yield (
                f"{where}: the {CORRECTIONS[name]} correction {way} the resistance, and should not."
            )


def _other_signs(parts: Mapping[str, float], excess_ohm: float, row: _Stored) -> str:
    for flips in sorted(product((1, -1), repeat=len(parts)), key=lambda each: each.count(-1)):
        total_ohm = sum(flip * each for flip, each in zip(flips, parts.values(), strict=True))
        if abs(_mk(excess_ohm - total_ohm, row)) <= _ROUNDING_MK:
            names = (CORRECTIONS[name] for name, flip in zip(parts, flips, strict=True) if flip < 0)
            return f" It would agree with the other sign for: {', '.join(names)}."
    return ""


def _of_ratio(rows: Sequence[_Stored], index: int) -> Iterator[str]:
    row, point = rows[index], rows[index]["point"]
    if row["corrected_ohm"] is None:
        return
    before, after = (
        next((e["corrected_ohm"] for e in near if e["point"] == "TPW"), None)
        for near in (rows[max(index - 1, 0) : index], rows[index + 1 : index + 2])
    )

    def off_mk(water_ohm: float) -> float:
        return float((row["w"] - row["corrected_ohm"] / water_ohm) * mk_per_w(point))

    if after is None:
        yield f"{point}: no corrected TPW follows it, so its W cannot be checked."
    elif abs(off_mk(after)) > _ROUNDING_MK:
        is_before = before and abs(off_mk(before)) <= _ROUNDING_MK
        yield (
            f"{point}: W is {off_mk(after):+.2f} mK from its resistance over the TPW after it, "
            f"{row['corrected_ohm'] / after:.8f}."
            + " It was divided by the TPW before it."
            * bool(is_before)
        )


def combined(components: Sequence[_Stored]) -> tuple[float, float]:
    """The standard uncertainty in mK, and its degrees of freedom by Welch-Satterthwaite."""
    size_mk = math.hypot(*(each["standard_uncertainty_mk"] for each in components))
    doubt = sum(
        each["standard_uncertainty_mk"] ** 4 / each["degrees_of_freedom"]
        for each in components
        if each["degrees_of_freedom"]
    )
    return size_mk, size_mk**4 / doubt if doubt else math.inf


def _of_budget(row: _Stored, budget: Sequence[_Stored]) -> Iterator[str]:
    if not (own := [each for each in budget if each["point"] == row["point"]]):
        return
    (size_mk, degrees), k, point = combined(own), row["k"] or 2.0, row["point"]
    if abs(row["expanded_uncertainty_mk"] - k * size_mk) > 0.02 * k * size_mk + 0.005:
        yield (
            f"{point}: U is stated as {row['expanded_uncertainty_mk']:g} mK, and its budget gives "
            f"{k * size_mk:.3f} mK at k = {k:g}."
        )
    if (needed := Coverage(probability=0.95).k(degrees)) > 1.03 * k:
        yield (
            f"{point}: {formatting.degrees(degrees)} degrees of freedom need k = {needed:.2f} for "
            f"95 %, not {k:g}."
        )
