"""Anyone tries anything, in any order."""

from collections import Counter
from contextlib import suppress

import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from background import queue
from background.models import Task
from calibration.models import Approval, Job, Measurement, Plateau
from calibration.sprt.plan import BatchPlan, Plan
from calibration.sprt.workflow import corrections, measuring, plateaus
from calibration.workflow import amendments, analysis, interruptions, logout
from common.refusals import Refusal
from instruments.models import CheckSprt
from reports import approval, verification
from tests.helpers.laboratory import AMBIENT

ROLES = ("technician", "signatory", "quality_manager", "administrator")


def open_plateau(lab, job, user):
    plateaus.open_plateau(job.batch, CheckSprt.objects.get(), lab.entry("Ga"), user)


def close_plateau(lab, job, user, shift_mk=0.0):
    if plateau := job.batch.plateaus.last():
        plateaus.close_plateau(plateau, lab.entry("Ga", shift_mk), user)


def abandon_plateau(lab, job, user):
    if plateau := job.batch.plateaus.last():
        plateaus.abandon_plateau(plateau, "Melted.", user)


def set_aside(lab, job, user):
    corrections.set_aside(job, job.measurements.last(), "A slip.", user)


def work(lab, job, user):
    if task := Task.objects.filter(state="waiting", subject=f"job:{job.pk}").first():
        queue.run(task.pk)
        assert not Task.objects.get(pk=task.pk).error


# Each with the roles that may do it, by docs/roles.
T, S, Q = ROLES[:3]
ACTIONS = {
    "open": (open_plateau, [T]),
    "gallium": (lambda lab, job, by: measuring.record_point(job, lab.entry("Ga"), by), [T]),
    "water": (lambda lab, job, by: measuring.record_point(job, lab.entry("TPW"), by), [T]),
    "close": (close_plateau, [T]),
    "close badly": (lambda lab, job, by: close_plateau(lab, job, by, 1.0), [T]),
    "abandon": (abandon_plateau, [T]),
    "set aside": (set_aside, [T]),
    "again": (lambda lab, job, by: corrections.measure_again(job, ["Ga"], "Doubt.", by), [T]),
    "analyse": (lambda lab, job, by: analysis.request_analysis(job, by, AMBIENT), [T, S]),
    "work": (work, ROLES),
    "concede": (lambda lab, job, by: analysis.grant_concession(job, "So be it.", by), [S]),
    "approve": (lambda lab, job, by: lab.approve(job, by), [S]),
    "send back": (lambda lab, job, by: logout.send_back(job, "No.", by), [S]),
    "amend": (lambda lab, job, by: amendments.amend(job, "Wrong.", by, results_too=True), [S]),
    "withdraw": (lambda lab, job, by: amendments.withdraw(job, "Wrong.", lab.proof(by)), [S]),
    "hold": (lambda lab, job, by: interruptions.hold(job, "Wait.", by), [T, S, Q]),
    "resume": (lambda lab, job, by: interruptions.resume(job, "", by), [T, S, Q]),
    "reject": (lambda lab, job, by: interruptions.reject(job, "Bad.", by), [T, S, Q]),
    "ship": (lambda lab, job, by: logout.ship(job, lab.today, "Van", "", by), [T]),
}


def sensible(job):
    """What leads on. Chance alone would seldom get a job as far as its report."""
    plan, is_open = Plan(job), BatchPlan(job.batch).open_plateau
    if job.hold_reason:
        return "resume"
    if Task.objects.filter(state="waiting", subject=f"job:{job.pk}").exists():
        return "work"
    if job.is_decided:
        return "ship"
    if plan.next_point == "Ga":
        return "gallium" if is_open else "open"
    if plan.next_point or is_open:
        return "water" if plan.next_point else "close"
    return "approve" if job.step == 5 and approval.draft_of(job) else "analyse"


class Laboratory(RuleBasedStateMachine):
    def __init__(self, lab, seen):
        super().__init__()
        self.lab, self.seen, self.start = lab, seen, transaction.savepoint()

    def teardown(self):
        altered = verification.verify().altered
        transaction.savepoint_rollback(self.start)
        assert altered == []

    def attempt(self, job, name, role):
        action, allowed = ACTIONS[name]
        before = Job.objects.values().get(pk=job.pk), Plateau.objects.values().last()
        with suppress(Refusal, PermissionDenied):
            action(self.lab, job, self.lab.staff[role])
        if (Job.objects.values().get(pk=job.pk), Plateau.objects.values().last()) != before:
            assert role in allowed, name
            self.seen[name] += 1
            if name == "ship":
                self.require_approved(Job.objects.get(pk=job.pk))

    def require_approved(self, job):
        reports = job.documents.filter(kind="report")
        assert job.outcome in ("approved", "rejected", "cancelled")
        if job.outcome == "approved":
            (report,) = (each for each in reports if each.standing == "issued")
            assert (report.approval.signatory, report.analysis) == (
                self.lab.signatory,
                job.analysis,
            )
            self.seen["shipped with a report"] += 1

    @rule(random=st.randoms(use_true_random=True))
    def someone_acts(self, random):
        for _ in range(3):
            job = random.choice(list(Job.objects.all()))
            name = sensible(job) if random.random() < 0.6 else random.choice(list(ACTIONS))
            name = random.choice([name, name, "close badly"]) if name == "close" else name
            is_right = random.random() < 0.8
            self.attempt(job, name, random.choice(ACTIONS[name][1] if is_right else ROLES))
            self.no_result_is_from_a_bad_plateau()

    @invariant()
    def no_result_is_from_a_bad_plateau(self):
        results = Measurement.objects.filter(job__isnull=False, plateau__isnull=False)
        assert not results.filter(plateau__state__in=("failed", "abandoned"), set_aside=None)
        doubtful = set(results.exclude(plateau__state="accepted").values_list("pk", flat=True))
        analyses = [each.analysis for each in (*Job.objects.all(), *Approval.objects.all())]
        for each in filter(None, analyses):
            assert not doubtful & {used["id"] for used in each.inputs["measurements"]}


@pytest.mark.slow
def test_nothing_unapproved_ships_and_no_failed_plateau_counts(lab):
    lab.check_sprt("Ga")
    lab.at_calibration("33260C", lab.at_calibration("33260C").batch)
    seen = Counter()
    options = {"max_examples": 8, "stateful_step_count": 20, "phases": [Phase.generate]}
    run_state_machine_as_test(
        lambda: Laboratory(lab, seen),
        settings=settings(**options, suppress_health_check=list(HealthCheck)),
    )
    for name in ("shipped with a report", "close badly", "approve", "hold", "set aside"):
        assert seen[name], seen
