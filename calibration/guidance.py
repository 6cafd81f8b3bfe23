"""The one obvious next action of a job."""

from dataclasses import dataclass, replace

from django.urls import reverse

from accounts import audit
from accounts.roles import Permission
from background.models import Task
from calibration.courses import course_of
from calibration.models import Batch, Job, Outcome, Step
from calibration.sprt import prefetch
from calibration.sprt.plan import BatchPlan, Plan
from calibration.sprt.workflow import measuring, stabilization
from calibration.sprt.workflow.stabilization import Need
from common.refusals import Link, link


@dataclass(frozen=True)
class Action:
    link: Link
    permission: Permission = Permission.WORK


@dataclass(frozen=True)
class Guidance:
    situation: str
    actions: tuple[Action, ...] = ()  # the first is the obvious one
    in_progress: bool = False  # a worker has it
    needs_attention: bool = False


def _do(job: Job, label: str, route: str, permission: Permission = Permission.WORK) -> Action:
    return Action(link(label, route, job.pk), permission)


def guide(job: Job, plan: Plan | None = None) -> Guidance:
    if job.is_closed and (job.issued_document or job.outcome != Outcome.APPROVED):
        return Guidance(f"{job.status}.")
    if job.awaiting_call:
        return Guidance(
            "The as-received R(TPW) is too far from an earlier value. Call the customer.",
            (_do(job, "Record the call", "record_call", Permission.INTERRUPT),),
            needs_attention=True,
        )
    if job.hold_reason:
        resume = _do(job, "Resume", "resume", Permission.INTERRUPT)
        return Guidance(f"On hold: {job.hold_reason}", (resume,), needs_attention=True)
    if waiting := _background_work(job):
        return waiting
    if job.is_decided:
        return _decided(job)
    if job.step == Step.LOGIN:
        return _login(job)
    if job.step <= Step.CALIBRATION and (found := course_of(job).next_step()):
        return Guidance(found[0], tuple(map(Action, found[1])))
    if job.step == Step.STABILIZATION:
        return _in_equipment(job) or _stabilization(plan or Plan(job))
    if job.step == Step.CALIBRATION:
        return _in_equipment(job) or _calibration(plan or Plan(job))
    if job.step == Step.ANALYSIS:
        return _analysis(job)
    review = _do(job, "Review and approve", "review", Permission.APPROVE)
    if job.amendment:
        situation = f"The amendment of report {job.approval} is waiting for a signatory."
        return Guidance(situation, (review,))
    return Guidance("The draft report is waiting for a signatory.", (review,))


def _background_work(job: Job) -> Guidance | None:
    # Only the newest task matters: asking for work again supersedes what was asked before.
    task = prefetch.latest_task(job)
    # The task may have ended since the job was read; the page then catches up by itself.
    awaited = not job.issued_document if job.is_decided else bool(job.analysis_request)
    if job.is_decided and not awaited:
        return None
    if task is None or (task.state == Task.State.DONE and not awaited):
        return None
    if job.outcome == Outcome.CANCELLED or (not job.is_decided and job.step < Step.ANALYSIS):
        return None
    if task.state == Task.State.FAILED:
        retry = _do(job, "Try again", "retry", Permission.INTERRUPT)
        return Guidance(f"{task.title} failed. {task.error}", (retry,), needs_attention=True)
    queued = " (waiting for a worker)" if task.state == Task.State.WAITING else ""
    return Guidance(f"{task.title}…{queued}", in_progress=True)


def _in_equipment(job: Job) -> Guidance | None:
    if run := prefetch.active_runs().get(audit.key(job)):
        return Guidance(f"On {run.bench}: {run}.", (Action(link("Go to the bench", "bench")),))
    for firing in prefetch.active_firings():
        if str(job.pk) in firing.booking["anneals_before"]:
            watch = Action(Link("See the furnace", firing.get_absolute_url()))
            return Guidance(f"{firing}. {firing.get_phase_display()}.", (watch,))
    return None


def _decided(job: Job) -> Guidance:
    if job.is_withdrawn:
        amend = _do(job, "Amend the report", "amend", Permission.APPROVE)
        situation = f"Report {job.approval} is withdrawn. Amend it, or reject or cancel the job."
        return Guidance(situation, (amend,), needs_attention=True)
    situation = {
        Outcome.APPROVED: f"Report {job.issued_document} is issued. Ship it with the thermometer.",
        Outcome.REJECTED: "Rejected. Return the thermometer with the letter.",
        Outcome.CANCELLED: "Cancelled. Return the thermometer.",
    }[Outcome(job.outcome)]
    return Guidance(situation, (_do(job, "Record the shipment", "ship"),))


def _login(job: Job) -> Guidance:
    if not job.arrived_on:
        arrival = _do(job, "Log in the thermometer", "inspect")
        return Guidance("The order is in. Work starts when the thermometer is too.", (arrival,))
    if not job.passed_inspection:
        choices = (
            _do(job, "Inspect again", "inspect"),
            _do(job, "Reject", "reject", Permission.INTERRUPT),
        )
        return Guidance(f"Found not fit: {job.condition}", choices, needs_attention=True)
    order = Action(Link("Enter the order", f"{reverse('enter_order')}?job={job.pk}"))
    return Guidance("The thermometer is in. Work starts when the order is too.", (order,))


def _on_the_bench(plan: Plan) -> list[Action]:
    """Where there is a bench it comes first, unless this job's last result was typed in."""
    is_likely = plan.recorded[-1].run_id if plan.recorded else prefetch.has_a_bench()
    return [Action(link("Measure on the bench", "bench"))] if is_likely else []


def _stabilization(plan: Plan) -> Guidance:
    job, need = plan.job, stabilization.need(plan)
    if need is Need.REJECTION:
        return Guidance(
            f"It has not stabilized in {len(plan.anneals)} anneals, and must be rejected.",
            (_do(job, "Reject", "reject", Permission.INTERRUPT),),
            needs_attention=True,
        )
    rule = stabilization.annealing_rule(job)
    if need is Need.ANNEAL and rule:
        actions = [_do(job, "Record the anneal", "record_anneal")]
        if prefetch.hottest_anneal_c() >= rule.temperature_c:
            furnace = Action(link("Anneal in a furnace", "start_firing"))
            actions.insert(0 if _on_the_bench(plan) else 1, furnace)
        if not plan.anneals:
            actions.append(_do(job, "The customer waives annealing", "waive_annealing"))
        return Guidance(
            f"Anneal {'again ' if plan.anneals else ''}for {rule.duration_h:g} h at "
            f"{rule.temperature_c:g} °C.",
            tuple(actions),
        )
    actions = [*_on_the_bench(plan), _do(job, "Record R(TPW)", "record_water_point")]
    if plan.unmeasured_anneal:
        actions.append(_do(job, "The anneal was entered wrongly", "set_anneal_aside"))
        return Guidance(f"Measure {need.value} of {plan.unmeasured_anneal}.", tuple(actions))
    return Guidance(f"Measure {need.value}.", tuple(actions))


def _calibration(plan: Plan) -> Guidance:
    job, point = plan.job, plan.next_point
    if not job.batch:
        batching = _do(job, "Put it in a batch", "put_in_batch")
        return Guidance("It is ready for the fixed points.", (batching,))
    if point is None and not plan.open_plateau:
        analyse = _do(job, "Analyse", "request_analysis", Permission.ANALYSE)
        return Guidance("Every point has been measured.", (analyse,))
    by_hand = _measuring_by_hand(plan, job.batch, point)
    return replace(by_hand, actions=(*_on_the_bench(plan), *by_hand.actions))


def _measuring_by_hand(plan: Plan, in_batch: Batch, point: str | None) -> Guidance:
    job = plan.job
    if point is None or (plan.open_plateau and point != "TPW"):
        return batch_guidance(BatchPlan(in_batch))
    upload = _do(job, "Upload results", "upload_results")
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


def _analysis(job: Job) -> Guidance:
    again = [] if job.closed_at else [Action(way) for way in course_of(job).ways_to_repeat()]
    reject = [] if job.amendment else [_do(job, "Reject", "reject", Permission.INTERRUPT)]
    if job.sent_back_reason or not job.analysis:
        analyse = _do(job, "Analyse again", "request_analysis", Permission.ANALYSE)
        situation = f"The signatory sent the draft back: {job.sent_back_reason}"
        if job.amendment:
            situation = (
                f"Report {job.approval} is to be amended: {job.sent_back_reason} "
                "Correct the measurements below, or the equipment, and analyse again."
            )
        return Guidance(situation, (analyse, *again, *reject), needs_attention=True)
    failures = "; ".join(check.summary for check in job.analysis.failed_checks)
    concede = _do(job, "Grant a concession", "grant_concession", Permission.APPROVE)
    return Guidance(f"Failed. {failures}.", (*again, concede, *reject), needs_attention=True)
