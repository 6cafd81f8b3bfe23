"""Step 3 of a comparison: taking the readings of its set points."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from accounts.models import User
from accounts.roles import Permission
from calibration.by_comparison.course import ComparisonCourse, named
from calibration.models import Job, Observation, Step
from calibration.observations import recording
from calibration.observations.recording import Source
from calibration.workflow.transition import transition
from common.refusals import Refusal, refusing_bad_values
from instruments.measuring.bath_scan import NEAR_C
from instruments.models import Furnace, ReferenceThermometer
from thermometry.by_comparison.analysis import reference_temperatures_c
from thermometry.files.columns import Column, read_columns

_MOST_ROWS = 2000
# From set point to set point, readings that differ by more were not of one steady bath.
_STEADY_WITHIN_C = 1.0


def expect_comparing(job: Job) -> ComparisonCourse:
    course = recording.expect_course(job, ComparisonCourse, Step.CALIBRATION)
    if not course.pending:
        raise Refusal("Every set point has been measured.")
    return course


def standards(
    reference: ReferenceThermometer, bath: Furnace, set_points_c: Sequence[float] = ()
) -> dict[str, Any]:
    """Their figures, as an observation keeps them."""
    if bath.lowest_c is None or bath.highest_c is None:
        raise Refusal(f"The range, uniformity and swing of {bath} are not in the register.")
    for each in set_points_c:
        for item, low_c, high_c in (
            (reference, reference.low_c, reference.high_c),
            (bath, bath.lowest_c, bath.highest_c),
        ):
            if not low_c <= each <= high_c:
                raise Refusal(f"{item} is for {low_c:g} °C to {high_c:g} °C, not {named(each)}.")
    figures = {"uniformity_mk": bath.uniformity_mk, "stability_mk": bath.stability_mk}
    return {"reference": reference.as_used(), "bath": figures}


def reading_column(course: ComparisonCourse) -> str:
    return "resistance_ohm" if course.nominal.is_resistance else "emf_mv"


def upload(
    job: Job,
    reference: ReferenceThermometer,
    bath: Furnace,
    conditions: Mapping[str, Any],
    source: Source,
    user: User,
) -> None:
    """All of the file or none of it. `conditions` are junction_c and current_ma."""
    with transition(job, user, Permission.WORK):
        course = expect_comparing(job)
        recording.expect_unscanned(course)
        shared = standards(reference, bath) | dict(conditions)
        grouped = defaultdict(list)
        for number, row in enumerate(_rows(source.content, reading_column(course)), 1):
            with refusing_bad_values():
                t90_c = reference_temperatures_c(shared | {"rows": [row]})[0][2]
            nearest_c = min(job.set_points_c, key=lambda each: abs(each - t90_c))
            if abs(nearest_c - t90_c) > NEAR_C:
                raise Refusal(
                    f"Reading {number} is at {t90_c:.2f} °C, near none of the order's set points."
                )
            grouped[nearest_c].append(row)
        standards(reference, bath, list(grouped))
        source = replace(source, used=[("Reference", reference), ("Bath", bath), *source.used])
        for set_point_c, rows in grouped.items():
            add(job, shared | {"set_point_c": set_point_c, "rows": rows}, source, user)


def _rows(content: bytes, reading: str) -> list[dict[str, float]]:
    optional = [
        Column((name,), is_optional=True)
        for name in ("t90_c", "reference_before", "reference_after")
    ]
    with refusing_bad_values():
        table = read_columns(content, [Column((reading,)), *optional])
    names = {
        reading: "reading",
        "t90_c": "t90_c",
        "reference_before": "before",
        "reference_after": "after",
    }
    if {names[each] for each in table} not in (
        {"reading", "t90_c"},
        {"reading", "before", "after"},
    ):
        raise Refusal("It needs either t90_c, or both reference_before and reference_after.")
    if len(table[reading]) > _MOST_ROWS:
        raise Refusal(f"The limit is {_MOST_ROWS} rows.")
    return [
        dict(zip(map(names.__getitem__, table), row, strict=True))
        for row in zip(*table.values(), strict=True)
    ]


def add(job: Job, values: dict[str, Any], source: Source, user: User) -> None:
    """One set point, inside a transition."""
    course, name = expect_comparing(job), named(values["set_point_c"])
    if values["set_point_c"] not in course.pending_c:
        raise Refusal(f"{name} has been measured already. Set that aside first.")
    if other := next(
        (e for e in course.valid if e.values["current_ma"] != values["current_ma"]), None
    ):
        raise Refusal(f"Its other set points were read at {other.values['current_ma']:g} mA.")
    with refusing_bad_values():
        found_c = reference_temperatures_c(values)
        for row, (_, _, t90_c) in zip(values["rows"], found_c, strict=True):
            reading = course.nominal.from_zero(row["reading"], values["junction_c"])
            recording.require_plausible(course.nominal, reading, t90_c, course.slack_c)
    seen_c = [each for row in found_c for each in row]
    low_c, high_c = values["reference"]["range_c"]
    if beyond := [each for each in seen_c if not low_c - 1 <= each <= high_c + 1]:
        raise Refusal(
            f"{beyond[0]:.2f} °C is outside the reference's {low_c:g} °C to {high_c:g} °C."
        )
    if (span_c := max(seen_c) - min(seen_c)) > _STEADY_WITHIN_C:
        raise Refusal(f"The reference's readings at {name} are {span_c:.2f} °C apart.")
    recording.store({"job": job}, Observation.Kind.COMPARISON, name, values, source, user)
