"""Step 3 of a comparison: taking the readings of its set points."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypedDict

from accounts.models import User
from accounts.roles import Permission
from calibration.by_comparison.course import ComparisonCourse, named
from calibration.by_comparison.types import ComparisonValues, comparison_values
from calibration.models import Job, Observation, Step
from calibration.observations import recording
from calibration.observations.recording import Source
from calibration.observations.standards import bath_figures, bath_range_c
from calibration.workflow.transition import transition
from common.refusals import Refusal, refusing_bad_values
from instruments.measuring.bath_scan import NEAR_C
from instruments.models import Equipment, Furnace, ReferenceThermometer
from instruments.types.scans import ComparisonStandards
from thermometry.by_comparison.analysis import every_temperature_c, reference_temperatures_c
from thermometry.by_comparison.types import Readings, Row
from thermometry.files.columns import Column, read_columns

# At one set point, the reference's readings that differ by more were not of one steady bath.
_STEADY_WITHIN_C = 1.0


class Conditions(TypedDict):
    """How the readings of a file were taken."""

    junction_c: float  # of any thermocouple's reference junction
    current_ma: float | None  # None for a thermocouple


def expect_comparing(job: Job) -> ComparisonCourse:
    """The job's course. Refuses unless a set point is still to be measured."""
    course = recording.expect_course(job, ComparisonCourse, Step.CALIBRATION)
    if not course.pending:
        raise Refusal("Every set point has been measured.")
    return course


def standards(
    reference: ReferenceThermometer, bath: Furnace, set_points_c: Sequence[float] = ()
) -> ComparisonStandards:
    """Their figures, as an observation keeps them. Refuses a set point beyond either's range."""
    _require_reach(reference, bath, set_points_c)
    return {"reference": reference.as_used(), "bath": bath_figures(bath)}


def _require_reach(
    reference: ReferenceThermometer, bath: Furnace, set_points_c: Sequence[float]
) -> None:
    range_of_bath_c = bath_range_c(bath)
    for set_point_c in set_points_c:
        _require_within(reference, (reference.low_c, reference.high_c), set_point_c)
        _require_within(bath, range_of_bath_c, set_point_c)


def _require_within(item: Equipment, range_c: tuple[float, float], set_point_c: float) -> None:
    low_c, high_c = range_c
    if not low_c <= set_point_c <= high_c:
        raise Refusal(f"{item} is for {low_c:g} °C to {high_c:g} °C, not {named(set_point_c)}.")


def reading_column(course: ComparisonCourse) -> str:
    return "resistance_ohm" if course.nominal.is_resistance else "emf_mv"


def upload(
    job: Job,
    reference: ReferenceThermometer,
    bath: Furnace,
    conditions: Conditions,
    source: Source,
    user: User,
) -> None:
    """Records all of a file, or none of it."""
    with transition(job, user, Permission.WORK):
        course = expect_comparing(job)
        recording.expect_unscanned(course)
        figures = standards(reference, bath)
        readings: Readings = {
            "reference": figures["reference"],
            "junction_c": conditions["junction_c"],
            "rows": _read_rows(source.content, reading_column(course)),
        }
        rows_by_set_point = _by_set_point(readings, job.set_points_c)
        _require_reach(reference, bath, list(rows_by_set_point))
        source = source.with_standards(("Reference", reference), ("Bath", bath))
        for set_point_c, rows in rows_by_set_point.items():
            values: ComparisonValues = {
                **figures,
                "junction_c": conditions["junction_c"],
                "current_ma": conditions["current_ma"],
                "set_point_c": set_point_c,
                "rows": rows,
            }
            add(job, values, source, user)


def _read_rows(content: bytes, reading_name: str) -> list[Row]:
    optional = [
        Column((name,), is_optional=True)
        for name in ("t90_c", "reference_before", "reference_after")
    ]
    with refusing_bad_values():
        table = read_columns(content, [Column((reading_name,)), *optional])
    readings = table.pop(reading_name)
    if set(table) not in ({"t90_c"}, {"reference_before", "reference_after"}):
        raise Refusal("It needs either t90_c, or both reference_before and reference_after.")
    recording.require_few_rows(len(readings))
    if "t90_c" in table:
        return [
            {"reading": reading, "t90_c": t90_c}
            for reading, t90_c in zip(readings, table["t90_c"], strict=True)
        ]
    return [
        {"reading": reading, "before": before, "after": after}
        for reading, before, after in zip(
            readings, table["reference_before"], table["reference_after"], strict=True
        )
    ]


def _by_set_point(readings: Readings, set_points_c: Sequence[float]) -> dict[float, list[Row]]:
    """The rows, each under its nearest set point. Refuses a row that is near none."""
    rows_by_set_point = defaultdict(list)
    for number, row in enumerate(readings["rows"], 1):
        with refusing_bad_values():
            (temperatures,) = reference_temperatures_c({**readings, "rows": [row]})
        t90_c = temperatures.at_reading_c
        nearest_c = min(set_points_c, key=lambda set_point_c: abs(set_point_c - t90_c))
        if abs(nearest_c - t90_c) > NEAR_C:
            raise Refusal(
                f"Reading {number} is at {t90_c:.2f} °C, near none of the order's set points."
            )
        rows_by_set_point[nearest_c].append(row)
    return rows_by_set_point


def add(job: Job, values: ComparisonValues, source: Source, user: User) -> None:
    """Records one set point. Call it inside a transition."""
    course = expect_comparing(job)
    name = named(values["set_point_c"])
    if values["set_point_c"] not in course.pending_c:
        raise Refusal(f"{name} has been measured already. Set that aside first.")
    for observation in course.valid:
        earlier_ma = comparison_values(observation)["current_ma"]
        if earlier_ma != values["current_ma"]:
            raise Refusal(f"Its other set points were read at {earlier_ma:g} mA.")
    with refusing_bad_values():
        temperatures = reference_temperatures_c(values)
        for row, temperature in zip(values["rows"], temperatures, strict=True):
            reading = course.nominal.from_zero(row["reading"], values["junction_c"])
            t90_c = temperature.at_reading_c
            recording.require_plausible(course.nominal, reading, t90_c, course.slack_c)
    seen_c = every_temperature_c(temperatures)
    low_c, high_c = values["reference"]["range_c"]
    if beyond_c := [t90_c for t90_c in seen_c if not low_c - 1 <= t90_c <= high_c + 1]:
        raise Refusal(
            f"{beyond_c[0]:.2f} °C is outside the reference's {low_c:g} °C to {high_c:g} °C."
        )
    span_c = max(seen_c) - min(seen_c)
    if span_c > _STEADY_WITHIN_C:
        raise Refusal(f"The reference's readings at {name} are {span_c:.2f} °C apart.")
    recording.store(job, Observation.Kind.COMPARISON, name, values, source, user)
