from dataclasses import replace

import pytest

from background.models import Task
from calibration.models import Analysis, Step
from calibration.procedure import procedure_named
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import corrections, measuring
from calibration.workflow import analysis, interruptions
from instruments.models import Cell
from tests import published
from tests.helpers.laboratory import refused


def failures(job):
    return {check.name: round(check.value, 2) for check in job.analysis.failed_checks}


def test_appendix_a_thermometer_passes_every_criterion(lab):
    job = lab.at_stabilization("33200C")
    lab.water_point(job, 1.0)
    for _ in range(2):
        lab.anneal(job)
        lab.water_point(job)
    job = lab.analyse(lab.measure_rest(lab.batched(job)))
    zero_power, working = job.analysis.coefficient_sets
    assert zero_power.coefficients == pytest.approx(published.SPRT_4415, rel=1e-6)
    assert (zero_power.current_ma, working.current_ma) == (0, 1)
    assert working.r_tpw_ohm == pytest.approx(25.72346, abs=1e-9)
    assert {check.name: check.passed for check in job.analysis.checks} == {
        "anneal_repeat": True,
        "purity": True,
        "tpw_step": True,
        "tpw_total": True,
        "redundant_ga": True,
        "redundant_in": True,
        "hg_extrapolation": True,
        "consistency": True,
    }
    assert job.step == Step.LOGOUT


@pytest.mark.parametrize(
    ("shifts_mk", "failed"),
    [
        ({"Ga": -0.25}, {"redundant_ga": -0.25}),
        ({"In": 0.35}, {"redundant_in": 0.35}),
        ({"Hg": -0.2}, {"hg_extrapolation": -1.58}),
    ],
)
def test_a_failed_criterion_waits_for_a_decision(lab, shifts_mk, failed):
    job = lab.analysed("33200C", **shifts_mk)
    assert (job.step, failures(job)) == (Step.ANALYSIS, failed)
    assert not Task.objects.filter(name="reports.draft").exists()


def test_the_change_across_the_first_point_counts(lab):
    job = lab.analysed("33260C", TPW=0.35)
    assert failures(job) == {"tpw_step": 0.35}


def test_measuring_everything_again_starts_a_new_run(lab):
    job = lab.analysed("33260C", TPW=2.0)
    corrections.measure_again(job, ["Ga"], "It was knocked.", lab.technician)
    assert (job.step, job.analysis, Plan(job).run) == (Step.CALIBRATION, None, [])
    lab.record(job, "TPW", 2.0)
    lab.analyse(lab.measure_rest(job, TPW=2.1))
    assert failures(job) == {}
    assert job.analysis.checks[1].value == pytest.approx(0.1, abs=0.001)


def test_measuring_one_point_again_keeps_the_others(lab):
    job = lab.analysed(In=0.6)
    corrections.measure_again(job, ["In"], "A poor freeze.", lab.technician)
    assert Plan(job).pending_points == ["In"]
    assert lab.analyse(lab.measure_rest(job)).step == Step.LOGOUT


def test_a_concession_covers_one_analysis_only(lab):
    job = lab.analysed(In=0.6)
    with refused("reason is required"):
        analysis.grant_concession(job, "", lab.signatory)
    analysis.grant_concession(job, "Accepted.", lab.signatory)
    assert job.step == Step.LOGOUT
    assert lab.analyse(job).step == Step.ANALYSIS


def test_limits_are_the_laboratorys_and_an_analysis_keeps_its_own(lab):
    job = lab.analysed(Ga=0.5)
    first = job.analysis
    lab.set_limits(redundant_ga_mk=0.6)
    Cell.objects.update(immersion_cm=5)
    lab.set_budget("Zn", 9)
    stored = Analysis.objects.get(pk=first.pk)
    assert stored.failed_checks[0].limit == 0.2
    assert procedure_named(stored.procedure).analyse(stored.inputs) == stored.results
    assert lab.analyse(job).analysis.failed_checks == []


@pytest.mark.parametrize(("confirmed_first", "depth_cm"), [(True, 18), (False, 10)])
def test_a_measurement_keeps_the_depth_of_its_day_unless_that_was_an_example(
    lab, confirmed_first, depth_cm
):
    if not confirmed_first:
        lab.set_confirmed(None)
    job = lab.at_calibration("33260C")
    measuring.record_point(job, replace(lab.entry("Ga"), already_corrected=False), lab.technician)
    Cell.objects.update(immersion_cm=10)
    zero_power, _ = lab.analyse(lab.measure_rest(job)).analysis.coefficient_sets
    assert zero_power.temperatures_k["GaTP"] == pytest.approx(302.9166 - depth_cm * 12e-6, abs=1e-9)


def test_the_task_is_safe_to_run_twice(lab):
    job = lab.analysed()
    analysis.carry_out(**Task.objects.get(name="calibration.analyse").arguments)
    assert (job.analyses.count(), Task.objects.filter(name="reports.draft").count()) == (1, 1)


@pytest.mark.parametrize(
    "interrupt",
    [
        lambda job, user: corrections.measure_again(job, ["Zn"], "Doubtful.", user),
        lambda job, user: interruptions.cancel(job, "Withdrawn.", user),
    ],
)
def test_a_result_that_comes_too_late_is_dropped(lab, interrupt):
    job = lab.measure_rest(lab.at_calibration())
    analysis.request_analysis(job, lab.technician)
    interrupt(job, lab.technician)
    lab.work(job)
    assert (job.analysis, job.analyses.count()) == (None, 0)
