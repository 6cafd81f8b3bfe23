"""What a bench could measure now, in the order of each plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from accounts import audit
from calibration.currents import usual_currents_ma
from calibration.models import Batch, Job, Plateau, Step
from calibration.models.jobs import UNDECIDED
from calibration.sprt import in_cells, prefetch
from calibration.sprt.plan import BatchPlan, Plan
from calibration.sprt.workflow import check_water, measuring, stabilization
from calibration.sprt.workflow.stabilization import Need
from instruments.measuring import runs
from instruments.models import Cell, CheckSprt
from thermometry import its90

# A reading is expected within these fractions of W - 1 and of W. As a rule, that is tight enough
# to tell one thermometer of a batch from another.
_SENSITIVITY_TOLERANCE = 2e-3
_DRIFT_TOLERANCE = 4e-4
# In stabilization, the thermometer may have been knocked or annealed since its R(TPW) was known.
_STATED_TOLERANCE = 0.004
# For one whose R(TPW) is not known at all. At room temperature, it would read 9 % high.
_NOMINAL_TOLERANCE = 0.05

# A job's R(TPW) in stabilization, or a point of its run. Then the check SPRT's opening and closing
# of a plateau, and its R(TPW) afterwards.
Verb = Literal["water_point", "point", "open", "close", "check_water"]


@dataclass(frozen=True)
class BenchStep:
    """One measurement that is due."""

    verb: Verb
    subject: Job | Batch | Plateau  # what its result is booked on
    cell: Cell
    item: Job | CheckSprt  # whose thermometer is measured
    request: runs.Request

    @property
    def key(self) -> str:
        return f"{self.verb}/{self.subject.pk}/{self.cell.pk}/{self.request.item}"


def due() -> list[BenchStep]:
    steps = [
        _for_check("check_water", plateau, cell, plateau.check_sprt, "follows")
        for plateau in check_water.owing()
        for cell in prefetch.cells("TPW")
    ]
    working = Job.objects.filter(
        UNDECIDED,
        closed_at=None,
        service__procedure__in=in_cells.names(),
        hold_reason="",
        awaiting_call=False,
    ).order_by("id")
    for job in working.filter(step=Step.STABILIZATION).select_related("thermometer", "service"):
        plan = Plan(job)
        if stabilization.need(plan) in (Need.AS_RECEIVED, Need.AFTER_ANNEAL):
            steps += _for_job("water_point", plan, "TPW")
    batches = Batch.objects.filter(jobs__in=working.filter(step=Step.CALIBRATION)).distinct()
    for batch in batches.order_by("id"):
        steps += _for_batch(BatchPlan(batch))
    return steps


def _for_batch(batch: BatchPlan) -> Iterator[BenchStep]:
    """The batch's next steps. An open plateau is not kept waiting for water points, which follow
    its closing.
    """
    plateau = batch.open_plateau
    point = batch.current_point
    waiting = batch.plans_waiting_for(point) if point else []
    owing = [plan for plan in (waiting if plateau else batch.ready) if plan.owes_water_point]
    if owing:
        for plan in owing:
            yield from _for_job("point", plan, "TPW")
    elif plateau and not waiting:
        yield _for_check("close", plateau, plateau.cell, plateau.check_sprt, "closes")
    elif point and not plateau and measuring.lacks_plateau(waiting[0].job, point):
        for check_sprt in prefetch.check_sprts(point):
            for cell in prefetch.cells(point):
                yield _for_check("open", batch.batch, cell, check_sprt, "opens")
    elif point:
        for plan in waiting:
            yield from _for_job("point", plan, point, plateau.cell if plateau else None)


def _for_job(
    verb: Verb, plan: Plan, point: str, only_cell: Cell | None = None
) -> Iterator[BenchStep]:
    """A step for each cell in which the job's thermometer could be measured at this point."""
    job = plan.job
    thermometer = job.thermometer
    nominal_ohm = thermometer.nominal_ohm or 0.0
    known_ohm = _known_r_tpw_ohm(plan)
    is_stabilizing = verb == "water_point"
    if not is_stabilizing:
        tolerance = _DRIFT_TOLERANCE
    elif known_ohm:
        tolerance = _STATED_TOLERANCE
    else:
        tolerance = _NOMINAL_TOLERANCE
    cells = [only_cell] if only_cell else prefetch.cells(point)
    for cell in cells:
        least_ohm, most_ohm = _expected_ohm(known_ohm or nominal_ohm, cell.point, tolerance)
        request = runs.Request(
            label=f"{thermometer.bench_label} in {cell}",
            item=audit.key(job),
            point=cell.point,
            nominal_ohm=nominal_ohm,
            currents_ma=in_cells.expect(job).currents_ma(thermometer),
            least_ohm=least_ohm,
            most_ohm=most_ohm,
            hands=_hands_after_anneal(plan) if is_stabilizing else None,
        )
        yield BenchStep(verb, job, cell, job, request)


def _known_r_tpw_ohm(plan: Plan) -> float | None:
    """The last R(TPW) measured here, on this visit or an earlier one; or else the customer's."""
    water_points = plan.water_points
    last = water_points[-1] if water_points else prefetch.last_water_point(plan.job)
    measured_ohm = last.r_tpw_ohm if last else None
    return measured_ohm or plan.job.customer_r_tpw_ohm


def _hands_after_anneal(plan: Plan) -> tuple[str, ...] | None:
    """A simulated thermometer must be told of an anneal that no simulated furnace gave it."""
    anneal = plan.unmeasured_anneal
    if anneal is None:
        return None
    if anneal.firing and audit.key(plan.job) in anneal.firing.typed_booking.get(
        "simulated_ports", {}
    ):
        return None
    return f"ANNEALED {anneal.temperature_c:.1f} {anneal.duration_h:.2f}", "IN TPW"


def _for_check(
    verb: Verb, subject: Batch | Plateau, cell: Cell, check_sprt: CheckSprt, in_words: str
) -> BenchStep:
    batch = subject if isinstance(subject, Batch) else subject.batch
    least_ohm, most_ohm = _expected_ohm(check_sprt.r_tpw_ohm, cell.point, _DRIFT_TOLERANCE)
    request = runs.Request(
        label=f"{check_sprt} in {cell}: it {in_words} the plateau of batch {batch}",
        item=audit.key(check_sprt),
        point=cell.point,
        nominal_ohm=check_sprt.r_tpw_ohm,
        currents_ma=usual_currents_ma(check_sprt.r_tpw_ohm),
        least_ohm=least_ohm,
        most_ohm=most_ohm,
    )
    return BenchStep(verb, subject, cell, check_sprt, request)


def _expected_ohm(r_tpw_ohm: float, point: str, tolerance: float) -> tuple[float, float]:
    """The least and the most that a thermometer with this R(TPW) should read at the point."""
    wr = its90.reference_ratio(its90.FIXED_POINTS[point].t90_k)
    allowed = _SENSITIVITY_TOLERANCE * abs(wr - 1) + tolerance * wr
    return r_tpw_ohm * (wr - allowed), r_tpw_ohm * (wr + allowed)
