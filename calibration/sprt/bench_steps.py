"""What a bench could measure now, in the order of each plan."""

from collections.abc import Iterator
from dataclasses import dataclass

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

# Of W - 1 and of W. Tight enough to tell one thermometer of a batch from another, as a rule.
_SENSITIVITY_TOLERANCE, _DRIFT_TOLERANCE = 2e-3, 4e-4
# Where nothing is known of it: one at room temperature reads 9 % high.
_NOMINAL_TOLERANCE, _STATED_TOLERANCE = 0.05, 0.004


@dataclass(frozen=True)
class BenchStep:
    verb: str  # "water_point", "point", "open", "close" or "check_water"
    subject: Job | Batch | Plateau
    cell: Cell
    item: Job | CheckSprt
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
    here = Job.objects.filter(UNDECIDED, closed_at=None)
    here = here.filter(service__procedure__in=in_cells.names())
    working = here.filter(hold_reason="", awaiting_call=False).order_by("id")
    for job in working.filter(step=Step.STABILIZATION).select_related("thermometer", "service"):
        plan = Plan(job)
        if stabilization.need(plan) in (Need.AS_RECEIVED, Need.AFTER_ANNEAL):
            steps += _for_job("water_point", plan, "TPW")
    batches = Batch.objects.filter(jobs__in=working.filter(step=Step.CALIBRATION)).distinct()
    for batch in batches.order_by("id"):
        steps += _for_batch(BatchPlan(batch))
    return steps


def _for_batch(batch: BatchPlan) -> Iterator[BenchStep]:
    """The plateau is not kept waiting for water points: they follow its closing."""
    plateau = batch.open_plateau
    point = plateau.point if plateau else batch.next_point
    waiting = [p for p in batch.ready if point and p.pending_points[:1] == [point]]
    owing = [p for p in batch.ready if p.owes_water_point and (p in waiting or not plateau)]
    if owing:
        for plan in owing:
            yield from _for_job("point", plan, "TPW")
    elif plateau and not waiting:
        yield _for_check("close", plateau, plateau.cell, plateau.check_sprt, "closes")
    elif point and not plateau and measuring.lacks_plateau(waiting[0].job, point):
        for check_sprt in prefetch.check_sprts(point):
            for cell in prefetch.cells(point):
                yield _for_check("open", batch.batch, cell, check_sprt, "opens")
    else:
        for plan in waiting:
            yield from _for_job("point", plan, point or "", plateau.cell if plateau else None)


def _for_job(verb: str, plan: Plan, point: str, cell: Cell | None = None) -> Iterator[BenchStep]:
    job, thermometer = plan.job, plan.job.thermometer
    nominal_ohm = thermometer.nominal_ohm or 0.0
    water = plan.water_points
    earlier = water[-1] if water else prefetch.last_water_point(job)
    known_ohm = (earlier and earlier.r_tpw_ohm) or job.customer_r_tpw_ohm
    tolerance = _DRIFT_TOLERANCE
    if verb == "water_point":
        # It may have been knocked, or annealed, since.
        tolerance = _STATED_TOLERANCE if known_ohm else _NOMINAL_TOLERANCE
    for each in [cell] if cell else prefetch.cells(point):
        request = runs.Request(
            f"{thermometer.lab_id} (s/n {thermometer.serial_number}) in {each}",
            audit.key(job),
            each.point,
            nominal_ohm,
            in_cells.expect(job).currents_ma(thermometer),
            *_expected_ohm(known_ohm or nominal_ohm, each.point, tolerance),
            hands=_hands_after_anneal(plan) if verb == "water_point" else None,
        )
        yield BenchStep(verb, job, each, job, request)


def _hands_after_anneal(plan: Plan) -> tuple[str, ...] | None:
    """A simulated thermometer must be told of an anneal that no simulated furnace gave it."""
    anneal = plan.unmeasured_anneal
    if anneal is None:
        return None
    if anneal.firing and audit.key(plan.job) in anneal.firing.booking.get("simulated_ports", {}):
        return None
    return f"ANNEALED {anneal.temperature_c:.1f} {anneal.duration_h:.2f}", "IN TPW"


def _for_check(
    verb: str, subject: Batch | Plateau, cell: Cell, check_sprt: CheckSprt, does: str
) -> BenchStep:
    batch = subject if isinstance(subject, Batch) else subject.batch
    request = runs.Request(
        f"{check_sprt} in {cell}: it {does} the plateau of batch {batch}",
        audit.key(check_sprt),
        cell.point,
        check_sprt.r_tpw_ohm,
        usual_currents_ma(check_sprt.r_tpw_ohm),
        *_expected_ohm(check_sprt.r_tpw_ohm, cell.point, _DRIFT_TOLERANCE),
    )
    return BenchStep(verb, subject, cell, check_sprt, request)


def _expected_ohm(r_tpw_ohm: float, point: str, tolerance: float) -> tuple[float, float]:
    wr = its90.reference_ratio(its90.FIXED_POINTS[point].t90_k)
    allowed = _SENSITIVITY_TOLERANCE * abs(wr - 1) + tolerance * wr
    return r_tpw_ohm * (wr - allowed), r_tpw_ohm * (wr + allowed)
