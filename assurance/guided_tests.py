"""A guided test on a bench: one run for each step, then the same calculation as for a file."""

from datetime import timedelta
from statistics import fmean
from typing import Any

from django.core.exceptions import PermissionDenied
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
from thermometry import its90
from thermometry.its90.reference import unchecked_ratio


def benches_for(subject: Subject, method: Method) -> Any:
    if not method.steps or (subject.kind == "bridge" and not subject.is_own):
        return Bench.objects.none()
    return (
        Bench.objects.filter(bridge=subject.row.pk)
        if subject.kind == "bridge"
        else Bench.objects.all()
    )


def needs_thermometer(subject: Subject, method: Method) -> bool:
    return subject.kind != "sprt" and not _reads_ratios(method)


def _reads_ratios(method: Method) -> bool:
    return any("ratio" in each.names for each in method.columns)


def steps_of(sitting: Sitting) -> list[tuple[Step, Run | None]]:
    steps = METHODS[sitting.method].steps
    assert steps is not None, "only such a method begins one"
    made = Run.objects.in_bulk(sitting.run_ids.values())
    listed = steps(sitting.subject, sitting.options)
    return [(step, made.get(sitting.run_ids.get(str(n)))) for n, step in enumerate(listed)]


def is_done(step: Step, run: Run | None) -> bool:
    """A record that was stopped early is kept: the calculation says whether it is enough."""
    return bool(
        run and (run.state == Run.State.DONE or (step.watches and run.state == Run.State.CANCELLED))
    )


@audit.exclusive()
def begin(sitting: Sitting, user: User) -> Sitting:
    user.require(Permission.WORK)
    subject, method = sitting.subject, METHODS[sitting.method]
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
    sitting.started_by, sitting.title = user, method.title
    sitting.save()
    audit.record(user, "assurance.begun", subject.row, f"{sitting} begun")
    return sitting


def _t90_k(sitting: Sitting) -> float:
    if sitting.subject.kind in ("cell", "furnace"):
        return sitting.subject.t90_k
    return Subject(chosen_cell(sitting.options)).t90_k if "cell" in sitting.options else 273.16


def _require_bearable(sitting: Sitting) -> None:
    """A thermometer goes no hotter than its own work takes it."""
    row = sitting.thermometer or sitting.subject.row
    if _reads_ratios(METHODS[sitting.method]):
        return
    points = course_of(row).planned_fixed_points if isinstance(row, Job) else []
    points += [row.point] if isinstance(row, CheckSprt) else []
    hottest = max([*points, "Ga"], key=lambda each: its90.FIXED_POINTS[each].t90_k)
    if _t90_k(sitting) > its90.FIXED_POINTS[hottest].t90_k + 5:
        raise Refusal(
            f"{Subject(row)} is used only up to {hottest}, and {_t90_k(sitting) - 273.15:.0f} °C "
            "could harm it."
        )


def _take(sitting: Sitting, user: User) -> None:
    user.require(Permission.WORK)
    sitting.refresh_from_db()
    if not sitting.is_open:
        raise Refusal("This test is over.")
    if Run.objects.filter(pk__in=sitting.run_ids.values(), state__in=Run.ACTIVE).exists():
        raise Refusal("One of its steps is being measured.")


@audit.exclusive()
def measure(sitting: Sitting, number: int, user: User) -> Run:
    """A step may be repeated; every run is kept."""
    _take(sitting, user)
    steps = steps_of(sitting)
    if not 0 <= number < len(steps) or not all(is_done(*each) for each in steps[:number]):
        raise Refusal("Take the steps in order.")
    equipment_tests.expect_testable(sitting.subject, METHODS[sitting.method])
    booking = {"task": "assurance.book", "sitting": sitting.pk, "page": sitting.get_absolute_url()}
    run = runs.start(
        sitting.bench, sitting.port, _request(sitting, steps[number][0]), booking, user
    )
    sitting.run_ids[str(number)], sitting.message = run.pk, ""
    sitting.save()
    return run


def _request(sitting: Sitting, step: Step) -> runs.Request:
    subject, method = sitting.subject, METHODS[sitting.method]
    thermometer = Subject(sitting.thermometer) if sitting.thermometer else subject
    nominal_ohm = 25.5 if _reads_ratios(method) else thermometer.nominal_ohm
    t90_k = _t90_k(sitting)
    point = min(its90.FIXED_POINTS.values(), key=lambda each: abs(each.t90_k - t90_k)).name
    expected_ohm = nominal_ohm * float(unchecked_ratio(t90_k))
    # A thermometer from the room reads 9 % high, and a job's may be 5 % from its nominal value.
    span_ohm = 0.05 * expected_ohm + (0.1 if step.ends_after_h else 0.01) * nominal_ohm
    least_ohm, most_ohm = expected_ohm - span_ohm, expected_ohm + span_ohm
    if _reads_ratios(method):
        least_ohm, most_ohm = 1.0, 129.999
    hours = step.ends_after_h or ((sitting.hours or 0.0) if step.watches else 0.0)
    return runs.Request(
        f"{method.title} of {subject}: {step.instruction}",
        f"bench:{sitting.bench_id}" if _reads_ratios(method) else audit.key(thermometer.row),
        point,
        nominal_ohm,
        tuple(each * usual_currents_ma(nominal_ohm)[0] for each in step.currents),
        least_ohm,
        most_ohm,
        watch_h=hours / sitting.bench.bridge.clock_speed,
        despite_holds=True,
        is_steady=method.is_steady,
        as_ratio=_reads_ratios(method),
        frequency_code=step.frequency_code,
        hands=None if subject.kind == "furnace" else step.hands,
    )


def book(run_id: int) -> None:
    """The task. After the last step it works the result out, so that none goes unrecorded."""
    with audit.exclusive():
        run = Run.objects.get(pk=run_id)
        if run.state != Run.State.MEASURED:
            return
        Run.objects.filter(pk=run_id).update(state=Run.State.DONE)
        sitting = Sitting.objects.get(pk=run.booking["sitting"])
        if all(is_done(*each) for each in steps_of(sitting)):
            try:
                conclude(sitting, run.requested_by)
            except (Refusal, PermissionDenied) as refusal:
                Sitting.objects.filter(pk=sitting.pk).update(message=str(refusal))


@audit.exclusive()
def conclude(sitting: Sitting, user: User) -> None:
    _take(sitting, user)
    method, steps = METHODS[sitting.method], steps_of(sitting)
    done = [(step, run) for step, run in steps if run and is_done(step, run)]
    if len(done) < len(steps):
        raise Refusal("Some of its steps are still to be measured.")
    rows = [row for step, run in done for row in _rows(method, step, run)]
    if not rows:
        raise Refusal("No reading was taken.")
    ids = {each["id"] for _, run in done for each in run.plan["instruments"]}
    ids |= {sitting.thermometer_id, *(run.resistor_id for _, run in done)}
    evidence = equipment_tests.Evidence(
        timezone.localdate(max(run.started_at for _, run in done)),
        f"{method.key}-{sitting.pk}.csv",
        spreadsheets.written([list(rows[0]), *(list(each.values()) for each in rows)], "csv"),
        sitting.options,
        list(Equipment.objects.filter(pk__in=ids - {None})),
        simulated=any(run.simulated for _, run in done),
        confirmed=bool(sitting.message),  # which then said that this would reject it
    )
    sitting.trial, sitting.is_open = (
        equipment_tests.record(sitting.subject, method, evidence, user),
        False,
    )
    sitting.message = ""
    sitting.save()


def _rows(method: Method, step: Step, run: Run) -> list[dict[str, Any]]:
    if step.ends_after_h:
        return [{**step.row, "resistance_ohm": _reading_after(step.ends_after_h, run)}]
    if step.watches:
        return [{"time_h": time_h, "resistance_ohm": value} for time_h, value in _watched(run)]
    if len(run.results) < len(step.currents):
        raise Refusal(f"{run.bench.bridge} does not have all the currents that this test needs.")
    if run.plan["as_ratio"]:
        reference_ohm = run.plan["resistor"]["resistance_ohm"]
        return [{**step.row, "ratio": run.results[0]["resistance_ohm"] / reference_ohm}]
    wanted = [each.names[0] for each in method.columns if each is CURRENT] + ["resistance_ohm"]
    return [{**step.row, **{name: each[name] for name in wanted}} for each in run.results]


def _reading_after(wanted_h: float, run: Run) -> float | None:
    """Not the mean of a set, which would take in earlier readings."""
    due_at = run.started_at + timedelta(hours=run.plan["watch_h"])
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
            fmean((each.at - run.started_at).total_seconds() for each in readings) * hours_per_s,
            fmean(each.resistance_ohm or 0 for each in readings),
        )
        for sets in runs.whole_sets(run).values()
        for readings in sets
    ]


@audit.exclusive()
def abandon(sitting: Sitting, reason: str, user: User) -> None:
    _take(sitting, user)
    sitting.is_open, sitting.message = False, f"Abandoned: {require_text(reason)}"
    sitting.save()
    audit.record(user, "assurance.abandoned", sitting.subject.row, f"{sitting} abandoned: {reason}")
