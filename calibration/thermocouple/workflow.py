"""Steps 2 and 3 of a thermocouple at fixed points, and the check thermocouple."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from calibration.models import Job, Observation, Step
from calibration.observations import recording
from calibration.observations.recording import Source
from calibration.thermocouple.analysis import PROFILED, defined_c
from calibration.thermocouple.course import (
    DEPTHS_EACH_WAY,
    FIRST_ANNEAL,
    HOT_H,
    OVERNIGHT_ANNEAL,
    OVERNIGHT_H,
    ThermocoupleCourse,
)
from calibration.workflow.transition import transition
from common.refusals import Refusal, link, refusing_bad_values
from instruments.models import Cell, CheckThermocouple
from thermometry.by_comparison.curves import Curve
from thermometry.thermocouples.immersion import LEAST_IMMERSION_CM

Row = dict[str, Any]  # immersion_cm, direction ("in", "full" or "out") and emf_mv
_Kind = Observation.Kind


def expect_anneal(job: Job) -> str:
    course = recording.expect_course(job, ThermocoupleCourse, Step.STABILIZATION, Step.CALIBRATION)
    # Only the technician knows whether what was set aside is measured again, or only retyped.
    is_optional = not job.annealing_waiver and any(not each.counts for each in course.recorded)
    if not (course.anneal_due or is_optional):
        raise Refusal("No anneal is due.", link("See what comes next", "job", job.pk))
    return course.anneal_due or OVERNIGHT_ANNEAL


def record_anneal(
    job: Job, hot_h: float | None, overnight_h: float, departure: str, source: Source, user: User
) -> None:
    with transition(job, user, Permission.WORK):
        due = expect_anneal(job)
        is_short = overnight_h < OVERNIGHT_H or (due == FIRST_ANNEAL and (hot_h or 0) < HOT_H)
        if is_short and not departure.strip():
            raise Refusal(
                "That is shorter than the protocol. Correct it, or say why.", field="departure"
            )
        emf = job.observations.filter(kind=_Kind.EMF, set_aside=None, measured_on__lt=source.day)
        if due == FIRST_ANNEAL and (earlier := emf.first()):
            raise Refusal(f"It must have ended before the {earlier}.", field="measured_on")
        values = {"hot_h": hot_h if due == FIRST_ANNEAL else None, "overnight_h": overnight_h}
        recording.store(
            {"job": job}, _Kind.ANNEAL, due, values | {"departure": departure.strip()}, source, user
        )
        job.step = Step.CALIBRATION


def expect_emf(job: Job) -> ThermocoupleCourse:
    course = recording.expect_course(job, ThermocoupleCourse, Step.CALIBRATION)
    if not course.pending:
        raise Refusal("Every point has been measured.", link("Analyse", "request_analysis", job.pk))
    if course.anneal_due:
        anneal = link("Record the anneal", "record_couple_anneal", job.pk)
        raise Refusal(f"It must be annealed before {course.pending[0]}.", anneal)
    return course


def profile(depths_cm: Sequence[float], emf_mv: Sequence[float], cell: Cell) -> list[Row]:
    """A whole profile, in the order in which it was read."""
    if abs(max(depths_cm) - cell.immersion_cm) > 0.5:
        raise Refusal(f"Its greatest depth must be the {cell.immersion_cm:g} cm of {cell}.")
    full = depths_cm.index(max(depths_cm))
    rows: list[Row] = [
        {"immersion_cm": cell.immersion_cm, "direction": "full", "emf_mv": value}
        if cm == depths_cm[full]
        else {"immersion_cm": cm, "direction": "in" if n < full else "out", "emf_mv": value}
        for n, (cm, value) in enumerate(zip(depths_cm, emf_mv, strict=True))
    ]
    for way in ("in", "out"):
        usable = {r["immersion_cm"] for r in rows if r["direction"] == way}
        if sum(cm > LEAST_IMMERSION_CM for cm in usable) < DEPTHS_EACH_WAY:
            raise Refusal(
                f"It needs {DEPTHS_EACH_WAY} depths of over {LEAST_IMMERSION_CM:g} cm on the "
                f"way {way}."
            )
    return rows


def at_full_depth(emf_mv: float, cell: Cell | None) -> list[Row]:
    return [{"immersion_cm": cell and cell.immersion_cm, "direction": "full", "emf_mv": emf_mv}]


def _values(
    kind: str, point: str, cell: Cell | None, rows: list[Row], junction_c: float | None
) -> dict[str, Any]:
    if (cell.point if cell else "Ice") != point:
        raise Refusal(f"{point} comes next.", field="cell")
    nominal, t90_c = Curve.nominal(kind, None), defined_c(point)
    for row in rows:
        if row["direction"] == "full" or row["immersion_cm"] > LEAST_IMMERSION_CM:
            with refusing_bad_values(field="junction_c"):
                recording.require_plausible(
                    nominal, nominal.from_zero(row["emf_mv"], junction_c or 0), t90_c
                )
    return {
        "rows": rows,
        "junction_c": junction_c,  # None for the ice bath
        "cell": cell and cell.pk,
        "is_example": bool(cell and not cell.confirmed_at),
        "full_cm": cell and cell.immersion_cm,
        "t90_c": t90_c + (cell.correction_mk / 1000 if cell else 0),
    }


def _with_cell(source: Source, cell: Cell | None) -> Source:
    return replace(source, used=[(f"Cell at {cell.point}", cell), *source.used]) if cell else source


def record_emf(
    job: Job,
    cell: Cell | None,
    rows: list[Row],
    junction_c: float | None,
    source: Source,
    user: User,
) -> None:
    """At the point that is due. The ice point has no cell."""
    with transition(job, user, Permission.WORK):
        course = expect_emf(job)
        recording.expect_unscanned(course, source)
        point = course.pending[0]
        if any(e.point == FIRST_ANNEAL and e.measured_on > source.day for e in course.valid):
            raise Refusal("That is before its first anneal.", field="measured_on")
        values = _values(job.thermometer.curve_kind, point, cell, rows, junction_c)
        if point not in PROFILED and any(each["direction"] != "full" for each in rows):
            raise Refusal(f"{point} is measured at full immersion only.")
        for earlier in course.at(point):
            if any(earlier.values[name] != values[name] for name in ("cell", "full_cm", "t90_c")):
                raise Refusal(
                    "Its profile was begun in another cell, or at another depth. Set that "
                    "aside first."
                )
        recording.store({"job": job}, _Kind.EMF, point, values, _with_cell(source, cell), user)


@audit.exclusive()
def record_check(
    check: CheckThermocouple,
    cell: Cell,
    emf_mv: float,
    junction_c: float | None,
    source: Source,
    user: User,
) -> None:
    user.require(Permission.WORK)
    check.require_usable(source.day)
    values = _values(check.kind, check.point, cell, at_full_depth(emf_mv, cell), junction_c)
    owner = {"check_thermocouple": check}
    recording.store(owner, _Kind.EMF, check.point, values, _with_cell(source, cell), user)
    queue.enqueue("assurance.chart_thermocouples", "Charting", check)
