"""Steps 2 and 3 of a thermocouple at fixed points, and the check thermocouple."""

from collections.abc import Sequence

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from calibration.models import Job, Observation, Step
from calibration.observations import recording
from calibration.observations.recording import Source
from calibration.thermocouple.analysis import ICE, PROFILED, defined_c, temperature_in_c
from calibration.thermocouple.course import (
    DEPTHS_EACH_WAY,
    FIRST_ANNEAL,
    HOT_H,
    OVERNIGHT_ANNEAL,
    OVERNIGHT_H,
    ThermocoupleCourse,
    count_depths,
    is_deep_enough,
)
from calibration.thermocouple.types import AnnealValues, Direction, EmfRow, EmfValues, emf_values
from calibration.workflow.transition import transition
from common.refusals import Refusal, link, refusing_bad_values
from instruments.models import Cell, CheckThermocouple
from thermometry.by_comparison.curves import Curve
from thermometry.thermocouples.immersion import LEAST_IMMERSION_CM

_Kind = Observation.Kind


def expect_anneal(job: Job) -> str:
    """The name of the anneal that can be recorded now. Refuses if none can."""
    course = recording.expect_course(job, ThermocoupleCourse, Step.STABILIZATION, Step.CALIBRATION)
    if course.anneal_due:
        return course.anneal_due
    # Only the technician knows whether what was set aside is measured again, or only retyped.
    if course.observations_set_aside and not job.annealing_waiver:
        return OVERNIGHT_ANNEAL
    raise Refusal("No anneal is due.", link("See what comes next", "job", job.pk))


def record_anneal(
    job: Job, hot_h: float | None, overnight_h: float, departure: str, source: Source, user: User
) -> None:
    with transition(job, user, Permission.WORK):
        due = expect_anneal(job)
        is_first = due == FIRST_ANNEAL
        is_short = overnight_h < OVERNIGHT_H or (is_first and (hot_h or 0) < HOT_H)
        if is_short and not departure.strip():
            raise Refusal(
                "That is shorter than the protocol. Correct it, or say why.", field="departure"
            )
        emfs = job.observations.filter(kind=_Kind.EMF, set_aside=None)
        if is_first and (earlier := emfs.filter(measured_on__lt=source.day).first()):
            raise Refusal(f"It must have ended before the {earlier}.", field="measured_on")
        values: AnnealValues = {
            "hot_h": hot_h if is_first else None,
            "overnight_h": overnight_h,
            "departure": departure.strip(),
        }
        recording.store(job, _Kind.ANNEAL, due, values, source, user)
        job.step = Step.CALIBRATION


def expect_emf(job: Job) -> ThermocoupleCourse:
    """The job's course. Refuses unless an emf comes next."""
    course = recording.expect_course(job, ThermocoupleCourse, Step.CALIBRATION)
    if not course.pending:
        raise Refusal("Every point has been measured.", link("Analyse", "request_analysis", job.pk))
    if course.anneal_due:
        anneal = link("Record the anneal", "record_couple_anneal", job.pk)
        raise Refusal(f"It must be annealed before {course.pending[0]}.", anneal)
    return course


def profile(depths_cm: Sequence[float], emf_mv: Sequence[float], cell: Cell) -> list[EmfRow]:
    """The rows of a whole immersion profile, which is given in the order in which it was read."""
    deepest_cm = max(depths_cm)
    if abs(deepest_cm - cell.immersion_cm) > 0.5:
        raise Refusal(f"Its greatest depth must be the {cell.immersion_cm:g} cm of {cell}.")
    rows: list[EmfRow] = []
    direction: Direction = "in"
    for depth_cm, read_mv in zip(depths_cm, emf_mv, strict=True):
        if depth_cm == deepest_cm:
            rows += at_full_depth(read_mv, cell)
            direction = "out"
        else:
            rows.append({"immersion_cm": depth_cm, "direction": direction, "emf_mv": read_mv})
    _require_enough_depths(rows, "in")
    _require_enough_depths(rows, "out")
    return rows


def _require_enough_depths(rows: list[EmfRow], direction: Direction) -> None:
    if count_depths(rows, direction) < DEPTHS_EACH_WAY:
        raise Refusal(
            f"It needs {DEPTHS_EACH_WAY} depths of over {LEAST_IMMERSION_CM:g} cm on the "
            f"way {direction}."
        )


def at_full_depth(emf_mv: float, cell: Cell | None) -> list[EmfRow]:
    """The one row of an emf that was read at full immersion."""
    immersion_cm = cell.immersion_cm if cell else None
    return [{"immersion_cm": immersion_cm, "direction": "full", "emf_mv": emf_mv}]


def record_emf(
    job: Job,
    cell: Cell | None,
    rows: list[EmfRow],
    junction_c: float | None,
    source: Source,
    user: User,
) -> None:
    """Records emfs at the point that is due. The ice point has no cell."""
    with transition(job, user, Permission.WORK):
        course = expect_emf(job)
        recording.expect_unscanned(course, source)
        point = course.pending[0]
        first_anneals = [anneal for anneal in course.valid if anneal.point == FIRST_ANNEAL]
        if any(anneal.measured_on > source.day for anneal in first_anneals):
            raise Refusal("That is before its first anneal.", field="measured_on")
        values = _checked_values(job.thermometer.curve_kind, point, cell, rows, junction_c)
        if point not in PROFILED and any(row["direction"] != "full" for row in rows):
            raise Refusal(f"{point} is measured at full immersion only.")
        if not all(_is_same_cell(emf_values(earlier), values) for earlier in course.at(point)):
            raise Refusal(
                "Its profile was begun in another cell, or at another depth. Set that aside first."
            )
        recording.store(job, _Kind.EMF, point, values, _with_cell(source, cell), user)


@audit.exclusive()
def record_check(
    check: CheckThermocouple,
    cell: Cell,
    emf_mv: float,
    junction_c: float | None,
    source: Source,
    user: User,
) -> None:
    """Records a check thermocouple's emf, and has it charted."""
    user.require(Permission.WORK)
    check.require_usable(source.day)
    values = _checked_values(check.kind, check.point, cell, at_full_depth(emf_mv, cell), junction_c)
    recording.store(check, _Kind.EMF, check.point, values, _with_cell(source, cell), user)
    queue.enqueue("assurance.chart_thermocouples", "Charting", check)


def _checked_values(
    kind: str, point: str, cell: Cell | None, rows: list[EmfRow], junction_c: float | None
) -> EmfValues:
    """Refuses a cell of another point, and an emf that this type cannot have there."""
    point_of_cell = cell.point if cell else ICE
    if point_of_cell != point:
        raise Refusal(f"{point} comes next.", field="cell")
    nominal = Curve.nominal(kind, None)
    for row in rows:
        if is_deep_enough(row):
            with refusing_bad_values(field="junction_c"):
                emf_mv = nominal.from_zero(row["emf_mv"], junction_c or 0)
                recording.require_plausible(nominal, emf_mv, defined_c(point))
    return {
        "rows": rows,
        "junction_c": junction_c,
        "cell": cell.pk if cell else None,
        "is_example": bool(cell and not cell.confirmed_at),
        "full_cm": cell.immersion_cm if cell else None,
        "t90_c": temperature_in_c(point, cell),
    }


def _is_same_cell(earlier: EmfValues, later: EmfValues) -> bool:
    """Whether both were read in one cell, with the same depth and temperature."""
    return (
        earlier["cell"] == later["cell"]
        and earlier["full_cm"] == later["full_cm"]
        and earlier["t90_c"] == later["t90_c"]
    )


def _with_cell(source: Source, cell: Cell | None) -> Source:
    if cell is None:
        return source
    return source.with_standards((f"Cell at {cell.point}", cell))
