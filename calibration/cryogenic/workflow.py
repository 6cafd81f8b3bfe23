"""Step 3 at the oxygen point and below: readings against a standard SPRT."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from accounts.models import User
from accounts.roles import Permission
from calibration.cryogenic.course import HEATING, ComparedCourse, named
from calibration.models import Job, Observation, SetAside, Step
from calibration.observations import recording
from calibration.observations.recording import Source
from calibration.sprt.workflow import measuring
from calibration.workflow.transition import transition
from common.refusals import Refusal, link, refusing_bad_values
from instruments.models import Furnace, StandardSprt
from thermometry import cryostat
from thermometry.files.columns import Column, read_columns
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

_MOST_ROWS = 2000
_STEADY_WITHIN_K = 0.1
# Two SPRTs differ by less than this in W, even at 12 K.
_ALIKE_WITHIN = 8e-4
_DRIFT = "drift_microohm_per_min"


def expect_comparing(job: Job) -> ComparedCourse:
    course = recording.expect_course(job, ComparedCourse, Step.CALIBRATION)
    see = link("See what comes next", "job", job.pk)
    if course.leak or not course.pending:
        raise Refusal(course.leak or "No comparison is due.", see)
    if not course.is_out_of_cells:
        raise Refusal("Its fixed points come first, each with its TPW.", see)
    measuring.require_comparable(job, course.plan.run[-1].with_corrections())
    return course


def standards(
    first: StandardSprt,
    second: StandardSprt | None,
    block: Furnace,
    scale: str,
    set_points_k: Sequence[float],
) -> dict[str, Any]:
    """Their figures on one scale, as an observation keeps them."""
    if first == second:
        raise Refusal("The second standard must be another thermometer.", field="second")
    if block.lowest_c is None or block.highest_c is None:
        raise Refusal(f"The range, uniformity and swing of {block} are not in the register.")
    kept = [each.as_used() if each else None for each in (first, second)]
    for set_point_k in set_points_k:
        if not block.lowest_c <= round(set_point_k - ZERO_CELSIUS_K, 6) <= block.highest_c:
            raise Refusal(f"{block} does not reach {named(set_point_k)}.", field="block")
    for each in filter(None, kept):
        with refusing_bad_values():
            cryostat.Standard(each, scale).require_reach(min(set_points_k))
        each["scales"] = {scale: each["scales"][scale]}
    figures = {"uniformity_mk": block.uniformity_mk, "stability_mk": block.stability_mk}
    return {"standard": kept[0], "second": kept[1], "block": figures}


def upload(
    job: Job,
    first: StandardSprt,
    second: StandardSprt | None,
    block: Furnace,
    source: Source,
    user: User,
    *,
    is_retyped: bool = False,
) -> None:
    """All of the file or none of it. Retyped readings keep their place before the closing TPW."""
    with transition(job, user, Permission.WORK):
        course, scale = expect_comparing(job), job.ordered_service.scale
        recording.expect_unscanned(course)
        with refusing_bad_values():
            standard = cryostat.Standard(first.as_used(), scale)
        grouped = _by_set_point(_rows(source.content), standard, course.set_points_k)
        if any(row.get("second_ohm") for rows in grouped.values() for row in rows) != bool(second):
            raise Refusal("A second standard needs a column second_ohm, and that column needs one.")
        if len(course.set_points_k) == 1 and min(map(len, grouped.values())) < 2:
            raise Refusal("Give two readings or more: nothing else would show a wrong one.")
        shared = standards(first, second, block, scale, list(grouped))
        used = [("Standard", first), *[("Second standard", each) for each in [second] if each]]
        source = replace(source, used=[*used, ("Block", block), *source.used])
        for set_point_k, rows in grouped.items():
            values = {
                name: [
                    {"reading": row[column], "standard_ohm": row["standard_ohm"]}
                    for row in rows
                    if row.get(column)
                ]
                for name, column in (("rows", "resistance_ohm"), ("second_rows", "second_ohm"))
            }
            drift = max((row[_DRIFT] for row in rows if _DRIFT in row), key=abs, default=None)
            whole = shared | values | {"set_point_k": set_point_k, "drift": drift}
            add(job, whole, source, user, is_retyped=is_retyped or bool(job.closed_at))


def _rows(content: bytes) -> list[dict[str, Any]]:
    ohms = (1e-3, 100.0)
    columns = [Column((name,), between=ohms) for name in ("standard_ohm", "resistance_ohm")]
    columns.append(Column(("second_ohm",), between=ohms, is_optional=True, may_be_blank=True))
    with refusing_bad_values():
        table = read_columns(content, [*columns, Column((_DRIFT,), is_optional=True)])
    if len(table["standard_ohm"]) > _MOST_ROWS:
        raise Refusal(f"The limit is {_MOST_ROWS} rows.")
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def _by_set_point(
    rows: list[dict[str, Any]], standard: cryostat.Standard, wanted_k: Sequence[float]
) -> dict[float, list[dict[str, Any]]]:
    grouped = defaultdict(list)
    for number, row in enumerate(rows, 1):
        try:
            t_k = standard.temperature_k(row["standard_ohm"])
        except ValueError as error:
            raise Refusal(f"In reading {number}, the standard's {error}.") from None
        nearest_k = min(wanted_k, key=lambda each: abs(each - t_k))
        low_k, high_k = cryostat.window_k(nearest_k)
        if not low_k <= t_k <= high_k:
            raise Refusal(
                f"Reading {number} is at {t_k:.3f} K. The nearest set point needs {low_k:g} K to "
                f"{high_k:g} K."
            )
        grouped[nearest_k].append(row)
    return grouped


def add(
    job: Job, values: dict[str, Any], source: Source, user: User, *, is_retyped: bool = False
) -> None:
    """One set point, inside a transition."""
    course, name = expect_comparing(job), named(values["set_point_k"])
    with refusing_bad_values():
        standard = cryostat.Standard(values["standard"], job.ordered_service.scale)
        seen_k = [standard.temperature_k(each["standard_ohm"]) for each in values["rows"]]
        cryostat.point(job.ordered_service.scale, values, 1.0)
    if (span_k := max(seen_k) - min(seen_k)) > _STEADY_WITHIN_K:
        raise Refusal(f"The standard's readings at {name} are {span_k:.2f} K apart.")
    for row in values["rows"]:
        _require_alike(course, row["reading"], row["standard_ohm"] / standard.unit_ohm, name)
    after_sequence = _place(course, name, source, is_retyped)
    values = values | {"after_sequence": after_sequence, "is_retyped": is_retyped}
    recording.store({"job": job}, Observation.Kind.COLD, name, values, source, user)


def _require_alike(
    course: ComparedCourse, reading_ohm: float, w: float, where: str, within: float = _ALIKE_WITHIN
) -> None:
    water_ohm = course.plan.run[-1].r_tpw_ohm or 0.0
    if not abs(reading_ohm / water_ohm - w) <= within:
        raise Refusal(
            f"{reading_ohm:.7g} Ω is not this thermometer at {where}, where it reads about "
            f"{w * water_ohm:.4g} Ω."
        )


def record_heating(job: Job, readings_ohm: Sequence[float], source: Source, user: User) -> None:
    """At 1 mA and at 2 mA, near 90 K."""
    with transition(job, user, Permission.WORK):
        course = expect_comparing(job)
        recording.expect_unscanned(course, source)
        for each in readings_ohm:
            _require_alike(course, each, 0.2438, "90 K", within=0.01)
        if (size_mk := cryostat.self_heating_mk(*readings_ohm)) <= 0:
            raise Refusal("The resistance at 2 mA must be the higher.", field="at_2_ma_ohm")
        values = dict(zip(("at_1_ma_ohm", "at_2_ma_ohm"), readings_ohm, strict=True))
        values["heating_mk"] = size_mk
        _place(course, HEATING, source, bool(_earlier(course, HEATING, source)))
        values["after_sequence"] = course.plan.recorded[-1].sequence
        recording.store({"job": job}, Observation.Kind.HEATING, HEATING, values, source, user)


def _earlier(course: ComparedCourse, name: str, source: Source) -> list[Observation]:
    """The records of that day, since the run began."""
    ended = [
        each.sequence
        for each in course.plan.recorded
        if not each.counts and each.set_aside.cause == SetAside.Cause.NEW_RUN
    ]
    return [
        each
        for each in course.recorded
        if (each.point, each.measured_on) == (name, source.day)
        and each.values["after_sequence"] > max(ended, default=-1)
    ]


def _place(course: ComparedCourse, name: str, source: Source, is_retyped: bool) -> int:
    """The sequence of the measurement that it follows."""
    if name not in course.pending:
        raise Refusal(f"{name} is not waiting to be measured. Set any earlier record aside first.")
    if is_retyped:
        if not (earlier := _earlier(course, name, source)):
            raise Refusal(f"This run has no record of {name} from that day.", field="measured_on")
        return int(earlier[-1].values["after_sequence"])
    if source.day < course.plan.run[-1].measured_on:
        raise Refusal(f"This must follow the {course.plan.run[-1]}.", field="measured_on")
    return course.plan.recorded[-1].sequence
