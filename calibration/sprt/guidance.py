"""What comes next for an SPRT in stabilization or at the fixed points, and for its batch."""

from dataclasses import replace

from accounts import audit
from accounts.roles import Permission
from calibration.models import Batch, Job, Step
from calibration.next_action import Action, Guidance, go_to_the_bench, job_action
from calibration.sprt import prefetch
from calibration.sprt.plan import BatchPlan, Plan
from calibration.sprt.workflow import measuring, stabilization
from calibration.sprt.workflow.stabilization import Need
from common.refusals import Link, link


def next_step(plan: Plan) -> Guidance:
    if in_equipment := _in_equipment(plan.job):
        return in_equipment
    return _stabilization(plan) if plan.job.step == Step.STABILIZATION else _calibration(plan)


def _in_equipment(job: Job) -> Guidance | None:
    if run := prefetch.active_runs().get(audit.key(job)):
        return Guidance(f"On {run.bench}: {run}.", (go_to_the_bench(),))
    for firing in prefetch.active_firings():
        if str(job.pk) in firing.booking["anneals_before"]:
            watch = Action(Link("See the furnace", firing.get_absolute_url()))
            return Guidance(f"{firing}. {firing.get_phase_display()}.", (watch,))
    return None


def _on_the_bench(plan: Plan) -> list[Action]:
    """Where there is a bench it comes first, unless this job's last result was typed in."""
    is_likely = plan.recorded[-1].run_id if plan.recorded else prefetch.has_a_bench()
    return [go_to_the_bench("Measure on the bench")] if is_likely else []


def _stabilization(plan: Plan) -> Guidance:
    job, need = plan.job, stabilization.need(plan)
    if need is Need.REJECTION:
        return Guidance(
            f"It has not stabilized in {len(plan.anneals)} anneals, and must be rejected.",
            (job_action(job, "Reject", "reject", Permission.INTERRUPT),),
            needs_attention=True,
        )
    rule = stabilization.annealing_rule(job)
    if need is Need.ANNEAL and rule:
        actions = [job_action(job, "Record the anneal", "record_anneal")]
        if prefetch.hottest_anneal_c() >= rule.temperature_c:
            furnace = Action(link("Anneal in a furnace", "start_firing"))
            actions.insert(0 if _on_the_bench(plan) else 1, furnace)
        if not plan.anneals:
            actions.append(job_action(job, "The customer waives annealing", "waive_annealing"))
        return Guidance(
            f"Anneal {'again ' if plan.anneals else ''}for {rule.duration_h:g} h at "
            f"{rule.temperature_c:g} °C.",
            tuple(actions),
        )
    actions = [*_on_the_bench(plan), job_action(job, "Record R(TPW)", "record_water_point")]
    if plan.unmeasured_anneal:
        actions.append(job_action(job, "The anneal was entered wrongly", "set_anneal_aside"))
        return Guidance(f"Measure {need.value} of {plan.unmeasured_anneal}.", tuple(actions))
    return Guidance(f"Measure {need.value}.", tuple(actions))


def _calibration(plan: Plan) -> Guidance:
    job, point = plan.job, plan.next_point
    if not job.batch:
        batching = job_action(job, "Put it in a batch", "put_in_batch")
        return Guidance("It is ready for the fixed points.", (batching,))
    if point is None and not plan.open_plateau:
        analyse = job_action(job, "Analyse", "request_analysis", Permission.ANALYSE)
        return Guidance("Every point has been measured.", (analyse,))
    by_hand = _measuring_by_hand(plan, job.batch, point)
    return replace(by_hand, actions=(*_on_the_bench(plan), *by_hand.actions))


def _measuring_by_hand(plan: Plan, in_batch: Batch, point: str | None) -> Guidance:
    job = plan.job
    if point is None or (plan.open_plateau and point != "TPW"):
        return batch_guidance(BatchPlan(in_batch))
    upload = job_action(job, "Upload results", "upload_results")
    record = Action(link(f"Record {point}", "record_point", job.pk, point))
    if not plan.run and not plan.tpw_before:
        opening = Action(link("Record TPW", "record_point", job.pk, "TPW"))
        return Guidance("Start the new run at the water point.", (opening, upload))
    if measuring.lacks_plateau(job, point):
        batch = batch_guidance(BatchPlan(in_batch))
        unchecked = Action(Link(f"Record {point} without a check SPRT", record.link.url))
        return Guidance(batch.situation, (*batch.actions[:1], upload, unchecked))
    after = f" after {plan.last_visit}" if point == "TPW" else ""
    return Guidance(f"Measure {point}{after}.", (record, upload))


def batch_guidance(plan: BatchPlan) -> Guidance:
    plateau = plan.open_plateau
    point = plateau.point if plateau else plan.next_point
    if point is None:
        return Guidance("No thermometer of this batch is waiting for a fixed point.")
    waiting = plan.waiting_for(point)
    if not plateau and measuring.lacks_plateau(waiting[0], point):
        opening = link(f"Open the {point} plateau", "open_plateau", plan.batch.pk, point)
        return Guidance(
            f"Batch {plan.batch} needs {point} next. The check SPRT goes in first.",
            (Action(opening),),
        )
    actions = [
        Action(
            link(f"Record {due} of {each.job.thermometer.lab_id}", "record_point", each.job.pk, due)
        )
        for each in plan.ready
        if each.job in waiting and (due := each.next_point)
    ]
    if not plateau:
        return Guidance(f"Batch {plan.batch} needs {point} next.", tuple(actions))
    actions.append(Action(link(f"Close the {plateau}", "close_plateau", plateau.pk)))
    state = "is open" if waiting else "has served every thermometer. The check SPRT closes it"
    return Guidance(f"The {plateau} of batch {plan.batch} {state}.", tuple(actions))
