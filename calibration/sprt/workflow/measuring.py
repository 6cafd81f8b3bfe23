"""Step 3: results at the fixed points, in the order of the plan."""

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration import seals
from calibration.models import Job, Measurement, Plateau, Step, Upload, Waiver
from calibration.sprt import in_cells, prefetch
from calibration.sprt.in_cells import expect_step_in_cells
from calibration.sprt.plan import Plan
from calibration.sprt.workflow.entries import Draft, Entry, draft_for
from calibration.workflow.transition import require_text, transition
from common.refusals import Link, Refusal, link, refusing_bad_values
from instruments.models import Cell
from thermometry import cryostat, sprt
from thermometry.sprt.analysis import require_same_currents
from thermometry.sprt.plausibility import exceeds_pure_platinum


def expect_measuring(job: Job) -> Plan:
    expect_step_in_cells(job, Step.CALIBRATION)
    if not job.batch:
        raise Refusal(f"{job} is in no batch yet.", link("Put it in one", "put_in_batch", job.pk))
    return Plan(job)


def expect_point(plan: Plan, point: str, where: str = "") -> None:
    """Refuse a point that is out of its turn. The water point may be measured at any time.

    `where` is the point's place in an uploaded file.
    """
    if point == "TPW":
        return
    job = plan.job
    expected = plan.next_point
    item = plan.item_at(point)
    remedies = []
    if item is None:
        cause = f"{point} is not part of {job.ordered_service.code}."
    elif item.measurement:
        cause = f"{point} has been measured already. To replace that result, set it aside first."
    elif plan.owes_water_point:
        cause = f"{point} is out of order: TPW must follow {plan.last_visit} first."
    elif plan.open_plateau:
        cause = f"{point} must wait until the check SPRT has closed the {plan.open_plateau}."
        remedies.append(Link("Go to the batch", plan.open_plateau.batch.get_absolute_url()))
    elif expected and expected != point and not item.waiver:
        cause = f"{point} is out of order: {expected} comes first, and has not been measured."
        skipped = plan.item_at(expected)
        if skipped and skipped.redundant:
            cause += f" To skip {expected}, record a waiver."
            remedies.append(link(f"Waive {expected}", "waive_point", job.pk, expected))
    else:
        return
    raise Refusal(f"{where.capitalize()}: {cause}" if where else cause, *remedies)


def expect_cell(point: str) -> None:
    if not Cell.serving(point).exists():
        raise Refusal(f"No {point} cell is in service.", link("See the equipment", "register"))


def open_plateau_at(job: Job, point: str) -> Plateau | None:
    plateau = prefetch.open_plateau_of(job.batch_id)
    return plateau if plateau and plateau.point == point else None


def lacks_plateau(job: Job, point: str) -> bool:
    """Whether the laboratory has a check SPRT for this point, which has opened no plateau."""
    return bool(prefetch.check_sprts(point)) and not open_plateau_at(job, point)


def record_point(
    job: Job, entry: Entry, user: User, *, without_check_sprt: bool = False
) -> Measurement:
    with transition(job, user, Permission.WORK):
        plan = expect_measuring(job)
        expect_point(plan, entry.point)
        if lacks_plateau(job, entry.point) and not without_check_sprt:
            raise Refusal(
                f"The check SPRT has not opened a plateau at {entry.point}. Open one first, or "
                "tick the box to say that there was no check.",
                link("Go to the batch", "batch", job.batch_id),
                field="without_check_sprt",
            )
        measurement = append(plan, entry, user)
        audit.record(
            user, "job.measured", job, f"{measurement.point}: {entry}", measurement=measurement.pk
        )
    return measurement


def append(plan: Plan, entry: Entry, user: User, upload: Upload | None = None) -> Measurement:
    """Store the next result of the run, inside the caller's transition."""
    plateau = open_plateau_at(plan.job, entry.point)
    if plateau and plateau.cell != entry.cell:
        raise entry.refusal(f"the open {plateau} is in {plateau.cell}, not {entry.cell}.")
    entry.require_not_before(plan.counted[-1])
    compared_on = max((observation.measured_on for observation in plan.cold), default=None)
    if compared_on and entry.measured_on < compared_on:
        raise Refusal(f"This must follow the comparison of {compared_on}.", field="measured_on")
    if plateau:
        entry.require_not_before(plateau.opening)
    draft = draft_in_run(plan, entry, plan.run)
    measurement = draft.save(user, Measurement.Purpose.CALIBRATION, plateau=plateau, upload=upload)
    plan.run.append(measurement)
    return measurement


def draft_in_run(plan: Plan, entry: Entry, others: list[Measurement]) -> Draft:
    """A draft that has been compared with `others`, the rest of the run's results."""
    draft = draft_for(plan.job, entry, plan.stabilization[-1].r_tpw_ohm)
    require_comparable(plan.job, draft.corrected)
    if others:
        with refusing_bad_values():
            require_same_currents([others[0].with_corrections(), draft.corrected])
    water = [result for result in plan.stabilization + others if result.point == "TPW"][-1]
    if entry.point == "TPW":
        draft.query_if_far_from(water)
    elif exceeds_pure_platinum(draft.corrected, water.r_tpw_ohm or 0.0):
        entry.query(f"That makes W({entry.point}) further from 1 than pure platinum allows.")
    return draft


def require_comparable(job: Job, measurement: sprt.Measurement) -> None:
    is_compared = bool(in_cells.expect(job).set_points_k(job.ordered_service))
    if is_compared and cryostat.CURRENT_MA not in measurement.sets_ma:
        raise Refusal("The comparison is at 1 mA, so the fixed points' first current must be too.")


def expect_waivable(plan: Plan, point: str) -> None:
    item = plan.item_at(point)
    if item is None or not item.is_pending:
        raise Refusal(f"{point} is not waiting to be measured.")
    if not item.redundant:
        raise Refusal(f"{point} cannot be waived: the coefficients need it.")


def waive_point(job: Job, point: str, reason: str, user: User) -> None:
    with transition(job, user, Permission.WORK):
        expect_step_in_cells(job, Step.CALIBRATION)
        add_waiver(Plan(job), point, reason, user)


def add_waiver(plan: Plan, point: str, reason: str, user: User) -> None:
    expect_waivable(plan, point)
    plan.waivers[point] = Waiver.objects.create(
        job=plan.job, point=point, reason=require_text(reason), recorded_by=user
    )
    audit.seal(plan.waivers[point], seals.waiver)
    audit.record(user, "job.point_waived", plan.job, f"{point} waived: {reason}")
