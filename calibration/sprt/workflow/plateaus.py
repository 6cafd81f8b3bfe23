"""Step 3: the check SPRT before and after a batch (NIST SP 250-81 section 4.1 and Table 6)."""

from django.db.models import F
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration import limits
from calibration.models import Batch, Job, Measurement, Plateau, SetAside
from calibration.sprt import in_cells
from calibration.sprt.plan import BatchPlan
from calibration.sprt.workflow.entries import (
    DOUBTFUL_CHANGE_MK,
    Draft,
    Entry,
    draft_for_check,
    set_aside_rows,
)
from calibration.workflow.transition import require_text
from common.refusals import Refusal
from instruments.models import CheckSprt
from thermometry.sprt.measurements import describe_currents, equivalent_mk


def expect_openable(batch: Batch, point: str) -> BatchPlan:
    plan = BatchPlan(batch)
    if plan.open_plateau:
        raise Refusal(f"The {plan.open_plateau} is open. A batch has one at a time.")
    if plan.next_point is None:
        raise Refusal("No thermometer of this batch is ready for a fixed point.")
    if point != plan.next_point:
        raise Refusal(f"{point} is out of order: the batch needs {plan.next_point} next.")
    return plan


@audit.exclusive()
def open_plateau(batch: Batch, check_sprt: CheckSprt, entry: Entry, user: User) -> Plateau:
    user.require(Permission.WORK)
    plan = expect_openable(batch, entry.point)
    if check_sprt.point != entry.point:
        raise Refusal(f"{check_sprt} is kept for {check_sprt.point}.", field="check_sprt")
    check_sprt.require_usable(entry.measured_on)
    draft = draft_for_check(check_sprt, entry)
    plateau = Plateau.objects.create(batch=batch, cell=entry.cell, check_sprt=check_sprt)
    draft.save(user, Measurement.Purpose.OPENING, plateau=plateau)
    summary = f"{plateau} opened in {entry.cell} by {check_sprt}: {entry}"
    for subject in (batch, *plan.waiting_for(entry.point)):
        audit.record(user, "plateau.opened", subject, summary, plateau=plateau.pk)
    return plateau


def expect_open(plateau: Plateau) -> None:
    if plateau.state != Plateau.State.OPEN:
        raise Refusal(f"The {plateau} has been closed already: it was {plateau.state}.")


def draft_after_opening(plateau: Plateau, entry: Entry) -> Draft:
    """A draft for a later measurement of the check SPRT, which must be at the opening currents."""
    plateau.check_sprt.require_not_held()
    draft = draft_for_check(plateau.check_sprt, entry)
    opening = plateau.opening.with_corrections()
    if opening.sets_ma != draft.corrected.sets_ma:
        raise Refusal(f"The opening check was at {describe_currents(opening.currents_ma)}.")
    return draft


@audit.exclusive()
def close_plateau(plateau: Plateau, entry: Entry, user: User) -> str:
    """Accept the plateau's results, or set them aside. Returns which, and why."""
    _require_still_open(plateau, user)
    opening = plateau.opening
    entry.require_not_before(plateau.measurements.filter(set_aside=None).latest("measured_on"))
    as_opened = (opening.cell, opening.point, opening.already_corrected)
    if (entry.cell, entry.readings[0].point, entry.already_corrected) != as_opened:
        raise Refusal("The closing check must be made and entered as the opening one was.")
    draft = draft_after_opening(plateau, entry)
    draft.save(user, Measurement.Purpose.CLOSING, plateau=plateau, conditions=opening.conditions)
    before = opening.with_corrections()
    after = draft.corrected
    opening_ohm = before.at(before.sets_ma[0]).resistance_ohm
    closing_ohm = after.at(after.sets_ma[0]).resistance_ohm
    change_mk = equivalent_mk(
        closing_ohm - opening_ohm, plateau.check_sprt.r_tpw_ohm, plateau.cell.point
    )
    if abs(change_mk) > DOUBTFUL_CHANGE_MK:
        entry.query(
            f"That is {change_mk:+.1f} mK from the opening value, {opening.readings.first()}, "
            "and would set the plateau's results aside."
        )
    plateau.change_mk = change_mk
    plateau.limit_mk = _limit_mk(plateau)
    verdict = plateau.verdict
    assert verdict is not None
    state = Plateau.State.ACCEPTED if verdict.passed else Plateau.State.FAILED
    finding = f"the check SPRT moved by {verdict.value_text}, and the limit is {verdict.limit_text}"
    return _end(plateau, state, finding, user)


def _limit_mk(plateau: Plateau) -> float:
    """The limit for the check SPRT's change: the tightest of any job on the plateau."""
    usual_mk = limits.current()[f"plateau_{plateau.point}_mk"]
    jobs = Job.objects.filter(measurements__plateau=plateau, measurements__set_aside=None)
    limits_mk = []
    for job in jobs:
        service_mk = in_cells.expect(job).plateau_limit_mk(job.ordered_service)
        limits_mk.append(usual_mk if service_mk is None else service_mk)
    return min(limits_mk, default=usual_mk)


@audit.exclusive()
def abandon_plateau(plateau: Plateau, reason: str, user: User) -> None:
    """End a plateau with no closing check. Nothing measured on it can then be trusted."""
    _require_still_open(plateau, user)
    _end(plateau, Plateau.State.ABANDONED, require_text(reason), user)


def _require_still_open(plateau: Plateau, user: User) -> None:
    """Check the user's permission, and the plateau's state as the database has it."""
    user.require(Permission.WORK)
    plateau.refresh_from_db()
    expect_open(plateau)


def _end(plateau: Plateau, state: Plateau.State, finding: str, user: User) -> str:
    plateau.state = state
    plateau.closed_at = timezone.now()
    plateau.save()
    results = list(plateau.measurements.filter(set_aside=None).exclude(job=None))
    jobs = Job.objects.filter(pk__in=[result.job_id for result in results])
    summary = f"{plateau} {state}: {finding}"
    if state != Plateau.State.ACCEPTED:
        set_aside_rows(results, SetAside.Cause.PLATEAU, summary, user)
        jobs.update(version=F("version") + 1)
        summary += ". Its results are set aside and planned again"
    for subject in (plateau.batch, *jobs):
        audit.record(user, f"plateau.{state}", subject, summary, plateau=plateau.pk)
    return summary
