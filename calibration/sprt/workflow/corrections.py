"""Dealing with a wrong measurement. It is never changed, and stays on view."""

import math
from dataclasses import replace

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration import seals
from calibration.models import Anneal, Job, Measurement, SetAside, Step
from calibration.observations.types import after_sequence_of
from calibration.sprt.in_cells import expect_step_in_cells
from calibration.sprt.plan import Plan
from calibration.sprt.workflow.entries import Entry, set_aside_rows
from calibration.sprt.workflow.measuring import draft_in_run
from calibration.workflow.transition import (
    expect_undecided,
    require_text,
    transition,
)
from common.refusals import Refusal, link


def affected_by_setting_aside(job: Job, measurement: Measurement) -> list[Measurement]:
    """The measurement, and the point that would be left without its own TPW."""
    expect_undecided(job)
    plan = Plan(job)
    if measurement in plan.stabilization:
        # Allowed during the hold for a call too, since a typing error may be its cause.
        if plan.run or plan.unmeasured_anneal or measurement != plan.stabilization[-1]:
            raise Refusal("Later work is judged against this measurement. Set that aside first.")
        return [measurement]
    _expect_in_run(plan, measurement)
    following = _following(plan, measurement)
    if measurement == _first_after_comparison(plan) and following and following.point != "TPW":
        raise Refusal("The comparison is divided by this TPW. Retype it, or set that aside first.")
    stranded = left_without_water(plan, measurement)
    return [stranded, measurement] if stranded else [measurement]


def _first_after_comparison(plan: Plan) -> Measurement | None:
    sequence = plan.compared_after
    if sequence is None:
        return None
    return next((measurement for measurement in plan.run if measurement.sequence > sequence), None)


def left_without_water(plan: Plan, water: Measurement) -> Measurement | None:
    """The point whose ratio needs this TPW, if the thermometer has since been elsewhere so that the
    TPW cannot be repeated.
    """
    if water.point != "TPW" or water not in plan.run[1:]:
        return None
    before = plan.run[plan.run.index(water) - 1]
    if before.point == "TPW":
        return None
    following = _following(plan, water)
    if following and following.point != "TPW":
        return before
    until = following.sequence if following else math.inf
    has_been_compared = any(
        water.sequence <= after_sequence_of(observation) < until
        for observation in plan.visits_to_standard
    )
    return before if has_been_compared else None


def _following(plan: Plan, measurement: Measurement) -> Measurement | None:
    """The next measurement. One at another point than TPW is taken even if it was set aside,
    since the thermometer has still been in that cell.
    """
    for later in plan.recorded:
        if later.sequence > measurement.sequence and (later.counts or later.point != "TPW"):
            return later
    return None


def _expect_in_run(plan: Plan, measurement: Measurement) -> None:
    if measurement not in plan.run:
        raise Refusal("That is not one of the fixed-point results that count.")
    if plan.job.step == Step.LOGOUT:
        raise Refusal(
            "A draft report rests on this result. It must be sent back first.",
            link("See the job", "job", plan.job.pk),
        )
    expect_step_in_cells(plan.job, Step.CALIBRATION, Step.ANALYSIS)


def set_aside(job: Job, measurement: Measurement, reason: str, user: User) -> None:
    with transition(job, user, Permission.WORK):
        affected = affected_by_setting_aside(job, measurement)
        set_aside_rows(affected, SetAside.Cause.MISTAKE, require_text(reason), user)
        if measurement.purpose == Measurement.Purpose.CALIBRATION:
            back_to_calibration(job)
        else:
            job.step = Step.STABILIZATION
            job.awaiting_call = False
        summary = f"Set aside {' and '.join(map(str, affected))}: {reason}"
        audit.record(user, "job.set_aside", job, summary, measurements=_ids(affected))


def expect_unmeasured_anneal(job: Job) -> Anneal:
    expect_step_in_cells(job, Step.STABILIZATION)
    if anneal := Plan(job).unmeasured_anneal:
        return anneal
    raise Refusal("An anneal can be set aside only while no R(TPW) after it counts.")


def set_anneal_aside(job: Job, reason: str, user: User) -> None:
    with transition(job, user, Permission.WORK):
        anneal = expect_unmeasured_anneal(job)
        row = SetAside.objects.create(
            anneal=anneal,
            cause=SetAside.Cause.MISTAKE,
            reason=require_text(reason),
            recorded_by=user,
        )
        audit.seal(row, seals.setaside)
        audit.record(user, "job.set_aside", job, f"Set aside the anneal of {anneal}: {reason}")


def expect_retypable(job: Job, measurement: Measurement) -> Plan:
    expect_undecided(job)
    plan = Plan(job)
    _expect_in_run(plan, measurement)
    if measurement.run:
        raise Refusal("The bench measured this. Set it aside, and measure again.")
    if measurement.upload:
        raise Refusal("This came from a file. Set it aside, and upload the right one.")
    return plan


def retype(job: Job, wrong: Measurement, entry: Entry, reason: str, user: User) -> Measurement:
    """Replace a mistyped result, keeping its place in the order and on its plateau."""
    with transition(job, user, Permission.WORK):
        plan = expect_retypable(job, wrong)
        if entry.cell != wrong.cell:
            raise Refusal(f"It was measured in {wrong.cell}.", field="cell")
        if entry.measured_on != wrong.measured_on:
            raise Refusal(f"It was measured on {wrong.measured_on}.", field="measured_on")
        others = [measurement for measurement in plan.run if measurement != wrong]
        draft = draft_in_run(plan, replace(entry, replaces=wrong), others)
        set_aside_rows([wrong], SetAside.Cause.MISTAKE, f"Retyped: {require_text(reason)}", user)
        right = draft.save(
            user,
            Measurement.Purpose.CALIBRATION,
            sequence=wrong.sequence,
            plateau=wrong.plateau,
            conditions=wrong.conditions,
        )
        back_to_calibration(job)
        summary = f"Retyped {wrong} as {entry}: {reason}"
        audit.record(user, "job.retyped", job, summary, wrong=wrong.pk, measurement=right.pk)
    return right


def expect_measure_again(job: Job) -> Plan:
    expect_step_in_cells(job, Step.CALIBRATION, Step.ANALYSIS)
    if job.closed_at:
        raise Refusal("The thermometer has been shipped, so it cannot be measured again.")
    plan = Plan(job)
    if not plan.run:
        raise Refusal("No fixed point has been measured yet.")
    return plan


def measure_again(job: Job, points: list[str], reason: str, user: User) -> None:
    """Set these points aside, so that they are planned again.

    Their TPW values stay, so that no change of R(TPW) drops out of the checks. With every point
    chosen, a new run starts and nothing of the old one counts, unless a comparison rests on it.
    """
    with transition(job, user, Permission.WORK):
        plan = expect_measure_again(job)
        measured = {item.point: item.measurement for item in plan.items if item.measurement}
        if not points or not set(points) <= set(measured):
            raise Refusal("Choose from the points that have been measured.", field="points")
        if set(points) == set(measured) and not job.observations.filter(set_aside=None).exists():
            affected = plan.run
            cause = SetAside.Cause.NEW_RUN
        else:
            affected = [measurement for point, measurement in measured.items() if point in points]
            cause = SetAside.Cause.MEASURE_AGAIN
        set_aside_rows(affected, cause, require_text(reason), user)
        back_to_calibration(job)
        summary = f"To be measured again: {', '.join(points)}. {reason}"
        audit.record(user, "job.measure_again", job, summary, measurements=_ids(affected))


def back_to_calibration(job: Job) -> None:
    """Inside a transition, send the job back to the fixed points and drop any analysis."""
    job.step = Step.CALIBRATION
    job.analysis = None
    job.analysis_request = None


def _ids(measurements: list[Measurement]) -> list[int]:
    return [measurement.pk for measurement in measurements]
