"""Step 3 at the oxygen point and below: readings against a standard SPRT."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from accounts.models import User
from accounts.roles import Permission
from calibration.cryogenic.course import HEATING, ComparedCourse, named
from calibration.cryogenic.observation_kinds import BLOCK, SECOND_STANDARD, STANDARD
from calibration.models import Job, Observation, SetAside, Step
from calibration.observations import recording
from calibration.observations.recording import Source
from calibration.observations.standards import bath_figures, bath_range_c
from calibration.observations.types import (
    ColdReadings,
    ColdValues,
    HeatingValues,
    cold_values,
    heating_values,
)
from calibration.sprt.workflow import measuring
from calibration.workflow.transition import transition
from common.refusals import Refusal, link, refusing_bad_values
from instruments.models import Equipment, Furnace, StandardSprt
from instruments.types.scans import CryostatStandards
from thermometry import cryostat
from thermometry.cryostat import StandardAsUsed
from thermometry.files.columns import Column, read_columns
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

_STEADY_WITHIN_K = 0.1
# Two SPRTs differ by less than this in W, even at 12 K.
_ALIKE_WITHIN = 8e-4
_W_AT_90_K = 0.2438
_DRIFT = "drift_microohm_per_min"


@dataclass(frozen=True)
class _FileRow:
    """The readings of one moment."""

    standard_ohm: float
    resistance_ohm: float
    second_ohm: float | None
    drift_microohm_per_min: float | None


def expect_comparing(job: Job) -> ComparedCourse:
    """The job's course. Refuses unless its comparison or its self-heating test comes next."""
    course = recording.expect_course(job, ComparedCourse, Step.CALIBRATION)
    see_job = link("See what comes next", "job", job.pk)
    if course.leak:
        raise Refusal(course.leak, see_job)
    if not course.pending:
        raise Refusal("No comparison is due.", see_job)
    if not course.is_out_of_cells:
        raise Refusal("Its fixed points come first, each with its TPW.", see_job)
    measuring.require_comparable(job, course.plan.run[-1].with_corrections())
    return course


def standards(
    first: StandardSprt,
    second: StandardSprt | None,
    block: Furnace,
    scale: str,
    set_points_k: Sequence[float],
) -> CryostatStandards:
    """Their figures on one scale, as an observation keeps them.

    Refuses a set point that the block or a standard does not reach.
    """
    if first == second:
        raise Refusal("The second standard must be another thermometer.", field="second")
    low_c, high_c = bath_range_c(block)
    for set_point_k in set_points_k:
        if not low_c <= round(set_point_k - ZERO_CELSIUS_K, 6) <= high_c:
            raise Refusal(f"{block} does not reach {named(set_point_k)}.", field="block")
    lowest_k = min(set_points_k)
    return {
        "standard": _on_scale(first, scale, lowest_k),
        "second": _on_scale(second, scale, lowest_k) if second else None,
        "block": bath_figures(block),
    }


def _on_scale(standard: StandardSprt, scale: str, lowest_k: float) -> StandardAsUsed:
    figures = standard.as_used()
    with refusing_bad_values():
        cryostat.Standard(figures, scale).require_reach(lowest_k)
    figures["scales"] = {scale: figures["scales"][scale]}
    return figures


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
    """Records all of a file, or none of it.

    Readings that are retyped keep their place before the closing TPW.
    """
    with transition(job, user, Permission.WORK):
        course = expect_comparing(job)
        recording.expect_unscanned(course)
        scale = job.ordered_service.scale
        with refusing_bad_values():
            standard = cryostat.Standard(first.as_used(), scale)
        all_rows = _read_rows(source.content)
        rows_by_set_point = _by_set_point(all_rows, standard, course.set_points_k)
        if any(row.second_ohm for row in all_rows) != bool(second):
            raise Refusal("A second standard needs a column second_ohm, and that column needs one.")
        is_oxygen_only = len(course.set_points_k) == 1
        if is_oxygen_only and len(all_rows) < 2:
            raise Refusal("Give two readings or more: nothing else would show a wrong one.")
        figures = standards(first, second, block, scale, list(rows_by_set_point))
        used: list[tuple[str, Equipment]] = [(STANDARD, first)]
        if second:
            used.append((SECOND_STANDARD, second))
        source = source.with_standards(*used, (BLOCK, block))
        for set_point_k, rows in rows_by_set_point.items():
            readings = _readings(figures, set_point_k, rows)
            add(job, readings, source, user, is_retyped=is_retyped or bool(job.closed_at))


def _read_rows(content: bytes) -> list[_FileRow]:
    range_ohm = (1e-3, 100.0)
    columns = [
        Column(("standard_ohm",), between=range_ohm),
        Column(("resistance_ohm",), between=range_ohm),
        Column(("second_ohm",), between=range_ohm, is_optional=True, may_be_blank=True),
        Column((_DRIFT,), is_optional=True),
    ]
    with refusing_bad_values():
        table = read_columns(content, columns)
    count = len(table["standard_ohm"])
    recording.require_few_rows(count)
    return [
        _FileRow(
            standard_ohm=table["standard_ohm"][index],
            resistance_ohm=table["resistance_ohm"][index],
            second_ohm=table["second_ohm"][index] if "second_ohm" in table else None,
            drift_microohm_per_min=table[_DRIFT][index] if _DRIFT in table else None,
        )
        for index in range(count)
    ]


def _by_set_point(
    rows: list[_FileRow], standard: cryostat.Standard, set_points_k: Sequence[float]
) -> dict[float, list[_FileRow]]:
    """The rows, each under its nearest set point. Refuses a row that is outside its window."""
    rows_by_set_point = defaultdict(list)
    for number, row in enumerate(rows, 1):
        try:
            t_k = standard.temperature_k(row.standard_ohm)
        except ValueError as error:
            raise Refusal(f"In reading {number}, the standard's {error}.") from None
        nearest_k = min(set_points_k, key=lambda set_point_k: abs(set_point_k - t_k))
        low_k, high_k = cryostat.window_k(nearest_k)
        if not low_k <= t_k <= high_k:
            raise Refusal(
                f"Reading {number} is at {t_k:.3f} K. The nearest set point needs {low_k:g} K to "
                f"{high_k:g} K."
            )
        rows_by_set_point[nearest_k].append(row)
    return rows_by_set_point


def _readings(figures: CryostatStandards, set_point_k: float, rows: list[_FileRow]) -> ColdReadings:
    drifts = [row.drift_microohm_per_min for row in rows if row.drift_microohm_per_min is not None]
    return {
        **figures,
        "rows": [{"reading": row.resistance_ohm, "standard_ohm": row.standard_ohm} for row in rows],
        "second_rows": [
            {"reading": row.second_ohm, "standard_ohm": row.standard_ohm}
            for row in rows
            if row.second_ohm
        ],
        "set_point_k": set_point_k,
        "drift": max(drifts, key=abs, default=None),
    }


def add(
    job: Job, readings: ColdReadings, source: Source, user: User, *, is_retyped: bool = False
) -> None:
    """Records one set point. Call it inside a transition."""
    course = expect_comparing(job)
    name = named(readings["set_point_k"])
    scale = job.ordered_service.scale
    with refusing_bad_values():
        standard = cryostat.Standard(readings["standard"], scale)
        seen_k = [standard.temperature_k(row["standard_ohm"]) for row in readings["rows"]]
        cryostat.point(scale, readings, 1.0)  # a trial, to refuse what could not be analysed
    span_k = max(seen_k) - min(seen_k)
    if span_k > _STEADY_WITHIN_K:
        raise Refusal(f"The standard's readings at {name} are {span_k:.2f} K apart.")
    for row in readings["rows"]:
        _require_alike(course, row["reading"], row["standard_ohm"] / standard.unit_ohm, name)
    _require_pending(course, name)
    if is_retyped:
        after_sequence = _place_of_original(course, name, source)
    else:
        _require_after_fixed_points(course, source)
        after_sequence = course.plan.recorded[-1].sequence
    values: ColdValues = {**readings, "after_sequence": after_sequence, "is_retyped": is_retyped}
    recording.store(job, Observation.Kind.COLD, name, values, source, user)


def record_heating(job: Job, readings_ohm: Sequence[float], source: Source, user: User) -> None:
    """Records the self-heating test. The readings are at 1 mA and at 2 mA, near 90 K."""
    with transition(job, user, Permission.WORK):
        course = expect_comparing(job)
        recording.expect_unscanned(course, source)
        for reading_ohm in readings_ohm:
            _require_alike(course, reading_ohm, _W_AT_90_K, "90 K", within=0.01)
        at_1_ma_ohm, at_2_ma_ohm = readings_ohm
        heating_mk = cryostat.self_heating_mk(at_1_ma_ohm, at_2_ma_ohm)
        if heating_mk <= 0:
            raise Refusal("The resistance at 2 mA must be the higher.", field="at_2_ma_ohm")
        _require_pending(course, HEATING)
        if not _recorded_that_day(course, HEATING, source):  # it is not being retyped
            _require_after_fixed_points(course, source)
        values: HeatingValues = {
            "at_1_ma_ohm": at_1_ma_ohm,
            "at_2_ma_ohm": at_2_ma_ohm,
            "heating_mk": heating_mk,
            "after_sequence": course.plan.recorded[-1].sequence,
        }
        recording.store(job, Observation.Kind.HEATING, HEATING, values, source, user)


def _require_alike(
    course: ComparedCourse, reading_ohm: float, w: float, where: str, within: float = _ALIKE_WITHIN
) -> None:
    """Refuses a reading whose W, by the job's last R(TPW), is not near `w`."""
    water_ohm = course.plan.run[-1].r_tpw_ohm or 0.0
    if not abs(reading_ohm / water_ohm - w) <= within:
        raise Refusal(
            f"{reading_ohm:.7g} Ω is not this thermometer at {where}, where it reads about "
            f"{w * water_ohm:.4g} Ω."
        )


def _require_pending(course: ComparedCourse, name: str) -> None:
    if name not in course.pending:
        raise Refusal(f"{name} is not waiting to be measured. Set any earlier record aside first.")


def _require_after_fixed_points(course: ComparedCourse, source: Source) -> None:
    last = course.plan.run[-1]
    if source.day < last.measured_on:
        raise Refusal(f"This must follow the {last}.", field="measured_on")


def _place_of_original(course: ComparedCourse, name: str, source: Source) -> int:
    """The sequence of the measurement that was followed by the record that is being retyped."""
    originals = _recorded_that_day(course, name, source)
    if not originals:
        raise Refusal(f"This run has no record of {name} from that day.", field="measured_on")
    return _after_sequence(originals[-1])


def _recorded_that_day(course: ComparedCourse, name: str, source: Source) -> list[Observation]:
    """The present run's records of this point from the source's day, even those set aside."""
    of_earlier_runs = [
        measurement.sequence
        for measurement in course.plan.recorded
        if not measurement.counts and measurement.set_aside.cause == SetAside.Cause.NEW_RUN
    ]
    last_before_run = max(of_earlier_runs, default=-1)
    return [
        observation
        for observation in course.recorded
        if observation.point == name
        and observation.measured_on == source.day
        and _after_sequence(observation) > last_before_run
    ]


def _after_sequence(observation: Observation) -> int:
    if observation.kind == Observation.Kind.HEATING:
        return heating_values(observation)["after_sequence"]
    return cold_values(observation)["after_sequence"]
