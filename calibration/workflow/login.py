"""Step 1, the physical half: the thermometer's identity, arrival and inspection."""

from dataclasses import dataclass
from datetime import date

from accounts import audit
from accounts.models import Counter, User
from accounts.roles import Permission
from calibration.models import Customer, Job, Measurement, Observation, Step, Thermometer
from calibration.models.thermometers import CONSTRUCTION_FIELDS, spelled_serial_number
from calibration.procedure import course_of, procedure_of
from calibration.workflow.transition import expect_step, require_text, transition
from common.refusals import Link, Refusal, link
from thermometry.sprt.plausibility import likely_cause

# How far R(TPW) may be from its nominal value. SP 250-81 section 3.1 has met 10 %.
_NOMINAL_TOLERANCE = 0.2
_FIRST_LAB_ID = 1001
_METAL_SHEATHS = (Thermometer.Sheath.STAINLESS_STEEL, Thermometer.Sheath.INCONEL)


@dataclass(frozen=True)
class Inspection:
    arrived_on: date
    passed: bool
    condition: str
    insulation_megohm: float | None = None


@audit.exclusive()
def visit(named: Thermometer, customer: Customer, user: User, *, is_new: bool = False) -> Job:
    """The open job of the thermometer with this identity. Either is made if there is none.

    `is_new` confirms that it is not a known thermometer with the same serial number.
    """
    user.require(Permission.WORK)
    thermometer = Thermometer.objects.filter(identity=named.spelled_identity()).first()
    if thermometer is None:
        thermometer = _register(named, user, is_new=is_new)
    job = thermometer.jobs.filter(closed_at=None).first()
    if job and job.customer != customer:
        raise Refusal(
            f"{thermometer} has an open job for another customer, {job.customer}. If that is "
            "wrong, cancel it as entered by mistake.",
            Link(f"See {job}", job.get_absolute_url()),
        )
    return job or Job.objects.create(thermometer=thermometer, customer=customer)


def _register(named: Thermometer, user: User, *, is_new: bool) -> Thermometer:
    serial = spelled_serial_number(named.serial_number)
    twin = Thermometer.objects.filter(identity__endswith=f"|{serial}").first()
    if twin and not is_new:
        raise Refusal(
            f"That serial number is on file for {twin} (ID {twin.lab_id}). If this is the same "
            "thermometer, spell it that way, so that it keeps its history. "
            "If not, tick the box below the serial number.",
            Link(f"See {twin.lab_id}", twin.get_absolute_url()),
            field="is_new",
        )
    thermometer = Thermometer(
        manufacturer=named.manufacturer, model=named.model, serial_number=named.serial_number
    )
    return _add(thermometer, user)


def _add(thermometer: Thermometer, user: User) -> Thermometer:
    # An imported thermometer may have brought the next number with it.
    while not thermometer.lab_id or Thermometer.objects.filter(lab_id=thermometer.lab_id).exists():
        thermometer.lab_id = str(_FIRST_LAB_ID - 1 + Counter.take("laboratory ID"))
    thermometer.save()
    summary = f"Laboratory ID {thermometer.lab_id} given to {thermometer}"
    audit.record(user, "thermometer.added", thermometer, summary)
    return thermometer


@audit.exclusive()
def add_known(thermometer: Thermometer, user: User) -> None:
    """Add a thermometer from the laboratory's earlier records. It keeps any ID that it had."""
    user.require(Permission.WORK)
    if twin := Thermometer.objects.filter(identity=thermometer.spelled_identity()).first():
        raise Refusal(f"{thermometer} is on file already, as {twin.lab_id}.")
    if twin := Thermometer.objects.filter(lab_id=thermometer.lab_id).first():
        raise Refusal(f"The ID {twin.lab_id} belongs to {twin}.")
    _require_coherent(thermometer)
    _add(thermometer, user)


@audit.exclusive()
def log_in(
    seen: Thermometer,
    customer: Customer,
    inspection: Inspection,
    user: User,
    *,
    is_new: bool = False,
) -> Job:
    """Record a thermometer's arrival, on the job that was ordered for it if there is one."""
    job = visit(seen, customer, user, is_new=is_new)
    if job.arrived_on:
        raise Refusal(
            f"{job.thermometer} was logged in on {job.arrived_on} and has not left.",
            Link(f"See {job}", job.get_absolute_url()),
        )
    inspect(job, seen, inspection, user)
    return job


def inspect(job: Job, seen: Thermometer, inspection: Inspection, user: User) -> None:
    """Record the incoming inspection, and the construction that `seen` holds."""
    with transition(job, user, Permission.WORK):
        expect_step(job, Step.LOGIN)
        _record_construction(job, seen, user)
        needs_insulation = inspection.passed and seen.nominal_ohm and seen.sheath in _METAL_SHEATHS
        if needs_insulation and inspection.insulation_megohm is None:
            raise Refusal(
                "A metal sheath needs its insulation resistance measured.",
                field="insulation_megohm",
            )
        job.arrived_on = inspection.arrived_on
        job.passed_inspection = inspection.passed
        job.condition = require_text(inspection.condition, "The condition", "condition")
        job.insulation_megohm = inspection.insulation_megohm
        if job.order and inspection.passed:
            remedy = link("Change what was ordered", "amend_request", job.pk)
            require_match(job, remedy, advice=" Or log it in as not fit, and decide afterwards.")
        verdict = "fit" if inspection.passed else "not fit"
        summary = f"Arrived {job.arrived_on}, inspected and found {verdict}: {job.condition}"
        audit.record(user, "job.inspected", job, summary, insulation_megohm=job.insulation_megohm)
        start_if_ready(job, user)


def _record_construction(job: Job, seen: Thermometer, user: User) -> None:
    thermometer = job.thermometer
    _require_coherent(seen)
    differing = [
        name for name in CONSTRUCTION_FIELDS if getattr(seen, name) != getattr(thermometer, name)
    ]
    if not differing:
        return
    if thermometer.kind and thermometer.jobs.exclude(pk=job.pk).exclude(arrived_on=None).exists():
        raise Refusal(
            f"On an earlier visit, {thermometer.lab_id} was recorded as a "
            f"{thermometer.construction}.",
            Link("See its record", thermometer.get_absolute_url()),
            field=differing[0],
        )
    for name in differing:
        setattr(thermometer, name, getattr(seen, name))
    audit.save(thermometer, user, Permission.WORK)


def _require_coherent(thermometer: Thermometer) -> None:
    """Refuse a construction that does not fit its kind, naming the first field at fault."""
    if thermometer.kind and (misfits := thermometer.misfits()):
        field = next(iter(misfits))
        raise Refusal(misfits[field], field=field)


def require_match(job: Job, *remedies: Link, advice: str = "") -> None:
    """Refuse an order that does not suit the thermometer."""
    if reason := procedure_of(job).why_ineligible(job.ordered_service, job.thermometer):
        raise Refusal(reason + advice, *remedies, field="service")
    try:
        course_of(job).require_fitting_order()
    except Refusal as refusal:
        raise Refusal(refusal.message + advice, *remedies, field=refusal.field) from None
    if job.customer_r_tpw_ohm is not None:
        require_near_nominal(
            job.thermometer,
            job.customer_r_tpw_ohm,
            "The customer's R(TPW)",
            *remedies,
            field="customer_r_tpw_ohm",
        )


def require_near_nominal(
    thermometer: Thermometer, r_tpw_ohm: float, what: str, *remedies: Link, field: str = ""
) -> None:
    nominal_ohm = thermometer.nominal_ohm or r_tpw_ohm
    if abs(r_tpw_ohm / nominal_ohm - 1) > _NOMINAL_TOLERANCE:
        raise Refusal(
            f"{what}, {r_tpw_ohm:.10g} Ω, cannot be right for a {nominal_ohm:g} Ω thermometer. "
            f"{likely_cause(r_tpw_ohm / nominal_ohm)}.",
            *remedies,
            field=field,
        )


def start_if_ready(job: Job, user: User) -> None:
    if job.step == Step.LOGIN and job.order and job.passed_inspection:
        job.step = course_of(job).first_step
        audit.record(user, "job.started", job, "Order and thermometer are both in: work may start")


@audit.exclusive()
def correct_thermometer(thermometer: Thermometer, user: User) -> None:
    """Put right a mistake in the identity or the construction."""
    user.require(Permission.WORK)
    others = Thermometer.objects.exclude(pk=thermometer.pk)
    if twin := others.filter(identity=thermometer.spelled_identity()).first():
        raise Refusal(
            f"That is the identity of {twin.lab_id}. If they are one thermometer, cancel this "
            f"one's job as entered by mistake, and enter it again for {twin.lab_id}.",
            Link(f"See {twin.lab_id}", twin.get_absolute_url()),
            field="serial_number",
        )
    measurements = Measurement.objects.filter(job__thermometer=thermometer, set_aside=None)
    if measurements.exclude(nominal_ohm=thermometer.nominal_ohm or 0).exists():
        raise Refusal("Its measurements rule out that resistance.", field="nominal_ohm")
    _require_coherent(thermometer)
    observations = Observation.objects.filter(job__thermometer=thermometer, set_aside=None)
    if observations.exclude(kind=Observation.Kind.ANNEAL).exists():
        stored = Thermometer.objects.get(pk=thermometer.pk)
        is_same_curve = stored.curve_kind == thermometer.curve_kind
        if not (is_same_curve and stored.nominal_ohm == thermometer.nominal_ohm):
            raise Refusal("Its readings were taken as those of its present type.", field="kind")
    for job in thermometer.jobs.filter(outcome="", passed_inspection=True).exclude(order=None):
        job.thermometer = thermometer
        require_match(job, Link(f"See {job}", job.get_absolute_url()))
    audit.save(thermometer, user, Permission.WORK)
