"""What comes next for an SPRT in stabilization or at the fixed points, and for its batch."""

from dataclasses import replace

from accounts import audit
from accounts.roles import Permission
from calibration.models import Batch, Job, Step
from calibration.next_action import Action, Guidance, go_to_the_bench, job_action
from calibration.sprt import prefetch
from calibration.sprt.in_cells import AnnealingRule
from calibration.sprt.plan import BatchPlan, Plan
from calibration.sprt.workflow import measuring, stabilization
from calibration.sprt.workflow.stabilization import Need
from common.refusals import Link, link


def next_step(plan: Plan) -> Guidance:
    if in_equipment := _in_equipment(plan.job):
        return in_equipment
    return _stabilization(plan) if plan.job.step == Step.STABILIZATION else _calibration(plan)


def _in_equipment(job: Job) -> Guidance | None:
    """The guidance for a thermometer that is on a bench or in a furnace; otherwise None."""
    if run := prefetch.active_runs().get(audit.key(job)):
        return Guidance(f"On {run.bench}: {run}.", (go_to_the_bench(),))
    for firing in prefetch.active_firings():
        if str(job.pk) in firing.typed_booking["anneals_before"]:
            watch = Action(Link("See the furnace", firing.get_absolute_url()))
            return Guidance(f"{firing}. {firing.get_phase_display()}.", (watch,))
    return None


def _on_the_bench(plan: Plan) -> list[Action]:
    """The offer of a bench, if there is one and this job's last result was not typed in."""
    is_likely = bool(plan.recorded[-1].run_id) if plan.recorded else prefetch.has_a_bench()
    return [go_to_the_bench("Measure on the bench")] if is_likely else []


def _stabilization(plan: Plan) -> Guidance:
    job = plan.job
    need = stabilization.need(plan)
    if need is Need.REJECTION:
        return Guidance(
            f"It has not stabilized in {len(plan.anneals)} anneals, and must be rejected.",
            (job_action(job, "Reject", "reject", Permission.INTERRUPT),),
            needs_attention=True,
        )
    rule = stabilization.annealing_rule(job)
    if need is Need.ANNEAL and rule:
        return _annealing(plan, rule)
    actions = [*_on_the_bench(plan), job_action(job, "Record R(TPW)", "record_water_point")]
    if plan.unmeasured_anneal:
        actions.append(job_action(job, "The anneal was entered wrongly", "set_anneal_aside"))
        return Guidance(f"Measure {need.value} of {plan.unmeasured_anneal}.", tuple(actions))
    return Guidance(f"Measure {need.value}.", tuple(actions))


def _annealing(plan: Plan, rule: AnnealingRule) -> Guidance:
    actions = [job_action(plan.job, "Record the anneal", "record_anneal")]
    if prefetch.hottest_anneal_c() >= rule.temperature_c:
        furnace = Action(link("Anneal in a furnace", "start_firing"))
        actions.insert(0 if _on_the_bench(plan) else 1, furnace)
    if not plan.anneals:
        actions.append(job_action(plan.job, "The customer waives annealing", "waive_annealing"))
    verb = "Anneal again" if plan.anneals else "Anneal"
    return Guidance(
        f"{verb} for {rule.duration_h:g} h at {rule.temperature_c:g} °C.", tuple(actions)
    )


def _calibration(plan: Plan) -> Guidance:
    job = plan.job
    point = plan.next_point
    if not job.batch:
        batching = job_action(job, "Put it in a batch", "put_in_batch")
        return Guidance("It is ready for the fixed points.", (batching,))
    if point is None and not plan.open_plateau:
        analyse = job_action(job, "Analyse", "request_analysis", Permission.ANALYSE)
        return Guidance("Every point has been measured.", (analyse,))
    by_hand = _measuring_by_hand(plan, job.batch, point)
    return replace(by_hand, actions=(*_on_the_bench(plan), *by_hand.actions))


def _measuring_by_hand(plan: Plan, batch: Batch, point: str | None) -> Guidance:
    job = plan.job
    if point is None or (plan.open_plateau and point != "TPW"):
        return batch_guidance(BatchPlan(batch))
    upload = job_action(job, "Upload results", "upload_results")
    record = Action(link(f"Record {point}", "record_point", job.pk, point))
    if not plan.run and not plan.tpw_before:
        opening = Action(link("Record TPW", "record_point", job.pk, "TPW"))
        return Guidance("Start the new run at the water point.", (opening, upload))
    if measuring.lacks_plateau(job, point):
        of_batch = batch_guidance(BatchPlan(batch))
        unchecked = Action(Link(f"Record {point} without a check SPRT", record.link.url))
        return Guidance(of_batch.situation, (*of_batch.actions[:1], upload, unchecked))
    after = f" after {plan.last_visit}" if point == "TPW" else ""
    return Guidance(f"Measure {point}{after}.", (record, upload))


def batch_guidance(plan: BatchPlan) -> Guidance:
    plateau = plan.open_plateau
    point = plan.current_point
    if point is None:
        return Guidance("No thermometer of this batch is waiting for a fixed point.")
    waiting = plan.plans_waiting_for(point)
    if not plateau and measuring.lacks_plateau(waiting[0].job, point):
        opening = link(f"Open the {point} plateau", "open_plateau", plan.batch.pk, point)
        return Guidance(
            f"Batch {plan.batch} needs {point} next. The check SPRT goes in first.",
            (Action(opening),),
        )
    actions = []
    for job_plan in waiting:
        if due := job_plan.next_point:
            label = f"Record {due} of {job_plan.job.thermometer.lab_id}"
            actions.append(Action(link(label, "record_point", job_plan.job.pk, due)))
    if not plateau:
        return Guidance(f"Batch {plan.batch} needs {point} next.", tuple(actions))
    actions.append(Action(link(f"Close the {plateau}", "close_plateau", plateau.pk)))
    state = "is open" if waiting else "has served every thermometer. The check SPRT closes it"
    return Guidance(f"The {plateau} of batch {plan.batch} {state}.", tuple(actions))
