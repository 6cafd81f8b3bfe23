"""Measuring on a bench. Its result is booked by the same functions as a typed one."""

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from accounts import audit
from accounts.models import User
from calibration.currents import usual_currents_ma
from calibration.models import Batch, Job, Plateau
from calibration.sprt import bench_steps
from calibration.sprt.workflow import check_water, measuring, plateaus, stabilization
from calibration.sprt.workflow.entries import Entry
from common.refusals import Refusal
from instruments.measuring import runs
from instruments.models import Bench, Cell, CheckSprt, Run
from instruments.types.runs import RunBooking
from thermometry import its90, sprt
from thermometry.its90.fixed_points import scale_point


def _step(key: str) -> bench_steps.BenchStep:
    for step in bench_steps.due():
        if step.key == key:
            return step
    raise Refusal("That is no longer the next thing to measure.")


def start(bench: Bench, key: str, port: int, user: User) -> Run:
    """Start the due step whose key is `key`, for a thermometer on this port."""
    step = _step(key)
    step.cell.require_usable(timezone.localdate())
    if not isinstance(step.item, Job):
        step.item.require_usable(timezone.localdate())
    booking: RunBooking = {"task": "calibration.book", "step": key, "state": _state_of(step)}
    return runs.start(bench, port, step.request, booking, user)


def watch(
    bench: Bench, port: int, check_sprt: CheckSprt, cell: Cell, hours: float, user: User
) -> Run:
    """Record a plateau on its own, with its supercool and its end."""
    nominal_ohm = check_sprt.r_tpw_ohm
    expected_ohm = nominal_ohm * its90.reference_ratio(its90.FIXED_POINTS[cell.point].t90_k)
    margin_ohm = 0.1 * nominal_ohm  # about 25 K
    request = runs.Request(
        label=f"Plateau in {cell}, watched with {check_sprt}",
        item=audit.key(check_sprt),
        point=cell.point,
        nominal_ohm=nominal_ohm,
        currents_ma=usual_currents_ma(nominal_ohm)[:1],
        least_ohm=expected_ohm - margin_ohm,
        most_ohm=expected_ohm + margin_ohm,
        watch_h=hours,
    )
    return runs.start(bench, port, request, {}, user)


def _state_of(step: bench_steps.BenchStep) -> list[int]:
    """Numbers that change when the job moves on. They tell one TPW from the next, and a plateau
    from its repeat, though their steps have the same key.
    """
    subject = step.subject
    if not isinstance(subject, Job):
        return []
    plateau = measuring.open_plateau_at(subject, scale_point(step.cell.point))
    return [subject.measurements.count(), subject.anneals.count(), plateau.pk if plateau else 0]


@audit.exclusive()
def book(run_id: int) -> None:
    """The task that books a run. A result that the job cannot take any more stays with its run."""
    run = Run.objects.select_for_update().get(pk=run_id)
    if run.state != Run.State.MEASURED:
        return
    try:
        with audit.exclusive():
            run.message = _book(run)
        run.state = Run.State.DONE
    except (Refusal, PermissionDenied) as refusal:
        run.state = Run.State.FAILED
        run.message = f"It was measured, but not booked. {refusal}"
    run.save(update_fields=["state", "message"])


def _book(run: Run) -> str:
    """Record the run's result, and return what the run's page should say of it."""
    step = _step(run.typed_booking["step"])
    user = run.requested_by
    if _state_of(step) != run.typed_booking["state"]:
        raise Refusal("The job moved on meanwhile.")
    readings = [
        sprt.Reading(step.cell.point, result["resistance_ohm"], result["current_ma"])
        for result in run.typed_results
    ]
    entry = Entry(
        readings,
        step.cell,
        already_corrected=False,
        measured_on=timezone.localdate(run.readings.latest("id").at),
        resistor=run.resistor,
        confirmed=True,
        run=run,
    )
    # A hold may have been placed while it measured.
    for instrument in run.bench.instruments:
        instrument.require_not_held()
    subject = step.subject
    if isinstance(subject, Plateau) and step.verb == "check_water":
        check_water.record(subject, entry, user)
    elif isinstance(subject, Plateau):
        return plateaus.close_plateau(subject, entry, user)
    elif isinstance(subject, Batch) and not isinstance(step.item, Job):
        plateaus.open_plateau(subject, step.item, entry, user)
    elif isinstance(subject, Job) and step.verb == "point":
        measuring.record_point(subject, entry, user)
    elif isinstance(subject, Job):
        verdicts = stabilization.record_water_point(subject, entry, user).verdicts
        return ". ".join(check.summary for check in verdicts)
    return ""
