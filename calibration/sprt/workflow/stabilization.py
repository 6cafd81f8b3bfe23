"""Step 2: the as-received value and annealing (NIST SP 250-81 sections 4.1 and 5.1)."""

from enum import Enum

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration import emails, limits, seals
from calibration.models import Anneal, Job, Measurement, Service, Step
from calibration.sprt import in_cells, prefetch
from calibration.sprt.in_cells import AnnealingRule, expect_step_in_cells
from calibration.sprt.plan import Plan
from calibration.sprt.workflow.entries import Entry, draft_for
from calibration.workflow import login
from calibration.workflow.transition import expect_undecided, require_text, transition
from common.refusals import Refusal, link
from instruments.models import Firing
from thermometry.sprt.checks import within
from thermometry.sprt.measurements import change_mk, describe_currents, equivalent_mk

# An annealing furnace is not held closer than this to its set point.
_ANNEAL_TOLERANCE_C = 10
# A soak of more than this many times the protocol's duration is a departure from it.
LONGEST_SOAK_FACTOR = 3


class Need(Enum):
    """What stabilization needs next. Each value is its phrase in a sentence."""

    AS_RECEIVED = "the as-received R(TPW)"
    ANNEAL = "an anneal"
    AFTER_ANNEAL = "the R(TPW) after the anneal"
    REJECTION = "rejection, since it did not stabilize in the allowed number of anneals"
    NOTHING = "nothing"


def annealing_rule(job: Job) -> AnnealingRule | None:
    procedure = in_cells.of(job)
    return procedure.annealing(job.ordered_service, job.thermometer) if procedure else None


def need(plan: Plan) -> Need:
    if not plan.stabilization:
        return Need.AS_RECEIVED
    if plan.unmeasured_anneal:
        return Need.AFTER_ANNEAL
    if plan.is_stable or plan.job.annealing_waiver or annealing_rule(plan.job) is None:
        return Need.NOTHING
    return Need.REJECTION if len(plan.anneals) >= limits.current()["anneal_cycles"] else Need.ANNEAL


def expect_need(job: Job, *wanted: Need) -> Plan:
    expect_step_in_cells(job, Step.STABILIZATION)
    plan = Plan(job)
    if need(plan) not in wanted:
        raise Refusal(
            f"That is out of order: next comes {need(plan).value}.",
            link("See what comes next", "job", job.pk),
        )
    return plan


def expect_anneal(job: Job) -> AnnealingRule:
    if job.service and job.thermometer.kind and annealing_rule(job) is None:
        raise Refusal(f"A {job.thermometer.get_kind_display()} is never annealed.")
    if job.annealing_waiver:
        raise Refusal("The customer has waived annealing.")
    expect_need(job, Need.ANNEAL)
    rule = annealing_rule(job)
    assert rule is not None
    return rule


def lacks_consent(job: Job, rule: AnnealingRule, consent: str) -> bool:
    """Whether the customer must agree to this anneal, and has not. It is asked only once."""
    return rule.needs_consent and not consent.strip() and not Plan(job).anneals


def record_water_point(job: Job, entry: Entry, user: User) -> Measurement:
    """Record the as-received R(TPW), or the one after an anneal, whichever is due."""
    with transition(job, user, Permission.WORK):
        plan = expect_need(job, Need.AS_RECEIVED, Need.AFTER_ANNEAL)
        if entry.point != "TPW":
            raise entry.refusal(f"stabilization is judged at the water point, not {entry.point}.")
        if plan.stabilization:
            measurement = _after_anneal(plan, entry, user)
        else:
            measurement = _as_received(job, entry, user)
        verdicts = "".join(f". {check.summary}" for check in measurement.verdicts)
        summary = f"R(TPW) {measurement.get_purpose_display()}: {entry}{verdicts}"
        audit.record(user, "job.measured", job, summary, measurement=measurement.pk)
        if job.awaiting_call:
            audit.record(user, "job.held", job, "Held until the customer has been called")
            emails.tell(job, "held")
        finish_if_ready(job, user)
    return measurement


def _as_received(job: Job, entry: Entry, user: User) -> Measurement:
    for reading in entry.readings:
        login.require_near_nominal(job.thermometer, reading.resistance_ohm, "The R(TPW)")
    draft = draft_for(job, entry, entry.readings[0].resistance_ohm)
    corrected = draft.corrected
    limit_mk = limits.current()["as_received_mk"]
    checks = []
    if last := prefetch.last_water_point(job):
        moved_mk = change_mk(last.with_corrections(), corrected)
        checks.append(within("as_received_history", moved_mk, limit_mk, f"of {last.measured_on}"))
    if job.customer_r_tpw_ohm:
        # The customer's value is at the working current, so it includes self-heating.
        here_ohm = corrected.at(corrected.sets_ma[-1]).r_tpw_ohm
        moved_mk = equivalent_mk(here_ohm - job.customer_r_tpw_ohm, here_ohm)
        checks.append(within("as_received_customer", moved_mk, limit_mk))
    job.awaiting_call = not all(check.passed for check in checks)
    stored_checks = [check.as_json() for check in checks]
    return draft.save(user, Measurement.Purpose.AS_RECEIVED, checks=stored_checks)


def _after_anneal(plan: Plan, entry: Entry, user: User) -> Measurement:
    entry.require_not_before(plan.stabilization[-1])
    draft = draft_for(plan.job, entry, plan.stabilization[-1].r_tpw_ohm)
    before = plan.stabilization[-1].with_corrections()
    if not before.common_set_ma(draft.corrected):
        raise entry.refusal(
            f"the value before the anneal was measured at {describe_currents(before.currents_ma)}. "
            "Use the same, or self-heating would count as a change."
        )
    allowed = limits.current()
    check = within(
        "anneal_repeat",
        change_mk(before, draft.corrected),
        allowed["anneal_repeat_mk"],
        f"cycle {len(plan.anneals)} of at most {allowed['anneal_cycles']:g}",
    )
    return draft.save(
        user,
        Measurement.Purpose.AFTER_ANNEAL,
        anneal=plan.unmeasured_anneal,
        checks=[check.as_json()],
    )


def expect_call(job: Job) -> None:
    expect_undecided(job)
    if not job.awaiting_call:
        raise Refusal("No call to the customer is due.")


def record_call(job: Job, spoke_to: str, agreed: str, user: User) -> None:
    with transition(job, user, Permission.INTERRUPT):
        expect_call(job)
        spoke_to = require_text(spoke_to, "The name", "spoke_to")
        agreed = require_text(agreed, "What was agreed", "agreed")
        job.awaiting_call = False
        audit.record(user, "job.customer_called", job, f"Called {spoke_to}: {agreed}")
        finish_if_ready(job, user)


def record_anneal(
    job: Job,
    temperature_c: float,
    duration_h: float,
    user: User,
    departure: str = "",
    consent: str = "",
    firing: Firing | None = None,
) -> None:
    with transition(job, user, Permission.WORK):
        rule = expect_anneal(job)
        if temperature_c > rule.ceiling_c + _ANNEAL_TOLERANCE_C:
            raise Refusal(
                f"{temperature_c:g} °C is above the {rule.ceiling_c:g} °C that this thermometer "
                "can stand.",
                field="temperature_c",
            )
        follows_protocol = (
            abs(temperature_c - rule.temperature_c) <= _ANNEAL_TOLERANCE_C
            and temperature_c <= rule.ceiling_c
            and rule.duration_h <= duration_h <= LONGEST_SOAK_FACTOR * rule.duration_h
        )
        if not (follows_protocol or departure.strip()):
            raise Refusal(
                f"The protocol is {rule.duration_h:g} h at {rule.temperature_c:g} °C, not "
                f"{duration_h:g} h at {temperature_c:g} °C. Correct the entry, or say why.",
                field="departure",
            )
        if lacks_consent(job, rule, consent):
            raise Refusal(
                "A thermometer used only from 0 °C to 30 °C is annealed only if the customer "
                "agrees. Say who did.",
                link("The customer declines", "waive_annealing", job.pk),
                field="consent",
            )
        anneal = Anneal.objects.create(
            job=job,
            temperature_c=temperature_c,
            duration_h=duration_h,
            departure=departure.strip(),
            consent=consent.strip(),
            firing=firing,
            recorded_by=user,
        )
        audit.seal(anneal, seals.anneal)
        notes = "".join(f". {note}" for note in (anneal.departure, anneal.consent) if note)
        audit.record(user, "job.annealed", job, f"Annealed for {anneal}{notes}")


def require_anneals_to_suffice(job: Job, earlier_service: Service) -> None:
    """Refuse a new order that the anneals made for `earlier_service` do not serve."""
    earlier_rule = in_cells.expect(job).annealing(earlier_service, job.thermometer)
    if earlier_rule is None:
        return
    if job.annealing_waiver:
        raise Refusal("It has been annealed already.", field="waive_annealing")
    rule = annealing_rule(job)
    if rule and rule.temperature_c > earlier_rule.temperature_c:
        raise Refusal(
            f"That service needs annealing at {rule.temperature_c:g} °C, and it was annealed for "
            f"a range that needs {earlier_rule.temperature_c:g} °C. Cancel, and enter a new job.",
            field="service",
        )


def expect_waivable(job: Job) -> None:
    expect_step_in_cells(job, Step.STABILIZATION)
    if job.annealing_waiver or annealing_rule(job) is None:
        raise Refusal("No annealing is planned.")
    if Plan(job).anneals:
        raise Refusal("It has been annealed already, so it must now prove stable.")


def waive_annealing(job: Job, reason: str, user: User) -> None:
    with transition(job, user, Permission.WORK):
        expect_waivable(job)
        job.annealing_waiver = require_text(reason)
        audit.record(user, "job.annealing_waived", job, f"Annealing waived: {reason}")
        finish_if_ready(job, user)


def finish_if_ready(job: Job, user: User) -> None:
    if not job.awaiting_call and need(Plan(job)) is Need.NOTHING:
        job.step = Step.CALIBRATION
        audit.record(user, "job.stabilized", job, "Stabilization complete")
