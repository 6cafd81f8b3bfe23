"""A guided test on a bench: one run for each step, then the same calculation as for a file."""

from datetime import timedelta
from statistics import fmean
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from assurance import equipment_tests
from assurance.methods.base import CURRENT, Method, Step, chosen_cell
from assurance.methods.catalogue import METHODS
from assurance.models import Sitting
from assurance.subjects import Subject
from calibration.currents import usual_currents_ma
from calibration.models import Job
from calibration.procedure import course_of
from calibration.workflow.transition import require_text
from common import spreadsheets
from common.refusals import Link, Refusal
from instruments.measuring import runs
from instruments.models import Bench, CheckSprt, Equipment, Run
from instruments.types.runs import RunBooking
from thermometry import its90
from thermometry.its90.reference import unchecked_ratio


class StepRun(NamedTuple):
    """A step of a guided test, with its latest run if it has had one."""

    step: Step
    run: Run | None

    @property
    def is_done(self) -> bool:
        """A record that was stopped early is kept: the calculation says whether it is enough."""
        if self.run is None:
            return False
        is_stopped_record = self.step.watches and self.run.state == Run.State.CANCELLED
        return self.run.state == Run.State.DONE or is_stopped_record


def benches_for(subject: Subject, method: Method) -> QuerySet[Bench]:
    if not method.steps or (subject.kind == "bridge" and not subject.is_own):
        return Bench.objects.none()
    if subject.kind == "bridge":
        return Bench.objects.filter(bridge=subject.row.pk)
    return Bench.objects.all()


def needs_thermometer(subject: Subject, method: Method) -> bool:
    return subject.kind != "sprt" and not _reads_ratios(method)


def _reads_ratios(method: Method) -> bool:
    return any("ratio" in column.names for column in method.columns)


def steps_of(sitting: Sitting) -> list[StepRun]:
    make_steps = METHODS[sitting.method].steps
    assert make_steps is not None, "only a method with steps begins a sitting"
    runs_by_id = Run.objects.in_bulk(sitting.run_ids.values())
    return [
        StepRun(step, runs_by_id.get(sitting.run_ids.get(str(number))))
        for number, step in enumerate(make_steps(sitting.subject, sitting.options))
    ]


@audit.exclusive()
def begin(sitting: Sitting, user: User) -> Sitting:
    user.require(Permission.WORK)
    subject = sitting.subject
    method = METHODS[sitting.method]
    equipment_tests.expect_testable(subject, method)
    if sitting.bench not in benches_for(subject, method):
        raise Refusal(f"{sitting.bench} cannot make this test.", field="bench")
    if sitting.port not in sitting.bench.port_numbers:
        raise Refusal(f"{sitting.bench} has no port {sitting.port}.", field="port")
    _require_bearable(sitting)
    if other := Sitting.objects.filter(**subject.field, method=method.key, is_open=True).first():
        raise Refusal(
            "This test has been begun already.", Link("Go on with it", other.get_absolute_url())
        )
    sitting.started_by = user
    sitting.title = method.title
    sitting.save()
    audit.record(user, "assurance.begun", subject.row, f"{sitting} begun")
    return sitting


def _t90_k(sitting: Sitting) -> float:
    """The temperature at which the test is made, which by default is the water point's."""
    if sitting.subject.kind in ("cell", "furnace"):
        return sitting.subject.t90_k
    return Subject(chosen_cell(sitting.options)).t90_k if "cell" in sitting.options else 273.16


def _require_bearable(sitting: Sitting) -> None:
    """A thermometer goes no hotter than its own work takes it."""
    row = sitting.thermometer or sitting.subject.row
    if _reads_ratios(METHODS[sitting.method]):
        return
    points = []
    if isinstance(row, Job):
        points = course_of(row).planned_fixed_points
    elif isinstance(row, CheckSprt):
        points = [row.point]
    hottest = max([*points, "Ga"], key=lambda point: its90.FIXED_POINTS[point].t90_k)
    if _t90_k(sitting) > its90.FIXED_POINTS[hottest].t90_k + 5:
        raise Refusal(
            f"{Subject(row)} is used only up to {hottest}, and {_t90_k(sitting) - 273.15:.0f} °C "
            "could harm it."
        )


def _expect_idle(sitting: Sitting, user: User) -> None:
    user.require(Permission.WORK)
    sitting.refresh_from_db()
    if not sitting.is_open:
        raise Refusal("This test is over.")
    if Run.objects.filter(pk__in=sitting.run_ids.values(), state__in=Run.ACTIVE).exists():
        raise Refusal("One of its steps is being measured.")


@audit.exclusive()
def measure(sitting: Sitting, number: int, user: User) -> Run:
    """A step may be repeated; every run is kept."""
    _expect_idle(sitting, user)
    steps = steps_of(sitting)
    if not 0 <= number < len(steps) or not all(earlier.is_done for earlier in steps[:number]):
        raise Refusal("Take the steps in order.")
    equipment_tests.expect_testable(sitting.subject, METHODS[sitting.method])
    booking = RunBooking(task="assurance.book", sitting=sitting.pk, page=sitting.get_absolute_url())
    request = _request(sitting, steps[number].step)
    run = runs.start(sitting.bench, sitting.port, request, booking, user)
    sitting.run_ids[str(number)] = run.pk
    sitting.message = ""
    sitting.save()
    return run


def _request(sitting: Sitting, step: Step) -> runs.Request:
    subject = sitting.subject
    method = METHODS[sitting.method]
    thermometer = Subject(sitting.thermometer) if sitting.thermometer else subject
    nominal_ohm = 25.5 if _reads_ratios(method) else thermometer.nominal_ohm
    t90_k = _t90_k(sitting)
    point = min(
        its90.FIXED_POINTS.values(), key=lambda fixed_point: abs(fixed_point.t90_k - t90_k)
    ).name
    expected_ohm = nominal_ohm * float(unchecked_ratio(t90_k))
    # A thermometer from the room reads 9 % high, and a job's may be 5 % from its nominal value.
    span_ohm = 0.05 * expected_ohm + (0.1 if step.ends_after_h else 0.01) * nominal_ohm
    least_ohm = expected_ohm - span_ohm
    most_ohm = expected_ohm + span_ohm
    if _reads_ratios(method):
        least_ohm = 1.0
        most_ohm = 129.999
    hours = 0.0
    if step.ends_after_h:
        hours = step.ends_after_h
    elif step.watches and sitting.hours:
        hours = sitting.hours
    return runs.Request(
        label=f"{method.title} of {subject}: {step.instruction}",
        item=f"bench:{sitting.bench_id}" if _reads_ratios(method) else audit.key(thermometer.row),
        point=point,
        nominal_ohm=nominal_ohm,
        currents_ma=tuple(
            multiple * usual_currents_ma(nominal_ohm)[0] for multiple in step.currents
        ),
        least_ohm=least_ohm,
        most_ohm=most_ohm,
        watch_h=hours / sitting.bench.bridge.clock_speed,
        despite_holds=True,
        is_steady=method.is_steady,
        as_ratio=_reads_ratios(method),
        frequency_code=step.frequency_code,
        hands=None if subject.kind == "furnace" else step.hands,
    )


def book(run_id: int) -> None:
    """Take a step's finished run. This is a task's handler.

    After the last step it works the result out, so that no result goes unrecorded.
    """
    with audit.exclusive():
        run = Run.objects.get(pk=run_id)
        if run.state != Run.State.MEASURED:
            return
        Run.objects.filter(pk=run_id).update(state=Run.State.DONE)
        sitting = Sitting.objects.get(pk=run.typed_booking["sitting"])
        if all(step.is_done for step in steps_of(sitting)):
            try:
                conclude(sitting, run.requested_by)
            except (Refusal, PermissionDenied) as refusal:
                Sitting.objects.filter(pk=sitting.pk).update(message=str(refusal))


@audit.exclusive()
def conclude(sitting: Sitting, user: User) -> None:
    _expect_idle(sitting, user)
    method = METHODS[sitting.method]
    steps = steps_of(sitting)
    done = [(taken.step, taken.run) for taken in steps if taken.run and taken.is_done]
    if len(done) < len(steps):
        raise Refusal("Some of its steps are still to be measured.")
    rows = [row for step, run in done for row in _rows(method, step, run)]
    if not rows:
        raise Refusal("No reading was taken.")
    ids = {sitting.thermometer_id}
    for _, run in done:
        ids.add(run.resistor_id)
        ids.update(instrument["id"] for instrument in run.typed_plan["instruments"])
    evidence = equipment_tests.Evidence(
        timezone.localdate(max(run.started_at for _, run in done)),
        file_name=f"{method.key}-{sitting.pk}.csv",
        content=spreadsheets.written([list(rows[0]), *(list(row.values()) for row in rows)], "csv"),
        options=sitting.options,
        used=list(Equipment.objects.filter(pk__in=ids - {None})),
        simulated=any(run.simulated for _, run in done),
        # A message means that an earlier attempt has warned that this rejects the thermometer.
        confirmed=bool(sitting.message),
    )
    sitting.trial = equipment_tests.record(sitting.subject, method, evidence, user)
    sitting.is_open = False
    sitting.message = ""
    sitting.save()


def _rows(method: Method, step: Step, run: Run) -> list[dict[str, Any]]:
    if step.ends_after_h:
        return [{**step.row, "resistance_ohm": _reading_after(step.ends_after_h, run)}]
    if step.watches:
        return [{"time_h": time_h, "resistance_ohm": value} for time_h, value in _watched(run)]
    results = run.typed_results
    if len(results) < len(step.currents):
        raise Refusal(f"{run.bench.bridge} does not have all the currents that this test needs.")
    if run.typed_plan["as_ratio"]:
        resistor = run.typed_plan["resistor"]
        assert resistor is not None, "a bridge that gives ratios has a resistor"
        return [{**step.row, "ratio": results[0]["resistance_ohm"] / resistor["resistance_ohm"]}]
    rows = []
    for result in results:
        row = dict(step.row)
        if CURRENT in method.columns:
            row["current_ma"] = result["current_ma"]
        row["resistance_ohm"] = result["resistance_ohm"]
        rows.append(row)
    return rows


def _reading_after(wanted_h: float, run: Run) -> float | None:
    """The single reading at that time. The mean of a set would take in earlier readings."""
    due_at = run.started_at + timedelta(hours=run.typed_plan["watch_h"])
    counted = run.readings.filter(counted=True)
    reading = counted.filter(at__gte=due_at).first() or counted.last()
    if not reading or (abs(reading.at - due_at) > timedelta(minutes=2) and not run.simulated):
        raise Refusal(f"No reading was taken {60 * wanted_h:g} min in. Repeat the first step.")
    return reading.resistance_ohm


def _watched(run: Run) -> list[tuple[float, float]]:
    """The mean time in hours and resistance of each whole set."""
    hours_per_s = run.bench.bridge.clock_speed / 3600
    return [
        (
            fmean((reading.at - run.started_at).total_seconds() for reading in readings)
            * hours_per_s,
            fmean(reading.resistance_ohm or 0 for reading in readings),
        )
        for sets in runs.whole_sets(run).values()
        for readings in sets
    ]


@audit.exclusive()
def abandon(sitting: Sitting, reason: str, user: User) -> None:
    _expect_idle(sitting, user)
    sitting.is_open = False
    sitting.message = f"Abandoned: {require_text(reason)}"
    sitting.save()
    audit.record(user, "assurance.abandoned", sitting.subject.row, f"{sitting} abandoned: {reason}")
